"""The dock panel: the active result as a ranked list, one asset's card, the weights, and what to do next."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

from qgis.core import QgsProject, QgsRectangle
from qgis.gui import QgsDockWidget
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import (
    QGridLayout,
    QMenu,
    QPushButton,
    QSplitter,
    QTabWidget,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from .. import styles
from ..bundled import planning, tr
from . import exporting, rank_changes, to_ask
from .card import card
from .list_view import ListView
from .loading import arrange
from .map_clicks import MapClicks
from .questionnaire import plain_label
from .ranking import Ranking
from .results import Result
from .run_again import run_again
from .sliders import Sliders
from .tasks import Background, Log
from .time_slicing import SlicedWork
from .zoom_to_asset import AssetHighlight

_CHANGES = ("subsetStringChanged", "afterCommitChanges", "editingStopped", "dataSourceChanged")
_CARD, _TO_ASK, _MOVED = range(3)  # The tabs.


class Panel(QgsDockWidget):
    def __init__(self, iface: Any, background: Background, open_dialog: Callable[[str], object]) -> None:
        super().__init__("gisrisk")
        self.setObjectName("gisrisk_panel")
        self._iface = iface
        self._background = background
        self._open_dialog = open_dialog
        self.highlight = AssetHighlight(iface.mapCanvas())
        self._clicks = MapClicks(iface.mapCanvas())
        self.ranking: Ranking | None = None
        self.steps = SlicedWork()
        self._kept: dict[str, Ranking] = {}
        """By layer id, so that going back to a layer reads nothing."""
        self._connections: dict[str, list[tuple[Any, Any]]] = {}
        self._picked: int | None = None
        self._weights: dict[str, float] | None = None
        self._last_ranks: dict[str, Any] | None = None
        self._is_laid_out = False
        self._new_layers: list[Any] = []
        self._sliders: Sliders | None = None
        self._lay_out()
        self._show(None)

        # Processing styles a layer just after it has made it active.
        self._soon = QTimer(self)
        self._soon.setSingleShot(True)
        self._soon.timeout.connect(self.follow)
        iface.currentLayerChanged.connect(self._follow_soon)
        self.visibilityChanged.connect(self._follow_soon)
        QgsProject.instance().layersWillBeRemoved.connect(self._forget)
        styles.on_loaded.append(self._note_new_layer)
        self._clicks.clicked.connect(self._pick_on_map)

    def _lay_out(self) -> None:
        self._title = plain_label()
        self._implied = plain_label()
        self._list = ListView()
        self._pages = QTabWidget()
        self._implied.setObjectName("implied")
        self._list.filter_changed.connect(self._update)
        self._list.picked.connect(partial(self._pick, zoom=True))
        for name, title in (("card", tr("Asset")), ("to_ask", tr("To find out")), ("moved", tr("Changes"))):
            page = QTextBrowser()
            page.setObjectName(name)
            page.setOpenLinks(False)
            self._pages.addTab(page, title)
        self._pages.widget(_CARD).setPlaceholderText(tr("Click a row, or the map, to see why an asset ranks there."))

        self._again = QPushButton(tr("Run again"))
        self._export = QPushButton()
        self._report = QPushButton(tr("Report"))
        self._more = QPushButton(tr("More"))
        self._again.setToolTip(tr("Repeat the run on the current data, and see which assets moved."))
        self._again.clicked.connect(self._run_again)
        self._export.clicked.connect(self._write_shapefile)
        self._report.clicked.connect(self._open_report)
        self._more.setMenu(QMenu(self._more))

        halves = QSplitter(Qt.Orientation.Vertical)
        buttons = QGridLayout()
        body = QWidget()
        halves.addWidget(self._list)
        halves.addWidget(self._pages)
        halves.setSizes([230, 370])
        for column, button in enumerate((self._again, self._export, self._report, self._more)):
            buttons.addWidget(button, 0, column)
        self._layout = QVBoxLayout(body)
        self._layout.addWidget(self._title)
        self._layout.addWidget(halves, 1)
        self._layout.addWidget(self._implied)
        self._layout.addLayout(buttons)
        body.setMinimumWidth(400)
        self.setWidget(body)

    def _note_new_layer(self, layer: Any) -> None:
        self._new_layers.append(layer)
        self._follow_soon()

    def _follow_soon(self, *_: object) -> None:
        self._soon.start(0)

    def follow(self) -> None:
        """Another kind of layer leaves the panel as it is. Zones, or a table, bring up the ranking of their run."""
        new_layers = [layer for layer in self._new_layers if not sip.isdeleted(layer)]
        self._new_layers = []
        first = arrange(new_layers) if new_layers else None
        if first:
            self._iface.setActiveLayer(first)
            self.setUserVisible(True)
        result = Result.of(self._iface.activeLayer())
        result = result.ranking() if result else None
        if not self.isVisible():
            self.highlight.clear()
        elif result and not (self.ranking and self.ranking.result.layer is result.layer):
            self._show(result)

    def _forget(self, layers: list[Any]) -> None:
        for layer in layers:
            layer_id = layer if isinstance(layer, str) else layer.id()
            if self.ranking and self.ranking is self._kept.get(layer_id):
                self._show(None)
            self._kept.pop(layer_id, None)
            for signal, slot in self._connections.pop(layer_id, ()):
                with suppress(RuntimeError, TypeError):  # The layer is gone.
                    signal.disconnect(slot)

    def _reload(self, layer_id: str, *_: object) -> None:
        outdated = self._kept.pop(layer_id, None)
        if outdated and outdated is self.ranking:
            self._show(Result.of(outdated.result.layer))

    def _show(self, result: Result | None) -> None:
        self.steps.stop()
        self.highlight.clear()
        self.ranking = None
        self._picked = None
        self._weights = None
        self._list.reset(None)
        if self._sliders:
            self._sliders.setParent(None)
            self._sliders = None
        for page in (_CARD, _TO_ASK, _MOVED):
            self._set_page(page, "")
        if result:
            layer = result.layer
            self.ranking = self._kept.setdefault(layer.id(), Ranking(result))
            if layer.id() not in self._connections:
                slots = {name: partial(self._reload, layer.id()) for name in _CHANGES}
                slots["selectionChanged"] = partial(self._follow_selection, layer.id())
                self._connections[layer.id()] = [(getattr(layer, name), slot) for name, slot in slots.items()]
                for signal, slot in self._connections[layer.id()]:
                    signal.connect(slot)
            self._is_laid_out = False
            self._update()
        self._describe()

    def _update(self, *_: object) -> None:
        if self.ranking and (self.ranking.is_loaded or not self.steps.is_busy):
            self.steps.start(self._updating(self.ranking))
        self._describe()

    def _updating(self, ranking: Ranking) -> Iterator[None]:
        """Whatever is still to be done: read the layer, weigh it, narrow the list."""
        if not ranking.is_loaded:
            yield from ranking.loading()
        if not self._is_laid_out:
            self._lay_out_for(ranking)
            yield
        if self._weights:
            yield from ranking.weighing(self._weights)
            self._weights = None
        selected = set(ranking.result.layer.selectedFeatureIds())
        yield from self._list.model.filtering(ranking, self._list.wanted(selected))
        yield
        if len(selected) == 1 and self._list.model.positions:
            self._picked = self._list.model.positions[0]
        if self._picked is not None:
            self._pick(self._picked, zoom=False, scroll=False)
            yield
        if self._last_ranks is not None:
            sentence, text = rank_changes.moved(self._last_ranks, ranking)
            self._last_ranks = None
            self._set_page(_MOVED, text, show=True)
            self._background.tell(sentence, [])
        self._describe(is_ready=True)

    def _lay_out_for(self, ranking: Ranking) -> None:
        self._is_laid_out = True
        result = ranking.result
        self._list.reset(ranking)
        self._set_page(_TO_ASK, to_ask.for_top(result))
        if len(ranking.original) > 1:
            self._sliders = Sliders(ranking.original, ranking.weights)
            self._sliders.changed.connect(self._weigh)
            self._sliders.save_asked.connect(lambda: exporting.save_weights(self, ranking, self._background))
            self._layout.insertWidget(2, self._sliders)
        menu = self._more.menu()
        menu.clear()
        menu.addAction(tr("Select the rows in the list"), self._select_listed)
        if "recipe" in result.about:
            menu.addAction(tr("Change the run's inputs..."), partial(self._open_dialog, result.tool.name))
        if "recipe" in result.about and result.tool in planning.MODELS.values():
            for study in (planning.ROBUSTNESS, planning.PLAN):
                menu.addAction(f"{study.title}...", partial(self._open_dialog, study.name))
        if result.other(to_ask.LAYER):
            menu.addAction(
                tr("Export what to find out..."), lambda: exporting.export_to_ask(self, result, self._background)
            )

    def _set_page(self, page: int, text: str, *, show: bool = False) -> None:
        self._pages.widget(page).setHtml(text)
        self._pages.setTabEnabled(page, bool(text) or page == _CARD)
        if show:
            self._pages.setCurrentIndex(page)

    def _describe(self, *, is_ready: bool = False) -> None:
        ranking = self.ranking
        is_ready = bool(ranking) and (is_ready or not self.steps.is_busy)
        result = ranking.result if ranking and is_ready else None
        selected = result.layer.selectedFeatureCount() if result else 0
        self._title.setText(
            self._heading(ranking)
            if ranking
            else tr("Select a result of gisrisk among the layers, or open a sample from the gisrisk menu.")
        )
        self._implied.setText(ranking.result.implied(ranking.weights) if ranking else "")
        self._implied.setVisible(bool(self._implied.text()))
        self._export.setText(
            tr("Export {count:,} selected...", count=selected) if selected else tr("Export shapefile...")
        )
        self._export.setEnabled(bool(result and result.layer.isSpatial()))
        self._report.setEnabled(bool(result and result.file))
        self._again.setEnabled(bool(result and "recipe" in result.about))
        self._more.setEnabled(is_ready)

    def _heading(self, ranking: Ranking) -> str:
        name = ranking.result.layer.name()
        listed = len(self._list.model.positions)
        if not ranking.is_loaded:
            return tr("Reading {layer}...", layer=name)
        name = tr("{layer}, with your weights", layer=name) if ranking.is_changed else name
        if listed == len(ranking.fids):
            return str(name)
        if ranking.result.layer.selectedFeatureCount():
            return tr(
                "{layer}: {listed:,} of {count:,}, from the selection",
                layer=name,
                listed=listed,
                count=len(ranking.fids),
            )
        return tr("{layer}: {listed:,} of {count:,}", layer=name, listed=listed, count=len(ranking.fids))

    def _pick(self, position: int, *, zoom: bool, scroll: bool = True) -> None:
        ranking = self.ranking
        if ranking:
            self._picked = position
            result = ranking.result
            feature = result.layer.getFeature(ranking.fids[position])
            self._set_page(_CARD, card(ranking, position, feature), show=True)
            self.highlight.show(result, feature, result.key(feature, position), zoom=zoom)
            if not zoom:
                self._list.mark(position, scroll=scroll)

    def _pick_on_map(self, box: QgsRectangle) -> None:
        """Of several, the worst: it is drawn on top."""
        ranking = self.ranking
        if ranking and ranking.is_loaded and self.isVisible():
            near = self._clicks.features_in(box, ranking.result.layer)
            positions = [position for position in ranking.order if ranking.fids[position] in near]
            if positions:
                self._pick(positions[0], zoom=False)

    def _follow_selection(self, layer_id: str, *_: object) -> None:
        if self.ranking and self.ranking is self._kept.get(layer_id):
            self._update()

    def _select_listed(self) -> None:
        ranking = self.ranking
        if ranking:
            ranking.result.layer.selectByIds([ranking.fids[position] for position in self._list.model.positions])

    def _weigh(self, weights: dict[str, float]) -> None:
        if self.ranking:
            self._weights = {name: weights[name] for name in self.ranking.original}
            self._update()

    def _write_shapefile(self) -> None:
        if self.ranking:
            exporting.export_shapefile(self, self.ranking, self._background)

    def _open_report(self) -> None:
        if self.ranking:
            exporting.open_report(self.ranking, self._background)

    def _run_again(self) -> None:
        """The sliders stay where they are, so that only the data differs."""
        ranking = self.ranking
        if not ranking:
            return
        before = rank_changes.ranks_by_label(ranking)
        sliders = ranking.result.layer.customProperty(styles.SLIDERS, "")

        def done(layer: Any, log: Log) -> None:
            self._background.tell("", log.warnings)
            layer.setCustomProperty(styles.SLIDERS, sliders)
            self._iface.setActiveLayer(layer)
            self._kept.pop(layer.id(), None)
            self._last_ranks = before
            self._show(Result.of(layer))

        run_again(self._background, ranking.result, done)

    def close_for_good(self) -> None:
        self._iface.currentLayerChanged.disconnect(self._follow_soon)
        QgsProject.instance().layersWillBeRemoved.disconnect(self._forget)
        self.visibilityChanged.disconnect(self._follow_soon)
        styles.on_loaded.remove(self._note_new_layer)
        self._clicks.stop()
        self._soon.stop()
        self._show(None)
        self._forget(list(self._connections))
