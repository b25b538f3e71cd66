"""From the rows of a sheet or a text file to a table, keeping each row's number."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gisrisk.catalog import column_names
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr, tr_count
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing.columns import as_text
from gisrisk.reading import limits
from gisrisk.reading.dataset import Dataset
from gisrisk.reading.header_detection import HEAD_ROWS, ExpectedColumns, Row, filled, header_of, padded

Grid = list[tuple[int, Row]]
"""The rows that are not empty, each with its number."""


def distinct_names(headers: Sequence[str], label: str, feedback: Feedback) -> dict[str, str]:
    """Give each column a name of its own, and return each one's header by that name."""
    limits.check(label, len(headers), "columns")
    by_name: dict[str, str] = {}
    for header in headers:
        name = column_names.unused(header, [*headers, *by_name]) if header in by_name else header
        if name != header:
            feedback.warn(
                tr(
                    '{file} has more than one column "{header}"; the next is called "{name}".',
                    file=label,
                    header=header,
                    name=name,
                )
            )
        by_name[name] = header
    return by_name


def _check_width(grid: Grid, label: str) -> None:
    limits.check(label, max((filled(row) for _, row in grid[:HEAD_ROWS]), default=0), "columns")


def find_header(grid: Grid, label: str, expected: ExpectedColumns, feedback: Feedback) -> tuple[Row, int]:
    """The columns' titles, and the position of the header's last row."""
    if not grid:
        raise InputError(tr("{file} is empty.", file=label))
    _check_width(grid, label)
    header = header_of([row for _, row in grid[:HEAD_ROWS]], expected)
    if header is None:
        raise InputError(
            tr(
                "{file} has no header: row {number} holds numbers. Add a row of column names on top.",
                file=label,
                number=grid[0][0],
            )
        )
    first, last = grid[header.first][0], grid[header.last][0]
    where = tr("row {number}", number=first) if first == last else tr("rows {first} to {last}", first=first, last=last)
    if header.first:
        feedback.remark(
            tr_count(
                "{file}: the header is in {where}; the {count:,} row above it were skipped.",
                "{file}: the header is in {where}; the {count:,} rows above it were skipped.",
                header.first,
                file=label,
                where=where,
            )
        )
    elif header.last:
        feedback.remark(tr("{file}: the header is in {where}.", file=label, where=where))
    return header.titles, header.last


def table_from(grid: Grid, label: str, expected: ExpectedColumns, feedback: Feedback, *, text: bool) -> Dataset:
    """Find the header and make a table of what follows. With ``text``, rows of the wrong length are reported."""
    limits.check(label, len(grid) - 1, "rows")
    header, last = find_header(grid, label, expected, feedback)
    return table_under(header, grid[last + 1 :], label, feedback, text=text)


def table_under(header: Row, body: Grid, label: str, feedback: Feedback, *, text: bool) -> Dataset:
    """Make a table of the rows under a header. A column with neither a title nor a value is dropped."""
    if text:
        _check_lengths(header, body, label, feedback)

    width = max(len(row) for _, row in [(0, header), *body])
    rows = [row if len(row) == width else padded(row, width) for _, row in body]
    cells = pd.DataFrame(rows, columns=range(width), dtype=object)
    titles = padded(header, width)
    kept = [index for index, title in enumerate(titles) if title is not None or cells[index].notna().any()]
    written = [f"column_{i + 1}" if titles[i] is None else " ".join(as_text(titles[i]).split()) for i in kept]
    headers = distinct_names(written, label, feedback)
    table = cells[kept].set_axis(list(headers), axis=1)
    row_numbers = np.array([number for number, _ in body], dtype=np.int64)
    return Dataset(label, table, first_rows=row_numbers, headers=headers, untyped=set(headers))


def _check_lengths(header: Row, body: list[tuple[int, Row]], label: str, feedback: Feedback) -> None:
    named_columns = max(index for index, cell in enumerate(header) if cell is not None) + 1
    short_rows = [number for number, row in body if len(row) < named_columns]
    for number, row in body:
        if len(row) > len(header) and filled(row[len(header) :]):
            raise InputError(
                tr(
                    "{file}: row {number} has {cells} cells and the header has {columns}. "
                    'Put "quotes" around any value that holds the separator, such as a decimal comma.',
                    file=label,
                    number=number,
                    cells=len(row),
                    columns=len(header),
                )
            )
    if short_rows:
        feedback.warn(
            tr_count(
                "{file}: {count:,} row with fewer cells than the header, first row {number}. "
                "The cells missing at the end count as empty; check that the file is not cut short.",
                "{file}: {count:,} rows with fewer cells than the header, first row {number}. "
                "The cells missing at the end count as empty; check that the file is not cut short.",
                len(short_rows),
                file=label,
                number=short_rows[0],
            )
        )
