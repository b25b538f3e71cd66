"""The stretches of time that a stroke record and an outage log cover."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Array, Mask
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import current, tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.stream import Stream

SECOND = np.timedelta64(10**9, "ns")
DAY = 86_400 * SECOND
INSTANT = np.timedelta64(1, "ns")
_SHORT_YEARS = 0.95


class Period(NamedTuple):
    first: np.datetime64
    last: np.datetime64

    def holds(self, times: Array) -> Mask:
        return (times >= self.first) & (times <= self.last)

    def overlap(self, other: "Period") -> "Period":
        return Period(max(self.first, other.first), min(self.last, other.last))

    @property
    def length(self) -> np.timedelta64:
        return self.last - self.first

    @property
    def years(self) -> float:
        return float(self.length / DAY / 365.25)

    def __str__(self) -> str:
        first, last = (pd.Timestamp(time).strftime(current().date_format + " %H:%M") for time in self)
        return tr("{first} to {last} UTC", first=first, last=last)


Moment = np.datetime64 | None
"""An option's time, in UTC, if it is given."""


def around(times: Array, unit: str) -> Period:
    """The whole days (D) or months (M) from the first time to the last.

    >>> print(around(np.array(["2020-02-03T12:00"], dtype="datetime64[ns]"), "M"))
    2020-02-01 00:00 to 2020-02-29 23:59 UTC
    """
    whole = times.astype(f"datetime64[{unit}]")
    after = whole.max() + np.timedelta64(1, unit)  # type: ignore[call-overload]
    return Period(whole.min().astype("datetime64[ns]"), after.astype("datetime64[ns]") - INSTANT)


def _from_options(start: Moment, end: Moment, start_flag: str, end_flag: str, default: Period) -> Period:
    if start is not None and end is not None and start >= end:
        raise InputError(
            tr(
                "{start} is not before {end} ({period}). Exchange or correct them.",
                start=start_flag,
                end=end_flag,
                period=Period(start, end),
            )
        )
    return Period(default.first if start is None else start, default.last if end is None else end)


def stroke_days(strokes: Stream) -> Period:
    """The days from the first stroke to the last."""
    return around(np.array(strokes.span), "D")


def asked_period(strokes: Stream, start: Moment, end: Moment) -> Period:
    """From --start to --end, with the days of the strokes for either that is not given."""
    days = stroke_days(strokes)
    period = _from_options(start, end, "--start", "--end", days)
    if period.last < days.first or period.first > days.last:
        raise InputError(
            tr(
                "{file} covers {period}, which is outside --start and --end. Check them, and their zone.",
                file=strokes.label,
                period=days,
            )
        )
    return period


def record_period(strokes: Stream, start: Moment, end: Moment, feedback: Feedback) -> Period:
    """The period over which a count of strokes becomes a rate."""
    period = asked_period(strokes, start, end)
    remark = tr("The stroke record is taken as {period}, {years:.3g} years.", period=period, years=period.years)
    if start is None or end is None:
        remark += " " + tr("Give --start and --end if it is longer.")
    feedback.remark(remark)
    if period.years < _SHORT_YEARS:
        feedback.warn(
            tr(
                "The stroke record covers only {days:.3g} days. Lightning has seasons, so a rate a year from it may "
                "be far off. Use whole years.",
                days=period.years * 365.25,
            )
        )
    days = stroke_days(strokes)
    if period.length - period.overlap(days).length > 365 * DAY:
        feedback.warn(
            tr(
                "--start and --end add over a year to the days that have strokes, {period}. That lowers each rate.",
                period=days,
            )
        )
    return period


def log_period(times: Array, record: Period, log_start: Moment, log_end: Moment, feedback: Feedback) -> Period:
    """The part of the record in which every outage would have been logged."""
    period = _from_options(log_start, log_end, "--log-start", "--log-end", around(times, "M")).overlap(record)
    if period.first >= period.last:
        raise InputError(
            tr("--log-start and --log-end leave nothing of the stroke record, {period}. Check them.", period=record)
        )
    remark = tr("Strikes and failures are counted from {period}.", period=period)
    is_start_guessed = log_start is None and period.first != record.first
    is_end_guessed = log_end is None and period.last != record.last
    if is_start_guessed or is_end_guessed:
        feedback.warn(
            tr(
                "{counted} Those are the months from the first outage to the last. If the log was kept for longer, "
                "vuln and risk are too high: give --log-start and --log-end.",
                counted=remark,
            )
        )
    else:
        feedback.remark(remark)
    return period
