"""Excel workbooks."""

import datetime as dt
import re
import warnings
import zipfile
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any
from xml.etree.ElementTree import ParseError  # nosec B405: only the exception's name is used.

import pandas as pd

from gisrisk.catalog.errors import InputError, MissingLibrary, listing, unknown
from gisrisk.catalog.names import find
from gisrisk.io.columns import kind_of
from gisrisk.io.dataset import Dataset
from gisrisk.io.read import archives
from gisrisk.io.read.grids import HEAD_ROWS, Row, Wanted, filled, table_from
from gisrisk.job.feedback import Feedback

# A formula that no spreadsheet program has worked out yet has no value beside it. Text results may rightly be empty.
_NO_RESULT = re.compile(rb'<c r="([A-Z]+[0-9]+)"(?![^>]*t="str")[^>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>')


def excel_library(label: str) -> ModuleType:
    try:
        import openpyxl
    except ImportError:
        raise MissingLibrary(label, "openpyxl") from None
    return openpyxl


def read_workbook(path: Path, sheet: str | None, label: str, role: str, wanted: Wanted, feedback: Feedback) -> Dataset:
    openpyxl = excel_library(label)
    try:
        with zipfile.ZipFile(path) as archive, path.open("rb") as file, warnings.catch_warnings():
            archives.check(archive, label)
            warnings.simplefilter("ignore")  # About styles and extensions, which hold no data.
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            page = book[_choose(book, sheet, label, role, wanted, feedback)]
            if unworked := _NO_RESULT.search(archive.read(page._worksheet_path)):
                raise InputError(
                    f"{label}: cell {unworked[1].decode()} is a formula with no stored result. "
                    "Open the workbook in a spreadsheet program and save it again."
                )
            grid = _grid(page, None)
    except InputError:
        raise
    except (zipfile.BadZipFile, KeyError, ValueError, ParseError) as error:
        raise InputError(f"{label} is not a readable workbook ({error}). Save it again as .xlsx.") from None
    dataset = table_from(grid, label, wanted, feedback, text=False)
    for name, column in list(dataset.table.items()):
        if any(isinstance(cell, _Percentage) for cell in column):
            dataset.percentages.add(name)
        if (settled := _settled(column)) is not None:
            dataset.table[name] = settled
            dataset.untyped.discard(name)
    return dataset


def filled_sheets(path: Path) -> list[str]:
    """Those with a row under their header. A workbook that cannot be read has none: reading it tells why."""
    with suppress(zipfile.BadZipFile, KeyError, ValueError, ParseError, OSError), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        with zipfile.ZipFile(path) as archive, path.open("rb") as file:
            archives.check(archive, path.name)
            book = excel_library(path.name).load_workbook(file, read_only=True, data_only=True)
            return [page.title for page in book.worksheets if len(_grid(page, HEAD_ROWS)) > 1]
    return []


class _Percentage(float):
    """A fraction that the sheet shows as a percentage."""


def _grid(page: Any, most: int | None) -> list[tuple[int, Row]]:
    page.reset_dimensions()  # Some programs state a wrong extent, and the rows beyond it would be lost.
    rows = ([_value(cell) for cell in cells] for cells in page.iter_rows(max_row=most))
    return [(number, row) for number, row in enumerate(rows, start=1) if filled(row)]


def _value(cell: Any) -> Any:
    value = cell.value
    if isinstance(value, str):
        return value.strip() or None
    if type(value) in (int, float):
        shown = cell.number_format or ""
        if re.fullmatch("00+", shown) and value == int(value):
            return f"{int(value):0{len(shown)}d}"  # An id whose leading zeros are only its format.
        if "%" in re.sub(r'"[^"]*"|\\.', "", shown):
            return _Percentage(value)
    return value


def _settled(column: pd.Series) -> pd.Series | None:
    """The column in its own type, where all its cells have the same one."""
    kind = kind_of(column)
    if kind in ("integer", "boolean"):
        return column.astype("Int64" if kind == "integer" else "boolean")
    if kind == "real" or pd.api.types.infer_dtype(column, skipna=True) == "mixed-integer-float":
        return column.astype(float)
    if kind == "datetime":
        days = all(cell.time() == dt.time() for cell in column.dropna())
        return column.map(dt.datetime.date, na_action="ignore") if days else column
    return None


def _choose(book: Any, sheet: str | None, label: str, role: str, wanted: Wanted, feedback: Feedback) -> str:
    names = [page.title for page in book.worksheets]
    if sheet:
        if (found := find(sheet, names)) is None:
            raise InputError(f"{label}: {unknown('sheet', sheet, names)}")
        return found
    if len(names) == 1:
        return names[0]
    heads = {name: head for name in names if (head := _grid(book[name], HEAD_ROWS))}
    fitting = [name for name, head in heads.items() if max(wanted.count(row) for _, row in head) >= 2] or list(heads)
    chosen = find(role, fitting) or (fitting[0] if len(fitting) == 1 else None)
    if fitting and chosen is None:
        raise InputError(f"{label} has several sheets: {listing(fitting)}. Name one, as in FILE.xlsx::{fitting[0]}.")
    if len(heads) > 1:
        feedback.remark(f'{label}: read the sheet "{chosen}". FILE.xlsx::SHEET names another.')
    return chosen or names[0]
