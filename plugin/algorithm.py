"""The Processing algorithm of any tool in the catalogue."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
)

from . import engine
from . import parameters as boxes
from .active_runs import under_way
from .bundled import catalog, column_names, dialog_labels, tr
from .destinations import Destinations
from .dialog_numbers import AmbiguousBox, with_plain_numbers
from .jobs import Job, is_record
from .styles import Styler, refresh_loaded
from .temporary_folder import scratch_folder


class ToolAlgorithm(QgsProcessingAlgorithm):
    def __init__(self, tool: catalog.Tool) -> None:
        super().__init__()
        self._tool = tool
        self._results: dict[str, str] = {}
        self._written: dict[str, Any] = {}

    def name(self) -> str:
        return self._tool.name.replace("-", "")

    def displayName(self) -> str:
        return self._tool.title

    def group(self) -> str:
        return tr(self._tool.group)

    def groupId(self) -> str:
        return column_names.plain(self._tool.group)

    def shortHelpString(self) -> str:
        return boxes.tool_help(self._tool)

    def createInstance(self) -> ToolAlgorithm:
        return ToolAlgorithm(self._tool)

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        from .desktop.tool_dialog import matching_dialog

        return matching_dialog(self, self._tool, parent)

    def initAlgorithm(self, _configuration: Any = None) -> None:
        for definition in boxes.definitions(self._tool):
            self.addParameter(definition)

    def checkParameterValues(self, parameters: dict[str, Any], context: QgsProcessingContext) -> tuple[bool, str]:
        """A script may name a record that QGIS cannot open where the dialog has a layer."""
        try:
            with_plain_numbers(self._tool, parameters)
        except AmbiguousBox as doubt:
            return False, str(doubt)
        paths = [layer.name.upper() for layer in self._tool.layers if is_record(self._tool, layer, parameters)]
        others = {name: value for name, value in parameters.items() if name not in paths}
        return super().checkParameterValues(others, context)

    def prepareAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, _feedback: QgsProcessingFeedback
    ) -> bool:
        """All that touches the project's layers, which only the main thread may do."""
        try:
            self._destinations = Destinations(self, self._tool, parameters, context)
            self._job: Job | str = Job(self, self._tool, parameters, context, self._destinations.home)
        except QgsProcessingException as error:
            self._job = str(error)  # Raised here, it would reach a script as "There were errors".
        return True

    def processAlgorithm(
        self, _parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, str]:
        tool = self._tool
        job = self._job
        if isinstance(job, str):
            raise QgsProcessingException(job)
        for line in job.lines:
            feedback.pushInfo(line)
        with under_way(feedback), scratch_folder() as folder:
            job_file = job.write(folder, *self._destinations.for_engine(folder), context, feedback)
            if feedback.isCanceled():
                return {}
            self._written = (
                engine.run_job(job_file, feedback, partial(dialog_labels.for_dialog, tool, job.scratch)) or {}
            )
            for output in tool.outputs:
                if output.name in self._written and output.name in self._destinations.asked:
                    address = self._destinations.deliver(output, self._written[output.name], context)
                    self._results[boxes.output_parameter(output)] = address
        return self._results

    def postProcessAlgorithm(self, context: QgsProcessingContext, _feedback: QgsProcessingFeedback) -> dict[str, str]:
        stylers = {}
        for output in self._tool.outputs:
            if output.name not in self._written:
                continue
            written = self._written[output.name]
            whole = str(self._destinations.whole or "")
            is_loaded = refresh_loaded(context.project(), Path(written["path"]), output.name, written["style"], whole)
            address = self._results.get(boxes.output_parameter(output))
            if address and context.willLoadLayerOnCompletion(address):
                if is_loaded:
                    others = context.layersToLoadOnCompletion()
                    del others[address]
                    context.setLayersToLoadOnCompletion(others)
                else:
                    stylers[address] = Styler(written["style"], whole)
        for address, styler in stylers.items():
            context.layerToLoadOnCompletionDetails(address).setPostProcessor(styler)
        return self._results
