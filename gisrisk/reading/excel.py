"""Excel's workbooks: xlsx, and the older xls."""

import io
import re
import zipfile
from functools import partial
from types import ModuleType
from typing import IO, Any

from gisrisk.catalog.errors import InputError, MissingLibrary
from gisrisk.catalog.language import tr
from gisrisk.reading import limits
from gisrisk.reading.header_detection import filled
from gisrisk.reading.sheet_cells import Sheets, as_shown, grid_of
from gisrisk.reading.table_from_rows import Grid

# A formula that no spreadsheet program has worked out yet has no value beside it. Text results may rightly be empty.
_NO_RESULT = re.compile(rb'<c r="([A-Z]+[0-9]+)"(?![^>]*t="str")[^>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>')
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+)([0-9]+):[A-Z]+([0-9]+)"')


def excel_library(label: str) -> ModuleType:
    try:
        import openpyxl
    except ImportError:
        raise MissingLibrary(label, "openpyxl") from None
    return openpyxl


def xlsx_sheets(file: IO[bytes], archive: zipfile.ZipFile, label: str) -> Sheets:
    openpyxl = excel_library(label)

    def read(sheet: Any, most_rows: int | None) -> Grid:
        # In its fast, read-only mode openpyxl tells of neither merged cells nor missing results, so search the XML.
        markup = b"" if most_rows else archive.read(sheet._worksheet_path)
        no_result = _NO_RESULT.search(markup)
        if no_result:
            raise InputError(
                tr(
                    "{file}: cell {cell} is a formula with no stored result. "
                    "Open the workbook in a spreadsheet program and save it again.",
                    file=label,
                    cell=no_result[1].decode(),
                )
            )
        merges = [
            (int(first) - 1, int(last) - 1, openpyxl.utils.column_index_from_string(column.decode()) - 1)
            for column, first, last in _MERGED.findall(markup)
        ]
        sheet.reset_dimensions()  # Some programs state a wrong extent, and the rows beyond it would be lost.
        return grid_of(map(row_of, sheet.iter_rows(max_row=most_rows)), merges)

    def row_of(cells: Any) -> list[Any]:
        row = [as_shown(cell.value, cell.number_format or "") for cell in cells]
        limits.check(label, filled(row), "columns")
        return row

    book = openpyxl.load_workbook(file, read_only=True, data_only=True)
    return {sheet.title: partial(read, sheet) for sheet in book.worksheets}


def xls_sheets(content: bytes, label: str) -> Sheets:
    try:
        import xlrd
    except ImportError:
        raise MissingLibrary(label, "xlrd") from None

    def value_of(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        is_whole = cell.ctype == xlrd.XL_CELL_NUMBER and cell.value.is_integer() and abs(cell.value) < 2**53
        shown = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return as_shown(int(cell.value) if is_whole else cell.value, (shown and shown.format_str) or "")

    def read(sheet: Any, most_rows: int | None) -> Grid:
        rows = (
            [value_of(cell) for cell in sheet.row(number)]
            for number in range(min(sheet.nrows, most_rows or sheet.nrows))
        )
        return grid_of(rows, [(first, end - 1, column) for first, end, column, _ in sheet.merged_cells])

    try:
        book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=io.StringIO())
    except Exception as error:  # A damaged file raises whatever its bytes lead to.
        raise ValueError(str(error) or type(error).__name__) from None
    return {sheet.name: partial(read, sheet) for sheet in book.sheets()}
