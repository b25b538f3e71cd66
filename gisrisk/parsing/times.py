"""Columns of times, to the nanosecond, and their zones."""

import datetime as dt
import difflib
import re
from dataclasses import dataclass
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Array, Mask
from gisrisk.catalog.errors import InputError, unknown
from gisrisk.catalog.language import tr
from gisrisk.parsing import arrow_text, dates
from gisrisk.parsing.clock_columns import take_clocks_out

NAT = np.datetime64("NaT", "ns")
_YEARS = (1950, 2200)
_ISO = r"(?:19[5-9]|2[01]\d)\d-\d\d-\d\d[T ](?:[01]\d|2[0-3]):\d\d:[0-5]\d(?:\.\d{1,9})?"
_UNIX_TIME = r"[1-6]?[0-9]{9}(?:\.[0-9]{1,9}|(?:[0-9]{3}){0,3})"


def parse_zone(text: str, asked_by: str) -> dt.tzinfo:
    """A named zone, which knows its daylight saving, or a fixed offset.

    >>> parse_zone("UTC-3", "").utcoffset(None).total_seconds()
    -10800.0
    """
    fixed = re.fullmatch(r"(?i)(?:UTC|GMT|Z)?(?:([-+])(1[0-4]|0?\d)(?::?([0-5]\d))?)?", text.strip())
    if fixed and text.strip():
        offset = dt.timedelta(hours=int(fixed[2] or 0), minutes=int(fixed[3] or 0))
        return dt.timezone(-offset if fixed[1] == "-" else offset)
    names = {name.lower(): name for name in available_timezones()}
    name = names.get(text.strip().lower().replace(" ", "_"))
    if name is None:
        close = difflib.get_close_matches(text.lower(), names, n=1, cutoff=0.7)  # They are too many to list.
        hint = unknown(tr("time zone"), text, [names[key] for key in close])
        raise InputError(
            tr(
                "{asked_by}: {hint} Give a name such as America/Sao_Paulo, or an offset such as UTC-3.",
                asked_by=asked_by,
                hint=hint,
            )
        )
    return ZoneInfo(name)


@dataclass
class TimeSettings:
    """How to read a time that states no zone, or whose day and month could be exchanged."""

    zone: dt.tzinfo | None
    flag: str
    """The option that gives the zone."""
    may_be_utc: bool
    """Whether UTC is assumed, with a warning, if no zone is given."""
    order: str = "auto"
    """dmy or mdy, once the user has stated it or the dates have proved it."""


class Times(NamedTuple):
    values: Array
    """UTC where ``zoned``, and local time elsewhere. NaT where there is no time."""
    zoned: Mask
    ambiguous: Mask
    """Where day and month could be exchanged, and nothing tells."""
    order: str


def from_parts(year: Array, month: Array, day: Array, hour: Array, minute: Array, second: Array, nano: Array) -> Array:
    """Build times from arrays of their parts; NaT where those are no time. A leap second runs into the next minute."""
    limits = (
        (year, *_YEARS),
        (month, 1, 12),
        (day, 1, 31),
        (hour, 0, 23),
        (minute, 0, 59),
        (second, 0, 60),
        (nano, 0, 10**9 - 1),
    )
    valid = np.all([(part >= low) & (part <= high) & (part == np.floor(part)) for part, low, high in limits], axis=0)
    year, month, day, hour, minute, second, nano = (
        np.where(valid, part, low).astype(np.int64) for part, low, _ in limits
    )
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    clock = (((hour * 60 + minute) * 60 + second) * 10**9 + nano).astype("timedelta64[ns]")
    return np.where(valid & (days.astype("datetime64[M]") == months), days + clock, NAT)


def parse_times(texts: pd.Series, order: str) -> Times:
    """Read a column of dates with their clocks.

    The usual forms are read a column at a time, and give what ``dates.read`` gives for each cell.

    >>> parse_times(pd.Series(["15/01/2020 3:04 PM -03:00", "1579111440.5"]), "auto").values.astype(str).tolist()
    ['2020-01-15T18:04:00.000000000', '2020-01-15T18:04:00.500000000']
    """
    if not arrow_text.is_arrow(texts):
        texts = texts.astype("string")
    in_utc = _read_if_all_utc(texts)
    if in_utc is not None:
        return Times(in_utc, np.ones(len(texts), dtype=bool), np.zeros(len(texts), dtype=bool), order)

    texts = texts.fillna("").str.strip().reset_index(drop=True)
    ambiguous = np.zeros(len(texts), dtype=bool)
    is_iso = texts.str.fullmatch(_ISO + r"(?:Z|\+00:00)?").to_numpy(dtype=bool)
    if is_iso.all():
        return Times(*_read_iso(texts), ambiguous, order)
    values = _read_unix_times(texts)
    zoned = ~np.isnat(values)
    rest = ~is_iso & ~zoned
    values[is_iso], zoned[is_iso] = _read_iso(texts[is_iso])

    shortened, clocks = take_clocks_out(texts[rest])
    codes, distinct = pd.factorize(shortened)
    distinct = distinct.tolist()
    order = dates.settled_order(distinct, order)
    moments = [dates.read(text, order) for text in distinct]
    values[rest] = np.array([_nanoseconds(moment) for moment in moments], "datetime64[ns]")[codes] + clocks
    states_zone = np.array([moment is not None and moment.offset_min is not None for moment in moments], bool)
    zoned[rest] = states_zone[codes] & ~np.isnat(values[rest])
    if order == "auto":
        ambiguous[rest] = np.array([dates.is_ambiguous(text) for text in distinct])[codes]
    return Times(values, zoned, ambiguous, order)


def _read_if_all_utc(texts: pd.Series) -> Array | None:
    """The commonest form of a long record, without a pattern, which would take longer than the reading."""
    if not arrow_text.is_arrow(texts) or not len(texts) or texts.hasnans:
        return None
    ending = "Z" if texts.iloc[0].endswith("Z") else "+00:00"
    # Arrow also takes a time without minutes, which the cell parser does not.
    if not texts.str.endswith(ending).all() or arrow_text.lengths(texts).min() < len("2020-01-15T18:04:00" + ending):
        return None
    # By the text, since some versions of Arrow wrap a time that nanoseconds cannot hold.
    first, last = arrow_text.first_and_last(texts)
    is_in_years = str(_YEARS[0]) <= first and last < str(_YEARS[1])
    return arrow_text.instants(texts) if is_in_years else None


def _read_iso(texts: pd.Series) -> tuple[Array, Mask]:
    """Read times in the usual form of ISO 8601, and tell which of them state that they are UTC."""
    zoned = (texts.str.endswith("Z") | texts.str.endswith("+00:00")).to_numpy(dtype=bool)
    values = arrow_text.instants(texts) if zoned.all() else arrow_text.cast(texts, "timestamp[ns]")
    if values is None:
        local = texts.str.removesuffix("Z").str.removesuffix("+00:00")
        values = pd.to_datetime(local, format="ISO8601", errors="coerce").to_numpy(dtype="datetime64[ns]")
    return values, zoned


def _read_unix_times(texts: pd.Series) -> Array:
    """In seconds, milliseconds, microseconds or nanoseconds. NaT for any other text, and for all without Arrow."""
    values = np.full(len(texts), NAT)
    fits = texts.str.fullmatch(_UNIX_TIME).to_numpy(dtype=bool)
    digits = texts[fits].str.replace(".", "", regex=False)
    numbers = arrow_text.cast(digits, "int64") if fits.any() else None
    if numbers is None:
        return values
    digit_count = arrow_text.lengths(digits)
    point = arrow_text.positions_of(texts[fits], ".")
    digits_of_seconds = np.where(point < 0, 9 + digit_count % 3, point)
    decimal_count = (digit_count - digits_of_seconds).astype(np.int64)
    values[fits] = numbers * 10 ** (9 - decimal_count)
    return values


def _nanoseconds(moment: dates.Moment | None) -> int | None:
    if moment is None or moment.clock_ns is None or not _YEARS[0] <= moment.day.year <= _YEARS[1]:
        return None
    return moment.since_1970_ns


def to_utc(local_times: Array, zone: dt.tzinfo) -> Array:
    """Convert local times to UTC; NaT for a time that daylight saving skips or repeats."""
    local = pd.DatetimeIndex(local_times).tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    return local.tz_convert("UTC").tz_localize(None).to_numpy(dtype="datetime64[ns]")
