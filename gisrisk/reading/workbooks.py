"""Workbooks: choose a sheet, and give each of its columns a type."""

import datetime as dt
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from xml.etree.ElementTree import ParseError  # nosec B405: only the exception's name is used.

import pandas as pd

from gisrisk.catalog.column_names import find
from gisrisk.catalog.errors import InputError, listing, unknown
from gisrisk.catalog.language import tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing.columns import kind_of
from gisrisk.reading import archives
from gisrisk.reading.dataset import Dataset
from gisrisk.reading.excel import xls_sheets, xlsx_sheets
from gisrisk.reading.header_detection import HEAD_ROWS, ExpectedColumns
from gisrisk.reading.ods import ods_sheets
from gisrisk.reading.sheet_cells import Percentage, Sheets
from gisrisk.reading.table_from_rows import table_from

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_DAMAGE = (zipfile.BadZipFile, zlib.error, LookupError, ValueError, OverflowError, ParseError)


@contextmanager
def _sheets(path: Path, label: str) -> Iterator[Sheets]:
    """Open a workbook by its content, since programs give the ending .xls to any kind."""
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # About styles and extensions, which hold no data.
        if file.read(4) == _OLD_EXCEL:
            yield xls_sheets(path.read_bytes(), label)
            return
        with zipfile.ZipFile(path) as archive:
            archives.check(archive, label)
            yield (
                ods_sheets(archive, label) if "content.xml" in archive.namelist() else xlsx_sheets(file, archive, label)
            )


def read_workbook(
    path: Path, sheet: str | None, label: str, role: str, expected: ExpectedColumns, feedback: Feedback
) -> Dataset:
    try:
        with _sheets(path, label) as sheets:
            grid = sheets[_choose_sheet(sheets, sheet, label, role, expected, feedback)](None)
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(
            tr("{file} is not a readable workbook ({error}). Save it again as .xlsx.", file=label, error=error)
        ) from None
    dataset = table_from(grid, label, expected, feedback, text=False)
    for name, column in list(dataset.table.items()):
        if any(isinstance(cell, Percentage) for cell in column):
            dataset.percentages.add(name)
        typed_column = _with_type(column)
        if typed_column is not None:
            dataset.table[name] = typed_column
            dataset.untyped.discard(name)
    return dataset


def filled_sheets(path: Path) -> list[str]:
    """The sheets that have a row under their header. An unreadable workbook has none, and reading it tells why."""
    with suppress(*_DAMAGE, OSError), _sheets(path, path.name) as sheets:
        return [name for name, read in sheets.items() if len(read(HEAD_ROWS)) > 1]
    return []


def _with_type(column: pd.Series) -> pd.Series | None:
    """The column in its own type, where all its cells have the same one."""
    kind = kind_of(column)
    if kind in ("integer", "boolean"):
        return column.astype("Int64" if kind == "integer" else "boolean")
    if kind == "real" or pd.api.types.infer_dtype(column, skipna=True) == "mixed-integer-float":
        return column.astype(float)
    if kind == "datetime":
        are_dates = all(cell.time() == dt.time() for cell in column.dropna())
        return column.map(dt.datetime.date, na_action="ignore") if are_dates else column
    return None


def _choose_sheet(
    sheets: Sheets, sheet: str | None, label: str, role: str, expected: ExpectedColumns, feedback: Feedback
) -> str:
    names = list(sheets)
    if sheet:
        named_sheet = find(sheet, names)
        if named_sheet is None:
            raise InputError(f"{label}: {unknown(tr('sheet'), sheet, names)}")
        return named_sheet
    if len(names) == 1:
        return names[0]
    heads = {name: sheets[name](HEAD_ROWS) for name in names}
    heads = {name: head for name, head in heads.items() if head}
    with_known_names = [name for name, head in heads.items() if any(expected.count(row) >= 2 for _, row in head)]
    suitable = with_known_names or list(heads)
    chosen = find(role, suitable) or (suitable[0] if len(suitable) == 1 else None)
    if suitable and chosen is None:
        raise InputError(
            tr(
                "{file} has several sheets: {fitting}. Name one, as in FILE.xlsx::{first}.",
                file=label,
                fitting=listing(suitable),
                first=suitable[0],
            )
        )
    if len(heads) > 1:
        feedback.remark(
            tr('{file}: read the sheet "{chosen}". FILE.xlsx::SHEET names another.', file=label, chosen=chosen)
        )
    return chosen or names[0]
