"""What a script in the real QGIS desktop does as a user would. What it sees goes to seen.json.

A stage is a generator that yields whatever it waits for, so that QGIS's own event loop keeps running.
"""

import json
import os
import sys
import time
import traceback
from pathlib import Path

import pyplugin_installer
import qgis.utils
from qgis.core import (
    QgsApplication,
    QgsProject,
    QgsRenderContext,
    QgsSettings,
)
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import (
    QAction,
    QDockWidget,
    QFileDialog,
    QPushButton,
    QTableView,
    QTextBrowser,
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


def close_when_done(dialog):
    """A Processing dialog handles events while it logs its last lines, and closing it then can crash QGIS."""
    yield dialog.runButton().isEnabled
    dialog.close()


def trigger(text):
    let_the_panel_finish()
    next(action for action in window.findChildren(QAction) if action.text().replace("&", "") == text).trigger()


def let_the_panel_finish():
    """On a busy computer even a short list takes it several steps."""
    while panel() and panel().steps.is_busy:
        QgsApplication.processEvents()


def button(text, within=window):
    let_the_panel_finish()
    return next((one for one in within.findChildren(QPushButton) if one.text() == text and one.isVisible()), None)


def said():
    return " ".join(item.text() for item in iface.messageBar().items())


def idle():
    return not qgis.utils.plugins["gisrisk_qgis"].desktop.background.running


def layer_named(name):
    return next(iter(project.mapLayersByName(name)), None)


def panel():
    return window.findChild(QDockWidget, "gisrisk_panel")


def listed(column=1, most=2000):
    let_the_panel_finish()
    model = panel().findChild(QTableView).model()
    return [model.index(row, column).data() for row in range(min(model.rowCount(), most))] if model else []


def page(name):
    let_the_panel_finish()
    return panel().findChild(QTextBrowser, name).toPlainText()


def settled():
    return idle() and not panel().steps.is_busy and listed()


def click_row(row):
    let_the_panel_finish()
    view = panel().findChild(QTableView)
    view.setCurrentIndex(view.model().index(row, 0))
    return page("card")


def drawn_colours(layer):
    let_the_panel_finish()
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


def advance(steps, condition, since, quits):
    try:
        if condition():
            condition, since = next(steps), time.monotonic()
        elif "fault in gisrisk" in said() or seen["errors"] or time.monotonic() > since + 120:
            raise TimeoutError(f"In {seen['stage']}. The message bar says: {said()}")
    except Exception as error:
        seen["errors"] += [] if isinstance(error, StopIteration) else [traceback.format_exc()]
        window.grab().save("last.png")
        Path("seen.json").write_text(json.dumps(seen))
        if isinstance(error, StopIteration) and quits:
            iface.actionExit().trigger()
            return
        os._exit(0)
    QTimer.singleShot(50, lambda: advance(steps, condition, since, quits))


def visit(*stages, quits=False):
    def every_step():
        QgsSettings().setValue("qgis/askToSaveProjectChanges", False)
        QgsSettings().setValue("app/askToSaveMemoryLayers", False)  # To QGIS, whatever is under /tmp is one.
        for stage in (install, *stages):
            seen["stage"] = stage.__name__
            yield from stage()

    advance(every_step(), pause(1), time.monotonic(), quits)
