"""Hand layers to the engine as temporary GeoPackages, so that selections, filters, edits and databases all work."""

from __future__ import annotations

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

from .boxes import Entry
from .bundled import names
from .compat import is_null, new_field


def file_behind(value: Any, context: QgsProcessingContext) -> str | None:
    """The file that a parameter's layer comes from, if it is one."""
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source.valueAsString(context.expressionContext())[0]
    layer = QgsProcessingUtils.mapLayerFromString(value, context) if isinstance(value, str) else value
    if not isinstance(layer, QgsMapLayer):
        return None
    path = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path")
    return str(path) if path and Path(path).exists() else None


def copy_source(
    source: QgsProcessingFeatureSource,
    computed: dict[str, Entry],
    path: Path,
    scope: QgsExpressionContext,
    context: QgsProcessingContext,
    feedback: QgsProcessingFeedback,
) -> None:
    """Write the features, with a further column for each expression."""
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

    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName = "GPKG", "layer"
    # With a key of its own, the copy takes the user's fid as a plain column, whatever is in it.
    key, geometry = (names.unused(name, fields.names()) for name in ("fid", "geom"))
    options.layerOptions = [f"FID={key}", f"GEOMETRY_NAME={geometry}", "SPATIAL_INDEX=NO"]
    writer = QgsVectorFileWriter.create(
        str(path), fields, source.wkbType(), source.sourceCrs(), context.transformContext(), options
    )
    copied = writer.hasError() == QgsVectorFileWriter.WriterError.NoError and writer.addFeatures(features)
    reason = writer.errorMessage()
    del writer  # Closes the file.
    if not copied:
        raise QgsProcessingException(f"{source.sourceName()} could not be copied for the engine: {reason}")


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
                f'{label}: "{entry.title}" is {entry.text}, which fails in row {row}: {expression.evalErrorString()}. '
                "Correct the expression or the row."
            )
        exact = type(value) is int and abs(value) < 2**53
        values.append(None if is_null(value) else float(value) if exact else value)
    return values


def _text(value: Any) -> str:
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)
