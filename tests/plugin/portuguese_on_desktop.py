"""The main job in a QGIS that is set to Portuguese. It leaves that tutorial's screenshots."""

import os
import sys
from pathlib import Path

from qgis.core import QgsExpression, QgsExpressionContext, QgsVectorLayer
from qgis.gui import QgsFileWidget, QgsMapLayerComboBox
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QDialog, QLabel, QLineEdit, QToolBar, QWidget

sys.path.append(os.environ["TESTS_FOLDER"])
from desktop_steps import (
    button,
    click_row,
    iface,
    layer_named,
    page,
    panel,
    pause,
    project,
    seen,
    settled,
    shoot,
    visit,
    window,
)


def tr(text):
    return sys.modules["gisrisk_qgis.bundled"].tr(text)


def main_job():
    sample, tool, _ = window.findChild(QToolBar, "gisrisk_toolbar").actions()
    sample.trigger()
    yield settled
    yield pause(0.5)
    iface.messageBar().clearWidgets()
    yield from shoot("city")
    seen["card"] = click_row(0)
    seen["legend"] = [item.label() for item in iface.activeLayer().renderer().legendSymbolItems()]
    yield from shoot("asset")
    context = QgsExpressionContext()
    context.setFeature(next(iface.activeLayer().getFeatures('"rank" = 1')))
    seen["tip"] = QgsExpression.replaceExpressionText(iface.activeLayer().mapTipTemplate(), context)

    project.clear()
    for name, title in (("streets", "ruas"), ("vaults", "câmaras")):
        project.addMapLayer(QgsVectorLayer(f"{Path.cwd()}/city.gpkg|layername={name}", title))
    tool.trigger()
    dialog = window.findChild(QDialog, "gisrisk_vaults")
    dialog.findChild(QgsMapLayerComboBox, "STREETS").setLayer(layer_named("ruas"))
    QTest.keyClicks(dialog.findChild(QWidget, "REVENUE").findChild(QLineEdit), "750.000")
    seen["labels"] = [label.text() for label in dialog.findChildren(QLabel)]
    dialog.findChild(QgsFileWidget, "OUT").setFilePath("risco.gpkg")
    yield from shoot("dialog", dialog)
    button(tr("Run"), dialog).click()
    yield settled
    vaults = layer_named("câmaras")
    vaults.startEditing()
    vaults.changeAttributeValue(200, vaults.fields().indexOf("customers"), 9000)
    button(tr("Run again"), panel()).click()
    yield lambda: page("moved")
    iface.zoomToActiveLayer()
    iface.messageBar().clearWidgets()
    yield from shoot("again")
    seen.update(moved=page("moved"), own_card=click_row(0))


visit(main_job)
