"""CSV files and workbooks, in which geometry is columns and text stays text."""

import csv
import datetime as dt
import math
import re
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Array
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing.columns import as_text, cell_texts, kind_of, map_cells
from gisrisk.reading.excel import excel_library
from gisrisk.writing.output_layer import FieldSize, OutputLayer
from gisrisk.writing.position_columns import with_position

# Apostrophes in front count too, so that the reader can tell our guard from the user's own.
_FORMULA = re.compile(r"'*[-=+@\t\r]")
_NEGATIVE = re.compile(r"-[0-9]+(\.[0-9]+)?")
_NOT_IN_XML = re.compile(r"[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
# Excel's limits.
_SHEET_ROWS = 1_048_575  # Below the header.
_SHEET_COLUMNS = 16_384
_CELL_LETTERS = 32_767


def guarded(text: str) -> str:
    """Text that a spreadsheet will not run as a formula.

    >>> guarded("=1+1"), guarded("-9999"), guarded("V-1")
    ("'=1+1", '-9999', 'V-1')
    """
    return "'" + text if _FORMULA.match(text) and not _NEGATIVE.fullmatch(text) else text


def write_csv(path: Path, layer: OutputLayer, feedback: Feedback) -> None:
    guard = guarded if layer.spreadsheet else str
    # Without a byte-order mark Excel garbles accents; with one, simple readers garble the first name.
    needs_mark = layer.encoding == "utf-8" and layer.spreadsheet and _has_accents(layer.extreme_rows())
    with path.open("w", encoding="utf-8-sig" if needs_mark else layer.encoding, newline="") as file:
        writer = csv.writer(file)
        for number, batch in enumerate(layer.batches()):
            columns = with_position(batch, feedback)
            if number == 0:
                writer.writerow(map(guard, columns))
            cells = [_csv_cells(column, layer.sizes.get(name, FieldSize()), guard) for name, column in columns.items()]
            writer.writerows(zip(*cells, strict=True))


def _has_accents(columns: Mapping[str, pd.Series]) -> bool:
    words = ("".join(map_cells(column, as_text, "")) for column in columns.values() if kind_of(column) == "text")
    return not all(text.isascii() for text in chain(columns, words))


def _csv_cells(column: pd.Series, size: FieldSize, guard: Callable[[str], str]) -> Array:
    kind = kind_of(column)
    if kind == "text":
        return map_cells(column, lambda value: guard(as_text(value)), "")
    if kind == "real":
        return map_cells(column, repr if size.decimals is None else f"{{:.{size.decimals}f}}".format, "")
    return map_cells(column, as_text, "")


def write_workbook(path: Path, layer: OutputLayer, feedback: Feedback) -> None:
    openpyxl = excel_library(path.name)
    columns = with_position(layer, feedback)
    if len(layer.frame) > _SHEET_ROWS or len(columns) > _SHEET_COLUMNS:
        raise InputError(
            tr(
                "{file} would be larger than a sheet of {most:,} rows. Write CSV instead.",
                file=path.name,
                most=_SHEET_ROWS,
            )
        )
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet(re.sub(r"[\\/*?:\[\]']", "_", layer.name)[:31])
    sheet.freeze_panes = "A2"

    def cell(value: Any, name: str) -> Any:
        """Left to itself, openpyxl would take "=..." for a formula, and would round a number to 16 digits."""
        if isinstance(value, float):
            number_cell = openpyxl.cell.WriteOnlyCell(sheet, repr(value))
            number_cell.data_type = "n"
            return number_cell
        if not isinstance(value, str):
            return value
        text = _NOT_IN_XML.sub(" ", value)[:_CELL_LETTERS]
        if text != value:
            feedback.warn(tr('"{column}" has text that a workbook cannot hold whole. A GeoPackage can.', column=name))
        text_cell = openpyxl.cell.WriteOnlyCell(sheet, text)
        text_cell.data_type = "s"
        text_cell.quotePrefix = bool(_FORMULA.match(text))
        return text_cell

    # Where lxml is installed openpyxl writes through it, and it has its own word for a full disk.
    failures = (OSError, sys.modules["lxml.etree"].SerialisationError) if openpyxl.LXML else (OSError,)
    try:
        sheet.append([cell(name, name) for name in columns])
        for row in zip(*(_for_workbook(column) for column in columns.values()), strict=True):
            sheet.append([cell(value, name) for value, name in zip(row, columns, strict=True)])
        book.save(path)
    except failures as error:
        with suppress(*failures):  # Left open, the sheet would fail once more at exit, with a traceback.
            sheet._writer.close()
        raise error if isinstance(error, OSError) else OSError(0, str(error)) from None


def _for_workbook(column: pd.Series) -> Array:
    """Excel has 15 digits, no time zones and no dates before 1900. A column that needs more is text."""

    def fits(value: Any) -> bool:
        if isinstance(value, dt.datetime):
            exact = value.microsecond % 1000 == 0 and not getattr(value, "nanosecond", 0)
            return value.tzinfo is None and value.year > 1900 and exact
        if isinstance(value, dt.date):
            return value.year > 1900
        return math.isfinite(value) if isinstance(value, float) else abs(value) < 10**15

    if kind_of(column) == "text" or not map_cells(column, fits, True).all():
        return cell_texts(column)
    return map_cells(column, lambda value: value.item() if isinstance(value, np.generic) else value)
