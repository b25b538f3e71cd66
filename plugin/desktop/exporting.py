"""The ways out of the panel: a shapefile, a report, and the weights as settings. Each is of what the panel shows."""

from __future__ import annotations

import json
import tempfile
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsProject,
)
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QFileDialog

from ..bundled import shared, tr, tr_count
from ..saved_dialogs import parameters_from
from . import to_ask
from .ranking import Ranking
from .results import Result
from .tasks import LEVEL, Background, Log


def _shown(ranking: Ranking, **more: Any) -> str:
    about = {key: one for key, one in ranking.result.about.items() if key != "recipe"}
    return json.dumps({"about": about, "weights": ranking.weights if ranking.is_changed else None, **more})


def _ask_file(parent: Any, title: str, name: str, kinds: str, endings: tuple[str, ...], background: Background) -> str:
    suggested = str(Path(QgsProject.instance().homePath() or Path.home(), name))
    chosen = QFileDialog.getSaveFileName(parent, title, suggested, kinds)[0]
    if not chosen or chosen.lower().endswith(endings):
        return str(chosen)
    if Path(chosen + endings[0]).exists():
        background.say(
            tr("{file} exists. Choose it by its full name to replace it.", file=chosen + endings[0]), LEVEL.Warning
        )
        return ""
    return f"{chosen}{endings[0]}"


def export_shapefile(parent: Any, ranking: Ranking, background: Background) -> None:
    layer = ranking.result.layer
    name = f"{ranking.result.output.name}.shp"
    if ranking.is_changed and layer.isModified():
        background.say(tr("Save the edits to {layer} first.", layer=layer.name()), LEVEL.Warning)
        return
    path = _ask_file(parent, tr("Export shapefile"), name, "Shapefile (*.shp *.zip)", (".shp", ".zip"), background)
    if not path:
        return
    selected = set(layer.selectedFeatureIds())
    # Under other weights the engine needs every row, to rank the selected ones among them.
    rows = [at for at, fid in enumerate(ranking.fids) if fid in selected] if selected and ranking.is_changed else None
    source = QgsProcessingFeatureSourceDefinition(layer.id(), bool(selected) and rows is None)
    count = len(selected) or layer.featureCount()
    lines = [tr_count("Wrote {count:,} row to {file}.", "Wrote {count:,} rows to {file}.", count, file=path)]
    lines += [tr("They are the selected ones.")] if selected else []
    lines += [tr("They are ranked with your weights.")] if ranking.is_changed else []
    lines += [tr("The layer's filter applies.")] if layer.subsetString() else []

    def done(_: object, log: Log) -> None:
        background.tell(" ".join(lines), log.warnings)

    parameters = {"LAYER": source, "OUT_LAYER": path, "SHOWN": _shown(ranking, rows=rows, selected=bool(selected))}
    background.run("export", parameters, tr("Exporting"), done)


def open_report(ranking: Ranking, background: Background) -> None:
    result = ranking.result
    path = str(Path(tempfile.mkdtemp(dir=QgsProcessingUtils.tempFolder()), "report.html"))
    parameters = {"RESULT": f"{result.file}::{result.output.name}", "OUT_PAGE": path, "SHOWN": _shown(ranking)}
    background.run(
        "report", parameters, tr("Writing the report"), lambda *_: QDesktopServices.openUrl(QUrl.fromLocalFile(path))
    )


def save_weights(parent: Any, ranking: Ranking, background: Background) -> None:
    """With all else that the run's settings say. Run again then uses the new file."""
    result = ranking.result
    recipe = ranking.result.about.get("recipe", {})
    try:
        earlier = parameters_from({key: recipe[key] for key in {"SETTINGS"} & set(recipe)}, result.home).get("SETTINGS")
    except QgsProcessingException as error:
        background.say(str(error), LEVEL.Warning)
        return
    path = _ask_file(parent, tr("Save settings"), "settings.toml", tr("Settings") + " (*.toml)", (".toml",), background)
    if not path:
        return
    layer_id = result.layer.id()

    def done(_: object) -> None:
        layer = QgsProject.instance().mapLayer(layer_id)
        if layer and recipe:
            recipe["SETTINGS"] = {"file": path}
            layer.setCustomProperty(shared.ABOUT, json.dumps(result.about))
            background.tell(tr("Saved {file}. Run again now uses it.", file=path), [])
        else:
            background.tell(tr("Saved {file}. Give it to a tool as its settings file.", file=path), [])

    job = {"tool": result.tool.name, "weights": ranking.weights, "earlier": earlier, "target": path}
    background.ask_engine({"save_weights": job}, tr("Saving the settings"), done)


def export_to_ask(parent: Any, result: Result, background: Background) -> None:
    """Her request to operations."""
    kinds = tr("Spreadsheets") + " (*.xlsx *.csv)"
    path = _ask_file(parent, tr("Export what to find out"), "to_ask.xlsx", kinds, (".xlsx", ".csv"), background)
    if path:
        parameters = {"LAYER": f"{result.file}|layername={to_ask.LAYER}", "OUT_LAYER": path}
        done = tr("Wrote {file}.", file=path)
        background.run("export", parameters, tr("Exporting"), lambda _, log: background.tell(done, log.warnings))
