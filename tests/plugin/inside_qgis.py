"""Scenarios that QGIS's own Python runs: inside_qgis.py SCENARIO JSON_ARGUMENTS prints the result as JSON."""

import json
import os
import socket
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import qgis.utils
from qgis.core import (
    QgsApplication,
    QgsEditorWidgetSetup,
    QgsExpression,
    QgsExpressionContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsNetworkAccessManager,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProject,
    QgsProviderRegistry,
    QgsSettings,
    QgsVectorLayer,
)
from qgis.gui import QgsProcessingAlgorithmDialogBase
from qgis.PyQt.QtCore import QEventLoop, QSize

application = QgsApplication([], True)
application.initQgis()
sys.path += [os.environ["QGIS_PLUGINPATH"], str(Path(application.pkgDataPath(), "python", "plugins"))]
import processing  # noqa: E402
from processing.core.Processing import Processing  # noqa: E402

Processing.initialize()
QGIS_MODULES = set(sys.modules)
plugin = __import__("gisrisk_qgis").classFactory(qgis.utils.iface)
plugin.initProcessing()
ALGORITHM = "gisrisk:vaultrisk"


class Log(QgsProcessingFeedback):
    def __init__(self, cancel_at=None):
        super().__init__()
        self.lines, self.cancel_at, self.canceled_at = [], cancel_at, None

    def pushInfo(self, text):
        self.lines.append(text)

    pushWarning = pushInfo

    def reportError(self, text, _fatal=False):
        self.lines.append(text)

    def setProgressText(self, text):
        if text == self.cancel_at:
            self.canceled_at = time.monotonic()
            self.cancel()


def loaded(path, name):
    return QgsProject.instance().addMapLayer(QgsVectorLayer(f"{path}|layername={name}", name))


def columns(layer):
    layer = QgsVectorLayer(layer) if isinstance(layer, str) else layer
    rows = [[v if isinstance(v, (int, float, str)) else None for v in f.attributes()] for f in layer.getFeatures()]
    return {name: [row[number] for row in rows] for number, name in enumerate(layer.fields().names())}


def run(parameters, algorithm=ALGORITHM):
    log = Log()
    try:
        results = processing.run(algorithm, {"OUT_VAULTS": "TEMPORARY_OUTPUT", **parameters}, feedback=log)
    except QgsProcessingException as error:
        return {"error": str(error)}
    return {"log": "\n".join(log.lines), **{name: columns(layer) for name, layer in results.items()}}


def runs(calls, algorithm=ALGORITHM):
    return [run(parameters, algorithm) for parameters in calls]


def selected(path, where):
    vaults = loaded(path, "vaults")
    vaults.selectByExpression(where)
    return run({"VAULTS": QgsProcessingFeatureSourceDefinition(vaults.id(), True), "STREETS": loaded(path, "streets")})


def scratch_with_an_unsaved_edit(path):
    vaults, streets = (loaded(path, name).materialize(QgsFeatureRequest()) for name in ("vaults", "streets"))
    vaults.startEditing()
    vaults.changeAttributeValue(next(vaults.getFeatures()).id(), vaults.fields().indexOf("customers"), 5000)
    return run({"VAULTS": vaults, "STREETS": streets})


def ordinary_files(sources, value_map):
    """The values used from each source, and from the last again under a value map."""
    layers = [QgsProject.instance().addMapLayer(QgsVectorLayer(source, "v", provider)) for provider, source in sources]
    scratch = layers.pop().materialize(QgsFeatureRequest())
    setup = QgsEditorWidgetSetup("ValueMap", {"map": [{label: code} for code, label in value_map.items()]})
    scratch.setEditorWidgetSetup(scratch.fields().indexOf("volt_kv"), setup)
    found = [run({"VAULTS": layer, "OUT_INPUTS": "TEMPORARY_OUTPUT"}) for layer in (*layers, scratch)]
    return [one.get("OUT_INPUTS") or one for one in found]


def in_background(parameters, log):
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    algorithm = application.processingRegistry().algorithmById(ALGORITHM)
    task, loop, outcome = QgsProcessingAlgRunnerTask(algorithm, parameters, context, log), QEventLoop(), {}
    task.executed.connect(lambda _, results: (outcome.update(results), loop.quit()))
    application.taskManager().addTask(task)
    loop.exec()
    return {name: columns(context.getMapLayer(address) or address) for name, address in outcome.items()}


def three_background_runs(path):
    layers = {name.upper(): loaded(path, name).id() for name in ("vaults", "streets")}
    found = []
    for _ in range(3):
        log, steps = Log(), []
        log.progressChanged.connect(steps.append)
        found.append({**in_background({**layers, "OUT_VAULTS": "TEMPORARY_OUTPUT"}, log), "progress": steps})
    return found


def cancel(path, output):
    log = Log(cancel_at="Reading the vaults")
    results = in_background({"VAULTS": path, "OUT_VAULTS": output}, log)
    children = [file.read_text() for file in Path("/proc/self/task").glob("*/children")]
    return {"results": results, "canceled": log.canceled_at is not None, "children": "".join(children)}


def load_and_draw(parameters, algorithm=ALGORITHM):
    processing.runAndLoadResults(algorithm, parameters)
    return draw()


def open_and_draw(addresses):
    QgsProject.instance().addMapLayers([QgsVectorLayer(address, name) for name, address in addresses.items()])
    return draw()


def draw():
    found = {}
    for layer in [layer for layer in QgsProject.instance().mapLayers().values() if layer.isSpatial()]:
        settings = QgsMapSettings()
        layer.setScaleBasedVisibility(False)
        settings.setLayers([layer])
        settings.setExtent(layer.extent().buffered(layer.extent().width() / 10))
        settings.setOutputSize(QSize(300, 300))
        job = QgsMapRendererSequentialJob(settings)
        job.start()
        job.waitForFinished()
        image = job.renderedImage()
        look = found[layer.name()] = {
            "colours": sorted({image.pixelColor(x, y).name() for x in range(300) for y in range(300)}),
            "renderer": layer.renderer().type(),
        }
        if isinstance(layer, QgsVectorLayer):
            look["legend"] = [item.label() for item in layer.renderer().legendSymbolItems()]
            look["alias"] = layer.attributeAlias(layer.fields().indexOf("loss"))
            context = QgsExpressionContext()
            context.setFeature(next(layer.getFeatures(), QgsFeature()))
            look["tip"] = QgsExpression.replaceExpressionText(layer.mapTipTemplate(), context)
            look["from_scale"] = layer.minimumScale()
    QgsProject.instance().clear()
    return found


def load_and_draw_each(calls):
    return {algorithm: load_and_draw(parameters, algorithm) for algorithm, parameters in calls.items()}


def lightning_from_layers(addresses, parameters):
    """Each address is a URI and its provider."""
    layers = {name: QgsVectorLayer(uri, name, provider) for name, (uri, provider) in addresses.items()}
    return run({**layers, **parameters}, "gisrisk:lightningrisk")


def from_dropped_file(path, name, where, parameters):
    """cascade-risk on some features of a layer, which is opened as it is when its file is dropped on the map."""
    addresses = [one.uri() for one in QgsProviderRegistry.instance().querySublayers(path)]
    address = next(one for one in addresses if one.endswith(f"layername={name}"))
    layer = QgsProject.instance().addMapLayer(QgsVectorLayer(address, name))
    layer.selectByExpression(where)
    selection = QgsProcessingFeatureSourceDefinition(layer.id(), True)
    return run({"COMPONENTS": selection, **parameters}, "gisrisk:cascaderisk")


def open_files(paths):
    layers = [QgsVectorLayer(path) for path in paths]
    return [{"crs": layer.crs().authid(), **columns(layer)} for layer in layers]


def chained(vaults, output):
    model, source = QgsProcessingModelAlgorithm(), QgsProcessingModelChildParameterSource
    ranking, export = (QgsProcessingModelChildAlgorithm(name) for name in (ALGORITHM, "gisrisk:export"))
    ranking.addParameterSources("VAULTS", [source.fromStaticValue(vaults)])
    export.addParameterSources("LAYER", [source.fromChildOutput(model.addChildAlgorithm(ranking), "OUT_VAULTS")])
    final = QgsProcessingModelOutput("final")
    export.setChildId("export")
    final.setChildId("export")
    final.setChildOutputName("OUT_LAYER")
    export.setModelOutputs({"final": final})
    model.addChildAlgorithm(export)
    model.updateDestinationParameters()
    processing.run(model, {model.destinationParameterDefinitions()[0].name(): output})


def helps():
    algorithms = application.processingRegistry().providerById("gisrisk").algorithms()
    return {algorithm.name(): algorithm.shortHelpString() for algorithm in algorithms}


def set_up_failing(folder, proxy_port=None):
    """The index is a port of our own, on which nothing listens."""
    sys.modules["gisrisk_qgis.engine"].private_folder = lambda: Path(folder)
    proxy = {"Enabled": True, "Type": "HttpProxy", "Host": "127.0.0.1", "Port": proxy_port}
    proxy |= {"User": "REDE\\maria", "Password": "s@nha/1"}
    for key, value in proxy.items() if proxy_port else ():
        QgsSettings().setValue(f"proxy/proxy{key}", value)
    log = Log()
    log.pushConsoleInfo = log.pushInfo
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        for name in [name for name in os.environ if name.upper().startswith("PIP_") or "PROXY" in name.upper()]:
            del os.environ[name]
        os.environ.update(PIP_CONFIG_FILE=os.devnull, PIP_INDEX_URL=f"https://127.0.0.1:{closed.getsockname()[1]}/")
        QgsNetworkAccessManager.instance().setupDefaultProxyAndCache()
        try:
            processing.run("gisrisk:setupengine", {}, feedback=log)
        except QgsProcessingException as error:
            return {"error": str(error), "log": "\n".join(log.lines)}
        finally:
            QgsSettings().remove("proxy")


def describe():
    algorithms = application.processingRegistry().providerById("gisrisk").algorithms()
    found = {
        algorithm.id(): {p.name(): bool(p.flags() & p.Flag.FlagAdvanced) for p in algorithm.parameterDefinitions()}
        for algorithm in algorithms
    }
    plugin.unload()
    heavy = sorted({"gisrisk", "geopandas", "pyproj", "shapely"} & set(sys.modules) - QGIS_MODULES)
    return {**found, "heavy": heavy, "unloaded": application.processingRegistry().providerById("gisrisk") is None}


def set_up(parameters, result, page):
    """As on a machine where neither the chosen Python nor QGIS's own libraries will do."""
    os.environ["GISRISK_PYTHON"] = "/no/such/python"
    engine = sys.modules["gisrisk_qgis.engine"]
    everyone = engine.interpreters
    engine.interpreters = lambda: [one for one in everyone() if one.libraries or not one.is_qgis]
    before = run(parameters)
    engine.interpreters, some = everyone, engine.interpreters
    python = processing.run("gisrisk:setupengine", {})["OUT_PYTHON"]
    engine.interpreters = some
    os.environ.update(PROJ_LIB="/no/such/folder", PYTHONPATH="/no/such/folder")
    found = {"before": before, "python": python, "after": run(parameters), "reports": []}
    found["size_mb"] = sum(file.lstat().st_size for file in engine.private_folder().rglob("*")) / 1e6
    found["announced_mb"] = sys.modules["gisrisk_qgis.set_up"].FIRST_MB
    for _ in range(2):
        processing.run("gisrisk:report", {"RESULT": result, "OUT_PAGE": page}, feedback=(log := Log()))
        found["reports"].append("\n".join(log.lines))
    return found


def dialogs_without_the_old_class():
    """QGIS 4.2 renamed the class of the dialog. A later release may drop its list of boxes, or the class."""
    algorithm = application.processingRegistry().createAlgorithmById(ALGORITHM)
    sys.modules["processing.gui.AlgorithmDialog"] = sys.modules["processing.gui.algorithm_widget"] = None
    found = {"no class": algorithm.createCustomParametersWidget(None) is None}

    class AlgorithmWidget(QgsProcessingAlgorithmDialogBase):
        def __init__(self, algorithm, in_place=False, parent=None):
            super().__init__(parent)

    sys.modules["processing.gui.algorithm_widget"] = SimpleNamespace(AlgorithmWidget=AlgorithmWidget)
    found["new class"] = isinstance(algorithm.createCustomParametersWidget(None), AlgorithmWidget)
    provider = application.processingRegistry().providerById("gisrisk")
    return {**found, "rasters": [pair[1] for pair in provider.supportedOutputRasterLayerFormatAndExtensions()]}


print(json.dumps(globals()[sys.argv[1]](**json.loads(sys.argv[2]))), flush=True)
os._exit(0)  # QGIS can crash while Python tears its objects down, which is no concern of these tests.
