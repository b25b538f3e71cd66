"""Where a run's GeoPackage goes, unless the user names it."""

from __future__ import annotations

import datetime as dt
import json
import sqlite3
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProject

from .bundled import catalog, column_names


def new_file(tool: catalog.Tool, project: QgsProject | None) -> Path:
    """Beside a saved project, or else in the profile. Unlike a temporary file, it is there when the project reopens."""
    home = project.homePath() if project else ""
    folder = (
        Path(home, "gisrisk").absolute() if home else Path(QgsApplication.qgisSettingsDirPath(), "gisrisk", "results")
    )
    stem = f"{tool.identifier}_{dt.datetime.now():%Y-%m-%d_%H%M%S}"
    return folder / f"{column_names.unused(stem, [file.stem for file in folder.glob(f'{stem}*')])}.gpkg"


def runs_in(path: Path) -> list[dict[str, Any]]:
    """The records of the runs in a GeoPackage; none if it is not one of ours."""
    if path.suffix.lower() == ".gpkg" and path.is_file():
        with suppress(sqlite3.Error, ValueError), closing(sqlite3.connect(path, timeout=1)) as database:
            return [json.loads(text) for (text,) in database.execute("SELECT record FROM gisrisk_run")]
    return []


def foreign_layers(path: Path) -> set[str]:
    """Those that gisrisk did not write, in lower case."""
    ours = {name for run in runs_in(path) for name in run["layers"]}
    return {name.lower() for name in _last_changes(path)} - ours


def is_edited(path: Path, layer: str) -> bool:
    """Since the run, whose record is written last."""
    changes = _last_changes(path)
    return changes.get(layer, "") > changes.get("gisrisk_run", "9")


def _last_changes(path: Path) -> dict[str, str]:
    if path.is_file():
        with suppress(sqlite3.Error), closing(sqlite3.connect(path, timeout=1)) as database:
            return dict(database.execute("SELECT table_name, last_change FROM gpkg_contents"))
    return {}
