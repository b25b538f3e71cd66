"""A tour of the real QGIS desktop, which runs this with --code."""

import os
import sys
from pathlib import Path

import processing
import qgis.utils
from qgis.core import (
    QgsApplication,
    QgsExpression,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsTemporalUtils,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QDesktopServices, QTextDocumentFragment
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import (
    QDialog,
    QFileDialog,
    QLabel,
    QLineEdit,
    QPlainTextEdit,
    QSlider,
    QTabWidget,
    QTextBrowser,
    QTextEdit,
    QToolBar,
    QWidget,
)

sys.path.append(os.environ["TESTS_FOLDER"])
from desktop_steps import (
    button,
    click_row,
    close_when_done,
    drawn_colours,
    idle,
    iface,
    layer_named,
    listed,
    panel,
    pause,
    project,
    said,
    save_as,
    seen,
    shoot,
    trigger,
    visit,
    window,
)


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
    project.addMapLayer(QgsVectorLayer(str(Path("mine.gpkg").absolute()), "mine"))
    dialog = processing.createAlgorithmDialog("gisrisk:vaultrisk")
    dialog.resize(980, 760)
    dialog.show()
    boxes = {name: dialog.mainWidget().wrappers[name].wrappedWidget() for name in ("COVER_M", "CLEAR_S")}
    seen["hints"] = {name: box.findChild(QLineEdit).placeholderText() for name, box in boxes.items()}
    line, seen["red"] = boxes["COVER_M"].findChild(QLineEdit), {}
    for text in ("DIAM_MM mm", "DIAM_MM kg"):
        boxes["COVER_M"].setExpression(text)
        yield pause(0.1)
        image = line.grab().toImage()
        pixels = (image.pixelColor(x, y) for x in range(image.width()) for y in range(image.height()))
        seen["red"][text] = any(one.red() > 230 and one.green() + one.blue() < 120 for one in pixels)
    boxes["COVER_M"].setExpression("")
    yield from shoot("advanced", dialog)
    dialog.runButton().click()
    yield lambda: layer_named("Vault risk")
    yield from close_when_done(dialog)
    yield listed
    layer = iface.activeLayer()
    seen["loaded"] = {"order": [one.name() for one in project.layerTreeRoot().findLayers()], "active": layer.name()}
    seen["loaded"]["file"] = layer.source().partition("|")[0]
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
        yield from close_when_done(dialog)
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
        table.tblParameters.cellWidget(row + 1, table.parameter_to_column["OUT_ZONES"]).setValue("")
    dialog.show()  # A hidden one deletes itself when it is done.
    dialog.runAlgorithm()
    log = dialog.findChild(QTextEdit, "txtLog")
    yield lambda: "Batch execution completed" in log.toPlainText()  # A newer QGIS runs it in the background.
    seen["batch_log"] = log.toPlainText()
    yield from close_when_done(dialog)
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
    seen["outage"] = {"card": click_row(listed(3).index("yes")), "outlines": len(panel().highlight._bands)}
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
    engine_status = qgis.utils.plugins["gisrisk_qgis"].desktop.engine_status
    engine_status.is_ready = None
    iface.messageBar().clearWidgets()
    engine_status.offer_at_first_start()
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
    """While a dialog's run is under way."""
    dialog = processing.createAlgorithmDialog("gisrisk:vaultrisk", {"VAULTS": str(Path("mine.gpkg").absolute())})
    dialog.show()
    dialog.runButton().click()
    yield pause(0.3)
    seen["running_at_unload"] = QgsApplication.taskManager().countActiveTasks()
    qgis.utils.unloadPlugin("gisrisk_qgis")
    yield pause(0.5)
    left = [one.objectName() for one in window.findChildren(QWidget) if one.objectName().startswith("gisrisk_")]
    left += [action.text() for action in iface.pluginMenu().actions() if action.text() == "gisrisk"]
    seen["left"] = left + ["provider"] * bool(QgsApplication.processingRegistry().providerById("gisrisk"))


visit(
    sample_city, own_data, onto_a_loaded_file, raw_extract, other_samples, interview, batch, without_libraries, unload
)
