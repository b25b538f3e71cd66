"""Times as people and machines write them, to the nanosecond."""

import datetime as dt
import re
from dataclasses import dataclass
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from gisrisk.catalog.arrays import Array, Mask
from gisrisk.catalog.errors import InputError, unknown
from gisrisk.io import arrow_text

NAT = np.datetime64("NaT", "ns")
_YEARS = (1950, 2200)
_ISO = r"(?:19[5-9]|2[01]\d)\d-\d\d-\d\d[T ]\d\d:\d\d:[0-5]\d(?:\.\d{1,9})?"
_TYPED = (
    r"(?i)^(?P<a>\d{1,4})[-/.](?P<b>\d{1,2})[-/.](?P<c>\d{1,4})[T ,]+(?P<hour>\d{1,2})[:h](?P<minute>\d\d)"
    r"(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d{1,9})\d*)?)? ?(?P<half>[AP]M)? ?"
    r"(?P<utc>Z|UTC|GMT)?(?:(?P<sign>[-+])(?P<hours>\d{1,2})(?::?(?P<minutes>\d\d))?)?$"
)
_WORDED = r"(?i)^(\d{1,2})[-/ ]([a-z]{3})[a-zç]*\.?[-/ ](\d{4})"
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec jan fev mar abr mai jun jul ago set out nov dez"
_EPOCH = r"^(\d{9,10})(?:\.(\d{1,9})|(\d{3}|\d{6}|\d{9}))?$"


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
    if (name := names.get(text.strip().lower().replace(" ", "_"))) is None:
        hint = unknown("time zone", text, names.values()).partition(" Choose")[0]
        raise InputError(f"{asked_by}: {hint} Give a name such as America/Sao_Paulo, or an offset such as UTC-3.")
    return ZoneInfo(name)


@dataclass
class Clock:
    """What settles a time that does not speak for itself."""

    zone: dt.tzinfo | None
    flag: str
    """The option that gives the zone."""
    may_be_utc: bool
    order: str = "auto"


class Times(NamedTuple):
    values: Array
    """UTC where ``zoned``; else as on the wall. NaT where there is no time."""
    zoned: Mask
    either_way: Mask
    """Where day and month could be exchanged, and nothing tells."""
    order: str


def from_parts(year: Array, month: Array, day: Array, hour: Array, minute: Array, second: Array, nano: Array) -> Array:
    """NaT where the parts are no time. A leap second runs into the next minute."""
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
    """ISO, or a date with its year at either end and a clock, or a count from 1970 in s, ms, µs or ns.

    >>> parse_times(pd.Series(["15/01/2020 3:04 PM -03:00", "1579111440.5"]), "auto").values.astype(str).tolist()
    ['2020-01-15T18:04:00.000000000', '2020-01-15T18:04:00.500000000']
    """
    texts = texts.astype("string").fillna("").str.strip().reset_index(drop=True)
    values, zoned, either_way = np.full(len(texts), NAT), np.zeros(len(texts), bool), np.zeros(len(texts), bool)
    plain = texts.str.fullmatch(_ISO + r"(?:Z|\+00:00)?").to_numpy(dtype=bool)
    if plain.all() and (found := arrow_text.instants(texts)) is not None:
        return Times(found, plain, either_way, order)
    bare = texts[plain].str.removesuffix("Z").str.removesuffix("+00:00")
    if (found := arrow_text.cast(bare, "timestamp[ns]")) is None:
        found = pd.to_datetime(bare, format="ISO8601", errors="coerce").to_numpy(dtype="datetime64[ns]")
    values[plain] = found
    zoned[plain] = (bare != texts[plain]).to_numpy(dtype=bool)
    if plain.all():
        return Times(values, zoned, either_way, order)

    counts = texts[~plain].str.extract(_EPOCH).dropna(subset=0)
    digits = counts[0] + counts[1].fillna(counts[2]).fillna("").str.ljust(9, "0")
    digits = digits[counts[0].astype("int64") < 7e9]
    values[digits.index], zoned[digits.index] = digits.astype("int64").to_numpy().astype("datetime64[ns]"), True

    parts = texts[~plain].str.replace(_WORDED, _numbered, regex=True).str.extract(_TYPED).dropna(subset="a")
    parts["fraction"] = parts["fraction"].str.ljust(9, "0")
    a, b, c, hour, minute, second, nano, hours, minutes = (
        parts[name].fillna("0").astype("int64").to_numpy()
        for name in ("a", "b", "c", "hour", "minute", "second", "fraction", "hours", "minutes")
    )
    year_last = c > 31
    proven = {name for name, part in (("dmy", a), ("mdy", b)) if (year_last & (part > 12)).any()}
    if order == "auto" and len(proven) == 1:
        order = proven.pop()
    either_way[parts.index] = year_last & (a != b) & (order == "auto")
    first, middle = (b, a) if order == "mdy" else (a, b)
    half = parts["half"].fillna("").str.upper().to_numpy(dtype=str)
    hour = np.where(half == "", hour, np.where(hour > 12, -1, hour % 12 + 12 * (half == "PM")))
    date = np.where(year_last, (c, middle, first), (a, b, c))
    offset = np.where(parts["sign"].fillna("") == "-", -1, 1) * (hours * 60 + minutes)
    found = from_parts(date[0], date[1], date[2], hour, minute, second, nano) - offset.astype("timedelta64[m]")
    values[parts.index] = np.where(np.abs(offset) <= 14 * 60, found, NAT)
    zoned[parts.index] = (parts["utc"].notna() | parts["sign"].notna()).to_numpy()
    return Times(values, zoned, either_way, order)


def with_numbered_month(text: str) -> str:
    return re.sub(_WORDED, _numbered, text)


def _numbered(date: re.Match[str]) -> str:
    """A date whose month is a word, in English or Portuguese."""
    months, word = _MONTHS.split(), date[2].lower()
    return f"{date[3]}-{months.index(word) % 12 + 1}-{date[1]}" if word in months else date[0]


def to_utc(wall: Array, zone: dt.tzinfo) -> Array:
    """NaT for a time that daylight saving skips or repeats."""
    local = pd.DatetimeIndex(wall).tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    return local.tz_convert("UTC").tz_localize(None).to_numpy(dtype="datetime64[ns]")
