"""Read an upload as the tools will, and list its features."""

import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path, PurePosixPath

import pandas as pd
import pyogrio

from gisrisk.binding.coordinates import locate_rows
from gisrisk.binding.row_problems import Problems
from gisrisk.binding.time_columns import bind_time
from gisrisk.catalog import Layer
from gisrisk.catalog.array_types import Array
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.shared import POSITION, RASTER_FORMATS
from gisrisk.geometry.projections import WGS84
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing.times import TimeSettings
from gisrisk.reading import sources
from gisrisk.reading.chunks import Chunker
from gisrisk.reading.column_types import with_inferred_type
from gisrisk.reading.dataset import Dataset
from gisrisk.reading.header_detection import ExpectedColumns
from gisrisk.reading.rasters import read_raster
from gisrisk.reading.toml_files import read_document
from gisrisk.reading.workbooks import filled_sheets
from gisrisk.service import features
from gisrisk.service.worker.indexing import add_rows
from gisrisk.tools.lightning.fields import STROKES

CHUNK_ROWS = 100_000
STROKE_COLUMNS = ExpectedColumns((*STROKES.fields, *POSITION), ())
"""The columns by which a header is told from a title."""
_ANY_LAYER = Layer("layer", "Layer", "any", "")


def index_file(path: Path, target: Path, feedback: Feedback) -> None:
    """A raster, an extract or a document has no features, and is only checked."""
    with closing(features.create(target)) as database:
        if path.suffix in RASTER_FORMATS:
            read_raster(sources.Source(path, "1"), None, WGS84, Feedback())
        elif path.suffix == ".toml":
            read_document(path, feedback)
        elif path.suffix not in sources.EXTRACTS:
            _add_layers(database, path, feedback)
            with database:
                features.index_places(database)


def _add_layers(database: sqlite3.Connection, path: Path, feedback: Feedback) -> None:
    """A layer that cannot be read without options is left out. JSON may be a document, and then has no layer."""
    names = _layer_names(path)
    if len(names) == 1:
        names = [""]  # The file's name is enough.
    failures = []
    for number, name in enumerate(names):
        try:
            with database:
                _add_layer(database, number, sources.Source(path, name or None), feedback)
                features.finish_layer(database, number, name)
        except InputError as error:
            failures.append(error)
    if len(failures) == len(names) and path.suffix != ".json":
        raise failures[0] if failures else InputError(f"{path.name} holds no layer or table that gisrisk reads.")
    for failure in failures:
        feedback.warn(f"Not served as features: {failure}")


def _layer_names(path: Path) -> list[str]:
    if path.suffix == ".gpkg":
        return [name for name, _ in pyogrio.list_layers(path) if name not in ("gisrisk_run", "layer_styles")]
    if path.suffix == ".xlsx":
        return filled_sheets(path) or [""]
    if path.suffix != ".zip":
        return [""]
    with zipfile.ZipFile(path) as archive:
        members = [PurePosixPath(name) for name in archive.namelist() if "__MACOSX" not in name]
    map_files = [file for file in members if file.suffix.lower() in (".shp", ".gpkg", ".geojson")]
    files = map_files or [file for file in members if file.suffix.lower() in sources.READABLE]
    stems = [file.stem for file in files]
    return stems if len(set(stems)) == len(stems) else [str(file) for file in files]


def _add_layer(database: sqlite3.Connection, number: int, source: sources.Source, feedback: Feedback) -> None:
    clock = TimeSettings(None, "--timezone", may_be_utc=False)
    for dataset, faults in Chunker(_ANY_LAYER, STROKE_COLUMNS, None, CHUNK_ROWS, feedback).read(source):
        if faults:
            feedback.warn(faults[0])
        table = typed_table(dataset)
        try:
            locate_rows(dataset, _ANY_LAYER.name, {}, None, None, Problems(dataset), feedback)
        except InputError as error:
            dataset.shapes = None
            feedback.warn(f"Its features are served without geometry. {error}")
        try:
            times = _times_of(dataset, clock)
        except InputError:
            times = None
            feedback.warn(
                f"The times of {source.label} lack a zone or a clear order, so datetime does not filter them."
            )
        add_rows(database, number, table, dataset.shapes, dataset.crs, times)


def _times_of(dataset: Dataset, clock: TimeSettings) -> Array | None:
    time_column = bind_time(dataset, STROKES, {}, clock, Problems(dataset), Feedback())
    return time_column[0] if time_column else None


def typed_table(dataset: Dataset) -> pd.DataFrame:
    return pd.DataFrame(
        {cells.name: with_inferred_type(cells) for cells in dataset.all_cells()}, index=range(len(dataset.table))
    )
