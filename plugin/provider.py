"""The Processing provider, and the plugin that registers it."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .active_runs import stop_all
from .algorithm import ToolAlgorithm
from .bundled import TOOLS, shared, tr
from .compat import raster_format
from .desktop.processing_internals import add_file_setting, remove_setting
from .engine import PYTHON_SETTING
from .set_up import SetUpEngine


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "gisrisk"

    def name(self) -> str:
        return "gisrisk"

    def icon(self) -> QIcon:
        return QIcon(str(Path(__file__).with_name("icon.svg")))

    def loadAlgorithms(self) -> None:
        for tool in TOOLS.values():
            self.addAlgorithm(ToolAlgorithm(tool))
        self.addAlgorithm(SetUpEngine())

    def supportedOutputVectorLayerExtensions(self) -> list[str]:
        return [suffix[1:] for suffix in shared.FORMATS]

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return [suffix[1:] for suffix in shared.RASTER_FORMATS]

    def supportedOutputRasterLayerFormatAndExtensions(self) -> list[Any]:
        """What QGIS 4 asks instead."""
        return [raster_format("GTiff", suffix[1:]) for suffix in shared.RASTER_FORMATS]

    def supportedOutputTableExtensions(self) -> list[str]:
        return [suffix[1:] for suffix in shared.FORMATS if suffix not in (".shp", ".zip")]


class Plugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: Provider | None = None
        self.desktop: Any = None

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        from .desktop.menu import Desktop

        self.initProcessing()
        add_file_setting("gisrisk", Provider().icon(), PYTHON_SETTING, tr("Python for the engine (empty: find one)"))
        self.desktop = Desktop(self._iface, Provider().icon())

    def unload(self) -> None:
        if self._provider is not None:
            stop_all({algorithm.displayName() for algorithm in self._provider.algorithms()})
        if self.desktop:
            self.desktop.remove()
            remove_setting(PYTHON_SETTING)
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider("gisrisk")
        self._provider = None
        self.desktop = None
