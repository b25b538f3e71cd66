"""The algorithm "Set up engine": the engine's libraries, in a private folder."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputString,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFile,
)

from . import engine, isolation
from .active_runs import under_way
from .bundled import tr
from .installer import Canceled, Installer, SetUpError
from .interpreters import Interpreter
from .other_pythons import other_pythons
from .proxy import network_of_qgis

# Measured with Python 3.11 on Linux, whose libraries are the largest; docs/how-to/install.md has the figures.
FIRST_MB = 450
ALL_MB = 900


class SetUpEngine(QgsProcessingAlgorithm):
    def name(self) -> str:
        return "setupengine"

    def displayName(self) -> str:
        return tr("Set up engine")

    def shortHelpString(self) -> str:
        return tr(
            "Installs the libraries that ranking vaults needs, up to {first_mb} MB, in a private folder. It "
            "needs no administrator, and QGIS's own Python is not changed. Run it once, if a tool asks you to.\n"
            "Reports, rasters, fits and Parquet files fetch theirs on first use; all of them take up to "
            "{all_mb} MB.\n"
            "It uses the proxy in Settings > Options > Network. With no internet, give it a folder of "
            'libraries that was made with "make bundle" on another computer.',
            first_mb=FIRST_MB,
            all_mb=ALL_MB,
        )

    def createInstance(self) -> SetUpEngine:
        return SetUpEngine()

    def initAlgorithm(self, _configuration: Any = None) -> None:
        title = tr("Folder of libraries, if there is no internet")
        folder = QgsProcessingParameterFile.Behavior.Folder
        self.addParameter(QgsProcessingParameterFile("BUNDLE", title, folder, optional=True))
        self.addParameter(QgsProcessingParameterBoolean("EVERYTHING", tr("Install every library now"), False))
        self.addOutput(QgsProcessingOutputString("OUT_PYTHON", tr("Python of the engine")))

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, str]:
        bundle = self.parameterAsString(parameters, "BUNDLE", context).strip()
        wheels = _wheels_in(Path(bundle)) if bundle else None
        installer = Installer(engine.private_folder(), feedback, network_of_qgis(), wheels)
        try:
            with under_way(feedback):
                python = installer.set_up(_pythons())
                # A bundle may be on a stick that is gone by the first report.
                if bundle or self.parameterAsBoolean(parameters, "EVERYTHING", context):
                    python = installer.add(python, isolation.ON_FIRST_USE)
                for_scripts = installer.python_for_scripts(python)
        except Canceled:
            return {}
        except SetUpError as error:
            raise QgsProcessingException(str(error)) from None
        except OSError as error:
            raise QgsProcessingException(
                tr(
                    "{file} cannot be written ({reason}). Check the space on the disk, close other QGIS windows, and "
                    "set up again.",
                    file=error.filename or installer.private_folder,
                    reason=error.strerror,
                )
            ) from None
        feedback.pushInfo(
            tr("The engine is ready. Its libraries are in {folder}.", folder=installer.private_folder / "libraries")
        )
        return {"OUT_PYTHON": for_scripts}


def _wheels_in(bundle: Path) -> Path:
    """Unzipping often puts a folder within a folder."""
    wheel = next(bundle.glob("*.whl"), None) or next(bundle.glob("*/*.whl"), None)
    if wheel is None:
        raise QgsProcessingException(
            tr(
                '{folder} holds no libraries (.whl files). Give the folder that "make bundle" wrote; unzip it first.',
                folder=bundle,
            )
        )
    return wheel.parent.absolute()


def _pythons() -> list[Interpreter]:
    known = [one._replace(libraries=None) for one in engine.interpreters()]
    others = [Interpreter(path, "Python") for path in other_pythons(os.environ)]
    by_real_path: dict[str, Interpreter] = {}
    for python in (*known, *others):
        by_real_path.setdefault(os.path.realpath(python.path), python)
    return list(by_real_path.values())
