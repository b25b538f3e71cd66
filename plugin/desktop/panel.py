"""The dock panel: the active result as a ranked list, one asset's card, the weights, and the ways out."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingUtils, QgsProject
from qgis.gui import QgsDockWidget
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, QTimer, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QFileDialog,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QSplitter,
    QTextBrowser,
    QTreeView,
    QVBoxLayout,
    QWidget,
)

from .card import card
from .listing import Listing
from .results import Result
from .sliders import Sliders
from .spotlight import Spotlight
from .tasks import LEVEL, Background, Log

_EMPTY = "Select a result of gisrisk among the layers, or open a sample from the gisrisk menu."
_CHANGES = ("subsetStringChanged", "editingStopped", "dataSourceChanged")


class Panel(QgsDockWidget):
    def __init__(self, iface: Any, background: Background) -> None:
        super().__init__("gisrisk")
        self.setObjectName("gisrisk_panel")
        self._iface, self._background, self.spotlight = iface, background, Spotlight(iface.mapCanvas())
        self.listing: Listing | None = None
        self._sliders: Sliders | None = None
        self._title, self._list, self._card = QLabel(_EMPTY), QTreeView(), QTextBrowser()
        self._implied = QLabel()
        self._implied.setObjectName("implied")
        for label in (self._title, self._implied):
            label.setTextFormat(Qt.TextFormat.PlainText)
            label.setWordWrap(True)
        self._list.setRootIsDecorated(False)
        self._list.setUniformRowHeights(True)
        self._list.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self._card.setOpenLinks(False)
        self._card.setPlaceholderText("Click a row to see it on the map, and why it ranks there.")
        self._export, self._report = QPushButton("Export shapefile..."), QPushButton("Report")
        self._export.clicked.connect(self._write_shapefile)
        self._report.clicked.connect(self._write_report)

        halves, buttons, body = QSplitter(Qt.Orientation.Vertical), QHBoxLayout(), QWidget()
        for widget in (self._list, self._card):
            halves.addWidget(widget)
        halves.setSizes([200, 400])
        for widget in (self._export, self._report):
            buttons.addWidget(widget)
        self._layout = QVBoxLayout(body)
        self._layout.addWidget(self._title)
        self._layout.addWidget(halves, 1)
        self._layout.addWidget(self._implied)
        self._layout.addLayout(buttons)
        body.setMinimumWidth(380)
        self.setWidget(body)
        self._show(None)

        # Processing styles a layer just after it has made it active.
        self._soon = QTimer(self)
        self._soon.setSingleShot(True)
        self._soon.timeout.connect(self.follow)
        iface.currentLayerChanged.connect(self._follow_soon)
        self.visibilityChanged.connect(self._follow_soon)
        QgsProject.instance().layersWillBeRemoved.connect(self._forget)

    def _follow_soon(self, *_: object) -> None:
        self._soon.start(0)

    def follow(self) -> None:
        """Another kind of layer leaves the panel as it is."""
        layer = self._iface.activeLayer()
        if not self.isVisible():
            self.spotlight.clear()
        elif (result := Result.of(layer)) and not (self.listing and self.listing.result.layer is layer):
            self._show(result)

    def _forget(self, layers: list[Any]) -> None:
        if self.listing and {self.listing.result.layer, self.listing.result.layer.id()} & set(layers):
            self._show(None)

    def _reload(self) -> None:
        self._show(Result.of(self.listing.result.layer) if self.listing else None)

    def _show(self, result: Result | None) -> None:
        if self.listing and not sip.isdeleted(self.listing.result.layer):
            for name in _CHANGES:
                getattr(self.listing.result.layer, name).disconnect(self._reload)
        if self._sliders:
            self._sliders.setParent(None)
        self.spotlight.clear()
        self._card.clear()
        listing, self._sliders = Listing(result) if result else None, None
        self._list.setModel(listing)
        self.listing = listing
        if listing:
            for name in _CHANGES:
                getattr(listing.result.layer, name).connect(self._reload)
            self._list.selectionModel().currentRowChanged.connect(self._pick)
            for column in range(3):
                self._list.resizeColumnToContents(column)
                self._list.setColumnWidth(column, min(self._list.columnWidth(column) + 8, 140))
            if len(listing.original) > 1:
                self._sliders = Sliders(listing.original, listing.weights)
                self._sliders.changed.connect(self._weigh)
                self._layout.insertWidget(2, self._sliders)
        self._describe()

    def _describe(self) -> None:
        listing = self.listing
        changed = bool(listing and listing.is_changed)
        self._title.setText(listing.result.layer.name() + ", with your weights" * changed if listing else _EMPTY)
        self._implied.setText(listing.result.implied(listing.weights) if listing else "")
        self._implied.setVisible(bool(self._implied.text()))
        self._export.setEnabled(bool(listing and listing.result.layer.isSpatial()))
        self._report.setEnabled(bool(listing and listing.result.file) and not changed)
        self._report.setToolTip("A page about the run, with the run's weights. It needs the run's GeoPackage.")

    def _pick(self, index: Any, *_: object) -> None:
        if self.listing and index.isValid():
            result, row = self.listing.result, self.listing.rows[index.row()]
            feature = result.layer.getFeature(row.fid)
            self._card.setHtml(card(self.listing, index.row(), feature))
            self.spotlight.show(result, feature, result.key(feature, row.position))

    def _weigh(self, weights: dict[str, float]) -> None:
        if listing := self.listing:
            picked = self._list.currentIndex()
            fid = listing.rows[picked.row()].fid if picked.isValid() else None
            listing.weigh({name: weights[name] for name in listing.original})
            self._describe()
            for at in (at for at, row in enumerate(listing.rows) if row.fid == fid):
                self._list.selectionModel().currentRowChanged.disconnect(self._pick)  # The map stays where it is.
                self._list.setCurrentIndex(listing.index(at, 0))
                self._list.selectionModel().currentRowChanged.connect(self._pick)
                self._card.setHtml(card(listing, at, listing.result.layer.getFeature(fid)))
            self._list.scrollToTop()

    def _write_shapefile(self) -> None:
        if not (listing := self.listing):
            return
        suggested = str(Path(QgsProject.instance().homePath() or Path.home(), f"{listing.result.output.name}.shp"))
        if not (
            chosen := QFileDialog.getSaveFileName(self, "Export shapefile", suggested, "Shapefile (*.shp *.zip)")[0]
        ):
            return
        path = chosen if chosen.lower().endswith((".shp", ".zip")) else f"{chosen}.shp"
        if path != chosen and Path(path).exists():
            self._background.say(f"{path} exists. Choose it by its full name to replace it.", LEVEL.Warning)
            return
        layer = listing.as_shown()
        how = " with your weights" * listing.is_changed + ", as it is filtered" * bool(
            listing.result.layer.subsetString()
        )

        def done(_: object, log: Log) -> None:
            level = LEVEL.Warning if log.warnings else LEVEL.Success
            self._background.say(" ".join([f"Wrote {len(listing.rows):,} rows to {path}{how}.", *log.warnings]), level)

        self._exported = layer  # A copy must outlive this call.
        self._background.run("export", {"LAYER": layer, "OUT_LAYER": path}, "Exporting", done)

    def _write_report(self) -> None:
        if listing := self.listing:
            path = str(Path(tempfile.mkdtemp(dir=QgsProcessingUtils.tempFolder()), "report.html"))
            parameters = {"RESULT": f"{listing.result.file}::{listing.result.output.name}", "OUT_PAGE": path}
            self._background.run(
                "report",
                parameters,
                "Writing the report",
                lambda *_: QDesktopServices.openUrl(QUrl.fromLocalFile(path)),
            )

    def close_for_good(self) -> None:
        self._iface.currentLayerChanged.disconnect(self._follow_soon)
        QgsProject.instance().layersWillBeRemoved.disconnect(self._forget)
        self.visibilityChanged.disconnect(self._follow_soon)
        self._soon.stop()
        self._show(None)
