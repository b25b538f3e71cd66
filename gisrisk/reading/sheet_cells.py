"""What the readers of each kind of workbook share."""

import re
from collections.abc import Callable, Iterable
from typing import Any

from gisrisk.reading.header_detection import filled
from gisrisk.reading.table_from_rows import Grid

Sheets = dict[str, Callable[[int | None], Grid]]
"""By name, a function that reads so many rows of a sheet, or all."""
Merge = tuple[int, int, int]
"""A merged cell's first row, last row and first column, counted from 0."""


class Percentage(float):
    """A fraction that the sheet shows as a percentage."""


def as_shown(value: Any, number_format: str) -> Any:
    """A cell's value, with whatever its number format adds to its meaning."""
    if isinstance(value, str):
        return value.strip() or None
    if type(value) in (int, float):
        if re.fullmatch("00+", number_format) and value == int(value):
            return f"{int(value):0{len(number_format)}d}"  # An id whose leading zeros are only its format.
        if "%" in re.sub(r'"[^"]*"|\\.', "", number_format):
            return Percentage(value)
    return value


def grid_of(rows: Iterable[list[Any]], merges: Iterable[Merge]) -> Grid:
    """Number the rows that are not empty. A cell that is merged down is copied to each of its rows that has others."""
    numbered = {number: row for number, row in enumerate(rows) if filled(row)}
    end = max(numbered, default=0)
    for first, last, column in merges:
        source = numbered.get(first, ())
        if column >= len(source):
            continue
        for number in range(first + 1, min(last, end) + 1):
            row = numbered.get(number)
            if row:
                row.extend([None] * (column + 1 - len(row)))
                row[column] = source[column]
    return [(number + 1, row) for number, row in numbered.items()]
