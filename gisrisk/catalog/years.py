"""A date as a year with a fraction, in which an anniversary is a whole number of years away."""

from __future__ import annotations

import datetime as dt


def year_of(day: dt.date) -> float:
    """The middle of the day, in twelve months of 31 days. It is never whole, which is how a bare year is told apart.

    >>> round(year_of(dt.date(2020, 3, 1)) - year_of(dt.date(2005, 3, 1)), 9)
    15.0
    """
    return day.year + ((day.month - 1) * 31 + day.day - 0.5) / 372


def option_year(text: str, *, end: bool) -> float:
    """Of an option's date. A bare year stands for its first day, or its last."""
    if "-" not in text:
        text += "-12-31" if end else "-01-01"
    return year_of(dt.datetime.strptime(text, "%Y-%m-%d"))
