"""CSV files and workbooks, in which geometry is columns and text stays text."""

import csv
import datetime as dt
import math
import re
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from gisrisk.catalog import column_names
from gisrisk.catalog.array_types import Array
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import POSITION
from gisrisk.geometry.projections import WGS84
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing.columns import as_text, each, kind_of, texts
from gisrisk.reading.excel import excel_library
from gisrisk.writing.output_layer import OutputLayer, crs_code

# Apostrophes in front count too, so that the reader can tell our guard from the user's own.
_FORMULA = re.compile(r"'*[-=+@\t\r]")
_NEGATIVE = re.compile(r"-[0-9]+(\.[0-9]+)?")
_SHEET_ROWS, _SHEET_COLUMNS, _CELL_LETTERS = 1_048_575, 16_384, 32_767  # Excel's limits, less the header.


def guarded(text: str) -> str:
    """Text that a spreadsheet will not run as a formula.

    >>> guarded("=1+1"), guarded("-9999"), guarded("V-1")
    ("'=1+1", '-9999', 'V-1')
    """
    return "'" + text if _FORMULA.match(text) and not _NEGATIVE.fullmatch(text) else text


def with_position(sheet: OutputLayer, feedback: Feedback) -> dict[str, pd.Series]:
    """The columns, and those that place each row: lon and lat; x, y and crs; or wkt and crs."""
    columns = dict(sheet.columns)
    if sheet.shapes is not None and sheet.fixed:
        feedback.remark(tr("A table has only the profile's columns. They can take the position from $x, $y or $wkt."))
    if sheet.shapes is None or sheet.fixed:
        return columns
    shapes, code = sheet.shapes, crs_code(sheet.crs)
    if code is None:
        feedback.warn(tr("{crs} has no code to put in a table, so the coordinates are in WGS 84.", crs=sheet.crs.name))
        shapes, code = np.asarray(sheet.frame.geometry.to_crs(WGS84).array), "EPSG:4326"
    found = {spec.name: columns[match[0].column] for spec in POSITION if (match := column_names.matches(spec, columns))}
    points = (shapely.get_type_id(shapes) <= 0).all() and not shapely.has_z(shapes).any()
    pair = ("lon", "lat") if code == "EPSG:4326" else ("x", "y")
    present = np.where(shapely.is_empty(shapes), np.array(None), shapes)
    xy = dict(zip(pair, (shapely.get_x(present), shapely.get_y(present)), strict=True))
    # Columns that are there already serve only if they are true: a layer's own lon and lat may be out of date.
    rivals = {"wkt"} | ({"lon", "lat"} - set(pair))
    added: dict[str, Any] = {}
    if not points or rivals & set(found) or not all(_agrees(found[name], xy[name]) for name in pair if name in found):
        added = {"wkt": shapely.to_wkt(shapes, rounding_precision=-1, output_dimension=3), "crs": code}
    else:
        added = {name: values for name, values in xy.items() if name not in found}
        added |= {"crs": code} if pair == ("x", "y") or column_names.find("crs", columns) else {}
    for name, values in added.items():
        new = pd.Series(values, index=sheet.frame.index)
        if (old := column_names.find(name, columns)) and not _same_text(columns[old], new):
            aside = column_names.unused(f"{old}_in", columns)
            feedback.warn(
                tr(
                    'The column "{old}" was written as "{new}", since "{column}" holds the position.',
                    old=old,
                    new=aside,
                    column=name,
                )
            )
            columns = {aside if key == old else key: column for key, column in columns.items()}
        elif old:
            continue
        columns[name] = new
    return columns


def _agrees(column: pd.Series, coordinates: Array) -> bool:
    placed = ~np.isnan(coordinates)
    return np.allclose(
        pd.to_numeric(column, errors="coerce").astype(float)[placed], coordinates[placed], rtol=1e-13, atol=0
    )


def _same_text(one: pd.Series, other: pd.Series) -> bool:
    return np.array_equal(texts(one), texts(other))


def write_csv(path: Path, sheet: OutputLayer, feedback: Feedback) -> None:
    columns = with_position(sheet, feedback)
    safe = guarded if sheet.spreadsheet else str
    cells, accents = [], not all(map(str.isascii, columns))
    for name, column in columns.items():
        kind, decimals = kind_of(column), sheet.sizes[name].decimals if name in sheet.sizes else None
        if kind == "real":
            cells.append(each(column, repr if decimals is None else f"{{:.{decimals}f}}".format, ""))
        else:
            cells.append(each(column, (lambda cell: safe(as_text(cell))) if kind == "text" else as_text, ""))
            accents = accents or (kind == "text" and not "".join(cells[-1]).isascii())
    # Without a byte-order mark Excel garbles accents; with one, simple readers garble the first name.
    encoding = "utf-8-sig" if sheet.encoding == "utf-8" and sheet.spreadsheet and accents else sheet.encoding
    with path.open("w", encoding=encoding, newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(safe, columns))
        writer.writerows(zip(*cells, strict=True))


def write_workbook(path: Path, sheet: OutputLayer, feedback: Feedback) -> None:
    openpyxl = excel_library(path.name)
    columns = with_position(sheet, feedback)
    if len(sheet.frame) > _SHEET_ROWS or len(columns) > _SHEET_COLUMNS:
        raise InputError(
            tr(
                "{file} would be larger than a sheet of {most:,} rows. Write CSV instead.",
                file=path.name,
                most=_SHEET_ROWS,
            )
        )
    book = openpyxl.Workbook(write_only=True)
    page = book.create_sheet(re.sub(r"[\\/*?:\[\]']", "_", sheet.name)[:31])
    page.freeze_panes = "A2"

    def cell(value: Any, name: str) -> Any:
        if not isinstance(value, str | float):
            return value
        text = (
            repr(value) if isinstance(value, float) else re.sub(r"[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", " ", value)
        )
        if isinstance(value, str) and text[:_CELL_LETTERS] != value:
            feedback.warn(tr('"{column}" has text that a workbook cannot hold whole. A GeoPackage can.', column=name))
        made = openpyxl.cell.WriteOnlyCell(page, text[:_CELL_LETTERS])
        # openpyxl would take "=..." for a formula, and would round a number to 16 digits.
        made.data_type = "n" if isinstance(value, float) else "s"
        made.quotePrefix = isinstance(value, str) and bool(_FORMULA.match(text))
        return made

    # Where lxml is installed openpyxl writes through it, and it has its own word for a full disk.
    failures = (OSError, sys.modules["lxml.etree"].SerialisationError) if openpyxl.LXML else (OSError,)
    try:
        page.append([cell(name, name) for name in columns])
        for row in zip(*(_for_workbook(column) for column in columns.values()), strict=True):
            page.append([cell(value, name) for value, name in zip(row, columns, strict=True)])
        book.save(path)
    except failures as error:
        with suppress(*failures):  # Left open, the sheet would fail once more at exit, with a traceback.
            page._writer.close()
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

    if kind_of(column) == "text" or not each(column, fits, True).all():
        return texts(column)
    return each(column, lambda value: value.item() if isinstance(value, np.generic) else value)
