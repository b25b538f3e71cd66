"""Ids as different programs print them."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection
from decimal import Decimal

from gisrisk.catalog.language import tr

_AS_FLOAT = re.compile(r"(\d+)[.,]0+")
_GROUPED = re.compile(r"[1-9]\d{0,2}([., ])\d{3}(?:\1\d{3})*")
_SCIENTIFIC = re.compile(r"\d(?:[.,](\d+))?e\+(\d\d?)", re.IGNORECASE)
_GUID = re.compile(r"\{?([0-9a-f]{8})-?([0-9a-f]{4})-?([0-9a-f]{4})-?([0-9a-f]{4})-?([0-9a-f]{12})\}?")
_DATE = re.compile(
    r"\d{4}-\d\d-\d\d(T00:00:00)?|\d\d?[-/][a-zç]{3}\.?|[a-z]{3}[-/]\d\d|\d\d?/\d\d?/\d{4}", re.IGNORECASE
)
_DATE_LIKE = re.compile(r"\d\d?[-/]\d{1,4}|[a-z]{3,4}-?\d\d?", re.IGNORECASE)
_EXCEL_DIGITS = 15


def is_rounded(key: str) -> bool:
    """Whether an id is a long number as a spreadsheet shows it, with digits lost.

    >>> is_rounded("4.12E+11"), is_rounded("1.01E+02"), is_rounded("12E3")
    (True, False, False)
    """
    match = _SCIENTIFIC.fullmatch(key)
    return match is not None and len(match[1] or "") < int(match[2])


def _canonical(key: str, *, has_floats: bool) -> str:
    """The form that all the spellings of one id share."""
    text = " ".join(unicodedata.normalize("NFKC", key).casefold().removeprefix("'").split())
    guid = _GUID.fullmatch(text)
    if guid:
        return "".join(guid.groups())
    as_float = _AS_FLOAT.fullmatch(text)
    if _GROUPED.fullmatch(text) and not (as_float and has_floats):
        text = re.sub(r"\D", "", text)
    elif as_float:
        text = as_float[1]
    elif _SCIENTIFIC.fullmatch(text) and not is_rounded(text):
        text = f"{Decimal(text.replace(',', '.')).normalize():f}"
    if text.isdigit():
        return text.lstrip("0") or "0"
    return text


def _by_canonical(keys: Collection[str]) -> dict[str, str]:
    """Each id by its canonical form, leaving out any form that two ids share."""
    # 1.000 is a thousand, unless every id of that shape ends in zeros: then they were printed as floats.
    grouped = [key for key in keys if _GROUPED.fullmatch(key)]
    has_floats = len(grouped) > 1 and all(map(_AS_FLOAT.fullmatch, grouped))
    forms = {key: _canonical(key, has_floats=has_floats) for key in keys}
    uses = Counter(forms.values())
    return {form: key for key, form in forms.items() if uses[form] == 1}


def respellings(theirs: set[str], ours: set[str]) -> dict[str, str]:
    """For each of their ids that we lack, the one of ours that it is in another spelling.

    >>> respellings({"101.0", "v-2", "7"}, {"101", "V-2", "007", "07"}) == {"101.0": "101", "v-2": "V-2"}
    True
    """
    if theirs <= ours:
        return {}
    known = _by_canonical(ours)
    return {key: known[form] for form, key in _by_canonical(theirs).items() if key not in ours and form in known}


def damage(theirs: Collection[str], ours: Collection[str]) -> str | None:
    """What a spreadsheet did to ids that match none of ours, in words that follow "a spreadsheet has"."""
    for key in theirs:
        if is_rounded(key):
            return tr('rounded long ids, as in "{key}"', key=key)
    # The last digit that Excel keeps may have been rounded, so it is not compared.
    long_id_starts = {key[: _EXCEL_DIGITS - 1] for key in ours if key.isdigit() and len(key) > _EXCEL_DIGITS}
    for key in theirs:
        if key[: _EXCEL_DIGITS - 1] in long_id_starts and set(key[_EXCEL_DIGITS:]) == {"0"}:
            return tr('kept only {excel_digits} digits of long ids, as in "{key}"', excel_digits=_EXCEL_DIGITS, key=key)
    if any(map(_DATE_LIKE.fullmatch, ours)):
        for key in theirs:
            if _DATE.fullmatch(key):
                return tr('turned ids into dates, as in "{key}"', key=key)
    return None
