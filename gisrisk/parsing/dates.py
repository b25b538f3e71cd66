"""Dates and times: ISO 8601, the forms that people type, Excel's day numbers, and Unix time."""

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
_LAST_UNIX_TIME_S = 7 * 10**9  # In 2191.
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
_THEN_CLOCK = r"(?:(?:T|[ ,_]+(?:[aà]s |- )?)(?P<clock>\d.*)|Z)?"
_DATES = [
    re.compile(pattern + _THEN_CLOCK, re.IGNORECASE)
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
_YEAR_LAST = _DATES[1]  # The one form in which the day or the month may come first.
_WHOLE_MONTH = re.compile(r"(?P<year>\d{4})-(?P<month>\d\d)")
_WHOLE_WEEK = re.compile(r"(?P<year>\d{4})-?W(?P<week>\d\d)")
_CLOCK = re.compile(
    r"(?P<hour>\d\d|\d(?=[:h ]|[AP]))(?:[:h]?(?P<minute>\d\d)(?::?(?P<second>\d\d))?|h)?(?:[.,](?P<fraction>\d{1,30}))?"
    r" ?(?:(?P<half>[AP])\.? ?M\.?)? ?"
    r"(?P<utc>Z|UTC|GMT)?(?:(?P<sign>[-+−])(?P<hours>\d\d?)(?::?(?P<minutes>[0-5]\d))?)?",
    re.IGNORECASE,
)
_RUN_TOGETHER = re.compile(r"((?:19|20|21)\d{6})(\d{6}(?:\.\d+)?Z?)")
_UNIX_TIME = re.compile(r"(\d{9,10})(?:\.(\d{1,9})|(\d{3}|\d{6}|\d{9}))?")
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
    """Read a date, with its clock if it has one; None if it is no date. ``order`` matters only if the year is last.

    >>> [str(read(text).as_datetime()) for text in ("2020-W01-3T06:30", "1/1/2020 6:30 AM", "43831.2708333333")]
    ['2020-01-01 06:30:00', '2020-01-01 06:30:00', '2020-01-01 06:30:00']
    """
    text = " ".join(text.split())
    try:
        return _read_written(text, order) or _read_number(text)
    except (ValueError, KeyError, OverflowError):
        return None


def read_period(text: str) -> dt.date | None:
    """The middle of a month or a week, where ISO 8601 leaves out the day."""
    month = _WHOLE_MONTH.fullmatch(text)
    week = _WHOLE_WEEK.fullmatch(text)
    try:
        if month:
            return dt.date(int(month["year"]), int(month["month"]), 15)
        if week:
            return dt.date.fromisocalendar(int(week["year"]), int(week["week"]), 4)
    except ValueError:
        return None
    return None


def is_day_number(text: str) -> bool:
    """Whether the text is a date as Excel stores it, such as 43831."""
    return bool(_DAY_NUMBER.fullmatch(text)) and read(text) is not None


def is_ambiguous(text: str) -> bool:
    """Whether the day and the month could be exchanged."""
    if not _YEAR_LAST.fullmatch(text.strip()):
        return False
    return len({read(text, order) for order in ORDERS} - {None}) > 1


def proven_orders(texts: Iterable[str]) -> set[str]:
    """The orders without which some of these dates make no sense.

    >>> proven_orders(["03/04/2020", "13/04/2020", "13/13/2020"])
    {'dmy'}
    """
    matches = (_YEAR_LAST.fullmatch(text.strip()) for text in texts)
    pairs = {(int(match["first"]), int(match["second"])) for match in matches if match}
    return {"dmy" if first > 12 else "mdy" for first, second in pairs if min(first, second) <= 12 < max(first, second)}


def settled_order(texts: Iterable[str], stated: str) -> str:
    """The order of day and month: the one that the user states, else the one that the dates prove, else auto."""
    proven = proven_orders(texts) if stated == "auto" else {stated}
    return proven.pop() if len(proven) == 1 else "auto"


def _read_written(text: str, order: str) -> Moment | None:
    run_together = _RUN_TOGETHER.fullmatch(text)
    if run_together:
        text = "T".join(run_together.groups())
    for pattern in _DATES:
        match = pattern.fullmatch(text)
        if match:
            day = _day(match.groupdict(), order)
            return _with_clock(day, match["clock"]) if match["clock"] else Moment(day)
    return None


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


def _with_clock(day: dt.date, text: str) -> Moment | None:
    """The moment of a clock time on a day. 24:00 and a leap second run on into the next day or minute."""
    match = _CLOCK.fullmatch(text)
    if match is None:
        return None
    hour, minute, second = (int(match[name] or 0) for name in ("hour", "minute", "second"))
    if match["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + (12 if match["half"].upper() == "P" else 0)
    # In ISO 8601 a fraction belongs to the last part that is written, so 06:30.5 is 06:30:30.
    last_part_s = 60 if match["minute"] else 3600
    if match["second"]:
        last_part_s = 1
    digits = match["fraction"] or "0"
    clock_ns = (hour * 3600 + minute * 60 + second) * NANO + int(digits) * last_part_s * NANO // 10 ** len(digits)
    offset_min = int(match["hours"] or 0) * 60 + int(match["minutes"] or 0)
    if minute > 59 or second > 60 or (hour > 23 and clock_ns != DAY_NS) or offset_min > 14 * 60:
        return None
    if not (match["utc"] or match["sign"]):
        return Moment(day, clock_ns)
    return Moment(day, clock_ns, offset_min if match["sign"] == "+" else -offset_min)


def _read_number(text: str) -> Moment | None:
    """Read Unix time, in seconds or a finer unit, or one of Excel's day numbers."""
    unix_time = _UNIX_TIME.fullmatch(text)
    if unix_time and int(unix_time[1]) < _LAST_UNIX_TIME_S:
        fraction = unix_time[2] or unix_time[3] or ""
        days, clock_ns = divmod(int(unix_time[1] + fraction.ljust(9, "0")), DAY_NS)
        return Moment(_EPOCH + dt.timedelta(days), clock_ns, 0)
    day_number = _DAY_NUMBER.fullmatch(text)
    if day_number is None or int(day_number[1]) > _LAST_DAY_NUMBER:
        return None
    day = _EXCEL_ZERO + dt.timedelta(int(day_number[1]))
    decimals = day_number[2] or ""
    return Moment(day, part_of_day_ns(decimals)) if decimals.strip("0") else Moment(day)


def part_of_day_ns(decimals: str) -> int:
    """Excel's time of day. It keeps milliseconds, and fewer than eight decimals cannot hold even those."""
    step_ns = 10**6 if len(decimals) >= 8 else NANO
    return round(Fraction(int(decimals) * DAY_NS, 10 ** len(decimals) * step_ns)) * step_ns
