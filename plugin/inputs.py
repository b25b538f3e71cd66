"""Hand layers to the engine as temporary GeoPackages, so that selections, filters, edits and databases all work."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsExpressionContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsVectorFileWriter,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from .bundled import column_names, tr
from .compat import is_null, new_field
from .field_boxes import Entry

_ONE_TABLE = (".csv", ".geojson", ".parquet", ".fgb")
_NULL_CODE = "{2839923C-8B7D-419E-B84B-CA2FE9B80EC7}"  # QgsValueMapFieldFormatter.NULL_VALUE
_NAMED_TABLES = (".gpkg", ".xlsx", ".xls", ".ods")
WORKBOOKS = _NAMED_TABLES[1:]


def _layer_of(value: Any, context: QgsProcessingContext) -> tuple[Any, dict[str, Any]]:
    """A parameter's layer, and the parts of its address."""
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source.valueAsString(context.expressionContext())[0]
    layer = QgsProcessingUtils.mapLayerFromString(value, context) if isinstance(value, str) else value
    if not isinstance(layer, QgsMapLayer):
        return None, {}
    return layer, QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())


def file_behind(value: Any, context: QgsProcessingContext) -> str | None:
    """The file that a parameter's layer comes from, if it is one."""
    path = _layer_of(value, context)[1].get("path")
    return str(path) if path and Path(path).exists() else None


def whole_file(value: Any, context: QgsProcessingContext) -> dict[str, str | None] | None:
    """Its path and layer, if the parameter is all of a file, with nothing that QGIS adds or holds back."""
    (layer, parts) = _layer_of(value, context)
    path = file_behind(value, context)
    if path is None or layer.providerType() != "ogr" or layer.isModified() or layer.subsetString():
        return None
    if isinstance(value, QgsProcessingFeatureSourceDefinition) and (
        value.selectedFeaturesOnly or value.featureLimit != -1 or getattr(value, "filterExpression", "")
    ):
        return None
    suffix = Path(path).suffix.lower()
    name = None if is_null(parts.get("layerName")) else parts["layerName"] or None
    is_plain = re.fullmatch(r"[^|]*(\|layername=[^|]*)?", layer.source()) and not layer.source().startswith("/vsi")
    if not is_plain or layer.fields().names() != layer.dataProvider().fields().names():
        return None
    if suffix in _ONE_TABLE or (suffix in _NAMED_TABLES and (name or len(layer.dataProvider().subLayers()) == 1)):
        return {"path": path, "layer": None if suffix in _ONE_TABLE else name}
    return None


def codes_behind(value: Any, context: QgsProcessingContext) -> dict[str, Any]:
    """What a copy loses of the meaning of codes: the layer's value maps, and the file that may have domains."""
    layer, parts = _layer_of(value, context)
    if layer is None:
        return {}
    maps = {field.name(): _value_map(field.editorWidgetSetup()) for field in layer.fields()}
    path = file_behind(value, context)
    name = parts.get("layerName")
    if path and layer.providerType() == "ogr" and (is_null(name) or not name) and not is_null(parts.get("layerId")):
        name = next(
            (
                one.name()
                for one in QgsProviderRegistry.instance().querySublayers(path)
                if one.layerNumber() == parts["layerId"]
            ),
            None,
        )
    original = {"path": path, "layer": None if is_null(name) else name or None} if path else None
    return {"original": original, "value_maps": {column: labels for column, labels in maps.items() if labels}}


def _value_map(setup: Any) -> dict[str, str]:
    """QGIS keeps a list of {label: code}; a project from QGIS 2 has one such mapping."""
    entries = setup.config().get("map") if setup.type() == "ValueMap" else None
    pairs = [pair for entry in ([entries] if isinstance(entries, dict) else entries or ()) for pair in entry.items()]
    return {_text(code): str(label) for label, code in pairs if not is_null(code) and code != _NULL_CODE}


def constant(entry: Entry) -> str:
    """The value of an expression that names no column."""
    return _text(_evaluated(entry, [QgsFeature()], QgsExpressionContext(), tr("The dialog"))[0])


def copy_source(
    source: QgsProcessingFeatureSource,
    computed: dict[str, Entry],
    path: Path,
    scope: QgsExpressionContext,
    context: QgsProcessingContext,
    feedback: QgsProcessingFeedback,
    *,
    times_as_text: bool,
) -> None:
    """Write the features, with a further column for each expression. As text, a time keeps its offset."""
    request = QgsFeatureRequest()
    request.setFeedback(feedback)
    # The engine repairs invalid shapes and reports it. QGIS would stop at one, or leave its row out.
    features = source.getFeatures(request, QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks)
    fields = QgsFields(source.fields())
    if computed:
        features = list(features)
        columns = [_evaluated(entry, features, scope, source.sourceName()) for entry in computed.values()]
        for number, name in enumerate(computed):
            real = all(value is None or isinstance(value, float) for value in columns[number])
            fields.append(new_field(name, real=real))
            columns[number] = [value if real or value is None else _text(value) for value in columns[number]]
        for feature, added in zip(features, zip(*columns)):
            attributes = feature.attributes()
            feature.setFields(fields, False)
            feature.setAttributes([*attributes, *added])
    times = [number for number, field in enumerate(fields) if times_as_text and field.isDateOrTime()]
    if times:
        originals = fields
        fields = QgsFields()
        for number, field in enumerate(originals):
            fields.append(new_field(field.name(), real=False) if number in times else field)
        features = _with_text(features, fields, times)

    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "GPKG"
    options.layerName = "layer"
    # With a key of its own, the copy takes the user's fid as a plain column, whatever is in it.
    key, geometry = (column_names.unused(name, fields.names()) for name in ("fid", "geom"))
    options.layerOptions = [f"FID={key}", f"GEOMETRY_NAME={geometry}", "SPATIAL_INDEX=NO"]
    writer = QgsVectorFileWriter.create(
        str(path), fields, source.wkbType(), source.sourceCrs(), context.transformContext(), options
    )
    # One at a time: addFeatures keeps Python's lock to its end, which freezes the window.
    is_open = writer.hasError() == QgsVectorFileWriter.WriterError.NoError
    copied = is_open and all(writer.addFeature(feature) for feature in features)
    reason = writer.errorMessage()
    del writer  # Closes the file.
    if not copied:
        raise QgsProcessingException(
            tr("{layer} could not be copied for the engine: {reason}", layer=source.sourceName(), reason=reason)
        )


def _with_text(features: Iterable[QgsFeature], fields: QgsFields, columns: list[int]) -> Iterator[QgsFeature]:
    for feature in features:
        values = feature.attributes()
        for number in columns:
            values[number] = None if is_null(values[number]) else _text(values[number])
        feature.setFields(fields, False)
        feature.setAttributes(values)
        yield feature


def _evaluated(entry: Entry, features: list[QgsFeature], scope: QgsExpressionContext, label: str) -> list[Any]:
    """A number travels as a number, since as text it would be subject to the layer's decimal mark."""
    expression: Any = entry.expression
    expression.prepare(scope)
    values = []
    for row, feature in enumerate(features, start=1):
        scope.setFeature(feature)
        value = expression.evaluate(scope)
        if expression.hasEvalError():
            raise QgsProcessingException(
                tr(
                    '{layer}: "{title}" is {text}, which fails in row {row}: {reason}. Correct the expression or the '
                    "row.",
                    layer=label,
                    title=entry.title,
                    text=entry.text,
                    row=row,
                    reason=expression.evalErrorString(),
                )
            )
        exact = type(value) is int and abs(value) < 2**53
        if exact:
            value = float(value)
        values.append(None if is_null(value) else value)
    return values


def _text(value: Any) -> str:
    if isinstance(value, (QDate, QDateTime, QTime)):
        return str(value.toString(Qt.DateFormat.ISODateWithMs))
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)
