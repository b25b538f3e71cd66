"""GeoPackages: every layer and the record of the run in one file, beside any layers that the user has there."""

import json
import sqlite3
from collections.abc import Collection, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gisrisk.catalog.column_names import unused
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing.columns import kind_of
from gisrisk.reading.run_records import RECORD, is_database, runs_in
from gisrisk.writing.ogr import write_layer
from gisrisk.writing.output_layer import OutputLayer
from gisrisk.writing.styles import store_styles, style_of

_WAIT_S = 2  # For another program to finish its write.


def check_target(path: Path, layers: Collection[str]) -> None:
    """Refuse a file that another program is writing to, or that has the user's own layer under a name that we need."""
    try:
        with closing(sqlite3.connect(path, timeout=_WAIT_S, isolation_level=None)) as database:
            database.execute("BEGIN EXCLUSIVE")
            database.execute("ROLLBACK")
            tables = {name.casefold() for (name,) in database.execute("SELECT name FROM sqlite_master")}
            ours = {name.casefold() for run in runs_in(database) for name in run["layers"]}
    except sqlite3.Error as error:
        if "locked" in str(error):
            raise InputError(
                tr("{file} is locked by another program. Close it there, or choose another name.", file=path)
            ) from None
        raise InputError(
            tr("{file} exists and cannot be updated ({reason}). Choose another name.", file=path, reason=error)
        ) from None
    for layer in layers:
        if layer.casefold() in tables - ours:
            raise InputError(
                tr(
                    '{file} has a layer "{layer}" that gisrisk did not write, and will not replace. Choose another '
                    "file.",
                    file=path,
                    layer=layer,
                )
            )


def copy_database(source: Path, target: Path) -> None:
    """Copy in one transaction. Unlike a file copy, this takes in a write-ahead log, and is safe beside readers."""

    def stop_if_busy(status: int, *_: int) -> None:
        if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
            raise PermissionError(0, tr("it is locked"), str(target))

    with (
        closing(sqlite3.connect(source, timeout=_WAIT_S)) as old,
        closing(sqlite3.connect(target, timeout=_WAIT_S)) as new,
    ):
        old.backup(new, progress=stop_if_busy)


def write_geopackage(
    path: Path, existing: Path, sheets: Sequence[OutputLayer], record: dict[str, Any], feedback: Feedback
) -> None:
    """Write to ``path`` what ``existing`` should become."""
    layers = [sheet.name for sheet in sheets]
    earlier: list[dict[str, Any]] = []
    if is_database(existing):
        copy_database(existing, path)
        with closing(sqlite3.connect(path)) as database:
            database.execute("PRAGMA journal_mode = DELETE")
            earlier = runs_in(database)
    kept = []
    for run in earlier:
        left = [name for name in run["layers"] if name.casefold() not in map(str.casefold, layers)]
        if left and len(left) < len(run["layers"]):
            feedback.warn(
                tr(
                    "{file} still has the layer {layers} of an earlier run, now out of date.",
                    file=existing.name,
                    layers=", ".join(left),
                )
            )
        kept += [{**run, "layers": left}] if left else []

    for sheet in sheets:
        _write(path, sheet.name, sheet, feedback)
    runs = [*kept, {**record, "layers": layers}]
    table = pd.DataFrame({"tool": [run["tool"] for run in runs], "record": [json.dumps(run, indent=1) for run in runs]})
    _write(path, RECORD, OutputLayer(RECORD, table), feedback)
    if styles := {sheet.name: style for sheet in sheets if (style := style_of(sheet, record))}:
        store_styles(path, styles)
    _verify(path, sheets)


def _write(path: Path, name: str, sheet: OutputLayer, feedback: Feedback) -> None:
    fid = sheet.columns.get("fid")
    # A column "fid" can be the primary key only if that keeps the rows and their order.
    is_key = fid is not None and kind_of(fid) == "integer" and fid.notna().all() and (np.diff(fid, prepend=0) > 0).all()
    layer_options = {"FID": "fid" if is_key else unused("fid", sheet.columns)}
    shapes = sheet.shapes if sheet.discs is None else sheet.discs
    if shapes is not None:
        layer_options["GEOMETRY_NAME"] = unused("geom", sheet.columns)
    crs = None if shapes is None else sheet.crs
    # QGIS 3.22 warns about any version later than 1.2.
    created = {} if path.exists() else {"dataset_options": {"VERSION": "1.2"}}
    write_layer(path, "GPKG", name, sheet.columns, shapes, crs, feedback, layer_options=layer_options, **created)


def _verify(path: Path, sheets: Sequence[OutputLayer]) -> None:
    """GDAL does not report every failed write, such as one to a full disk as it closes the file."""
    with closing(sqlite3.connect(path)) as database:
        for sheet in sheets:
            quoted = '"' + sheet.name.replace('"', '""') + '"'
            if database.execute(f"SELECT count(*) FROM {quoted}").fetchone() != (len(sheet.frame),):  # nosec B608
                raise OSError(0, tr("rows are missing from what was written"))
        if not runs_in(database):
            raise OSError(0, tr("the record of the run is missing from what was written"))
