"""An empty workbook with a tool's sheets and columns."""

from pathlib import Path

from gisrisk.catalog import Tool
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import PREFERENCE_FIELDS, PREFERENCES
from gisrisk.reading.excel import excel_library
from gisrisk.writing.staging import Stage


def write_blank(tool: Tool, path: Path, *, overwrite: bool) -> None:
    """Cells that are left empty take their defaults, and count as assumed. Each header explains itself in a comment."""
    if path.suffix.lower() != ".xlsx":
        raise InputError(tr("{file} is not the name of a workbook. End it in .xlsx.", file=path.name))
    if path.exists() and not overwrite:
        raise InputError(tr("{file} exists. Give --overwrite to replace it, or choose another name.", file=path))
    openpyxl = excel_library(path.name)
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name in (tool.layers[0].name, *tool.sheets):
        page, is_preferences = book.create_sheet(name), name == PREFERENCES.name
        page.freeze_panes = "A2"
        for column, spec in enumerate(PREFERENCE_FIELDS if is_preferences else tool.layer(name).fields, start=1):
            cell, empty = (
                page.cell(1, column, spec.name),
                tr("Empty: {default}.", default=spec.default_text) * bool(spec.default_text),
            )
            lines = (f"{spec.title}: {spec.expected}.", spec.help, empty)
            cell.comment = openpyxl.comments.Comment("\n".join(filter(None, lines)), "gisrisk", 120, 320)
            cell.font, page.column_dimensions[cell.column_letter].width = openpyxl.styles.Font(bold=True), 14
        for dimension in tool.dimensions if is_preferences else ():
            page.append([dimension.name])
    try:
        with Stage() as stage:
            book.save(stage.path_for(path.absolute()))
            stage.commit(stale=[])
    except OSError as error:
        raise InputError(
            tr(
                "{file} cannot be written: {reason}. Close it, or choose another folder.",
                file=path,
                reason=error.strerror,
            )
        ) from None
