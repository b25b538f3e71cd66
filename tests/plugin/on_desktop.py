"""A user's way through the real QGIS desktop, which runs this with --code. What it sees goes to seen.json.

It is a generator that yields whatever it waits for, so that QGIS's own event loop keeps running.
"""

import json
import os
import sys
import time
import traceback
from pathlib import Path

import processing
import pyplugin_installer
import qgis.utils
from qgis.core import (
    QgsApplication,
    QgsExpression,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsProject,
    QgsRenderContext,
    QgsSettings,
    QgsTemporalUtils,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtGui import QDesktopServices, QTextDocumentFragment
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import (
    QAction,
    QDialog,
    QDockWidget,
    QFileDialog,
    QLabel,
    QLineEdit,
    QPlainTextEdit,
    QPushButton,
    QSlider,
    QTabWidget,
    QTextBrowser,
    QToolBar,
    QTreeView,
    QWidget,
)

iface, project, seen = qgis.utils.iface, QgsProject.instance(), {"errors": []}
window = iface.mainWindow()
sys.excepthook = lambda *error: seen["errors"].append("".join(traceback.format_exception(*error)))


def pause(seconds):
    end = time.monotonic() + seconds
    return lambda: time.monotonic() > end


def shoot(name, widget=window):
    yield pause(0.5)
    yield lambda: not iface.mapCanvas().isDrawing()
    widget.grab().save(f"{name}.png")


def trigger(text):
    next(action for action in window.findChildren(QAction) if action.text().replace("&", "") == text).trigger()


def button(text, within=window):
    return next((one for one in within.findChildren(QPushButton) if one.text() == text and one.isVisible()), None)


def said():
    return " ".join(item.text() for item in iface.messageBar().items())


def idle():
    return not qgis.utils.plugins["gisrisk_qgis"].desktop.background.running


def layer_named(name):
    return next(iter(project.mapLayersByName(name)), None)


def panel():
    return window.findChild(QDockWidget, "gisrisk_panel")


def listed(column=1):
    model = panel().findChild(QTreeView).model()
    return [model.index(row, column).data() for row in range(model.rowCount())] if model else []


def click_row(row):
    view = panel().findChild(QTreeView)
    view.setCurrentIndex(view.model().index(row, 0))
    return panel().findChild(QTextBrowser).toPlainText()


def drawn_colours(layer):
    renderer, context = layer.renderer().clone(), QgsRenderContext()
    renderer.startRender(context, layer.fields())
    colours = {}
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        colours[feature["id"]] = renderer.symbolForFeature(feature, context).color().name()
    renderer.stopRender(context)
    return colours


def save_as(name):
    QFileDialog.getSaveFileName = lambda *_: (str(Path(name).absolute()), "")


def install():
    window.resize(1500, 950)
    for dock in window.findChildren(QDockWidget):
        dock.setVisible(dock.objectName() == "Layers")
    pyplugin_installer.instance().installFromZipFile(os.environ["PLUGIN_ZIP"])
    yield lambda: "gisrisk_qgis" in qgis.utils.plugins
    iface.messageBar().clearWidgets()


def sample_city():
    window.findChild(QToolBar, "gisrisk_toolbar").actions()[0].trigger()
    yield listed
    yield pause(0.5)
    vaults, zones, canvas = layer_named("Vault risk"), layer_named("Hazard zones"), iface.mapCanvas()
    seen["city"] = {"ids": listed(), "colours": drawn_colours(vaults), "zones": zones.isInScaleRange(canvas.scale())}
    iface.messageBar().clearWidgets()
    yield from shoot("city")
    card = click_row(0)
    seen["asset"] = {"card": card, "centre": list(canvas.center()), "zones": zones.isInScaleRange(canvas.scale())}
    yield from shoot("asset")

    panel().findChild(QSlider, "human").setValue(80)
    seen["weighted"] = {"ids": listed(), "colours": drawn_colours(vaults)}
    seen["implied_by_slider"] = panel().findChild(QLabel, "implied").text()
    save_as("weighted.shp")
    button("Export shapefile...").click()
    yield idle
    button("Back to the run's weights").click()
    seen["reset"] = {"ids": listed(), "colours": drawn_colours(vaults)}
    save_as("plain")
    button("Export shapefile...").click()
    yield idle
    QDesktopServices.openUrl = lambda url: seen.update(report=Path(url.toLocalFile()).read_text("utf-8")[:99_000])
    button("Report").click()
    yield idle
    iface.messageBar().clearWidgets()
    project.clear()
    seen["cleared"] = listed()


def own_data():
    project.addMapLayer(QgsVectorLayer("mine.gpkg", "mine"))
    dialog = processing.createAlgorithmDialog("gisrisk:vaultrisk")
    dialog.resize(980, 760)
    dialog.show()
    boxes = {name: dialog.mainWidget().wrappers[name].wrappedWidget() for name in ("COVER_M", "CLEAR_S")}
    seen["hints"] = {name: box.findChild(QLineEdit).placeholderText() for name, box in boxes.items()}
    yield from shoot("dialog", dialog)
    dialog.runButton().click()
    yield lambda: layer_named("Vault risk")
    dialog.close()
    iface.setActiveLayer(layer := layer_named("Vault risk"))
    yield listed
    context = QgsExpressionContext(QgsExpressionContextUtils.globalProjectLayerScopes(layer))
    context.setFeature(next(layer.getFeatures()))
    tip = QgsExpression.replaceExpressionText(layer.mapTipTemplate(), context)
    at = next(row for row, label in enumerate(listed()) if "<" in label)
    seen["own"] = {"ids": listed(), "card": click_row(at), "tip": QTextDocumentFragment.fromHtml(tip).toPlainText()}
    project.clear()


def raw_extract():
    """The main job on real input, and again in the same project with another price."""
    if "CITY_DATA" not in os.environ:
        return
    city, seen["extract"] = Path(os.environ["CITY_DATA"]), []
    manholes = project.addMapLayer(QgsVectorLayer(f"{city / 'helsinki.gpkg'}|layername=manholes", "manholes"))
    for prices in ("", "injury=500000"):
        before = set(project.mapLayersByName("Vault risk"))
        given = {"VAULTS": manholes, "OSM": str(city / "helsinki.osm.pbf"), "PRICES": prices}
        dialog = processing.createAlgorithmDialog("gisrisk:vaultrisk", given)
        dialog.show()
        dialog.runButton().click()
        yield lambda: len(project.mapLayersByName("Vault risk")) > len(before)  # noqa: B023
        dialog.close()
        (layer,) = set(project.mapLayersByName("Vault risk")) - before
        iface.setActiveLayer(layer)
        yield listed
        iface.zoomToActiveLayer()
        yield from shoot(f"extract_city_{len(before)}")
        card = click_row(0)
        yield from shoot(f"extract_asset_{len(before)}")
        save_as("manholes.shp")
        button("Export shapefile...").click()
        yield idle
        exported = QgsVectorLayer("manholes.shp")
        seen["extract"].append(
            {
                "card": card,
                "implied": panel().findChild(QLabel, "implied").text(),
                "loss": [feature["loss"] for feature in exported.getFeatures()],
                "has_names": [one.labelsEnabled() for one in project.mapLayersByName("Street map")],
            }
        )
        del exported
    project.clear()


def onto_a_loaded_file():
    """The second run has fewer vaults, in another order."""
    seen["again"], output = [], str(Path("again.gpkg").absolute())
    for source in ("mine.gpkg", "fewer.gpkg"):
        given = {"VAULTS": str(Path(source).absolute()), "OUT_VAULTS": output, "OUT_INPUTS": output}
        processing.run("gisrisk:vaultrisk", given)
        if not seen["again"]:
            layer = project.addMapLayer(QgsVectorLayer(f"{output}|layername=vaults", "again"))
            iface.setActiveLayer(layer)
        yield from shoot(f"again_{len(seen['again'])}")
        seen["again"].append({"ids": listed(), "colours": drawn_colours(layer), "card": click_row(0)})
    project.clear()


def batch():
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    dialog = BatchAlgorithmDialog(QgsApplication.processingRegistry().createAlgorithmById("gisrisk:vaultrisk"), window)
    table = dialog.mainWidget()
    table.addRow()
    for row, wrappers in enumerate(table.wrappers[:2]):
        for wrapper in filter(None, wrappers):
            value = {"VAULTS": str(Path("mine.gpkg").absolute()), "CLEAR_S": str(row + 1)}
            if (name := wrapper.parameterDefinition().name()) in value:
                wrapper.setParameterValue(value[name], table.context_generator.processingContext())
        cell = table.tblParameters.cellWidget(row + 1, table.parameter_to_column["OUT_VAULTS"])
        cell.setValue(str(Path(f"batch{row}.csv").absolute()))
    dialog.runAlgorithm()
    project.clear()
    yield pause(0)


def other_samples():
    seen["samples"] = {}
    for title in (
        "Cables in the Upper Rhine",
        "A gas pipeline",
        "Cascades in the Upper Rhine",
        "Lightning on three lines",
    ):
        project.clear()
        trigger(title)
        yield listed
        yield pause(0.5)
        seen["samples"][title] = click_row(0)
        iface.messageBar().clearWidgets()
        yield from shoot(title.split()[0].lower())
    iface.setActiveLayer(layer_named("Outage causes"))
    yield lambda: "yes" in listed(3)
    seen["outage"] = {"card": click_row(listed(3).index("yes")), "outlines": len(panel().spotlight._bands)}
    seen["first_stroke"] = QgsTemporalUtils.calculateTemporalRangeForProject(project).begin().date().year()
    yield from shoot("outage")


def interview():
    trigger("Interview for weights and curves...")
    dialog = window.findChild(QDialog, "gisrisk_interview")
    answers = {"human.worst": "4", "human.even": "3", "money.worst": "2 000 000", "outage.worst": "24"}
    answers |= {"traffic.worst": "3000", "human.order": "1", "money.order": "2", "outage.order": "3"}
    answers |= {"traffic.order": "4", "money.trade": "2", "outage.trade": "3.5", "traffic.trade": "3.8"}
    answers |= {"money.even": "700000", "outage.even": "8", "traffic.even": "1000"}
    for key, text in answers.items():
        QTest.keyClicks(dialog.findChildren(QLineEdit, key)[0], text)
    sketch = next(
        one for one in dialog.findChild(QTabWidget).widget(0).findChildren(QWidget) if hasattr(one, "utilities")
    )
    yield lambda: sketch.utilities
    seen["curve"] = sketch.utilities
    yield from shoot("interview", dialog)
    save_as("asked.toml")
    button("Save settings...", dialog).click()
    yield idle
    seen["implied"] = [view.toPlainText() for view in dialog.findChildren(QTextBrowser)]
    dialog.close()


def without_libraries():
    engine = sys.modules["gisrisk_qgis.engine"]
    everyone = engine.interpreters
    engine.interpreters = lambda: [one._replace(path="/no/such/python") for one in everyone()[:1]]
    readiness = qgis.utils.plugins["gisrisk_qgis"].desktop.readiness
    readiness.is_ready = None
    iface.messageBar().clearWidgets()
    readiness.offer_at_first_start()
    yield pause(0.5)
    seen["at_second_start"] = said()
    for _ in range(2):
        trigger("Vaults in Helsinki")
        yield pause(0.3)
    yield lambda: button("Set up")
    seen["offer"] = said()
    yield from shoot("offer")
    QFileDialog.getExistingDirectory = lambda *_: str(Path.cwd())
    button("From a folder...").click()
    yield lambda: idle() and button("Set up")
    seen["empty_bundle"] = said()
    button("Set up").click()
    yield lambda: button("Cancel")
    button("Cancel").click()
    yield idle
    engine.interpreters = everyone
    trigger("Diagnostics...")
    view = window.findChild(QDialog, "gisrisk_diagnostics").findChild(QPlainTextEdit)
    yield lambda: "geopandas" in view.toPlainText()
    seen["diagnostics"] = view.toPlainText()


def unload():
    qgis.utils.unloadPlugin("gisrisk_qgis")
    yield pause(0.5)
    left = [one.objectName() for one in window.findChildren(QWidget) if one.objectName().startswith("gisrisk_")]
    left += [action.text() for action in iface.pluginMenu().actions() if action.text() == "gisrisk"]
    seen["left"] = left + ["provider"] * bool(QgsApplication.processingRegistry().providerById("gisrisk"))


def everything():
    QgsSettings().setValue("qgis/askToSaveProjectChanges", False)
    stages = (install, sample_city, own_data, onto_a_loaded_file, raw_extract, other_samples, interview, batch)
    stages += (without_libraries, unload)
    for stage in stages:
        seen["stage"] = stage.__name__
        yield from stage()


def advance(steps, condition, since):
    try:
        if condition():
            condition, since = next(steps), time.monotonic()
        elif "fault in gisrisk" in said() or time.monotonic() > since + 180:
            raise TimeoutError(f"In {seen['stage']}. The message bar says: {said()}")
    except Exception as error:
        seen["errors"] += [] if isinstance(error, StopIteration) else [traceback.format_exc()]
        window.grab().save("last.png")
        Path("seen.json").write_text(json.dumps(seen))
        os._exit(0)
    QTimer.singleShot(50, lambda: advance(steps, condition, since))


advance(everything(), pause(1), time.monotonic())
