"""The Processing algorithm of any tool in the catalogue."""

from __future__ import annotations

import tempfile
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingUtils,
)

from . import destinations, engine
from . import parameters as boxes
from .bundled import declarations as declared
from .bundled import names
from .jobs import Job, is_record
from .scratch import scratch_folder
from .styles import Styler, refresh_loaded
from .wording import for_dialog


class ToolAlgorithm(QgsProcessingAlgorithm):
    def __init__(self, tool: declared.Tool) -> None:
        super().__init__()
        self._tool = tool
        self._results: dict[str, str] = {}
        self._styles: dict[str, str | None] = {}
        self._whole = ""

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

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        from .desktop.matching import matching_dialog

        return matching_dialog(self, self._tool, parent)

    def initAlgorithm(self, _configuration: Any = None) -> None:
        for definition in boxes.definitions(self._tool):
            self.addParameter(definition)

    def checkParameterValues(self, parameters: dict[str, Any], context: QgsProcessingContext) -> tuple[bool, str]:
        """A script may name a record that QGIS cannot open where the dialog has a layer."""
        paths = [layer.name.upper() for layer in self._tool.layers if is_record(self._tool, layer, parameters)]
        others = {name: value for name, value in parameters.items() if name not in paths}
        return super().checkParameterValues(others, context)

    def prepareAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, _feedback: QgsProcessingFeedback
    ) -> bool:
        """All that touches the project's layers, which only the main thread may do."""
        try:
            self._job: Job | str = Job(self, self._tool, parameters, context)
        except QgsProcessingException as error:
            self._job = str(error)  # Raised here, it would reach a script as "There were errors".
        return True

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, str]:
        tool, job = self._tool, self._job
        if isinstance(job, str):
            raise QgsProcessingException(job)
        values = {output.name: parameters.get(boxes.output_parameter(output)) for output in tool.outputs}
        files = {
            output.name: destinations.chosen_file(self, output, parameters, context)
            for output in tool.outputs
            if boxes.is_given(values[output.name])
        }
        with scratch_folder() as folder:
            outputs, copy = {name: str(file or folder / "results.gpkg") for name, file in files.items()}, None
            if tool.scores and any(getattr(value, "destinationProject", None) for value in values.values()):
                # The panel needs every layer of a result that is shown, also those that nobody asked for.
                self._whole = str(
                    Path(tempfile.mkdtemp(dir=QgsProcessingUtils.tempFolder()), f"{tool.identifier}.gpkg")
                )
                if any(files.values()):
                    copy = self._whole
                else:
                    outputs = {one.name: self._whole for one in tool.outputs if one.geometry not in destinations.FILES}
            job_file = job.write(folder, outputs, copy, context, feedback)
            if feedback.isCanceled():
                return {}
            written = engine.run_job(job_file, feedback, partial(for_dialog, tool, job.scratch)) or {}
            for output in (output for output in tool.outputs if output.name in written and output.name in files):
                self._styles[output.name] = written[output.name]["style"]
                path, columns = Path(written[output.name]["path"]), written[output.name]["columns"]
                self._results[boxes.output_parameter(output)] = (
                    destinations.announce(output, values[output.name], path, context)
                    if files[output.name]
                    else destinations.pour(self, output, path, columns, parameters, context)
                )
        return self._results

    def postProcessAlgorithm(self, context: QgsProcessingContext, _feedback: QgsProcessingFeedback) -> dict[str, str]:
        for output in self._tool.outputs:
            address = self._results.get(boxes.output_parameter(output))
            if address and context.project():
                refresh_loaded(context.project(), address, output.name, self._styles[output.name], self._whole)
            if address and context.willLoadLayerOnCompletion(address):
                context.layerToLoadOnCompletionDetails(address).setPostProcessor(
                    Styler(self._styles[output.name], self._whole)
                )
        return self._results
