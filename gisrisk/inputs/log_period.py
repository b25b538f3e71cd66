"""The time that a log covers, in the years of ``catalog.years``."""

import calendar
import datetime as dt
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from gisrisk.catalog.array_types import Floats, Mask
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import current, tr
from gisrisk.catalog.years import option_year, year_of

HALF_DAY = 0.5 / 372


class Period(NamedTuple):
    start: float
    end: float

    def excludes(self, dates: Floats) -> Mask:
        """A bare year stands for its middle. An unknown date is not excluded."""
        dates = np.where(dates % 1 == 0, dates + 0.5, dates)
        return (dates < self.start) | (dates > self.end)


def today() -> float:
    return year_of(dt.date.today())


def day_of(year: float) -> str:
    """The inverse of ``year_of``.

    >>> day_of(year_of(dt.date(2020, 2, 29))), day_of(2021 - HALF_DAY), day_of(2021 + 2 / 12 - HALF_DAY)
    ('2020-02-29', '2020-12-31', '2021-02-28')
    """
    month, day = divmod(int(year % 1 * 372), 31)
    return f"{int(year):04}-{month + 1:02}-{min(day + 1, calendar.monthrange(int(year), month + 1)[1]):02}"


def shown_day(year: float) -> str:
    """As ``day_of``, in the language's way of writing a date."""
    whole, month, day = day_of(year).rsplit("-", 2)
    return current().date_format.replace("%Y", whole).replace("%m", month).replace("%d", day)


def is_stated(options: Mapping[str, Any]) -> bool:
    """Whether the options settle the length of the period, with no help from the dates."""
    return bool(options["years"] or (options["start"] and options["end"]))


def period_from(options: Mapping[str, Any], dates: Floats, rows: str) -> Period:
    """Unless it is stated, the whole months of the dates, or their whole years if those are all there is."""
    start, end, years = (options[name] for name in ("start", "end", "years"))
    dates = dates[dates <= today()]
    if years and start and end:
        raise InputError(tr("--start, --end and --years are all given. Keep two of them."))
    if not (len(dates) or is_stated(options)):
        raise InputError(
            tr("The {rows} have no dates, so nothing tells how long they were counted for. Give --years.", rows=rows)
        )
    first = option_year(start, end=False) - HALF_DAY if start else np.floor(12 * dates.min(initial=9999)) / 12
    if end:
        last = option_year(end, end=True) + HALF_DAY
    elif years and start:
        last = first + years
    else:
        last = np.where(dates % 1 == 0, dates + 1, np.ceil(12 * dates) / 12).max() if len(dates) else today()
    period = Period(float(last - years if years else first), float(last))
    if period.end - period.start < HALF_DAY:
        raise InputError(tr("The log would end before it starts. Check --start and --end."))
    return period
