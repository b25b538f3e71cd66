"""The period of a log of events. Every rate is divided by its length, so a doubtful one is reported."""

import numpy as np

from gisrisk.catalog.array_types import Floats
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.log_period import HALF_DAY, Period, PeriodOptions, day_of, period_from, shown_day, today
from gisrisk.inputs.rows import Rows

_SHORTEST_Y = 0.5  # Dates that span less say too little of how long the log was kept.
_ENOUGH_EVENTS = 10  # With fewer, a long gap between them is no surprise.


def period_of(log: Rows, options: PeriodOptions, feedback: Feedback) -> tuple[Period, str | None]:
    """The period, and its last day if anything tells that."""
    dates = log.with_unsound().stated("date")
    dates = np.sort(dates[dates <= today()])
    period = period_from(options, dates, tr("events of {file}", file=log.label))
    if not (len(dates) or options.start or options.end):
        feedback.remark(tr("The period of the events is {years:g} years, with no dates.", years=options.years))
        return period, None

    period = _up_to_today(period, options, feedback)
    first, last = first_and_last_day(period)
    feedback.remark(
        tr(
            "The period of the events is {first} to {last}, {years:.3g} years.",
            first=first,
            last=last,
            years=period.years,
        )
    )
    if not options.give_length:
        if period.years < _SHORTEST_Y:
            raise InputError(
                tr(
                    "The dates in {file} cover only {first} to {last}, too little to tell how long the log was kept. "
                    "Give --start and --end.",
                    file=log.label,
                    first=first,
                    last=last,
                )
            )
        feedback.warn(
            tr(
                "The period, {first} to {last}, rests on the dates in {file}. If the log was kept for longer, every "
                "p_event is too high: give both --start and --end.",
                first=first,
                last=last,
                file=log.label,
            )
        )
    _check_for_silence(log, dates, period, options, feedback)
    return period, day_of(period.end - HALF_DAY)


def first_and_last_day(period: Period) -> tuple[str, str]:
    """As a message shows them."""
    return shown_day(period.start + HALF_DAY), shown_day(period.end - HALF_DAY)


def _up_to_today(period: Period, options: PeriodOptions, feedback: Feedback) -> Period:
    if period.start >= today():
        raise InputError(
            tr("--start is {start}, which is in the future. Give the day the log began.", start=options.start)
        )
    if period.end <= today() + 2 * HALF_DAY:
        return period
    feedback.remark(tr("The log cannot cover the future, so it is taken to end today."))
    end = today() + HALF_DAY
    if options.years and not options.start:
        return Period(end - options.years, end)
    return Period(period.start, end)


def _check_for_silence(log: Rows, dates: Floats, period: Period, options: PeriodOptions, feedback: Feedback) -> None:
    """A long time with no event suggests a mistyped date, or years in which no log was kept."""
    dates_inside = dates[~period.excludes(dates)]
    if options.give_length:
        silence_y = np.diff(np.r_[period.start, dates_inside, period.end]).max()
    else:
        silence_y = np.diff(dates).max(initial=0)
    if len(dates_inside) >= _ENOUGH_EVENTS and silence_y > max(period.years / 2, 1.01):
        feedback.warn(
            tr(
                "{file} has no event for {silence:.3g} of the period's {years:.3g} years. If a date is mistyped, or "
                "no log was kept then, every p_event is too low: correct the date, or --start and --end.",
                file=log.label,
                silence=silence_y,
                years=period.years,
            )
        )
