"""What differs in a result that was made from a QGIS dialog."""

from dataclasses import replace
from functools import cache, partial
from typing import Any

from gisrisk.catalog.dialog_words import for_dialog
from gisrisk.io.write.sheets import Sheet
from gisrisk.runner.request import Request


def for_qgis(request: Request, sheets: list[Sheet], summary: dict[str, Any]) -> tuple[list[Sheet], dict[str, Any]]:
    """Stored messages name boxes, not flags, and each layer remembers how the dialog was filled in."""
    reword = cache(partial(for_dialog, request.tool, request.scratch))
    remembering = []
    for sheet in sheets:
        if sheet.output and sheet.output.of and "problem" in sheet.frame and sheet.frame["problem"].notna().any():
            sheet.frame["problem"] = sheet.frame["problem"].map(reword, na_action="ignore")
        remembering.append(replace(sheet, recipe=request.recipe))
    messages = {key: [reword(text) for text in summary[key]] for key in ("warnings", "remarks")}
    return remembering, summary | messages
