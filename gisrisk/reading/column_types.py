"""The type of a column that comes from a file without types."""

import re
from typing import Any

import numpy as np
import pandas as pd

from gisrisk.parsing import numbers
from gisrisk.parsing.columns import WHOLE, cell_texts, distinct
from gisrisk.reading.dataset import Cells

_DECIMAL = re.compile(r"-?(?:0|[1-9][0-9]{0,14})(?:\.[0-9]+(?:e-[0-9]{1,2})?)?")
_CODE = re.compile(r"[-+]?0[0-9]|\+|[0-9]+[eE][0-9]+$|-?[0-9]{16,}$|.*[$€£\s'’]")
"""Text that parses as a number, but would lose something as one: leading zeros, a plus, digits or a currency."""


def with_inferred_type(cells: Cells, *, is_id: bool = False) -> pd.Series:
    """A column from a file without types, as numbers if that loses nothing: 007, 12E3 and 1.10 beside 1.1 are codes."""
    source = cells.source
    if cells.header not in source.untyped and cells.name not in source.untyped:
        return cells.values
    codes, values = distinct(cells.values)
    words = [value for value in values if isinstance(value, str)]
    is_all_text = bool(values) and len(words) == len(values)
    if is_all_text and all(map(WHOLE.fullmatch, words)):
        return pd.Series(pd.array([*map(int, words), None], dtype="Int64")[codes])

    # The usual case needs no parser: plain decimals, in a file whose decimal mark is known to be a point.
    may_be_decimals = is_all_text and not is_id and all(map(_DECIMAL.fullmatch, words))
    if may_be_decimals and (source.decimal == "point" or (source.decimal == "auto" and source.marks == {"."})):
        amounts = np.array([*words, "nan"], dtype=object).astype(float)
        if not pd.Series(amounts[amounts % 1 > 0]).duplicated().any():
            return pd.Series(amounts[codes])

    if values and not is_id and all(map(_is_plain_number, values)):
        mark = source.mark_for(words)
        readings = {word: numbers.read(word) for word in words}
        parsed = {word: numbers.value(reading, mark) for word, reading in readings.items() if reading}
        fractional = [number for number in parsed.values() if number is not None and not number.is_integer()]
        if None not in parsed.values() and len(set(fractional)) == len(fractional):
            return pd.Series(np.array([*(parsed.get(value, value) for value in values), np.nan], dtype=float)[codes])
    return pd.Series(cell_texts(cells.values), dtype=object)


def _is_plain_number(value: Any) -> bool:
    if not isinstance(value, str):
        return type(value) is float or (type(value) is int and abs(value) < 2**53)
    reading = numbers.read(value)
    return reading is not None and not reading.unit and not _CODE.match(value)
