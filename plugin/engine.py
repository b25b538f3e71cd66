"""Run a job in the engine, with the first Python that can.

The engine never runs inside QGIS: current pyproj, pandas and rasterio each crash or fail beside the libraries that
QGIS has loaded. A child process also makes Cancel immediate.
"""

from __future__ import annotations

import json
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProcessingException, QgsProcessingFeedback, QgsSettings

from .child import run_child
from .interpreters import Interpreter, candidates

PYTHON_SETTING = "GISRISK_PYTHON"
LAUNCHER = str(Path(__file__).with_name("launch_engine.py"))
_COPYING_PERCENT = 10  # The part of the progress bar that is used before the engine starts.


def private_folder() -> Path:
    """In the profile and not in the plugin's folder, which an upgrade replaces."""
    return Path(QgsApplication.qgisSettingsDirPath(), "gisrisk", "engine")


def interpreters() -> list[Interpreter]:
    chosen = QgsSettings().value(f"Processing/Configuration/{PYTHON_SETTING}", "") or os.environ.get(PYTHON_SETTING, "")
    return candidates(str(chosen).strip(), private_folder())


def run_job(job_file: Path, feedback: QgsProcessingFeedback, reword: Callable[[str], str]) -> dict[str, Any] | None:
    """The file and the columns of each layer that was written; None if the run was canceled."""
    tried = []
    for interpreter in interpreters():
        events = attempt(interpreter, [str(job_file)], feedback, reword)
        if "done" in events:
            return dict(events["done"]["outputs"])
        if feedback.isCanceled():
            return None
        if "error" in events:
            raise QgsProcessingException(reword(events["error"]["text"]))
        tried.append(f"{interpreter.role} ({interpreter.path}): {events['unfit']['text']}")
        (feedback.pushDebugInfo if interpreter.is_qgis else feedback.pushWarning)(tried[-1])
    raise QgsProcessingException(
        'No Python here can run gisrisk yet. Run "Set up engine" in the Processing Toolbox, under gisrisk; it is '
        "needed once.\n" + "\n".join(tried)
    )


def attempt(
    interpreter: Interpreter, arguments: list[str], feedback: QgsProcessingFeedback, reword: Callable[[str], str] = str
) -> dict[str, Any]:
    """The last message of each kind. Without success there is always an ``error`` or an ``unfit``."""
    events: dict[str, Any] = {}
    other_output: list[str] = []

    def on_line(line: str) -> None:
        message = None
        with suppress(ValueError):
            message = json.loads(line) if line.startswith('{"event"') else None
        if message is None:
            other_output.append(line)
            return
        events[message["event"]] = message
        if message["event"] == "progress":
            feedback.setProgress(_COPYING_PERCENT + (100 - _COPYING_PERCENT) * message["fraction"])
            feedback.setProgressText(message["text"])
        elif message["event"] in ("info", "warning"):
            (feedback.pushInfo if message["event"] == "info" else feedback.pushWarning)(reword(message["text"]))

    command = [interpreter.path, "-X", "utf8", LAUNCHER, *arguments]
    try:
        status = run_child(command, interpreter.environment(os.environ), on_line, feedback.isCanceled)
    except OSError as error:
        return {"unfit": {"text": f"it cannot be started ({error.strerror})"}}
    last_words = "\n".join([f"it stopped with status {status}.", *other_output[-15:]])
    if "ready" not in events:
        events.setdefault("unfit", {"text": last_words})
    elif arguments and not {"done", "unfit"} & set(events):
        events.setdefault("error", {"text": f"The engine did not finish, perhaps for lack of memory: {last_words}"})
    return events
