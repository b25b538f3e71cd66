"""A tool's declaration, as Processing parameters."""

from __future__ import annotations

import html
from collections.abc import Iterator
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExpression,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMapLayer,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameters,
    QgsProcessingParameterString,
    QgsProperty,
)

from .bundled import catalog, dialog_labels, language, shared, tr
from .compat import is_null

CRS = "CRS"
JOIN_LAYER = "JOIN_LAYER"
SHOWN = "SHOWN"
BY_NAME = dialog_labels.BY_NAME
field_title = dialog_labels.field_title

OSM = "osm"
"""An option that stands for layers, and so has its box among theirs."""

_TYPE = QgsProcessing.SourceType
_LINE = _TYPE.TypeVectorLine
_POLYGON = _TYPE.TypeVectorPolygon
_ACCEPTS = {"line": [_LINE], "polygon": [_POLYGON], "route": [_LINE, _POLYGON]}
_GIVES = {"point": _TYPE.TypeVectorPoint, "line": _LINE, "polygon": _POLYGON, "table": _TYPE.TypeVector}


def field_parameter(tool: catalog.Tool, layer: catalog.Layer, field: catalog.Field) -> str:
    is_bare = layer is tool.layers[0] and field.name not in (other.name for other in tool.layers)
    return (field.name if is_bare else f"{layer.name}_{field.name}").upper()


def title_of(tool: catalog.Tool, parameter: str) -> str:
    """Of an option's box, or a list's."""
    titles = {option.name.upper(): option.title for option in tool.options}
    return titles.get(parameter) or (tr(BY_NAME[parameter][0]) if parameter in BY_NAME else parameter)


def layer_noun(layer: catalog.Layer) -> str:
    """For a sentence. A layer's name is a word only in English."""
    return layer.name if language.current().name == language.ENGLISH else layer.title.lower()


def output_parameter(output: catalog.Output) -> str:
    return f"OUT_{output.name.upper()}"


def path_parameters(layer: catalog.Layer) -> tuple[str, ...]:
    """A long record, or a pandapower network, may be a file or a folder that QGIS cannot open as a layer."""
    is_path = layer.role == "stream" or layer.pandapower
    return (f"{layer.name.upper()}_FILE", f"{layer.name.upper()}_FOLDER") if is_path else ()


def definitions(tool: catalog.Tool) -> Iterator[QgsProcessingParameterDefinition]:
    for layer in tool.layers:
        yield _described(_source(layer), layer.help, advanced=not layer.main)
        if layer is tool.layers[0]:
            yield from (_described(_option(option), option.help) for option in tool.options if option.name == OSM)
        yield from _paths(layer)
    for layer in tool.layers:
        for field in layer.fields:
            title = field_title(tool, layer, field) + (f" ({tr(field.unit)})" if field.unit else "")
            box = QgsProcessingParameterExpression(
                field_parameter(tool, layer, field), title, None, layer.name.upper(), True
            )
            yield _described(box, _field_help(field), advanced=not field.main)
    for option in tool.options:
        if option.name == OSM or option.scripted:
            continue
        yield _described(_option(option), option.help_with_default, advanced=not option.main)
        if option.name == shared.JOIN.name:
            layer_box = QgsProcessingParameterFeatureSource(
                JOIN_LAYER, tr("Or a loaded table to join"), [_TYPE.TypeVector], optional=True
            )
            yield _described(layer_box, option.help, advanced=not option.main or bool(tool.shaped))
    lists = BY_NAME if tool.shaped else {}
    for name, (title, example) in lists.items():
        yield _described(
            QgsProcessingParameterString(name, tr(title), optional=True),
            tr("As in: {example}.", example=example),
            advanced=True,
        )
    crs = QgsProcessingParameterCrs(CRS, tr(dialog_labels.CRS_TITLE), optional=True)
    yield _described(crs, tr("Also for a table with the columns x and y."), advanced=True)
    if not tool.scores:  # For the panel: its weights and its selection, as JSON.
        shown = QgsProcessingParameterString(SHOWN, SHOWN, optional=True)
        shown.setFlags(shown.flags() | QgsProcessingParameterDefinition.Flag.FlagHidden)
        yield shown
    for output in tool.outputs:
        destination = _destination(output, optional=output is not tool.outputs[0])
        is_minor = output.backdrop or output is shared.INPUTS  # A result's GeoPackage has them anyway.
        yield _described(destination, output.help, advanced=is_minor)


def _any_file() -> str:
    """QGIS's own filter refuses a name without a dot."""
    return tr("All files") + " (*)"


def _files_of(suffix: str) -> str:
    return tr("{kind} files (*{suffix})", kind=suffix[1:].upper(), suffix=suffix)


def _paths(layer: catalog.Layer) -> Iterator[QgsProcessingParameterDefinition]:
    if layer.pandapower:
        titles = tr("Or a pandapower or BDGD file"), tr("Or a pandapower or BDGD folder")
        about = tr("The engine reads it itself.")
    else:
        noun = layer_noun(layer)
        titles = tr("Or a file of {layer}", layer=noun), tr("Or a folder of {layer}", layer=noun)
        about = tr("The engine reads it itself, which is quicker, and keeps nanoseconds.")
    kinds = QgsProcessingParameterFile.Behavior
    for name, title, kind in zip(path_parameters(layer), titles, (kinds.File, kinds.Folder)):
        box = QgsProcessingParameterFile(name, title, kind, optional=True, fileFilter=_any_file())
        yield _described(box, about, advanced=layer.pandapower)


def _source(layer: catalog.Layer) -> QgsProcessingParameterDefinition:
    name = layer.name.upper()
    optional = not layer.required or bool(path_parameters(layer))
    if layer.geometry == "raster":
        return QgsProcessingParameterRasterLayer(name, layer.title, optional=optional)
    if layer.geometry == "result":
        return QgsProcessingParameterFile(name, layer.title, fileFilter=_any_file())
    if layer.geometry == "surface":
        return QgsProcessingParameterMapLayer(name, layer.title, None, optional, [_TYPE.TypeRaster, _POLYGON])
    types = _ACCEPTS.get("table" if layer.role == "rows" else layer.geometry, [_TYPE.TypeVector])
    return QgsProcessingParameterFeatureSource(name, layer.title, types, optional=optional)


def _destination(output: catalog.Output, *, optional: bool) -> QgsProcessingParameterDefinition:
    name = output_parameter(output)
    wanted = output is not shared.INPUTS and output.name != "to_ask"
    if output.geometry == "raster":
        return QgsProcessingParameterRasterDestination(name, output.title, None, optional, wanted)
    if output.geometry == "document":
        kinds = ";;".join(_files_of(suffix) for suffix in shared.DOCUMENT_FORMATS)
        return QgsProcessingParameterFileDestination(name, output.title, kinds, None, optional, wanted)
    if output.geometry == "page":
        return QgsProcessingParameterFileDestination(name, output.title, _files_of(".html"), None, optional, wanted)
    kind = _GIVES.get(output.geometry, _TYPE.TypeVectorAnyGeometry)
    return QgsProcessingParameterFeatureSink(name, output.title, kind, None, optional, wanted)


def _field_help(field: catalog.Field) -> str:
    valid = "" if field.kind == "text" else tr("Valid: {expected}.", expected=field.expected)
    if field.default_text:
        empty = tr(
            "Left empty: a column named {name} or the like, else {default}.",
            name=field.name,
            default=field.default_text,
        )
    else:
        empty = tr("Left empty: a column named {name} or the like.", name=field.name)
    return " ".join(filter(None, (field.help, valid, empty)))


def _option(option: catalog.Option) -> QgsProcessingParameterDefinition:
    """None has a default of its own, which would overrule the settings file."""
    name = option.name.upper()
    title = option.title
    if option.kind == "choice":
        return QgsProcessingParameterEnum(name, title, list(option.choices), optional=True, usesStaticStrings=False)
    if option.kind == "number":
        kind = getattr(QgsProcessingParameterNumber.Type, "Integer" if option.whole else "Double")
        return QgsProcessingParameterNumber(name, title, kind, None, True, option.low, option.high)
    if option.kind == "flag":
        return QgsProcessingParameterBoolean(name, title, False)
    if option.kind == "file":
        return QgsProcessingParameterFile(name, title, optional=not option.required, fileFilter=_any_file())
    return QgsProcessingParameterString(name, title, optional=not option.required)


def _described(parameter: Any, text: str, *, advanced: bool = False) -> QgsProcessingParameterDefinition:
    parameter.setHelp(html.escape(text, quote=False))
    if advanced:
        parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter


def is_given(value: Any) -> bool:
    """A batch gives a blank output as a definition with nothing in it."""
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink
    if isinstance(value, QgsProperty):
        value = value.expressionString() or value.field() or value.staticValue()
    return not is_null(value) and value != ""


def option_value(
    option: catalog.Option, definition: Any, parameters: dict[str, Any], context: QgsProcessingContext
) -> Any:
    """None where the user has left it to the settings file or the default."""
    if not is_given(parameters.get(definition.name())):
        return None
    if option.kind == "choice":
        return option.choices[QgsProcessingParameters.parameterAsEnum(definition, parameters, context)]
    if option.kind == "number":
        return QgsProcessingParameters.parameterAsDouble(definition, parameters, context)
    if option.kind == "flag":
        return QgsProcessingParameters.parameterAsBoolean(definition, parameters, context) or None
    return QgsProcessingParameters.parameterAsString(definition, parameters, context) or None


def tool_help(tool: catalog.Tool) -> str:
    paragraphs = [tool.help]
    if tool.layers[0].fields:
        paragraphs.append(
            tr(
                "Each box for a value takes a column, an expression or a constant, and after it a unit if that "
                "differs: DIAM mm, or 480 V. Leave it empty to use a column of the usual name, another layer, or "
                "the default. The log tells what was used."
            )
        )
    parts = [(layer.title, layer.help) for layer in tool.layers] + [(out.title, out.help) for out in tool.outputs]
    listed = [f"<b>{html.escape(title)}</b>: {html.escape(text)}" for title, text in parts]
    for layer in tool.layers:
        if not layer.fields:
            continue
        heading = tr("Fields of {layer}", layer=layer.title.lower())
        listed += [f"<h3>{html.escape(heading)}</h3>", *map(_field_line, layer.fields)]
    return "\n".join([*map(html.escape, paragraphs), *listed])


def _field_line(field: catalog.Field) -> str:
    source = "" if field.kind == "text" else f" ({field.source})"
    default = " " + tr("Default: {default}.", default=field.default_text + source) if field.default_text else ""
    return f"<b>{field.name}</b>: " + html.escape(f"{field.title}; {field.expected}.{default}")
