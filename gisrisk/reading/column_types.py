"""The type of a column that comes from a file without types."""

import re
from typing import Any

import numpy as np
import pandas as pd

from gisrisk.parsing import numbers
from gisrisk.parsing.columns import WHOLE, distinct, texts
from gisrisk.reading.dataset import Cells

_DECIMAL = re.compile(r"-?(?:0|[1-9][0-9]{0,14})(?:\.[0-9]+(?:e-[0-9]{1,2})?)?")
_CODE = re.compile(r"[-+]?0[0-9]|\+|[0-9]+[eE][0-9]+$|-?[0-9]{16,}$|.*[$€£\s'’]")


def typed(cells: Cells, *, is_id: bool = False) -> pd.Series:
    """A column from a file without types, as numbers if that loses nothing: 007, 12E3 and 1.10 beside 1.1 are codes."""
    if cells.header not in cells.source.untyped and cells.name not in cells.source.untyped:
        return cells.values
    codes, values = distinct(cells.values)
    words = [value for value in values if isinstance(value, str)]
    if values and len(words) == len(values) and all(WHOLE.fullmatch(word) for word in words):
        return pd.Series(pd.array([*map(int, words), None], dtype="Int64")[codes])
    if values and not is_id and len(words) == len(values) and _are_decimals(words, cells):
        amounts = np.array([*words, "nan"], dtype=object).astype(float)
        if not pd.Series(amounts[amounts % 1 > 0]).duplicated().any():
            return pd.Series(amounts[codes])
    if values and not is_id and all(_is_plain_number(value) for value in values):
        mark = cells.source.mark_for(words)
        found = {word: numbers.value(reading, mark) for word in words if (reading := numbers.read(word))}
        if None not in found.values() and not _merges_codes(found):
            return pd.Series(np.array([*(found.get(value, value) for value in values), np.nan], dtype=float)[codes])
    return pd.Series(texts(cells.values), dtype=object)


def _are_decimals(words: list[str], cells: Cells) -> bool:
    """The usual case, which needs no look at each cell: plain numbers, in a file whose decimal mark is a point."""
    source = cells.source
    is_point = source.decimal == "point" or (source.decimal == "auto" and source.marks == {"."})
    return is_point and all(map(_DECIMAL.fullmatch, words))


def _is_plain_number(value: Any) -> bool:
    if not isinstance(value, str):
        return type(value) is float or (type(value) is int and abs(value) < 2**53)
    reading = numbers.read(value)
    return reading is not None and not reading.unit and not _CODE.match(value)


def _merges_codes(found: dict[str, float | None]) -> bool:
    fractional = [number for number in found.values() if number is not None and not number.is_integer()]
    return len(set(fractional)) < len(fractional)
