"""What differs in a result that was made from a QGIS dialog."""

from dataclasses import replace
from functools import cache, partial
from typing import Any

from gisrisk.catalog.dialog_labels import for_dialog
from gisrisk.runner.request import Request
from gisrisk.writing.output_layer import OutputLayer

_MESSAGES = ("problem", "cure")


def for_qgis(
    request: Request, layers: list[OutputLayer], summary: dict[str, Any]
) -> tuple[list[OutputLayer], dict[str, Any]]:
    """Stored messages name boxes, not flags, and each layer remembers how the dialog was filled in."""
    reword = cache(partial(for_dialog, request.tool, request.scratch))
    for layer in layers:
        for name in _columns_with_messages(layer):
            layer.frame[name] = layer.frame[name].map(reword, na_action="ignore")
    messages = {key: [reword(text) for text in summary[key]] for key in ("warnings", "remarks")}
    return [replace(layer, recipe=request.recipe) for layer in layers], summary | messages


def _columns_with_messages(layer: OutputLayer) -> list[str]:
    if not (layer.output and layer.is_table):
        return []
    names = [column.name for column in layer.output.columns if column.name in _MESSAGES]
    return [name for name in names if name in layer.frame and layer.frame[name].notna().any()]
