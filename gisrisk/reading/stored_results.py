"""A GeoPackage that a tool wrote, read back."""

import json
import sqlite3
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from typing import Any

import pandas as pd
import pyogrio
from shapely.errors import ShapelyError

from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.stored_result import LayerQuery, StoredResult
from gisrisk.reading.gdal_paths import gdal_safe_path
from gisrisk.reading.run_records import RECORD, is_database, runs_in
from gisrisk.reading.sources import Source

_RECORDED = ("format", "gisrisk", "tool", "time", "inputs", "options", "summary")
_EXACT = 2**53  # From here on a float skips whole numbers.


def read_result(source: Source, newest_format: int, feedback: Feedback) -> StoredResult:
    """The last run in the file, or that which wrote the layer that is named."""
    with _refusing_damage(source):
        runs = []
        if is_database(source.path):
            with closing(sqlite3.connect(source.path)) as database:
                runs = runs_in(database)
        matching = [run for run in runs if source.layer is None or source.layer in run["layers"]]
        if not matching:
            raise InputError(
                tr(
                    "{file} is not a result of gisrisk in a GeoPackage. Run a tool with -o NAME.gpkg, and give that.",
                    file=source.label,
                )
            )
        record = matching[-1]
        if record["format"] > newest_format:
            raise InputError(
                tr(
                    "{file} was written by a later gisrisk, {version}. Upgrade this one.",
                    file=source.label,
                    version=record["gisrisk"],
                )
            )
        missing = [key for key in _RECORDED if key not in record]
        if missing:
            raise ValueError(tr("its record has no {lacking}", lacking=missing[0]))
        if len(matching) > 1:
            feedback.remark(
                tr("{file} holds several runs. This is of the last; FILE::LAYER picks another.", file=source.label)
            )
        with gdal_safe_path(source.path) as path:
            present = set(pyogrio.list_layers(path)[:, 0])
            info = {name: pyogrio.read_info(path, layer=name) for name in record["layers"] if name in present}
    counts = {name: int(layer_info["features"]) for name, layer_info in info.items()}
    columns = {name: list(layer_info["fields"]) for name, layer_info in info.items()}
    return StoredResult(source.label, record, counts, columns, partial(_read, source))


def stored_runs(source: Source) -> list[dict[str, Any]]:
    """The records of the runs that wrote a GeoPackage or its layer; none if they cannot be read.

    Through GDAL, which leaves a user's file as it is. SQLite would fold its write-ahead log into it.
    """
    if source.path.suffix.lower() != ".gpkg":
        return []
    with suppress(OSError, RuntimeError, ValueError, LookupError, TypeError), gdal_safe_path(source.path) as path:
        with warnings.catch_warnings(action="ignore"):  # Reading the layer itself tells of those.
            texts = pyogrio.read_dataframe(path, layer=RECORD, columns=["record"])["record"]
        return [run for run in map(json.loads, texts) if source.layer is None or source.layer in run["layers"]]
    return []


@contextmanager
def _refusing_damage(source: Source) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (sqlite3.Error, ShapelyError, ValueError, KeyError, TypeError, RuntimeError) as error:
        raise InputError(
            tr("{file} is damaged ({error}). Run the tool again.", file=source.label, error=error)
        ) from None


def _read(source: Source, query: LayerQuery) -> pd.DataFrame:
    with _refusing_damage(source), gdal_safe_path(source.path) as path:
        info = pyogrio.read_info(path, layer=query.layer)
        dtypes = dict(zip(info["fields"], info["dtypes"], strict=True))
        frame = pyogrio.read_dataframe(
            path,
            layer=query.layer,
            columns=[name for name in dtypes if query.columns is None or name in query.columns],
            where=None if query.rows is None else f'"row" IN ({", ".join(str(int(row)) for row in (0, *query.rows))})',
            max_features=query.most,
            read_geometry=query.geometry,
            fid_as_index=True,
        )
        # Beside a null, flags and whole numbers arrive as floats.
        for name in [name for name in frame.select_dtypes("floating") if name in dtypes]:
            if dtypes[name] == "bool":
                frame[name] = frame[name].astype("boolean")
            elif dtypes[name] == "int64" and frame[name].abs().max() >= _EXACT:
                known = '"' + name.replace('"', '""') + '" IS NOT NULL'
                exact = pyogrio.read_dataframe(
                    path, layer=query.layer, columns=[name], where=known, read_geometry=False, fid_as_index=True
                )
                frame[name] = exact[name].astype("Int64").reindex(frame.index)
        return frame
