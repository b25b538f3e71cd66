"""The menu and the toolbar."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QDialog, QMenu

from ..bundled import TOOLS, catalog, samples, tr
from . import vault_dialog
from .engine_status import EngineStatus
from .interview import InterviewDialog
from .panel import Panel
from .processing_internals import close_dialogs_of
from .run_again import starting_values
from .samples import open_sample
from .tasks import LEVEL, Background, Log


class Desktop:
    def __init__(self, iface: Any, icon: QIcon) -> None:
        self._iface = iface
        self._window = iface.mainWindow()
        self.background = Background(iface)
        self.engine_status = EngineStatus(self.background, self._window)
        self.panel = Panel(iface, self.background, self._ask)
        iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel)
        self.panel.hide()
        self._menu = QMenu("gisrisk", self._window)
        self._toolbar = iface.addToolBar("gisrisk")
        self._menu.setIcon(icon)
        self._toolbar.setObjectName("gisrisk_toolbar")

        opening = self._menu.addMenu(tr("Open a sample"))
        firsts = [group[0] for group in samples.samples_by_name(TOOLS.values()).values()]
        city, *_ = [self._add(opening, sample.title, partial(self._open, tool, sample)) for tool, sample in firsts]
        self._menu.addSeparator()
        groups = {
            group: self._menu.addMenu(tr(group)) for group in dict.fromkeys(tool.group for tool in TOOLS.values())
        }
        tools = {
            name: self._add(groups[tool.group], f"{tool.title}...", partial(self._ask, name))
            for name, tool in TOOLS.items()
        }
        self._menu.addSeparator()
        panel = self.panel.toggleViewAction()
        self._menu.addAction(panel)
        self._add(self._menu, tr("Interview for weights and curves..."), self._interview)
        self._add(self._menu, tr("Diagnostics..."), self.engine_status.show_diagnostics)
        iface.pluginMenu().addMenu(self._menu)

        panel.setText(tr("gisrisk panel"))
        city.setToolTip(tr("gisrisk: open the sample city"))
        theme = QgsApplication.getThemeIcon
        shown = (
            (city, icon),
            (tools["vault-risk"], theme("/processingAlgorithm.svg")),
            (panel, theme("/mActionOpenTable.svg")),
        )
        for action, picture in shown:
            action.setIcon(picture)
            self._toolbar.addAction(action)
        self.engine_status.offer_at_first_start()

    def _add(self, menu: QMenu, title: str, do: Callable[[], object]) -> Any:
        action = menu.addAction(title)
        action.triggered.connect(lambda *_: do())
        return action

    def _open(self, tool: catalog.Tool, sample: samples.Sample) -> None:
        def show(layer: Any) -> None:
            self.panel.setUserVisible(True)
            # QGIS sets its own extent, and the map's size, once it has taken the layers in.
            QTimer.singleShot(200, partial(self.panel.highlight.zoom, layer.extent(), layer.crs()))

        self.engine_status.check(lambda: open_sample(self._iface, self.background, tool, sample, show))

    def _ask(self, name: str) -> None:
        """The dialog starts from the run in the panel, if that suits the tool."""
        self.engine_status.check()
        ranking = self.panel.ranking
        values = starting_values(self.background, ranking.result if ranking else None, TOOLS[name])
        if TOOLS[name] is vault_dialog.TOOL:
            vault_dialog.VaultDialog(
                self._window, self.background, values, self._show, partial(self._ask_all, name)
            ).show()
        else:
            self._ask_all(name, values)

    def _ask_all(self, name: str, values: dict[str, Any]) -> None:
        import processing

        dialog = processing.createAlgorithmDialog(f"gisrisk:{name.replace('-', '')}", values)
        dialog.show()
        dialog.exec()  # It is not modal. As in Processing's own menu, this keeps it alive while it is open.

    def _show(self, layer: Any, log: Log) -> None:
        self._iface.setActiveLayer(layer)
        self.panel.setUserVisible(True)
        self.background.say(
            "\n\n".join([*log.lines[:1], *log.warnings, *log.lines[1:]]),
            LEVEL.Warning if log.warnings else LEVEL.Success,
        )

    def _interview(self) -> None:
        InterviewDialog(self._window, self.background).show()

    def remove(self) -> None:
        self.engine_status.stop()
        self.background.stop()
        self.panel.close_for_good()
        self._iface.removeDockWidget(self.panel)
        self._iface.pluginMenu().removeAction(self._menu.menuAction())
        dialogs = [one for one in self._window.findChildren(QDialog) if one.objectName().startswith("gisrisk_")]
        close_dialogs_of("gisrisk")
        for widget in (self.panel, self._toolbar, self._menu, *dialogs):
            widget.setParent(None)
            widget.deleteLater()
