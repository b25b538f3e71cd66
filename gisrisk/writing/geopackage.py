"""GeoPackages: every layer and the record of the run in one file, beside any layers that the user has there."""

import json
import sqlite3
from collections.abc import Collection, Sequence
from contextlib import closing
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gisrisk.catalog.column_names import unused
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing.columns import kind_of
from gisrisk.reading.gdal_options import gdal_options
from gisrisk.reading.run_records import RECORD, is_database, runs_in
from gisrisk.writing.flushing import flushing_meanwhile
from gisrisk.writing.gdal_columns import ColumnsAndShapes
from gisrisk.writing.ogr import write_batches
from gisrisk.writing.output_layer import OutputLayer
from gisrisk.writing.styles import store_styles, style_of

_WAIT_S = 2  # For another program to finish its write.
_MANY_ROWS = 30_000
_ROWS_WORTH_A_FLUSH = 5_000
_CACHE_KB = 16_000
_INDEX_BYTES = 100_000_000  # Of a spatial index in memory, about 2 million rows. GDAL adds any more on the disk.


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
    path: Path, existing: Path, layers: Sequence[OutputLayer], record: dict[str, Any], feedback: Feedback
) -> None:
    """Write to ``path`` what ``existing`` should become."""
    names = [layer.name for layer in layers]
    earlier_runs: list[dict[str, Any]] = []
    if is_database(existing):
        copy_database(existing, path)
        with closing(sqlite3.connect(path)) as database:
            database.execute("PRAGMA journal_mode = DELETE")
            earlier_runs = runs_in(database)
    runs = _runs_not_replaced(earlier_runs, names, existing, feedback)
    runs.append({**record, "layers": names})
    run_table = pd.DataFrame(
        {"tool": [run["tool"] for run in runs], "record": [json.dumps(run, indent=1) for run in runs]}
    )

    options = {
        "OGR_SQLITE_PRAGMA": _pragmas(layers),
        "OGR_GPKG_MAX_RAM_USAGE_RTREE": str(_INDEX_BYTES),
        "SPATIALITE_LOAD": "NO",  # GDAL would load it again for each layer, and writes without it.
    }
    with gdal_options(options), flushing_meanwhile(path) as start_flush:
        for layer in layers:
            _write_layer(path, layer, feedback)
            if len(layer.frame) > _ROWS_WORTH_A_FLUSH:
                start_flush()
        _write_layer(path, OutputLayer(RECORD, run_table), feedback)
        styles = {layer.name: style for layer in layers if (style := style_of(layer, record))}
        if styles:
            store_styles(path, styles)
        _verify(path, layers)


def _pragmas(layers: Sequence[OutputLayer]) -> str:
    """SQLite need not wait for the disk: the file is flushed when it is whole.

    Larger pages are quicker, but would swell a small file. The cache is for the spatial index, which is filled out of
    order.
    """
    pragmas = f"synchronous=OFF,journal_mode=MEMORY,cache_size=-{_CACHE_KB}"
    is_large = sum(len(layer.frame) for layer in layers) > _MANY_ROWS
    return f"{pragmas},page_size=32768" if is_large else pragmas


def _runs_not_replaced(
    runs: list[dict[str, Any]], new_layers: list[str], file: Path, feedback: Feedback
) -> list[dict[str, Any]]:
    """The records of earlier runs, each with those of its layers that stay."""
    replaced = {name.casefold() for name in new_layers}
    kept = []
    for run in runs:
        staying = [name for name in run["layers"] if name.casefold() not in replaced]
        if not staying:
            continue
        kept.append({**run, "layers": staying})
        if len(staying) < len(run["layers"]):
            feedback.warn(
                tr(
                    "{file} still has the layer {layers} of an earlier run, now out of date.",
                    file=file.name,
                    layers=", ".join(staying),
                )
            )
    return kept


def _write_layer(path: Path, layer: OutputLayer, feedback: Feedback) -> None:
    extremes = None if layer.is_table else layer.extreme_rows()
    batches = (ColumnsAndShapes(batch.columns, batch.shapes) for batch in layer.batches())
    first = next(batches)
    columns = first.columns
    key = "fid" if "fid" in columns and _can_be_key(columns["fid"]) else unused("fid", columns)
    options: dict[str, Any] = {"layer_options": {"FID": key}}
    if first.shapes is not None:
        options["layer_options"]["GEOMETRY_NAME"] = unused("geom", columns)
    if not path.exists():
        options["dataset_options"] = {"VERSION": "1.2"}  # QGIS 3.22 warns about any later version.
    write_batches(path, "GPKG", layer.name, chain([first], batches), extremes, feedback, **options)


def _can_be_key(column: pd.Series) -> bool:
    """Only if that keeps the rows and their order."""
    return kind_of(column) == "integer" and column.notna().all() and (np.diff(column, prepend=0) > 0).all()


def _verify(path: Path, layers: Sequence[OutputLayer]) -> None:
    """GDAL does not report every failed write, such as one to a full disk as it closes the file."""
    with closing(sqlite3.connect(path)) as database:
        for layer in layers:
            quoted = '"' + layer.name.replace('"', '""') + '"'
            (count,) = database.execute(f"SELECT count(*) FROM {quoted}").fetchone()  # nosec B608
            if count != len(layer.frame):
                raise OSError(0, tr("rows are missing from what was written"))
        if not runs_in(database):
            raise OSError(0, tr("the record of the run is missing from what was written"))
