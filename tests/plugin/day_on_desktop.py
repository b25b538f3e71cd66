"""A working day in the real QGIS desktop, with Brazilian numbers: run, correct, run again, reopen, hand over."""

import os
import sys
from pathlib import Path

from qgis.core import QgsVectorLayer
from qgis.gui import QgsFileWidget, QgsMapLayerComboBox
from qgis.PyQt.QtCore import QLocale, QPoint, Qt, QTimer
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QComboBox, QDialog, QLineEdit, QSlider, QTableView, QWidget

sys.path.append(os.environ["TESTS_FOLDER"])
from desktop_steps import (
    button,
    click_row,
    drawn_colours,
    idle,
    iface,
    layer_named,
    listed,
    page,
    panel,
    pause,
    project,
    said,
    save_as,
    seen,
    settled,
    shoot,
    trigger,
    visit,
    window,
)


def load(source, name):
    return project.addMapLayer(QgsVectorLayer(f"{Path.cwd()}/{source}", name))


def edit(layer, label, column, value):
    layer.startEditing()
    layer.changeAttributeValue(next(layer.getFeatures(f"id = '{label}'")).id(), layer.fields().indexOf(column), value)
    layer.commitChanges()


def answer(text):
    box = QApplication.activeModalWidget()
    seen["question"] = [box.text(), *sorted(one.text() for one in box.buttons() if one.text()[0].isdigit())]
    button(text, box).click()


def first_run():
    QLocale.setDefault(QLocale("pt_BR"))
    load("city.gpkg|layername=streets", "ruas")
    load("city.gpkg|layername=vaults", "caixas")
    load("operations.csv", "operações")
    project.write("day.qgz")
    trigger("Vault risk...")
    dialog = window.findChild(QDialog, "gisrisk_vaults")
    dialog.findChild(QgsMapLayerComboBox, "STREETS").setLayer(layer_named("ruas"))
    dialog.findChild(QgsMapLayerComboBox, "JOIN_LAYER").setLayer(layer_named("operações"))
    column, unit = dialog.findChild(QWidget, "COVER_M").findChildren(QComboBox)
    column.setCurrentIndex(column.findText("TAMPA"))
    unit.setCurrentIndex(unit.findText("mm"))
    for name, text in (("REVENUE", "750.000"), ("CLEAR_S", "0,25")):
        QTest.keyClicks(dialog.findChild(QWidget, name).findChild(QLineEdit), text)
    for name, text in (("injury", "3.200.000"), ("customer_h", "2.500"), ("vehicle_h", "40"), ("currency", "BRL")):
        QTest.keyClicks(dialog.findChild(QLineEdit, name), text)
    seen["dialog"] = {"height": dialog.height(), "file": dialog.findChild(QgsFileWidget, "OUT").filePath()}
    dialog.findChild(QgsFileWidget, "OUT").setFilePath("vault_risk.gpkg")
    yield from shoot("dialog", dialog)
    QTimer.singleShot(300, lambda: answer("2.5"))
    button("Run", dialog).click()
    yield settled
    seen["first"] = {"ids": listed(), "card": click_row(0), "to_ask": page("to_ask")}
    yield from shoot("first")


def look():
    layer, canvas = layer_named("Vault risk"), iface.mapCanvas()
    seventh = next(layer.getFeatures('"rank" = 7'))
    canvas.setCenter(seventh.geometry().asPoint())
    iface.actionPan().trigger()
    QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=canvas.viewport().rect().center() + QPoint(2, 1))
    seen["clicked"] = page("card")
    search, grade, driver = (panel().findChild(QWidget, name) for name in ("search", "class", "driver"))
    QTest.keyClicks(search, "v-01")
    seen["searched"] = listed()
    search.clear()
    grade.setCurrentIndex(grade.findData(4))
    driver.setCurrentIndex(driver.findData("human"))
    seen["filtered"] = listed()
    for box in (grade, driver):
        box.setCurrentIndex(0)
    header = panel().findChild(QTableView).horizontalHeader()
    header.setSortIndicator(1, Qt.SortOrder.DescendingOrder)
    seen["sorted"] = listed()
    header.setSortIndicator(0, Qt.SortOrder.AscendingOrder)
    iface.setActiveLayer(layer_named("Hazard zones"))
    yield pause(0.2)
    seen["on_zones"] = listed()


def correct_and_run_again():
    edit(layer_named("caixas"), "V-200", "customers", 90_000)
    button("Run again").click()
    yield lambda: page("moved")
    seen["again"] = {"ids": listed(), "moved": page("moved"), "layers": len(project.mapLayersByName("Vault risk"))}
    seen["again"]["colours"] = drawn_colours(layer_named("Vault risk"))
    iface.zoomToActiveLayer()
    yield from shoot("again")
    iface.messageBar().clearWidgets()


def reopen():
    project.write()
    project.clear()
    project.read("day.qgz")
    iface.setActiveLayer(layer_named("Vault risk"))
    yield settled
    seen["reopened"] = click_row(0)


def hand_over():
    panel().findChild(QSlider, "human").setValue(80)
    layer_named("Vault risk").selectByExpression("id LIKE 'V-1%'")
    seen["selection"] = listed()
    yield from shoot("selection")
    save_as("selection.shp")
    button("Export 100 selected...").click()
    yield idle
    layer_named("Vault risk").removeSelection()
    QDesktopServices.openUrl = lambda url: Path("report.html").write_bytes(Path(url.toLocalFile()).read_bytes())
    button("Report").click()
    yield idle
    save_as("request.xlsx")
    trigger("Export what to find out...")
    yield idle
    save_as("weights.toml")
    button("Save as settings...").click()
    yield idle
    seen["weighted"] = listed()
    button("Run again").click()
    yield lambda: page("moved")
    seen["with_settings"] = {
        "ids": listed(),
        "moved": page("moved"),
        "own": button("Back to the run's weights").isEnabled(),
    }


def study():
    def run_it():
        (dialog,) = (one for one in QApplication.allWidgets() if hasattr(one, "runButton") and one.isVisible())
        dialog.mainWidget().setParameters({"RUNS": 5, "SOBOL": 8})
        dialog.algorithmFinished.connect(lambda *_: QTimer.singleShot(100, dialog.close))
        dialog.runButton().click()

    QTimer.singleShot(500, run_it)
    trigger("Robustness of a ranking...")
    yield lambda: layer_named("Robustness") and iface.activeLayer() is layer_named("Robustness") and settled()
    seen["study"] = {"ids": listed(), "loss": [one["loss"] for one in layer_named("Robustness").getFeatures()]}
    yield from shoot("study")


def from_the_file_alone():
    """In a new project; and after an edit of the result itself, which must not be lost."""
    project.clear()
    layer = project.addMapLayer(QgsVectorLayer(f"{Path.cwd()}/vault_risk.gpkg|layername=vaults", "alone"))
    yield settled
    edit(layer, "V-001", "customers", 7)
    yield settled
    iface.messageBar().clearWidgets()
    button("Run again").click()
    seen["edited"] = said()
    yield lambda: page("moved")
    seen["alone"] = {"file": iface.activeLayer().source(), "kept": next(layer.getFeatures("id = 'V-001'"))["customers"]}
    project.setDirty(False)
    sys.excepthook = lambda *error: Path("on_quitting.txt").write_text(repr(error))


visit(first_run, look, correct_and_run_again, reopen, hand_over, study, from_the_file_alone, quits=True)
