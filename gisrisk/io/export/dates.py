"""Dates as people type them."""

import datetime as dt
import re
from collections.abc import Iterable
from typing import Literal

Order = Literal["day", "month"]

_TYPED = re.compile(r"(\d{1,4})([-/.])(\d{1,2})\2(\d{1,4})(?:[ T]+(\d{1,2})(:\d\d.*))?")


def read(text: str, first: Order) -> dt.datetime | None:
    """A date in ISO form, or with a year of four digits at either end; perhaps with a time.

    >>> read("03/04/2020", "day").month, read("03/04/2020", "month").month, read("03/04/20", "day")
    (4, 3, None)
    """
    if match := _TYPED.fullmatch(text):
        a, _, b, c, hour, rest = match.groups()
        year, month, day = (a, b, c) if len(a) == 4 else (c, b, a) if first == "day" else (c, a, b)
        text = f"{year}-{month:0>2}-{day:0>2}" + (f"T{hour:0>2}{rest}" if hour else "")
    try:
        return dt.datetime.fromisoformat(text) if re.match(r"\d{4}-\d\d-\d\d|\d{8}(T|$)", text) else None
    except ValueError:
        return None


def is_ambiguous(text: str) -> bool:
    return len({read(text, "day"), read(text, "month")} - {None}) > 1


def proven_orders(texts: Iterable[str]) -> set[Order]:
    """The orders without which some of these dates make no sense.

    >>> proven_orders(["03/04/2020", "13/04/2020"])
    {'day'}
    """
    found: set[Order] = set()
    for text in texts:
        by_day, by_month = read(text, "day"), read(text, "month")
        if (by_day is None) != (by_month is None):
            found.add("day" if by_day else "month")
    return found
