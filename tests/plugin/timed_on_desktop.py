"""For benchmarks/desktop.py: the longest gap between the ticks of a timer on the main thread, in each step."""

import os
import sys
import time
from itertools import pairwise

from qgis.core import QgsVectorLayer
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QDialog, QSlider, QTableView, QWidget

sys.path.append(os.environ["TESTS_FOLDER"])
from desktop_steps import (
    button,
    click_row,
    idle,
    iface,
    layer_named,
    page,
    panel,
    pause,
    project,
    save_as,
    seen,
    shoot,
    trigger,
    visit,
    window,
)

ticks, timer, seen["pauses"] = [], QTimer(), {}
timer.timeout.connect(lambda: ticks.append(time.monotonic()))
timer.start(5)


def is_calm():
    return idle() and not panel().steps.is_busy and not iface.mapCanvas().isDrawing()


def timed(name, action, is_done=lambda: True):
    ticks[:] = [time.monotonic()]
    action()
    yield is_done
    yield pause(0.5)
    yield is_calm
    seen["pauses"][name] = max(later - earlier for earlier, later in pairwise(ticks))


def load(name):
    return project.addMapLayer(QgsVectorLayer(f"{os.environ['LAYERS']}/{name}.gpkg", name))


def day():
    streets = load("streets")
    yield pause(2)
    yield from timed("QGIS alone loads and draws the points", lambda: load("vaults"))
    project.layerTreeRoot().findLayer(layer_named("vaults")).setItemVisibilityChecked(False)
    project.layerTreeRoot().findLayer(streets).setItemVisibilityChecked(False)
    yield from timed("Open the dialog", lambda: trigger("Vault risk..."))
    dialog = window.findChild(QDialog, "gisrisk_vaults")
    dialog.findChild(QgsMapLayerComboBox, "STREETS").setLayer(streets)
    yield from timed("Run and load", button("Run", dialog).click, lambda: layer_named("Vault risk"))
    layer, table = layer_named("Vault risk"), panel().findChild(QTableView)
    iface.messageBar().clearWidgets()
    iface.zoomToActiveLayer()
    yield from shoot("crowded_city")
    yield from timed("Open a card", lambda: click_row(0))
    iface.mapCanvas().zoomScale(9000)
    yield from shoot("crowded_district")
    iface.zoomToActiveLayer()
    yield from timed("Move a slider", lambda: panel().findChild(QSlider, "human").setValue(80))
    yield from shoot("crowded_weighted")
    yield from timed("Search", lambda: QTest.keyClicks(panel().findChild(QWidget, "search"), "12"))
    panel().findChild(QWidget, "search").clear()
    yield from timed("Sort", lambda: table.horizontalHeader().setSortIndicator(1, Qt.SortOrder.DescendingOrder))
    yield from timed("Select 5,000", lambda: layer.selectByIds(list(range(1, 5001))))
    save_as("out.shp")
    yield from timed("Export", button("Export 5,000 selected...").click)
    layer.removeSelection()
    other = project.addMapLayer(QgsVectorLayer(layer.source(), "other"))
    yield from timed("Switch to another result", lambda: iface.setActiveLayer(other))
    yield from timed("Switch back", lambda: iface.setActiveLayer(layer))
    project.removeMapLayer(other)
    yield pause(0.5)
    yield is_calm
    yield from timed("Run again", button("Run again").click, lambda: page("moved"))


visit(day)
