"""Where each result goes. The engine writes files itself, so they are as whole as the command line's."""

from __future__ import annotations

import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeatureSink,
    QgsFields,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsVectorLayer,
)

from .bundled import catalog, shared, tr
from .parameters import is_given, output_parameter
from .result_files import foreign_layers, new_file

FILES = ("raster", "document", "page")
"""What is no layer of features."""


class Destinations:
    """A result that is loaded keeps every layer of its run in one GeoPackage, since the panel needs them all."""

    def __init__(
        self, algorithm: Any, tool: catalog.Tool, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> None:
        self._algorithm = algorithm
        self._parameters = parameters
        self._layers = [output.name for output in tool.outputs if output.geometry not in FILES]
        self.asked = {
            output.name: parameters[output_parameter(output)]
            for output in tool.outputs
            if is_given(parameters.get(output_parameter(output)))
        }
        self._files = {
            output.name: chosen_file(algorithm, output, parameters, context)
            for output in tool.outputs
            if output.name in self.asked
        }
        self.whole: Path | None = None
        main = self._files.get(tool.outputs[0].name)
        if tool.scores and any(getattr(value, "destinationProject", None) for value in self.asked.values()):
            if main and main.suffix.lower() == ".gpkg" and not foreign_layers(main) & set(self._layers):
                unnamed = [name for name in self._layers if name not in self.asked or _is_temporary(self.asked[name])]
                self._files.update(dict.fromkeys(unnamed, main))
            if main and {self._files.get(name) for name in self._layers} == {main}:
                self.whole = main
            elif main:
                self.whole = new_file(tool, context.project())
            else:  # A scratch layer is gone when QGIS closes, too.
                self.whole = Path(tempfile.mkdtemp(dir=QgsProcessingUtils.tempFolder()), f"{tool.identifier}.gpkg")
        anchor = self.whole or main
        self.home = anchor.parent if anchor else None

    def for_engine(self, scratch: Path) -> tuple[dict[str, str], str | None]:
        """Each layer's file, and the GeoPackage that is to get a copy of them all."""
        if self.whole and not any(self._files.values()):
            return dict.fromkeys(self._layers, str(self.whole)), None
        outputs = {name: str(file or scratch / "results.gpkg") for name, file in self._files.items()}
        return outputs, str(self.whole) if self.whole and self.whole not in self._files.values() else None

    def deliver(self, output: catalog.Output, written: dict[str, Any], context: QgsProcessingContext) -> str:
        """The address of a layer that was asked for."""
        path = Path(written["path"])
        if self._files[output.name]:
            return address_to_load(output, self.asked[output.name], path, context)
        return copy_to_sink(self._algorithm, output, path, written["columns"], self._parameters, context)


def _is_temporary(value: Any) -> bool:
    sink = value.sink.staticValue() if isinstance(value, QgsProcessingOutputLayerDefinition) else value
    return bool(sink == "TEMPORARY_OUTPUT")


def chosen_file(
    algorithm: QgsProcessingAlgorithm,
    output: catalog.Output,
    parameters: dict[str, Any],
    context: QgsProcessingContext,
) -> Path | None:
    """None for a destination that only QGIS can write: a scratch layer, a database, or another format."""
    value = parameters[output_parameter(output)]
    if output.geometry in ("document", "page"):
        return Path(algorithm.parameterAsFileOutput(parameters, output_parameter(output), context)).absolute()
    if output.geometry == "raster":
        return Path(algorithm.parameterAsOutputLayer(parameters, output_parameter(output), context)).absolute()
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        if value.useRemapping():
            return None
        value = value.sink
    text = value.valueAsString(context.expressionContext())[0] if isinstance(value, QgsProperty) else str(value)
    provider, colon, _ = text.partition(":")
    is_uri = bool(colon) and len(provider) > 1 and provider.isalnum()
    return Path(text).absolute() if Path(text).suffix.lower() in shared.FORMATS and not is_uri else None


def address_to_load(output: catalog.Output, value: Any, path: Path, context: QgsProcessingContext) -> str:
    """The address of a layer that the engine wrote. It is loaded afterwards if the user asked for that."""
    address = str(path)
    if output.geometry in ("document", "page"):
        return address
    if path.suffix.lower() == ".gpkg":
        with closing(sqlite3.connect(path)) as database:
            (layers,) = database.execute(
                "SELECT count(*) FROM gpkg_contents WHERE table_name NOT IN ('gisrisk_run', 'layer_styles')"
            ).fetchone()
        address += f"|layername={output.name}" if layers > 1 else ""
    if isinstance(value, QgsProcessingOutputLayerDefinition) and value.destinationProject:
        details = QgsProcessingContext.LayerDetails(
            value.destinationName or output.title,
            value.destinationProject,
            output_parameter(output),
            getattr(QgsProcessingUtils.LayerHint, "Raster" if output.geometry == "raster" else "Vector"),
        )
        details.forceName = "|" in address  # Else every layer of the file would be named after the file.
        context.addLayerToLoadOnCompletion(address, details)
    return address


def copy_to_sink(
    algorithm: QgsProcessingAlgorithm,
    output: catalog.Output,
    path: Path,
    columns: list[str],
    parameters: dict[str, Any],
    context: QgsProcessingContext,
) -> str:
    """Copy a layer from the engine's temporary file into a destination of QGIS's."""
    name = output_parameter(output)
    layer = QgsVectorLayer(f"{path}|layername={output.name}", output.name, "ogr")
    fields = QgsFields(layer.fields())
    own_key = fields[0].name() not in columns  # The temporary file's key, unless the user's fid serves as that.
    if own_key:
        fields.remove(0)
    sink, address = algorithm.parameterAsSink(parameters, name, context, fields, layer.wkbType(), layer.crs())
    if sink is None:
        raise QgsProcessingException(algorithm.invalidSinkError(parameters, name))
    for feature in layer.getFeatures():
        attributes = feature.attributes()[int(own_key) :]
        feature.setFields(fields, False)
        feature.setAttributes(attributes)
        if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
            raise QgsProcessingException(
                tr(
                    "{title} could not be written to {address}: {reason}",
                    title=output.title,
                    address=address,
                    reason=sink.lastError(),
                )
            )
    sink.flushBuffer()
    return str(address)
