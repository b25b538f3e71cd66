"""The parameters bbox and datetime of OGC API - Features."""

import datetime as dt
import math
import re
from typing import NamedTuple

import numpy as np

from gisrisk.catalog.errors import InputError
from gisrisk.service.features import DAY_NS

Box = tuple[float, float, float, float]
"""West, south, east and north, in degrees."""

_TIME = r"(\d{4}-\d\d-\d\d)(?:T(\d\d:\d\d:\d\d)(?:\.(\d+))?(Z|[-+ ]\d\d:\d\d))?"
_FOREVER_NS = 2**63 - 1
_NO_LIMIT = ("", "..")


class Period(NamedTuple):
    """Nanoseconds from 1970 in UTC. Both ends are part of it."""

    first_ns: int
    last_ns: int


ALWAYS = Period(-_FOREVER_NS, _FOREVER_NS)


def parse_bbox(text: str) -> list[Box]:
    """Heights are left out, and a box across the antimeridian is two.

    >>> parse_bbox("170,-20,-170,-10")
    [(170.0, -20.0, 180.0, -10.0), (-180.0, -20.0, -170.0, -10.0)]
    """
    try:
        numbers = [float(part) for part in text.split(",")]
        if len(numbers) == 6:
            west, south, _, east, north, _ = numbers
        else:
            west, south, east, north = numbers
    except ValueError:
        raise InputError(f'bbox is "{text}"; expected WEST,SOUTH,EAST,NORTH in degrees.') from None
    is_finite = all(map(math.isfinite, numbers))
    if not (is_finite and -90 <= south <= north <= 90 and max(abs(west), abs(east)) <= 360):
        raise InputError(f'bbox is "{text}"; expected longitude and latitude in degrees, with south before north.')
    if west > east:
        return [(west, south, 180.0, north), (-180.0, south, east, north)]
    return [(west, south, east, north)]


def parse_period(text: str, parameter: str = "datetime") -> Period:
    """A date alone counts whole, in UTC.

    >>> parse_period("1970-01-01T01:00:00.5+01:00/1970-01-01")
    Period(first_ns=500000000, last_ns=86399999999999)
    """
    start, slash, end = text.partition("/")
    try:
        if slash:
            first_ns = ALWAYS.first_ns if start in _NO_LIMIT else _parse_time(start).first_ns
            last_ns = ALWAYS.last_ns if end in _NO_LIMIT else _parse_time(end).last_ns
        else:
            first_ns, last_ns = _parse_time(text)
    except ValueError:
        raise InputError(
            f'{parameter} is "{text}"; expected a time such as 2020-01-15T18:00:00Z, or START/END with .. for no limit.'
        ) from None
    if first_ns > last_ns:
        raise InputError(f'{parameter} is "{text}", which ends before it starts.')
    return Period(_within_64_bits(first_ns), _within_64_bits(last_ns))


def _within_64_bits(time_ns: int) -> int:
    return min(max(time_ns, -_FOREVER_NS), _FOREVER_NS)


def _parse_time(text: str) -> Period:
    match = re.fullmatch(_TIME, text.upper(), re.ASCII)
    if not match:
        raise ValueError(text)
    day, clock, fraction, zone = match.groups(default="")
    zone = zone.replace(" ", "+")  # A plus that was not escaped arrives as a space.
    whole_s = round(dt.datetime.fromisoformat(f"{day}T{clock or '00:00:00'}{zone or 'Z'}").timestamp())
    first_ns = whole_s * 10**9 + int(fraction[:9].ljust(9, "0"))
    return Period(first_ns, first_ns if clock else first_ns + DAY_NS - 1)


def format_time(time_ns: int) -> str:
    """
    >>> format_time(1_500_000_000)
    '1970-01-01T00:00:01.5Z'
    """
    return f"{np.datetime64(time_ns, 'ns')}".rstrip("0").rstrip(".") + "Z"
