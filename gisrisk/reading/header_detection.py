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
class Wanted:
    """The columns that the run will look for, by which a header is told from a title."""

    fields: tuple[Field, ...] = ()
    columns: tuple[str, ...] = ()

    def count(self, row: Row) -> int:
        words = [cell for cell in row if isinstance(cell, str) and len(cell) < 80 and not cell[0].isdigit()]
        found = {match.column for field in self.fields for match in column_names.matches(field, words)}
        return len(found | {word for column in self.columns if (word := column_names.find(column, words))})


def filled(row: Row) -> int:
    return len(row) - list(row).count(None)


def _main_row(head: Sequence[Row], wanted: Wanted) -> int | None:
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


class Header(NamedTuple):
    titles: Row
    first: int
    last: int
    """Positions among the rows that were searched."""


def header_of(head: Sequence[Row], wanted: Wanted) -> Header | None:
    """A further row is part of the header if it holds units, or if more names are known with it."""
    at = _main_row(head, wanted)
    if at is None:
        return None
    if _is_unit_row(head, at) and at:  # Its kV and m passed for names.
        at -= 1
    lasts = [at]
    while len(lasts) < _MOST_ROWS and _may_continue(head, lasts[-1] + 1):
        lasts.append(lasts[-1] + 1)
    firsts = range(at, max(at - _MOST_ROWS, -1), -1)
    headers = [Header(_titles(head, first, last, wanted), first, last) for first, last in product(firsts, lasts)]

    def merit(header: Header) -> tuple[int, int, int]:
        with_units = sum(isinstance(title, str) and title.endswith(")") for title in header.titles)
        has_unit_row = any(_is_unit_row(head, index) for index in range(at + 1, header.last + 1))
        return wanted.count(header.titles) + len(header.titles) * has_unit_row, with_units, header.first - header.last

    return max(headers, key=merit)


def _is_number(cell: Any) -> bool:
    return cell is not None and (not isinstance(cell, str) or bool(numbers.read(cell)))


def _may_continue(head: Sequence[Row], index: int) -> bool:
    """A row of words above rows with numbers."""
    if index >= len(head) - 1 or any(map(_is_number, head[index])):
        return False
    return any(_is_number(cell) for row in head[index + 1 :] for cell in row)


def _bare(cell: Any) -> str:
    return re.sub(r"^[(\[]\s*|\s*[)\]]$", "", as_text(cell))


def _is_unit(cell: Any) -> bool:
    text = _bare(cell)
    is_rate = "/" in text and units.spelled(text.rpartition("/")[2]) and text.lower() not in numbers.UNKNOWN_WORDS
    return bool(units.spelled(text) or is_rate or re.fullmatch(r"(?i)cycles|ciclos|(r|us)?\$|[€£]|brl|usd", text))


def _is_unit_row(head: Sequence[Row], index: int) -> bool:
    """Over the columns of numbers, at least half of its cells are units. One is enough only if it names no asset."""
    if not index or not _may_continue(head, index):
        return False
    row, above = head[index], [*head[index - 1], *[None] * len(head[index])]
    numeric = {at for later in head[index + 1 : index + 4] for at, cell in enumerate(later) if _is_number(cell)}
    written = {at: cell for at, cell in enumerate(row) if cell not in (None, above[at], *_NO_UNIT)}
    if not written:
        return any(cell in _NO_UNIT for cell in row)
    over_numbers = [cell for at, cell in written.items() if at in numeric]
    words = [cell for at, cell in written.items() if at not in numeric and column_names.plain(cell) not in _LABELS]
    return sum(map(_is_unit, over_numbers)) >= max(len(over_numbers) / 2, 2 if words else 1)


def _titles(head: Sequence[Row], first: int, last: int, wanted: Wanted) -> Row:
    if first == last:
        return head[first]
    width = max(map(len, head[first : last + 1]))
    unit_rows = [index for index in range(first + 1, last + 1) if _is_unit_row(head, index)]
    named = [
        [*head[index], *[None] * (width - len(head[index]))]
        for index in range(first, last + 1)
        if index not in unit_rows
    ]
    stated = [*(head[unit_rows[0]] if unit_rows else ()), *[None] * width]
    for upper, lower in pairwise(named):  # A title over several columns stands in the first.
        for at in range(1, width):
            if upper[at] is None and lower[at] is not None and lower[at - 1] not in (None, upper[at - 1]):
                upper[at] = upper[at - 1]
    titles = []
    for at in range(width):
        parts = list(dict.fromkeys(as_text(row[at]) for row in named if row[at] is not None))
        is_numeric = any(at < len(row) and _is_number(row[at]) for row in head[last + 1 :])
        has_unit = is_numeric and stated[at] not in (None, *parts, *_NO_UNIT)
        titles.append(_title(parts, _bare(stated[at]) if has_unit else None, wanted) if parts else None)
    return titles


def _title(parts: list[str], unit: str | None, wanted: Wanted) -> str:
    """The longest run of the parts that is a known name. A unit in a part that is left out still holds."""
    runs = [" ".join(parts[start:]) for start in range(len(parts))] + [parts[0]]
    title, field = next(
        ((run, field) for run in runs for field in wanted.fields if column_names.matches(field, [run])), (None, None)
    )
    title = title or next((run for run in runs if column_names.find(run, wanted.columns)), runs[0])
    if field is None:
        return f"{title} ({unit})" if unit else title
    if not (field.unit or field.per) or field.dated:
        return f"{title} ({unit})" if unit and column_names.header_unit(f"{title} ({unit})", field) else title
    own = read_header(title, field.unit, field.per).unit
    for stated in (read_header(part, field.unit, field.per).unit for part in parts if "(" in part and not own):
        unit = unit or (stated if stated and field.factor(stated) else None)
    return f"{title} ({unit})" if unit and (units.spelled(unit) or unit) != own else title
