"""Find the header among the first rows of a sheet or a text file. It may have several rows, one of them of units."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from typing import Any, NamedTuple

from gisrisk.catalog import Field, column_names, units
from gisrisk.catalog.header_units import read_header
from gisrisk.parsing import numbers
from gisrisk.parsing.columns import as_text

HEAD_ROWS = 50  # How far down a header is looked for.
_MOST_ROWS = 3  # Of a header, to either side of its main row.
_LABELS = ("unit", "units", "unidade", "unidades", "text", "texto")
_NO_UNIT = ("-", "–", "—", "--", "[-]", "(-)")
Row = Sequence[Any]
"""An empty cell is None."""


@dataclass(frozen=True)
class ExpectedColumns:
    """The columns that the run will look for, by which a header is told from a title."""

    fields: tuple[Field, ...] = ()
    columns: tuple[str, ...] = ()

    def count(self, row: Row) -> int:
        """How many cells of a row are known names."""
        texts = [cell for cell in row if isinstance(cell, str) and len(cell) < 80]
        words = [text for text in texts if not text.removeprefix("-")[:1].isdigit()]
        known = {match.column for field in self.fields for match in column_names.matches(field, words)}
        known.update(filter(None, (column_names.find(column, words) for column in self.columns)))
        return len(known)


def filled(row: Row) -> int:
    """How many cells of a row are not empty."""
    return len(row) - list(row).count(None)


def padded(row: Row, width: int) -> list[Any]:
    """The row, with empty cells added if it is shorter than ``width``."""
    return [*row, *[None] * (width - len(row))]


def _main_row(head: Sequence[Row], expected: ExpectedColumns) -> int | None:
    """Which of these rows is the header: the one with most known names, else the first wide one with few numbers."""
    wide = [index for index, row in enumerate(head) if filled(row) > max(map(filled, head)) / 2]
    known = [expected.count(row) for row in head]
    if max(known) >= 2:
        return known.index(max(known))
    for index, row in enumerate(head[: wide[0] + 2]):
        if known[index] and (filled(row) > 1 or index == wide[0]):
            return index
    numeric = sum(map(_is_number, head[wide[0]]))
    return wide[0] if numeric < filled(head[wide[0]]) / 2 else None


class Header(NamedTuple):
    titles: Row
    first: int
    last: int
    """Positions among the rows that were searched."""


def header_of(head: Sequence[Row], expected: ExpectedColumns) -> Header | None:
    """Find the header among a table's first rows; None if there is none.

    A further row is part of the header if it holds units, or if more names are known with it.
    """
    main = _main_row(head, expected)
    if main is None:
        return None
    if _is_unit_row(head, main) and main:  # Units such as kV and m can pass for names.
        main -= 1
    lasts = [main]
    while len(lasts) < _MOST_ROWS and _may_continue(head, lasts[-1] + 1):
        lasts.append(lasts[-1] + 1)
    firsts = range(main, max(main - _MOST_ROWS, -1), -1)
    headers = [Header(_titles(head, first, last, expected), first, last) for first, last in product(firsts, lasts)]

    def merit(header: Header) -> tuple[int, int, int]:
        with_units = sum(isinstance(title, str) and title.endswith(")") for title in header.titles)
        has_unit_row = any(_is_unit_row(head, index) for index in range(main + 1, header.last + 1))
        known = expected.count(header.titles)
        if has_unit_row:  # This outweighs any number of names, since a lost unit gives wrong numbers.
            known += len(header.titles)
        return known, with_units, header.first - header.last

    return max(headers, key=merit)


def _is_number(cell: Any) -> bool:
    return cell is not None and (not isinstance(cell, str) or bool(numbers.read(cell)))


def _may_continue(head: Sequence[Row], index: int) -> bool:
    """Whether a row could be a further row of the header: it has only words, and rows with numbers follow."""
    if index >= len(head) - 1 or any(map(_is_number, head[index])):
        return False
    return any(_is_number(cell) for row in head[index + 1 :] for cell in row)


def _without_brackets(cell: Any) -> str:
    return re.sub(r"^[(\[]\s*|\s*[)\]]$", "", as_text(cell))


def _is_unit(cell: Any) -> bool:
    text = _without_brackets(cell)
    is_rate = "/" in text and units.spelled(text.rpartition("/")[2]) and text.lower() not in numbers.UNKNOWN_WORDS
    return bool(units.spelled(text) or is_rate or re.fullmatch(r"(?i)cycles|ciclos|(r|us)?\$|[€£]|brl|usd", text))


def _is_unit_row(head: Sequence[Row], index: int) -> bool:
    """Whether at least half of a row's cells over columns of numbers are units.

    One unit is enough only if the row has no other words, since those could be an asset's name.
    """
    if not index or not _may_continue(head, index):
        return False
    row = head[index]
    above = padded(head[index - 1], len(row))
    numeric = {column for later in head[index + 1 : index + 4] for column, cell in enumerate(later) if _is_number(cell)}
    written = {column: cell for column, cell in enumerate(row) if cell not in (None, above[column], *_NO_UNIT)}
    if not written:
        return any(cell in _NO_UNIT for cell in row)
    over_numbers = [cell for column, cell in written.items() if column in numeric]
    words = [
        cell for column, cell in written.items() if column not in numeric and column_names.plain(cell) not in _LABELS
    ]
    return sum(map(_is_unit, over_numbers)) >= max(len(over_numbers) / 2, 2 if words else 1)


def _titles(head: Sequence[Row], first: int, last: int, expected: ExpectedColumns) -> Row:
    """One title for each column, from the header's rows ``first`` to ``last``."""
    if first == last:
        return head[first]
    width = max(map(len, head[first : last + 1]))
    unit_rows = [index for index in range(first + 1, last + 1) if _is_unit_row(head, index)]
    name_rows = [padded(head[index], width) for index in range(first, last + 1) if index not in unit_rows]
    stated = padded(head[unit_rows[0]] if unit_rows else (), width)
    for upper, lower in pairwise(name_rows):  # A title over several columns stands in the first.
        for column in range(1, width):
            if (
                upper[column] is None
                and lower[column] is not None
                and lower[column - 1] not in (None, upper[column - 1])
            ):
                upper[column] = upper[column - 1]
    titles = []
    for column in range(width):
        parts = list(dict.fromkeys(as_text(row[column]) for row in name_rows if row[column] is not None))
        is_numeric = any(column < len(row) and _is_number(row[column]) for row in head[last + 1 :])
        has_unit = is_numeric and stated[column] not in (None, *parts, *_NO_UNIT)
        unit = _without_brackets(stated[column]) if has_unit else None
        titles.append(_title(parts, unit, expected) if parts else None)
    return titles


def _title(parts: list[str], unit: str | None, expected: ExpectedColumns) -> str:
    """Join a column's header cells: the longest run of them that is a known name, with the unit in brackets."""
    runs = [" ".join(parts[start:]) for start in range(len(parts))] + [parts[0]]
    for run, field in product(runs, expected.fields):
        if column_names.matches(field, [run]):
            return _title_of_field(field, run, parts, unit)
    title = next((run for run in runs if column_names.find(run, expected.columns)), runs[0])
    return f"{title} ({unit})" if unit else title


def _title_of_field(field: Field, title: str, parts: list[str], unit: str | None) -> str:
    if not (field.unit or field.per) or field.dated:
        return f"{title} ({unit})" if unit and column_names.header_unit(f"{title} ({unit})", field) else title
    title_unit = read_header(title, field.unit, field.per).unit
    if not unit and not title_unit:  # A unit in a part that was left out of the title still holds.
        stated = (read_header(part, field.unit, field.per).unit for part in parts if "(" in part)
        unit = next((candidate for candidate in stated if candidate and field.factor(candidate)), None)
    return f"{title} ({unit})" if unit and (units.spelled(unit) or unit) != title_unit else title
