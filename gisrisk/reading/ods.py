"""OpenDocument spreadsheets. GDAL reads them too, but hides merged cells and percentages."""

import datetime as dt
import re
import zipfile
from collections.abc import Iterator
from functools import partial
from typing import Any
from xml.etree import ElementTree  # nosec B405

from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.reading import limits
from gisrisk.reading.sheet_cells import Merge, Percentage, Sheets, grid_of
from gisrisk.reading.table_from_rows import Grid

_TABLE, _OFFICE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text")
)
_DURATION = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")
_MOST_ROWS = 2**20  # As in LibreOffice.


def ods_sheets(archive: zipfile.ZipFile, label: str) -> Sheets:
    content = archive.read("content.xml").decode("utf-8")
    if "<!DOCTYPE" in content[:10_000] or "<!ENTITY" in content:
        raise ValueError(tr("it declares entities"))
    root = ElementTree.fromstring(content)  # nosec B314
    return {table.get(f"{_TABLE}name", ""): partial(_grid, table, label) for table in root.iter(f"{_TABLE}table")}


def _grid(table: ElementTree.Element, label: str, most_rows: int | None) -> Grid:
    rows: list[list[Any]] = []
    merges: list[Merge] = []
    for element in table.iter(f"{_TABLE}table-row"):
        row: list[Any] = []
        for column, cell, value in _filled_cells(element, label):
            row += [None] * (column - len(row))
            row.append(value)
            spanned = int(cell.get(f"{_TABLE}number-rows-spanned", 1))
            if spanned > 1:
                merges.append((len(rows), len(rows) + spanned - 1, column))
        repeats = min(int(element.get(f"{_TABLE}number-rows-repeated", 1)), _MOST_ROWS - len(rows))
        limits.check(label, repeats * len(row) // 10, "rows")  # A small file can repeat a wide row a million times.
        rows += [list(row) for _ in range(repeats)] if row else [row] * repeats
        if most_rows and len(rows) >= most_rows:
            break
    return grid_of(rows, merges)


def _filled_cells(row: ElementTree.Element, label: str) -> Iterator[tuple[int, ElementTree.Element, Any]]:
    column = 0
    for cell in row:
        repeats = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        value = _value(cell, label) if cell.tag == f"{_TABLE}table-cell" else None
        if value is not None:
            limits.check(label, column + repeats, "columns")
            yield from ((position, cell, value) for position in range(column, column + repeats))
        column += repeats


def _value(cell: ElementTree.Element, label: str) -> Any:
    kind = cell.get(f"{_OFFICE}value-type")
    text = "\n".join(map(_text_of, cell.findall(f"{_TEXT}p"))).strip()
    if kind is None and not text and cell.get(f"{_TABLE}formula") and cell.find(f"{_TEXT}p") is None:
        raise InputError(
            tr("{file} has a formula with no stored result. Open it in a spreadsheet program and save it.", file=label)
        )
    if text.startswith(("#", "Err:")) and kind != "float":
        return text
    if kind in ("float", "currency", "percentage"):
        amount = float(cell.get(f"{_OFFICE}value", ""))
        if kind == "percentage":
            return Percentage(amount)
        if re.fullmatch(r"0\d+|#[A-Z/].*", text):  # An id whose leading zeros are only its format, or an error.
            return text
        return int(amount) if amount.is_integer() and abs(amount) < 2**53 else amount
    if kind == "date":
        return dt.datetime.fromisoformat(cell.get(f"{_OFFICE}date-value", ""))
    duration = _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", "")) if kind == "time" else None
    if duration:
        return f"{duration[1]:0>2}:{duration[2]:0>2}:{duration[3]}"
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value") == "true"
    return text or None


def _text_of(element: ElementTree.Element) -> str:
    if element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"):
        return " "
    return (element.text or "") + "".join(_text_of(child) + (child.tail or "") for child in element)
