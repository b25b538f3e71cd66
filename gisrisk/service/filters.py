"""The parameters bbox and datetime of OGC API - Features."""

import datetime as dt
import math
import re

import numpy as np

from gisrisk.catalog.errors import InputError
from gisrisk.service.features import Box

_MOMENT = r"(\d{4}-\d\d-\d\d)(?:T(\d\d:\d\d:\d\d)(?:\.(\d+))?(Z|[-+ ]\d\d:\d\d))?"
_DAY_NS, _NEVER = 86_400 * 10**9, 2**63 - 1


def boxes_from(text: str) -> list[Box]:
    """Heights are left out, and a box across the antimeridian is two.

    >>> boxes_from("170,-20,-170,-10")
    [(170.0, -20.0, 180.0, -10.0), (-180.0, -20.0, -170.0, -10.0)]
    """
    try:
        numbers = [float(part) for part in text.split(",")]
        west, south, east, north = numbers[:2] + numbers[3:5] if len(numbers) == 6 else numbers
    except ValueError:
        raise InputError(f'bbox is "{text}"; expected WEST,SOUTH,EAST,NORTH in degrees.') from None
    if not (all(map(math.isfinite, numbers)) and -90 <= south <= north <= 90 and max(abs(west), abs(east)) <= 360):
        raise InputError(f'bbox is "{text}"; expected longitude and latitude in degrees, with south before north.')
    return [(west, south, east, north)] if west <= east else [(west, south, 180.0, north), (-180.0, south, east, north)]


def span_from(text: str) -> tuple[int, int]:
    """The first and the last nanosecond. A date alone counts whole, in UTC.

    >>> span_from("1970-01-01T01:00:00.5+01:00/1970-01-01")
    (500000000, 86399999999999)
    """
    start, slash, end = text.partition("/")
    try:
        first = -_NEVER if slash and start in ("", "..") else _moment(start)[0]
        last = _NEVER if slash and end in ("", "..") else _moment(end if slash else start)[1]
    except ValueError:
        raise InputError(
            f'datetime is "{text}"; expected a time such as 2020-01-15T18:00:00Z, or START/END with .. for no limit.'
        ) from None
    if first > last:
        raise InputError(f'datetime is "{text}", which ends before it starts.')
    return min(max(first, -_NEVER), _NEVER), min(max(last, -_NEVER), _NEVER)


def _moment(text: str) -> tuple[int, int]:
    if not (found := re.fullmatch(_MOMENT, text.upper(), re.ASCII)):
        raise ValueError(text)
    day, clock, fraction, zone = found.groups()
    # A plus that was not escaped arrives as a space.
    whole = dt.datetime.fromisoformat(f"{day}T{clock or '00:00:00'}{(zone or 'Z').replace(' ', '+')}")
    first = round(whole.timestamp()) * 10**9 + int((fraction or "")[:9].ljust(9, "0"))
    return first, first if clock else first + _DAY_NS - 1


def written(nanoseconds: int) -> str:
    return f"{np.datetime64(nanoseconds, 'ns')}".rstrip("0").rstrip(".") + "Z"
