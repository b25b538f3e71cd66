"""Dates and times: ISO 8601, the forms that people type, Excel's day numbers, and counts from 1970."""

import datetime as dt
import re
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from gisrisk.catalog.column_names import plain

ORDERS = ("dmy", "mdy")
NANO = 10**9
DAY_NS = 86_400 * NANO
_EPOCH = dt.date(1970, 1, 1)
_EXCEL_ZERO = dt.date(1899, 12, 30)  # Right from March 1900 on, since Excel takes 1900 for a leap year.
_LAST_DAY_NUMBER = 73_050  # The end of 2099.
_LAST_COUNT_S = 7 * 10**9
_MONTH_NAMES = (  # not translated
    "january february march april may june july august september october november december",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
)
_MONTHS = {
    name[:length]: number
    for names in _MONTH_NAMES
    for number, name in enumerate(names.split(), start=1)
    for length in (3, 4, None)
}

_WORD = r"(?P<word>[^\W\d_]{3,})\.?"
_BETWEEN = r"(?: de |[-/. ]|, )"
_DATES = [
    re.compile(rf"{pattern}(?:(?:T|[ ,_]+(?:[aà]s |- )?)(?P<clock>\d.*)|Z)?", re.IGNORECASE)
    for pattern in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<first>\d\d?)[-/.](?P<second>\d\d?)[-/.](?P<year>\d{4})",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
        r"(?P<year>\d{4})-?W(?P<week>\d\d)-?(?P<weekday>\d)",
        r"(?P<year>\d{4})-?(?P<ordinal>\d{3})",
        rf"(?:[a-z]{{3,9}}, )?(?P<day>\d\d?){_BETWEEN}?{_WORD}{_BETWEEN}?(?P<year>\d{{4}})",
        rf"(?:[a-z]{{3,9}}, )?{_WORD} (?P<day>\d\d?),? (?P<year>\d{{4}})",
    )
]
_WHOLE_MONTH = re.compile(r"(?P<year>\d{4})-(?P<month>\d\d)")
_WHOLE_WEEK = re.compile(r"(?P<year>\d{4})-?W(?P<week>\d\d)")
_CLOCK = re.compile(
    r"(?P<hour>\d\d|\d(?=[:h ]|[AP]))(?:[:h]?(?P<minute>\d\d)(?::?(?P<second>\d\d))?|h)?(?:[.,](?P<fraction>\d{1,30}))?"
    r" ?(?:(?P<half>[AP])\.? ?M\.?)? ?"
    r"(?P<utc>Z|UTC|GMT)?(?:(?P<sign>[-+−])(?P<hours>\d\d?)(?::?(?P<minutes>[0-5]\d))?)?",
    re.IGNORECASE,
)
_RUN_TOGETHER = re.compile(r"((?:19|20|21)\d{6})(\d{6}(?:\.\d+)?Z?)")
_COUNT = re.compile(r"(\d{9,10})(?:\.(\d{1,9})|(\d{3}|\d{6}|\d{9}))?")
_DAY_NUMBER = re.compile(r"([1-9]\d{4})(?:[.,](\d{1,30}))?")


class Moment(NamedTuple):
    day: dt.date
    clock_ns: int | None = None
    """Since that day's midnight. None for a date alone."""
    offset_min: int | None = None
    """Ahead of UTC. None where no zone is stated."""

    @property
    def since_1970_ns(self) -> int:
        """In UTC, if it states a zone."""
        return (self.day - _EPOCH).days * DAY_NS + (self.clock_ns or 0) - (self.offset_min or 0) * 60 * NANO

    def as_datetime(self) -> dt.datetime:
        """Cut to microseconds."""
        zone = None if self.offset_min is None else dt.timezone(dt.timedelta(minutes=self.offset_min))
        return dt.datetime.combine(self.day, dt.time(), zone) + dt.timedelta(microseconds=(self.clock_ns or 0) // 1000)


def read(text: str, order: str = "dmy") -> Moment | None:
    """None for what is no date. ``order`` matters only where the year comes last.

    >>> [str(read(text).as_datetime()) for text in ("2020-W01-3T06:30", "1/1/2020 6:30 AM", "43831.2708333333")]
    ['2020-01-01 06:30:00', '2020-01-01 06:30:00', '2020-01-01 06:30:00']
    """
    text = " ".join(text.split())
    try:
        return _written(text, order) or _numbered(text)
    except (ValueError, KeyError, OverflowError):
        return None


def read_period(text: str) -> dt.date | None:
    """The middle of a month or a week, where ISO 8601 leaves out the day."""
    try:
        if month := _WHOLE_MONTH.fullmatch(text):
            return dt.date(int(month["year"]), int(month["month"]), 15)
        if week := _WHOLE_WEEK.fullmatch(text):
            return dt.date.fromisocalendar(int(week["year"]), int(week["week"]), 4)
    except ValueError:
        return None
    return None


def is_day_number(text: str) -> bool:
    return bool(_DAY_NUMBER.fullmatch(text)) and read(text) is not None


def is_ambiguous(text: str) -> bool:
    """Whether the day and the month could be exchanged."""
    found = _DATES[1].fullmatch(text.strip())
    return found is not None and len({read(text, order) for order in ORDERS} - {None}) > 1


def proven_orders(texts: Iterable[str]) -> set[str]:
    """The orders without which some of these dates make no sense.

    >>> proven_orders(["03/04/2020", "13/04/2020", "13/13/2020"])
    {'dmy'}
    """
    dates = (_DATES[1].fullmatch(text.strip()) for text in texts)
    pairs = {(int(found["first"]), int(found["second"])) for found in dates if found}
    return {"dmy" if first > 12 else "mdy" for first, second in pairs if min(first, second) <= 12 < max(first, second)}


def settled_order(texts: Iterable[str], stated: str) -> str:
    """The user's word, else what the dates prove, else auto."""
    proven = proven_orders(texts) if stated == "auto" else {stated}
    return proven.pop() if len(proven) == 1 else "auto"


def _written(text: str, order: str) -> Moment | None:
    if together := _RUN_TOGETHER.fullmatch(text):
        text = "T".join(together.groups())
    found = next(filter(None, (pattern.fullmatch(text) for pattern in _DATES)), None)
    if found is None:
        return None
    day = _day(found.groupdict(), order)
    return _at_clock(day, found["clock"]) if found["clock"] else Moment(day)


def _day(parts: dict[str, str], order: str) -> dt.date:
    year = int(parts["year"])
    if "first" in parts:
        first, second = int(parts["first"]), int(parts["second"])
        return dt.date(year, first, second) if order == "mdy" else dt.date(year, second, first)
    if "week" in parts:
        return dt.date.fromisocalendar(year, int(parts["week"]), int(parts["weekday"]))
    if "ordinal" in parts:
        day = dt.date(year, 1, 1) + dt.timedelta(int(parts["ordinal"]) - 1)
        if day.year != year:
            raise ValueError("no such day in that year")  # not translated
        return day
    month = _MONTHS[plain(parts["word"])] if "word" in parts else int(parts["month"])
    return dt.date(year, month, int(parts["day"]))


def _at_clock(day: dt.date, text: str) -> Moment | None:
    """24:00 and a leap second run on into what follows."""
    found = _CLOCK.fullmatch(text)
    if found is None:
        return None
    hour, minute, second = (int(found[name] or 0) for name in ("hour", "minute", "second"))
    if found["half"] and hour > 12:
        return None
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"].upper() == "P")
    last_part_s = 1 if found["second"] else 60 if found["minute"] else 3600
    digits = found["fraction"] or "0"
    clock_ns = (hour * 3600 + minute * 60 + second) * NANO + int(digits) * last_part_s * NANO // 10 ** len(digits)
    offset_min = int(found["hours"] or 0) * 60 + int(found["minutes"] or 0)
    if minute > 59 or second > 60 or (hour > 23 and clock_ns != DAY_NS) or offset_min > 14 * 60:
        return None
    if not (found["utc"] or found["sign"]):
        return Moment(day, clock_ns)
    return Moment(day, clock_ns, offset_min if found["sign"] == "+" else -offset_min)


def _numbered(text: str) -> Moment | None:
    count = _COUNT.fullmatch(text)
    if count and int(count[1]) < _LAST_COUNT_S:
        days, clock_ns = divmod(int(count[1] + (count[2] or count[3] or "").ljust(9, "0")), DAY_NS)
        return Moment(_EPOCH + dt.timedelta(days), clock_ns, 0)
    number = _DAY_NUMBER.fullmatch(text)
    if number is None or int(number[1]) > _LAST_DAY_NUMBER:
        return None
    day = _EXCEL_ZERO + dt.timedelta(int(number[1]))
    return Moment(day, part_of_day_ns(number[2])) if (number[2] or "").strip("0") else Moment(day)


def part_of_day_ns(decimals: str) -> int:
    """Excel's time of day. It keeps milliseconds, and fewer than eight decimals cannot hold even those."""
    step_ns = 10**6 if len(decimals) >= 8 else NANO
    return round(Fraction(int(decimals) * DAY_NS, 10 ** len(decimals) * step_ns)) * step_ns
