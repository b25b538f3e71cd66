"""What differs in a result that was made from a QGIS dialog."""

from dataclasses import replace
from functools import cache, partial
from typing import Any

from gisrisk.catalog.dialog_labels import for_dialog
from gisrisk.runner.request import Request
from gisrisk.writing.output_layer import OutputLayer

_MESSAGES = ("problem", "cure")


def for_qgis(
    request: Request, sheets: list[OutputLayer], summary: dict[str, Any]
) -> tuple[list[OutputLayer], dict[str, Any]]:
    """Stored messages name boxes, not flags, and each layer remembers how the dialog was filled in."""
    reword = cache(partial(for_dialog, request.tool, request.scratch))
    remembering = []
    for sheet in sheets:
        ours = [column.name for column in sheet.output.columns] if sheet.output and sheet.is_table else []
        for name in (name for name in _MESSAGES if name in ours and name in sheet.frame):
            if sheet.frame[name].notna().any():
                sheet.frame[name] = sheet.frame[name].map(reword, na_action="ignore")
        remembering.append(replace(sheet, recipe=request.recipe))
    messages = {key: [reword(text) for text in summary[key]] for key in ("warnings", "remarks")}
    return remembering, summary | messages
