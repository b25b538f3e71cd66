"""Rows of a sheet that add up other rows."""

import numpy as np
import pandas as pd
import shapely

from gisrisk.catalog.array_types import Array, Mask
from gisrisk.reading.dataset import Dataset

_WORD = r"(?:grand |sub[- ]?)?tota(?:ls?|is)(?: geral)?|sum|soma|average|m[eé]dia"
_STEMS = ("tota", "sum", "soma", "average", "media", "média")
_ALONE = rf"(?:{_WORD}):?"
_IN_PHRASE = rf"(?:{_WORD})(?:[ :(].*)?|.* (?:{_WORD}):?"


def subtotals(dataset: Dataset, ids: Array | None) -> Mask:
    """Find rows such as "Total".

    That is a row whose id is such a word. In a sheet or a text file it is also a row with no place that has such a
    phrase, as its id or in place of one.
    """
    names = pd.Series(np.full(len(dataset.table), None) if ids is None else ids, dtype=object)
    if dataset.first_rows is None:
        return _matches(names, _ALONE)
    has_place = np.zeros(len(names), dtype=bool) if dataset.shapes is None else ~shapely.is_missing(dataset.shapes)
    is_subtotal = _matches(names, _ALONE)
    is_subtotal[~has_place] |= _matches(names[~has_place], _IN_PHRASE)
    nameless = ~has_place & names.isna().to_numpy()
    if not nameless.any():
        return is_subtotal
    for _, column in dataset.table.items():
        if column.dtype == object:
            texts = column[nameless].map(str, na_action="ignore")
            is_subtotal[nameless] |= _matches(texts, _IN_PHRASE)
    return is_subtotal


def _matches(texts: pd.Series, pattern: str) -> Mask:
    joined = " ".join(texts.dropna().tolist()).lower()
    if not any(stem in joined for stem in _STEMS):  # Many times quicker than the pattern.
        return np.zeros(len(texts), dtype=bool)
    return texts.str.fullmatch(pattern, case=False, na=False).to_numpy(dtype=bool, copy=True)
