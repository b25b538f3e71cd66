"""CSV and TSV files."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

import pandas as pd

from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing import arrow_text
from gisrisk.reading import limits
from gisrisk.reading.dataset import Dataset
from gisrisk.reading.header_detection import HEAD_ROWS, ExpectedColumns, Row, filled
from gisrisk.reading.table_from_rows import table_from

_SEPARATORS = "\t;,|#"
_GUARDED = re.compile(r"'+[-=+@\t\r]")
_SPACE = " \t\r\n\xa0\u202f\u200b\ufeff"


def read_delimited(text: str, label: str, expected: ExpectedColumns, feedback: Feedback) -> Dataset:
    text = text.rstrip("\x1a")  # The mark with which DOS ended a file.
    if text.lstrip().startswith("```"):  # As a chat or a wiki shows a table.
        text = re.sub(r"(?m)^```[^\r\n]*", "", text)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(
            tr(
                "{file}: line {line} has a NUL byte, so it is damaged or is not text. "
                "Export it again; or if it is a workbook, give it its proper ending, such as .xlsx.",
                file=label,
                line=line,
            )
        )
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))  # A polygon as WKT can be long.
    separator, has_hint = separator_of(text[:500_000], label, expected)
    if has_hint:  # Blank the line, so that the rows keep their numbers.
        text = re.sub(r"^[^\r\n]*", "", text)
    grid = list(_rows(text, separator))
    _check_quotes(text, separator, label)
    dataset = table_from(grid, label, expected, feedback, text=True)
    dataset.semicolons = separator == ";"
    return dataset


def separator_of(head: str, label: str, expected: ExpectedColumns) -> tuple[str, bool]:
    """The separator, and whether the first line is only Excel's hint of it."""
    hint = re.match(r'"?sep=(.)"?[ \t;,]*[\r\n]', head)
    if hint:
        return hint[1], True
    first = head.lstrip().partition("\n")[0]
    if '"' not in first:
        for candidate in _SEPARATORS:  # Before the search for names, which takes long on a very wide row.
            limits.check(label, sum(map(bool, first.split(candidate))), "columns")
    return max(_SEPARATORS, key=lambda candidate: _fit(head, candidate, expected)), False


def _rows(text: str, separator: str) -> Iterator[tuple[int, Row]]:
    return rows_of(io.StringIO(text, newline=""), separator)


def rows_of(
    lines: Iterable[str], separator: str, *, strict: bool = False, most: int | None = None, after: int = 0
) -> Iterator[tuple[int, Row]]:
    """The rows that are not empty, each with its number."""
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ", strict=strict)
    for number, cells in enumerate(islice(reader, most), start=after + 1):
        row = [cell.strip(_SPACE) or None for cell in cells]
        if not any(row):
            continue
        line = "".join(cells)
        if "'" in line or '="' in line:
            row = [cell and _unguarded(cell) for cell in row]
        yield number, row


def plain_rows(text: str, line_count: int, separator: str, headers: list[str]) -> pd.DataFrame | None:
    """The same cells, many times sooner; None if these lines need care."""
    return arrow_text.cells_of(text, line_count, separator, headers, _SPACE)


def _unguarded(cell: str) -> str | None:
    """Undo the two ways of making a spreadsheet keep text as text.

    >>> _unguarded("'=A1"), _unguarded('="007"')
    ('=A1', '007')
    """
    if _GUARDED.match(cell):
        return cell[1:]
    if re.fullmatch(r'="[^"]*"', cell):
        return cell[2:-1] or None
    return cell


def _fit(text: str, separator: str, expected: ExpectedColumns) -> tuple[int, bool, int]:
    """How well a separator suits: by the names that it reveals, then by how evenly it cuts the rows."""
    head = [row for _, row in islice(_rows(text, separator), HEAD_ROWS)]
    if not head:
        return 0, False, 0
    if max(map(filled, head)) < 2:
        return expected.count(head[0]), False, 0
    width, rows = Counter(map(len, head)).most_common(1)[0]
    return max(map(expected.count, head)), width > 1, rows


def _check_quotes(text: str, separator: str, label: str) -> None:
    """A quote that is never closed would swallow the rows after it in silence."""
    if '"' not in text:
        return
    tidy = re.sub(rf'" +(?=[{re.escape(separator)}\r\n]|$)', '"', text)
    reader = csv.reader(io.StringIO(tidy, newline=""), delimiter=separator, skipinitialspace=True, strict=True)
    row = 0
    try:
        for _ in reader:
            row += 1
    except csv.Error:
        raise InputError(
            tr(
                '{file}: row {number} has a quote (") that is not closed, or has text after its closing quote. '
                'Close it, and write a quote within text as "".',
                file=label,
                number=row + 1,
            )
        ) from None
