"""The Processing algorithm of any tool in the catalogue."""

from __future__ import annotations

import json
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingUtils,
)

from . import destinations, engine, inputs
from . import parameters as boxes
from .boxes import entry_from
from .bundled import declarations as declared
from .bundled import names
from .styles import Styler
from .wording import for_dialog


class ToolAlgorithm(QgsProcessingAlgorithm):
    def __init__(self, tool: declared.Tool) -> None:
        super().__init__()
        self._tool = tool
        self._job: dict[str, Any] = {}
        self._results: dict[str, str] = {}

    def name(self) -> str:
        return self._tool.name.replace("-", "")

    def displayName(self) -> str:
        return self._tool.title

    def group(self) -> str:
        return self._tool.group

    def groupId(self) -> str:
        return names.plain(self._tool.group)

    def shortHelpString(self) -> str:
        return boxes.tool_help(self._tool)

    def createInstance(self) -> ToolAlgorithm:
        return ToolAlgorithm(self._tool)

    def initAlgorithm(self, _configuration: Any = None) -> None:
        for definition in boxes.definitions(self._tool):
            self.addParameter(definition)

    def prepareAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, _feedback: QgsProcessingFeedback
    ) -> bool:
        """All that touches the project's layers, which only the main thread may do."""
        tool = self._tool
        options = {
            option.name: boxes.option_value(option, self.parameterDefinition(option.name.upper()), parameters, context)
            for option in tool.options
        }
        job = self._job = {"tool": tool.name, "options": options, "originals": []}
        job.update({key: {} for key in ("sources", "map", "crs", "scratch", "outputs")})
        if boxes.is_given(parameters.get(boxes.CRS)):
            job["crs"][""] = _crs_text(self.parameterAsCrs(parameters, boxes.CRS, context))
        self._sources = {}
        for layer in tool.layers:
            name = layer.name.upper()
            if layer is not tool.layers[0] and not boxes.is_given(parameters.get(name)):
                continue
            is_raster = layer.geometry == "raster"
            found = (self.parameterAsRasterLayer if is_raster else self.parameterAsSource)(parameters, name, context)
            if found is None:
                raise QgsProcessingException(self.invalidSourceError(parameters, name))
            original = inputs.file_behind(found if is_raster else parameters[name], context)
            job["originals"] += [original] if original else []
            if not is_raster:
                self._sources[layer.name] = found, self.createExpressionContext(parameters, context, found)
            elif original is None or "|" in found.source() or not found.source().endswith(Path(original).name):
                raise QgsProcessingException(f"{found.name()} is not a plain raster file. Save it as a GeoTIFF.")
            else:
                job["sources"][layer.name] = {"path": original, "name": found.name()}
                job["crs"].update({layer.name: _crs_text(found.crs())} if found.crs().isValid() else {})
        return True

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, str]:
        tool, job = self._tool, self._job
        values = {output.name: parameters.get(boxes.output_parameter(output)) for output in tool.outputs}
        files = {
            name: destinations.chosen_file(value, context) for name, value in values.items() if boxes.is_given(value)
        }
        with tempfile.TemporaryDirectory(dir=QgsProcessingUtils.tempFolder()) as folder:
            for name in self._sources:
                feedback.setProgressText(f"Copying the {name}")
                self._hand_over(tool.layer(name), Path(folder, f"{name}.gpkg"), parameters, context, feedback)
                if feedback.isCanceled():
                    return {}
            job["outputs"] = {name: str(file or Path(folder, "results.gpkg")) for name, file in files.items()}
            job_file = Path(folder, "job.json")
            job_file.write_text(json.dumps(job), encoding="utf-8")
            written = engine.run_job(job_file, feedback, partial(for_dialog, tool, job["scratch"])) or {}
            for output in (output for output in tool.outputs if output.name in written):
                path, columns = Path(written[output.name]["path"]), written[output.name]["columns"]
                self._results[boxes.output_parameter(output)] = (
                    destinations.announce(output, values[output.name], path, context)
                    if files[output.name]
                    else destinations.pour(self, output, path, columns, parameters, context)
                )
        self._sources.clear()
        return self._results

    def postProcessAlgorithm(self, context: QgsProcessingContext, _feedback: QgsProcessingFeedback) -> dict[str, str]:
        for output in self._tool.outputs:
            address = self._results.get(boxes.output_parameter(output))
            if address and context.willLoadLayerOnCompletion(address):
                context.layerToLoadOnCompletionDetails(address).setPostProcessor(Styler(output))
        return self._results

    def _hand_over(
        self,
        layer: declared.Layer,
        path: Path,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> None:
        tool, job = self._tool, self._job
        source, scope = self._sources[layer.name]
        columns, computed = source.fields().names(), {}
        joined = layer is tool.layers[0] and bool(job["options"].get("join") or job["options"].get("settings"))
        for spec in layer.fields:
            value = parameters.get(boxes.field_parameter(tool, layer, spec))
            if boxes.is_given(value) and str(value).strip():
                title = boxes.field_title(tool, layer, spec)
                entry = entry_from(value, spec, title, columns, source.sourceName(), joined=joined)
                column = entry.column or names.unused(f"{entry.title} from the dialog", columns)
                if entry.column is None:
                    computed[column], job["scratch"][column] = entry, entry.text
                job["map"][f"{layer.name}.{spec.name}"] = f"{column} {entry.unit}" if entry.unit else column
        inputs.copy_source(source, computed, path, scope, context, feedback)
        job["sources"][layer.name] = {"path": str(path), "name": source.sourceName() or layer.name}


def _crs_text(crs: QgsCoordinateReferenceSystem) -> str:
    code = crs.authid()
    return str(code if code.startswith("EPSG:") else crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED))
