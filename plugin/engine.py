"""Run a job in the engine, with the first Python that can.

The engine never runs inside QGIS: current pyproj, pandas and rasterio each crash or fail beside the libraries that
QGIS has loaded. A child process also makes Cancel immediate.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProcessingException, QgsProcessingFeedback, QgsSettings

from . import isolation
from .bundled import tr
from .engine_process import attempt
from .installer import Canceled, Installer, SetUpError
from .interpreters import Interpreter, candidates
from .proxy import network_of_qgis

PYTHON_SETTING = "GISRISK_PYTHON"


def private_folder() -> Path:
    """Not in the plugin's folder, which an upgrade replaces. On Windows a profile may be copied at every login."""
    if sys.platform == "win32" and os.environ.get("LOCALAPPDATA"):
        return Path(os.environ["LOCALAPPDATA"], "gisrisk")
    return Path(QgsApplication.qgisSettingsDirPath(), "gisrisk")


def interpreters() -> list[Interpreter]:
    chosen = QgsSettings().value(f"Processing/Configuration/{PYTHON_SETTING}", "") or os.environ.get(PYTHON_SETTING, "")
    return candidates(str(chosen).strip().strip('"'), private_folder())  # Explorer's "Copy as path" adds quotes.


def run_job(job_file: Path, feedback: QgsProcessingFeedback, reword: Callable[[str], str]) -> dict[str, Any] | None:
    """The file and the columns of each layer that was written; None if the run was canceled."""
    tried = []
    for interpreter in interpreters():
        events = _attempt_adding_libraries(interpreter, job_file, feedback, reword)
        if "done" in events:
            return dict(events["done"]["outputs"])
        if feedback.isCanceled():
            return None
        if "error" in events:
            raise QgsProcessingException(reword(events["error"]["text"]))
        library = events["unfit"].get("library")
        if library and library not in isolation.requirements():  # Setting up would not bring it.
            library = None
        reason = tr("it lacks {library}", library=library) if library else events["unfit"]["text"]
        tried.append(f"{interpreter.role} ({interpreter.path}): {reason}")
        is_expected = interpreter.is_qgis and not interpreter.libraries
        (feedback.pushDebugInfo if is_expected else feedback.pushWarning)(tried[-1])
    cure = tr(
        'No Python here can run this tool yet. Run "Set up engine" in the Processing Toolbox, under '
        "gisrisk; it is needed once."
    )
    raise QgsProcessingException("\n".join([cure, *tried]))


def _attempt_adding_libraries(
    interpreter: Interpreter, job_file: Path, feedback: QgsProcessingFeedback, reword: Callable[[str], str]
) -> dict[str, Any]:
    while True:
        events = attempt(interpreter, job_file, feedback, reword)
        library = events.get("unfit", {}).get("library")
        if not interpreter.libraries or library not in isolation.requirements():
            return events
        if library in interpreter.libraries.versions():
            text = tr(
                "{library} is installed, but does not load. Delete {folder}",
                library=library,
                folder=interpreter.libraries.folder,
            )
            return {"unfit": {"text": text}}
        feedback.pushInfo(tr("This is the first run that needs {library}, so it is being installed.", library=library))
        try:
            interpreter = Installer(private_folder(), feedback, network_of_qgis()).add(interpreter, [library])
        except Canceled:
            return {}
        except (SetUpError, OSError) as error:
            raise QgsProcessingException(
                tr("This run needs {library}, which could not be installed. {reason}", library=library, reason=error)
            ) from None
