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
    """A row whose id is such a word; or in a sheet, one with such a phrase, no other id and no place."""
    names = pd.Series(np.full(len(dataset.table), None) if ids is None else ids, dtype=object)
    if dataset.first_rows is None:
        return _says(names, _ALONE)
    has_place = np.zeros(len(names), dtype=bool) if dataset.shapes is None else ~shapely.is_missing(dataset.shapes)
    found = _says(names, _ALONE)
    found[~has_place] |= _says(names[~has_place], _IN_PHRASE)
    nameless = ~has_place & names.isna().to_numpy()
    for _, column in dataset.table.items() if nameless.any() else ():
        if column.dtype == object:
            found[nameless] |= _says(column[nameless].dropna().astype(str).reindex(column.index[nameless]), _IN_PHRASE)
    return found


def _says(texts: pd.Series, pattern: str) -> Mask:
    joined = " ".join(texts.dropna().tolist()).lower()
    if not any(stem in joined for stem in _STEMS):  # Many times quicker than the pattern.
        return np.zeros(len(texts), dtype=bool)
    return texts.str.fullmatch(pattern, case=False, na=False).to_numpy(dtype=bool, copy=True)
