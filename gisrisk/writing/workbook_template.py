"""An empty workbook with a tool's sheets and columns."""

from pathlib import Path
from typing import Any

from gisrisk.catalog import Field, Tool
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import PREFERENCE_FIELDS, PREFERENCES
from gisrisk.reading.excel import excel_library
from gisrisk.writing.staging import staged_file


def write_template(tool: Tool, path: Path, *, overwrite: bool) -> None:
    """Cells that are left empty take their defaults, and count as assumed. Each header explains itself in a comment."""
    if path.suffix.lower() != ".xlsx":
        raise InputError(tr("{file} is not the name of a workbook. End it in .xlsx.", file=path.name))
    if path.exists() and not overwrite:
        raise InputError(tr("{file} exists. Give --overwrite to replace it, or choose another name.", file=path))
    openpyxl = excel_library(path.name)
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name in (tool.layers[0].name, *tool.sheets):
        sheet = book.create_sheet(name)
        if name == PREFERENCES.name:
            _write_header(openpyxl, sheet, PREFERENCE_FIELDS)
            for dimension in tool.dimensions:
                sheet.append([dimension.name])
        else:
            _write_header(openpyxl, sheet, tool.layer(name).fields)
    with staged_file(path) as staged:
        book.save(staged)


def _write_header(openpyxl: Any, sheet: Any, fields: tuple[Field, ...]) -> None:
    sheet.freeze_panes = "A2"
    for column, field in enumerate(fields, start=1):
        lines = [f"{field.title}: {field.expected}."]
        if field.help:
            lines.append(field.help)
        if field.default_text:
            lines.append(tr("Empty: {default}.", default=field.default_text))
        cell = sheet.cell(1, column, field.name)
        cell.comment = openpyxl.comments.Comment("\n".join(lines), "gisrisk", height=120, width=320)
        cell.font = openpyxl.styles.Font(bold=True)
        sheet.column_dimensions[cell.column_letter].width = 14
