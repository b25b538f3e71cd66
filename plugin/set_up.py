"""The algorithm "Set up engine": a private Python environment with the engine's libraries."""

from __future__ import annotations

import os
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputString,
)

from . import engine
from .child import run_child
from .interpreters import Interpreter, private_python

_IS_RECENT = "import sys; sys.exit(sys.version_info < (3, 11))"
_PACKAGES = 35  # About how many pip fetches.
_OFFLINE = ("NewConnectionError", "ConnectTimeoutError", "ProxyError", "NameResolutionError", "ReadTimeoutError")


class SetUpEngine(QgsProcessingAlgorithm):
    def name(self) -> str:
        return "setupengine"

    def displayName(self) -> str:
        return "Set up engine"

    def shortHelpString(self) -> str:
        return (
            "Downloads the libraries that gisrisk needs into a private folder of your QGIS profile, which then takes "
            "about 700 MB. QGIS's own Python is not changed. Run it once, if a tool asks you to. It needs the "
            "internet, and Python 3.11 or later in QGIS or on the computer."
        )

    def createInstance(self) -> SetUpEngine:
        return SetUpEngine()

    def initAlgorithm(self, _configuration: Any = None) -> None:
        self.addOutput(QgsProcessingOutputString("OUT_PYTHON", "Python of the engine"))

    def processAlgorithm(
        self, _parameters: dict[str, Any], _context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, str]:
        folder = engine.private_folder()
        private = Interpreter(private_python(folder), "The private environment")
        if not _succeeds(private, ["-m", "pip", "--version"], feedback) and not feedback.isCanceled():
            feedback.setProgressText("Making a private environment")
            _create(folder, feedback)
        feedback.setProgress(10)
        feedback.setProgressText("Downloading and installing the libraries")
        requirements = str(Path(__file__).with_name("requirements.txt"))
        install = ["-m", "pip", "install", "--no-input", "--only-binary=:all:", "--retries=1", "-r", requirements]
        lines: list[str] = []

        def follow(line: str) -> None:
            lines.append(line)
            if line.startswith("Collecting"):
                feedback.setProgress(min(feedback.progress() + 70 / _PACKAGES, 80))

        installed = _succeeds(private, install, feedback, follow)
        feedback.setProgress(90)
        events = engine.attempt(private, [], feedback) if installed else {}
        if feedback.isCanceled():
            return {}
        if not installed and any(word in line for line in lines for word in _OFFLINE):
            raise QgsProcessingException(
                "This computer seems to be offline, so the libraries could not be downloaded. Connect to the internet, "
                "or ask for your proxy to be set in HTTPS_PROXY, and set up again."
            )
        if not installed:
            raise QgsProcessingException(
                "The libraries could not be installed. Check the space on the disk, and set up again. "
                + " ".join(lines[-2:])
            )
        if "unfit" in events:
            raise QgsProcessingException(f"Delete {folder} and run this again: {events['unfit']['text']}")
        feedback.pushInfo("The engine is ready.")
        return {"OUT_PYTHON": private.path}


def _succeeds(
    interpreter: Interpreter,
    arguments: list[str],
    feedback: QgsProcessingFeedback,
    follow: Callable[[str], object] = str,
) -> bool:
    def on_line(line: str) -> None:
        feedback.pushConsoleInfo(line)
        follow(line)

    environment = interpreter.environment(os.environ)
    try:
        return run_child([interpreter.path, *arguments], environment, on_line, feedback.isCanceled) == 0
    except OSError:
        return False


def _create(folder: Path, feedback: QgsProcessingFeedback) -> None:
    on_path = filter(None, map(shutil.which, ("python3", "python3.13", "python3.12", "python3.11", "py")))
    bases = [*engine.interpreters(), *(Interpreter(path, "Python") for path in on_path)]
    for base in (base for base in bases if base.path != private_python(folder)):
        if _succeeds(base, ["-c", _IS_RECENT], feedback) and _succeeds(
            base, ["-m", "venv", "--clear", str(folder)], feedback
        ):
            return
    shutil.rmtree(folder, ignore_errors=True)
    if not feedback.isCanceled():
        raise QgsProcessingException(
            "No Python 3.11 or later that can make an environment was found. On Debian or Ubuntu install the package "
            "python3-venv. Elsewhere install Python, and name it in "
            "Settings > Options > Processing > Providers > gisrisk."
        )
