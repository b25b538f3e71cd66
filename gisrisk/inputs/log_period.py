"""The time that a log of events covers. Dates are years with a fraction, as ``catalog.years`` writes them."""

import calendar
import datetime as dt
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gisrisk.catalog.array_types import Floats, Mask
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import current, tr
from gisrisk.catalog.years import option_year, year_of

_DAYS_A_YEAR = 372  # Twelve months of 31 days.
HALF_DAY = 0.5 / _DAYS_A_YEAR


@dataclass(frozen=True)
class PeriodOptions:
    """What the user says of the period. A tool's function can take this in place of the three options."""

    start: str | None
    end: str | None
    years: float | None

    @property
    def give_length(self) -> bool:
        """Whether they settle the length of the period, with no help from the log's dates."""
        return bool(self.years or (self.start and self.end))


class Period(NamedTuple):
    start: float
    end: float

    @property
    def years(self) -> float:
        return self.end - self.start

    def excludes(self, dates: Floats) -> Mask:
        """Which dates are outside it. A bare year stands for its middle, and an unknown date is not excluded."""
        dates = np.where(dates % 1 == 0, dates + 0.5, dates)
        return (dates < self.start) | (dates > self.end)


def today() -> float:
    return year_of(dt.date.today())


def day_of(year: float) -> str:
    """The inverse of ``year_of``.

    >>> day_of(year_of(dt.date(2020, 2, 29))), day_of(2021 - HALF_DAY), day_of(2021 + 2 / 12 - HALF_DAY)
    ('2020-02-29', '2020-12-31', '2021-02-28')
    """
    month, day = divmod(int(year % 1 * _DAYS_A_YEAR), 31)
    return f"{int(year):04}-{month + 1:02}-{min(day + 1, calendar.monthrange(int(year), month + 1)[1]):02}"


def shown_day(year: float) -> str:
    """As ``day_of``, in the language's way of writing a date."""
    full_year, month, day = day_of(year).rsplit("-", 2)
    return current().date_format.replace("%Y", full_year).replace("%m", month).replace("%d", day)


def period_from(options: PeriodOptions, dates: Floats, rows_name: str) -> Period:
    """The period that the options state. Where they leave an end open, the log's dates close it.

    Those count in whole months, or in whole years if they are bare years. ``rows_name`` is for messages.

    >>> period_from(PeriodOptions(None, None, None), np.array([2015.0, 2019.0]), "failures")
    Period(start=2015.0, end=2020.0)
    """
    dates = dates[dates <= today()]
    if options.years and options.start and options.end:
        raise InputError(tr("--start, --end and --years are all given. Keep two of them."))
    if not (len(dates) or options.give_length):
        raise InputError(
            tr(
                "The {rows} have no dates, so nothing tells how long they were counted for. Give --years.",
                rows=rows_name,
            )
        )
    if options.start:
        start = option_year(options.start, end=False) - HALF_DAY
    else:
        start = np.floor(12 * dates.min(initial=9999)) / 12

    if options.end:
        end = option_year(options.end, end=True) + HALF_DAY
    elif options.years and options.start:
        end = start + options.years
    elif len(dates):
        end = np.where(dates % 1 == 0, dates + 1, np.ceil(12 * dates) / 12).max()
    else:
        end = today()

    if options.years:
        start = end - options.years
    period = Period(float(start), float(end))
    if period.years < HALF_DAY:
        raise InputError(tr("The log would end before it starts. Check --start and --end."))
    return period
