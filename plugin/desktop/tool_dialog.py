"""A tool's usual dialog, in which each empty box shows the column that will feed it, or what is assumed."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingOutputLayerDefinition, QgsProcessingParameters, QgsProject
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QLineEdit

from ..bundled import catalog, column_names, numbers, tr
from ..destinations import FILES
from ..parameters import field_parameter, output_parameter
from ..result_files import new_file
from .processing_internals import plain_dialog, wrappers_of

_READ_BY_ENGINE = ("SETTINGS", "JOIN", "JOIN_LAYER")


def matching_dialog(algorithm: Any, tool: catalog.Tool, parent: Any) -> Any:
    """None leaves the dialog to QGIS."""
    dialog = plain_dialog(algorithm, parent)
    wrappers = wrappers_of(dialog)
    for layer in tool.layers:
        if not layer.fields or layer.name.upper() not in wrappers:
            continue
        show = partial(_show_matches, tool, layer, wrappers)
        for name in (layer.name.upper(), *_READ_BY_ENGINE):
            if name in wrappers:
                wrappers[name].widgetValueHasChanged.connect(show)
        show()
        for field in layer.fields:
            line = _line_of(tool, layer, field, wrappers)
            if line is not None:
                after_qgis = QTimer(dialog)  # Which keeps it, and so the line's Python object, alive.
                after_qgis.setSingleShot(True)
                after_qgis.timeout.connect(partial(_accept_unit, line, field, partial(_columns, layer, wrappers)))
                line.textChanged.connect(lambda _text, timer=after_qgis: timer.start(0))
                line.editingFinished.connect(after_qgis.start)
    if tool.scores and tool.outputs[0].geometry not in FILES and output_parameter(tool.outputs[0]) in wrappers:
        file = QgsProcessingOutputLayerDefinition(str(new_file(tool, QgsProject.instance())), QgsProject.instance())
        wrappers[output_parameter(tool.outputs[0])].setParameterValue(file, QgsProcessingContext())
    return dialog


def _columns(layer: catalog.Layer, wrappers: dict[str, Any]) -> list[str]:
    wrapper = wrappers[layer.name.upper()]
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    given = {layer.name.upper(): wrapper.parameterValue()}
    source = QgsProcessingParameters.parameterAsSource(wrapper.parameterDefinition(), given, context)
    return source.fields().names() if source else []


def _line_of(tool: catalog.Tool, layer: catalog.Layer, field: catalog.Field, wrappers: dict[str, Any]) -> Any:
    return wrappers[field_parameter(tool, layer, field)].wrappedWidget().findChild(QLineEdit)


def _show_matches(tool: catalog.Tool, layer: catalog.Layer, wrappers: dict[str, Any], *_: object) -> None:
    columns = _columns(layer, wrappers)
    has_other_files = any(name in wrappers and wrappers[name].parameterValue() for name in _READ_BY_ENGINE)
    for field in layer.fields:
        line = _line_of(tool, layer, field, wrappers)
        if line is not None:
            line.setPlaceholderText(hint(layer, field, columns, has_other_files=has_other_files) if columns else "")


def _accept_unit(line: QLineEdit, field: catalog.Field, columns: Callable[[], list[str]], *_: object) -> None:
    """QGIS shows in red whatever is no expression, as DIAM mm and 0,25 are not."""
    text = line.text().strip()
    reading = numbers.read(text)
    is_valid = not text or bool(reading and not reading.unit)
    if not is_valid:
        stem, _space, unit = text.rpartition(" ")
        is_valid = bool(field.factor(unit) and (stem.strip('" ') in columns() or numbers.read(stem)))
    if is_valid:
        line.setStyleSheet(f"QLineEdit {{ color: {line.window().palette().text().color().name()} }}")


def _matches(layer: catalog.Layer, field: catalog.Field, columns: list[str]) -> list[Any]:
    named = {
        match.column for other in layer.fields for match in column_names.matches(other, columns) if not match.priority
    }
    return [match for match in column_names.matches(field, columns) if not match.priority or match.column not in named]


def found_column(layer: catalog.Layer, field: catalog.Field, columns: list[str]) -> str:
    chained = [
        name
        for name, beside in field.results
        if column_names.find(name, columns) and column_names.find(beside, columns)
    ]
    return next(iter([*(match.column for match in _matches(layer, field, columns)), *chained]), "")


def hint(layer: catalog.Layer, field: catalog.Field, columns: list[str], *, has_other_files: bool) -> str:
    """With ``has_other_files``, a file that only the engine reads has a say too."""
    column = found_column(layer, field, columns)
    if column:
        unit = next((match.unit for match in _matches(layer, field, columns)), "")
        text = (
            tr("Found: {column}, in {unit}", column=column, unit=unit) if unit else tr("Found: {column}", column=column)
        )
        return tr("{found}, unless your files say otherwise", found=text) if has_other_files else text
    if has_other_files:
        return tr("No column in this layer")
    if field.required:
        return tr("No column found: choose one")
    if field.default_text:
        return tr("No column found; failing other layers, {default}", default=field.default_text)
    return tr("No column found")
