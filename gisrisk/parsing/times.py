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

NAT = np.datetime64("NaT", "ns")
_YEARS = (1950, 2200)
_ISO = r"(?:19[5-9]|2[01]\d)\d-\d\d-\d\d[T ](?:[01]\d|2[0-3]):\d\d:[0-5]\d(?:\.\d{1,9})?"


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
        close = difflib.get_close_matches(text.lower(), names, n=1, cutoff=0.7)  # They are too many to list.
        hint = unknown(tr("time zone"), text, [names[one] for one in close])
        raise InputError(
            tr(
                "{asked_by}: {hint} Give a name such as America/Sao_Paulo, or an offset such as UTC-3.",
                asked_by=asked_by,
                hint=hint,
            )
        )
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
    """A column of dates with their clocks. The usual form of ISO 8601 is read at one go.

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

    rest = np.flatnonzero(~plain)
    codes, distinct = pd.factorize(texts.iloc[rest])
    written = distinct.tolist()
    order = dates.settled_order(written, order)
    moments = [dates.read(text, order) for text in written]
    values[rest] = np.array([_nanoseconds(moment) for moment in moments], "datetime64[ns]")[codes]
    zoned[rest] = np.array([moment is not None and moment.offset_min is not None for moment in moments])[codes]
    if order == "auto":
        either_way[rest] = np.array([dates.is_ambiguous(text) for text in written])[codes]
    return Times(values, zoned, either_way, order)


def _nanoseconds(moment: dates.Moment | None) -> int | None:
    if moment is None or moment.clock_ns is None or not _YEARS[0] <= moment.day.year <= _YEARS[1]:
        return None
    return moment.since_1970_ns


def to_utc(wall: Array, zone: dt.tzinfo) -> Array:
    """NaT for a time that daylight saving skips or repeats."""
    local = pd.DatetimeIndex(wall).tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    return local.tz_convert("UTC").tz_localize(None).to_numpy(dtype="datetime64[ns]")
