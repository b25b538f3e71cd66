"""From the rows of a sheet or a text file to a table: find the header, and keep each row's number."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gisrisk.catalog import names
from gisrisk.catalog.declarations import Field
from gisrisk.catalog.errors import InputError, counted
from gisrisk.io import limits, numbers
from gisrisk.io.columns import as_text
from gisrisk.io.dataset import Dataset
from gisrisk.job.feedback import Feedback

HEAD_ROWS = 50  # How far down a header is looked for.
Row = Sequence[Any]
"""An empty cell is None."""


@dataclass(frozen=True)
class Wanted:
    """The columns that the run will look for, by which a header is told from a title."""

    fields: tuple[Field, ...] = ()
    columns: tuple[str, ...] = ()

    def count(self, row: Row) -> int:
        words = [cell for cell in row if isinstance(cell, str) and len(cell) < 80 and not numbers.read(cell)]
        found = {match.column for field in self.fields for match in names.matches(field, words)}
        return len(found | {word for column in self.columns if (word := names.find(column, words))})


def filled(row: Row) -> int:
    return len(row) - list(row).count(None)


def header_of(head: Sequence[Row], wanted: Wanted) -> int | None:
    """Which of these rows is the header: the one with most known names, else the first wide one with few numbers."""
    wide = [index for index, row in enumerate(head) if filled(row) > max(map(filled, head)) / 2]
    known = [wanted.count(row) for row in head]
    if max(known) >= 2:
        return known.index(max(known))
    for index, row in enumerate(head[: wide[0] + 2]):
        if known[index] and (filled(row) > 1 or index == wide[0]):
            return index
    numeric = sum(not isinstance(cell, str) or bool(numbers.read(cell)) for cell in head[wide[0]] if cell is not None)
    return wide[0] if numeric < filled(head[wide[0]]) / 2 else None


def distinct_names(headers: Sequence[str], label: str, feedback: Feedback) -> dict[str, str]:
    """Each column's name, made distinct, with its header."""
    found: dict[str, str] = {}
    for header in headers:
        name = names.unused(header, [*headers, *found]) if header in found else header
        if name != header:
            feedback.warn(f'{label} has more than one column "{header}"; the next is called "{name}".')
        found[name] = header
    return found


def table_from(grid: list[tuple[int, Row]], label: str, wanted: Wanted, feedback: Feedback, *, text: bool) -> Dataset:
    """``grid`` holds the rows that are not empty, each with its number. In ``text``, a row's length has a meaning."""
    if not grid:
        raise InputError(f"{label} is empty.")
    limits.check(label, len(grid) - 1, "rows")
    at = header_of([row for _, row in grid[:HEAD_ROWS]], wanted)
    if at is None:
        raise InputError(f"{label} has no header: row {grid[0][0]} holds numbers. Add a row of column names on top.")
    (header_row, header), body = grid[at], grid[at + 1 :]
    if at:
        feedback.remark(f"{label}: the header is in row {header_row}; the {counted(at, 'row')} above it were skipped.")
    if text:
        _check_lengths(header, body, label, feedback)

    width = max(len(row) for _, row in grid[at:])
    padded = [row if len(row) == width else [*row, *[None] * (width - len(row))] for _, row in body]
    cells = pd.DataFrame(padded, columns=range(width), dtype=object)
    titles = [*header, *[None] * (cells.shape[1] - len(header))]
    kept = [index for index, title in enumerate(titles) if title is not None or cells[index].notna().any()]
    written = [f"column_{i + 1}" if titles[i] is None else " ".join(as_text(titles[i]).split()) for i in kept]
    headers = distinct_names(written, label, feedback)
    table = cells[kept].set_axis(list(headers), axis=1)
    rows = np.array([number for number, _ in body], dtype=int)
    return Dataset(label, table, first_rows=rows, headers=headers, untyped=set(headers))


def _check_lengths(header: Row, body: list[tuple[int, Row]], label: str, feedback: Feedback) -> None:
    named = max(index for index, cell in enumerate(header) if cell is not None) + 1
    short = [number for number, row in body if len(row) < named]
    for number, row in body:
        if len(row) > len(header) and filled(row[len(header) :]):
            raise InputError(
                f"{label}: row {number} has {len(row)} cells and the header has {len(header)}. "
                'Put "quotes" around any value that holds the separator, such as a decimal comma.'
            )
    if short:
        feedback.warn(
            f"{label}: {counted(len(short), 'row')} with fewer cells than the header, first row {short[0]}. "
            "The cells missing at the end count as empty; check that the file is not cut short."
        )
