"""A column of years, some or all of which are written as dates."""

import datetime as dt
import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gisrisk.catalog.errors import InputError
from gisrisk.catalog.years import year_of
from gisrisk.io.bind.problems import Problems
from gisrisk.io.clocks import with_numbered_month
from gisrisk.io.columns import as_text, distinct
from gisrisk.io.dataset import Cells

_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.](\d\d?)[-/.](\d\d?)|(\d\d)(\d\d))(?:[T ].*)?")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})(?:[T ,].*)?")


def with_years(cells: Cells, problems: Problems) -> Cells:
    """Each date as a year with a fraction. Any other cell stays as it is."""
    if cells.values.dtype.kind in "iuf" and not (cells.values > 1e7).any():
        return cells
    codes, values = distinct(cells.values)
    texts = [with_numbered_month(as_text(value).strip()) for value in values]
    pairs = [(int(found[1]), int(found[2])) if (found := _YEAR_LAST.fullmatch(text)) else (0, 0) for text in texts]
    order = cells.source.date_order
    proven = {name for name, at in (("dmy", 0), ("mdy", 1)) if any(pair[at] > 12 >= pair[1 - at] for pair in pairs)}
    if order == "auto" and len(proven) == 1:
        order = proven.pop()
    if order == "auto" and (doubtful := [number for number, (first, second) in enumerate(pairs) if first != second]):
        raise InputError(
            f'{cells.source.label}: "{cells.name}" is "{texts[doubtful[0]]}" in '
            f"{problems.row(int((codes == doubtful[0]).argmax()), cells)}, where the day or the month may come first, "
            "and the other dates do not settle it. Give --date-order dmy or --date-order mdy."
        )
    years = np.array([*(_year(text, order) or value for text, value in zip(texts, values, strict=True)), None], object)
    return replace(cells, values=pd.Series(years[codes]).infer_objects())


def _year(text: str, order: str) -> Any:
    with suppress(ValueError):
        if found := _YEAR_FIRST.fullmatch(text):
            return year_of(dt.date(*(int(part) for part in found.groups() if part)))
        if found := _YEAR_LAST.fullmatch(text):
            month, day = (found[1], found[2]) if order == "mdy" else (found[2], found[1])
            return year_of(dt.date(int(found[3]), int(month), int(day)))
    return None
