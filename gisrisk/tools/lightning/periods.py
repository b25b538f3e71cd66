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
_INSTANT = np.timedelta64(1, "ns")
_SHORT_YEARS = 0.95


class Period(NamedTuple):
    first: np.datetime64
    last: np.datetime64

    def holds(self, times: Array) -> Mask:
        return (times >= self.first) & (times <= self.last)

    @property
    def years(self) -> float:
        return float((self.last - self.first) / DAY / 365.25)

    def __str__(self) -> str:
        first, last = (pd.Timestamp(time).strftime(current().date_format + " %H:%M") for time in self)
        return tr("{first} to {last} UTC", first=first, last=last)


def around(times: Array, unit: str) -> Period:
    """The whole days (D) or months (M) from the first time to the last.

    >>> print(around(np.array(["2020-02-03T12:00"], dtype="datetime64[ns]"), "M"))
    2020-02-01 00:00 to 2020-02-29 23:59 UTC
    """
    whole = times.astype(f"datetime64[{unit}]")
    after = whole.max() + np.timedelta64(1, unit)  # type: ignore[call-overload]
    return Period(whole.min().astype("datetime64[ns]"), after.astype("datetime64[ns]") - _INSTANT)


Moment = np.datetime64 | None


def _stated(first: Moment, last: Moment, prefix: str, default: Period) -> Period:
    if first is not None and last is not None and first >= last:
        flag = "--" + prefix.replace("_", "-")
        raise InputError(
            tr(
                "{start} is not before {end} ({period}). Exchange or correct them.",
                start=flag + "start",
                end=flag + "end",
                period=Period(first, last),
            )
        )
    return Period(default.first if first is None else first, default.last if last is None else last)


def window_of(strokes: Stream, start: Moment, end: Moment) -> tuple[Period, Period]:
    """The period that the options ask for, and the days from the first stroke to the last."""
    days = around(np.array(strokes.span), "D")
    period = _stated(start, end, "", days)
    if period.last < days.first or period.first > days.last:
        raise InputError(
            tr(
                "{file} covers {period}, which is outside --start and --end. Check them, and their zone.",
                file=strokes.label,
                period=days,
            )
        )
    return period, days


def record_of(strokes: Stream, start: Moment, end: Moment, feedback: Feedback) -> Period:
    """The period over which a count of strokes becomes a rate."""
    period, days = window_of(strokes, start, end)
    told = tr("The stroke record is taken as {period}, {years:.3g} years.", period=period, years=period.years)
    if start is None or end is None:
        told += " " + tr("Give --start and --end if it is longer.")
    feedback.remark(told)
    if period.years < _SHORT_YEARS:
        feedback.warn(
            tr(
                "The stroke record covers only {days:.3g} days. Lightning has seasons, so a rate a year from it may "
                "be far off. Use whole years.",
                days=period.years * 365.25,
            )
        )
    if (period.last - period.first) - (min(period.last, days.last) - max(period.first, days.first)) > 365 * DAY:
        feedback.warn(
            tr(
                "--start and --end add over a year to the days that have strokes, {period}. That lowers each rate.",
                period=days,
            )
        )
    return period


def log_of(times: Array, record: Period, log_start: Moment, log_end: Moment, feedback: Feedback) -> Period:
    """The part of the record in which every outage would have been logged."""
    asked = _stated(log_start, log_end, "log_", around(times, "M"))
    period = Period(max(asked.first, record.first), min(asked.last, record.last))
    if period.first >= period.last:
        raise InputError(
            tr("--log-start and --log-end leave nothing of the stroke record, {period}. Check them.", period=record)
        )
    text = tr("Strikes and failures are counted from {period}.", period=period)
    ends = (
        (log_start, period.first, record.first),
        (log_end, period.last, record.last),
    )
    if any(stated is None and own != whole for stated, own, whole in ends):
        feedback.warn(
            tr(
                "{counted} Those are the months from the first outage to the last. If the log was kept for longer, "
                "vuln and risk are too high: give --log-start and --log-end.",
                counted=text,
            )
        )
    else:
        feedback.remark(text)
    return period
