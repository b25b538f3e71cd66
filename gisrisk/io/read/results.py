"""A GeoPackage that a tool wrote, read back."""

import sqlite3
from contextlib import closing

import pandas as pd
import pyogrio

from gisrisk.catalog.errors import InputError
from gisrisk.io.detours import plain_path
from gisrisk.io.read.sources import Source
from gisrisk.io.write.geopackage import is_database, runs_in
from gisrisk.job.feedback import Feedback
from gisrisk.job.results import Stored


def read_result(source: Source, newest_format: int, feedback: Feedback) -> Stored:
    """The last run in the file, or that which wrote the layer that is named."""
    try:
        runs = []
        if is_database(source.path):
            with closing(sqlite3.connect(source.path)) as database:
                runs = runs_in(database)
        fitting = [run for run in runs if source.layer is None or source.layer in run["layers"]]
        if not fitting:
            raise InputError(f"{source.label} is not a result of gisrisk. Run a tool with -o NAME.gpkg, and give that.")
        record = fitting[-1]
        if record["format"] > newest_format:
            raise InputError(f"{source.label} was written by a later gisrisk, {record['gisrisk']}. Upgrade this one.")
        if len(fitting) > 1:
            feedback.remark(f"{source.label} holds several runs. This is of the last; FILE::LAYER picks another.")
        with plain_path(source.path) as path:
            present = set(pyogrio.list_layers(path)[:, 0])
            frames: dict[str, pd.DataFrame] = {
                name: pyogrio.read_dataframe(path, layer=name) for name in record["layers"] if name in present
            }
    except InputError:
        raise
    except (sqlite3.Error, ValueError, KeyError, TypeError, RuntimeError) as error:
        raise InputError(f"{source.label} is damaged ({error}). Run the tool again.") from None
    return Stored(source.label, record, frames)
