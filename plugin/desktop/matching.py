"""A tool's usual dialog, in which each empty box shows the column that will feed it, or what is assumed."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingParameters, QgsProject
from qgis.PyQt.QtWidgets import QLineEdit

from ..bundled import declarations as declared
from ..bundled import names
from ..parameters import field_parameter
from .processing_parts import plain_dialog, wrappers_of


def matching_dialog(algorithm: Any, tool: declared.Tool, parent: Any) -> Any:
    """None leaves the dialog to QGIS."""
    dialog = plain_dialog(algorithm, parent)
    wrappers = wrappers_of(dialog)
    for layer in (layer for layer in tool.layers if layer.fields and layer.name.upper() in wrappers):
        show = partial(_show_matches, tool, layer, wrappers)
        for name in (layer.name.upper(), "SETTINGS", "JOIN"):
            if name in wrappers:
                wrappers[name].widgetValueHasChanged.connect(show)
        show()
    return dialog


def _show_matches(tool: declared.Tool, layer: declared.Layer, wrappers: dict[str, Any], *_: object) -> None:
    wrapper, context = wrappers[layer.name.upper()], QgsProcessingContext()
    context.setProject(QgsProject.instance())
    given = {layer.name.upper(): wrapper.parameterValue()}
    source = QgsProcessingParameters.parameterAsSource(wrapper.parameterDefinition(), given, context)
    columns = source.fields().names() if source else []
    is_open = any(name in wrappers and wrappers[name].parameterValue() for name in ("SETTINGS", "JOIN"))
    for spec in layer.fields:
        line = wrappers[field_parameter(tool, layer, spec)].wrappedWidget().findChild(QLineEdit)
        if line is not None:
            line.setPlaceholderText(hint(layer, spec, columns, is_open=is_open) if source else "")


def hint(layer: declared.Layer, spec: declared.Field, columns: list[str], *, is_open: bool) -> str:
    """With ``is_open``, a file that only the engine reads has a say too."""
    named = {one.column for other in layer.fields for one in names.matches(other, columns) if not one.priority}
    found = [one for one in names.matches(spec, columns) if not one.priority or one.column not in named]
    chained = [name for name, beside in spec.results if names.find(name, columns) and names.find(beside, columns)]
    if found or chained:
        unit = f", in {found[0].unit}" if found and found[0].unit else ""
        return (
            f"Found: {found[0].column if found else chained[0]}{unit}" + ", unless your files say otherwise" * is_open
        )
    if is_open:
        return "No column in this layer"
    if spec.required:
        return "No column found: choose one"
    return "No column found" + f"; failing other layers, {spec.default_text}" * bool(spec.default_text)
