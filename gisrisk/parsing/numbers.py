"""Numbers as people type them. QGIS loads this too, so it needs only the standard library of Python 3.9."""

from __future__ import annotations

import re
from collections import Counter
from functools import lru_cache
from typing import NamedTuple

MARKS = {"point": ".", "comma": ","}
UNKNOWN_NUMBERS = (-999.0, -9999.0, -99999.0, -999999.0)
UNKNOWN_WORDS = frozenset(
    ("", "-", "--", "–", "—", "?", "na", "n/a", "n.a.", "#n/a", "nd", "n/d", "#n/d", "nan", "null", "<null>", "(null)",
     "none", "\\n", "unknown", "desconhecido", "-999", "-9999", "-99999", "-999999")
)  # fmt: skip

_FULL_WIDTH = str.maketrans("０１２３４５６７８９．，－＋", "0123456789.,-+")
_DIGITS_AS_ONE = str.maketrans("23456789", "1" * 8)
_CURRENCY = r"(?:R\$|US\$|[$€£])"
_NUMBER = re.compile(
    rf"(?P<sign>[-+−]?)\s*(?:{_CURRENCY}\s*)?(?P<digits>[0-9](?:[0-9.,]|[\s'’](?=[0-9]{{3}}(?![0-9])))*|[.,][0-9]+)"
    rf"(?P<power>[eE][-+]?[0-9]+)?\s*(?:{_CURRENCY}|(?P<unit>[^\d\s.,+-][^\s]*))?"
)
_MARK_PAIRS = ((".", ","), (",", "."))  # The decimal mark, and the mark that then groups the thousands.
_FORMS = {
    mark: re.compile(rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{group} ][0-9]{{3}})+)(?:[{mark}][0-9]*)?")
    for mark, group in _MARK_PAIRS
}


class Reading(NamedTuple):
    values: dict[str, float]
    """The number under each decimal mark with which the text makes sense."""
    unit: str


@lru_cache(maxsize=65536)
def read(text: str) -> Reading | None:
    """Every way to read a text as a number; None if there is none.

    >>> read("R$ 1.234,5").values, read("1,234").values, read("13.8 kV")
    ({',': 1234.5}, {'.': 1234.0, ',': 1.234}, Reading(values={'.': 13.8}, unit='kV'))
    """
    match = _NUMBER.fullmatch(text.strip() if text.isascii() else text.strip().translate(_FULL_WIDTH))
    if not match:
        return None
    digits = re.sub(r"[\s'’]", " ", match["digits"])
    power = match["power"] or ""
    sign = "-" if match["sign"] in ("-", "−") else ""
    values = {}
    for mark, group in _MARK_PAIRS:
        # Nobody groups thousands in two ways at once, or groups them before an exponent.
        is_misgrouped = group in digits and (power or " " in digits)
        if _FORMS[mark].fullmatch(digits) and not is_misgrouped:
            values[mark] = float(sign + digits.replace(group, "").replace(" ", "").replace(",", ".") + power)
    return Reading(values, match["unit"] or "") if values else None


def is_ambiguous(text: str) -> bool:
    """Whether the number depends on the decimal mark, as 1,234 does."""
    reading = read(text)
    return reading is not None and len(set(reading.values.values())) > 1


def value(reading: Reading, mark: str | None) -> float | None:
    """The one number that a reading stands for; None if it takes a decimal mark to tell, and there is none."""
    distinct = set(reading.values.values())
    return distinct.pop() if len(distinct) == 1 else reading.values.get(mark or "")


def proven_marks(texts: list[str], least_share: float = 0.8) -> set[str]:
    """The decimal marks without which some of these texts make no sense, if enough of them are numbers at all.

    >>> proven_marks(["1,234", "0,5", "7"])
    {','}
    """
    # Only a text's form matters, and a column has few forms.
    forms = Counter(text.translate(_DIGITS_AS_ONE) for text in set(texts) if text.strip().lower() not in UNKNOWN_WORDS)
    maybe_numbers = forms.total()
    needed = least_share * maybe_numbers
    marks: set[str] = set()
    for form, count in forms.items():
        reading = read(form)
        if not reading:
            maybe_numbers -= count
            if maybe_numbers < needed:
                return set()
        elif len(reading.values) == 1:
            marks.update(reading.values)
    return marks
