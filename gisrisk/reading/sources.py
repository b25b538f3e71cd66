"""Read whatever the user points at, a frame or a file of any format, as a dataset."""

import io
import os
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from gisrisk.catalog import Layer
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import IN_EXTRACT, OSM
from gisrisk.inputs.feedback import Feedback
from gisrisk.reading import (
    archives,
    copied_layers,
    delimited,
    domains,
    json_tables,
    limits,
    parquet,
    shapefiles,
    text_encoding,
    vectors,
    workbooks,
)
from gisrisk.reading.dataset import Dataset, Domain
from gisrisk.reading.gdal_paths import gdal_safe_path
from gisrisk.reading.header_detection import ExpectedColumns
from gisrisk.reading.paths import temporary_folder, user_path
from gisrisk.reading.table_from_rows import distinct_names

TEXT = (".csv", ".tsv", ".txt", ".jsonl", ".ndjson", ".gz")
WORKBOOK = (".xlsx", ".xlsm", ".xls", ".ods")
PARQUET = (".parquet", ".geoparquet")
EXTRACTS = (".pbf", ".osm")
READABLE = (*vectors.SUFFIXES, *TEXT, *WORKBOOK, *PARQUET)
_COMPANIONS = {
    ".shp": (".shx", ".dbf", ".prj", ".cpg"),
    ".tab": (".dat", ".map", ".id"),
    ".mif": (".mid",),
    ".gml": (".xsd",),
}


@dataclass(frozen=True)
class Source:
    path: Path
    layer: str | None = None
    name: str | None = None
    """What to call it in messages, where the file is only a copy."""
    original: "Source | None" = None
    """The file of which QGIS made this copy, which has lost the meaning of its codes."""
    value_maps: Mapping[str, Mapping[str, str]] | None = None
    """What QGIS shows for the codes of each column."""
    columns: tuple[str, ...] | None = None
    """The only ones that are needed, with no shapes. A format that cannot leave the rest out gives them too."""

    @property
    def label(self) -> str:
        return self.name or (self.path.name or str(self.path)) + (f"::{self.layer}" if self.layer else "")


def input_label(name: str) -> str:
    """A layer, or an option that names a file, as a message calls it."""
    return tr("the {input}", input=name)


def source_from(given: Any, what: str) -> Source:
    """Split FILE::LAYER, and check that the file is there."""
    if isinstance(given, Source):
        source = given
    elif isinstance(given, str | os.PathLike):
        text = os.fspath(given)
        path, _, layer = (text, "", "") if user_path(text).exists() else text.partition("::")
        source = Source(user_path(path), layer or None)
    else:
        raise InputError(tr("{what} is a {kind}; expected the path of a file.", what=what, kind=type(given).__name__))
    if not source.path.exists():
        raise InputError(
            tr("{path}: no such file, for {what}. Check the name and the folder.", path=source.path, what=what)
        )
    return source


def is_raster(given: Any, layer: Layer) -> bool:
    """Whether an input that may be a raster or a layer is a raster: it is unless it has a layer's ending."""
    if isinstance(given, pd.DataFrame):
        return False
    return source_from(given, input_label(layer.name)).path.suffix.lower() not in (*READABLE, ".zip", ".kmz")


def is_folder(path: Path) -> bool:
    """Whether a path is a folder of separate files, which a File Geodatabase is not."""
    return path.is_dir() and path.suffix.lower() != ".gdb"


def files_of(path: Path) -> list[Path]:
    """Every file that makes up a source."""
    if path.is_dir():
        return sorted(file for file in path.rglob("[!.]*") if file.is_file())
    files = [path]
    log = path.with_name(f"{path.name}-wal")  # The edits to a GeoPackage that is still open.
    if path.suffix.lower() == ".gpkg" and log.is_file() and log.stat().st_size:
        files.append(log)
    companions = (shapefiles.beside(path, suffix) for suffix in _COMPANIONS.get(path.suffix.lower(), ()))
    return [*files, *filter(None, companions)]


def read_dataset(
    given: Any, layer: Layer, expected: ExpectedColumns, encoding: str | None, feedback: Feedback
) -> Dataset:
    """Read a frame, a path or a ``Source``. ``layer`` helps to choose among the layers or sheets of a file."""
    role = tr(vectors.JOINED) if layer.name == vectors.JOINED else layer.name
    if isinstance(given, pd.DataFrame):
        return from_frame(given, role, feedback)
    source = source_from(given, input_label(role))
    suffix = source.path.suffix.lower()
    if suffix == ".pbf" and layer.name in IN_EXTRACT:
        raise InputError(
            tr("{file} is an OpenStreetMap extract. Give it with {flag}.", file=source.label, flag=OSM.flag)
        )
    try:
        if is_folder(source.path):
            raise InputError(
                tr(
                    "{file} is a folder, which gisrisk cannot read as {role}. "
                    "Name one file in it, or save its files as one.",
                    file=source.label,
                    role=role,
                )
            )
        if suffix not in (*READABLE, ".zip", ".kmz"):
            raise InputError(
                tr(
                    "{file} is not a kind of file that gisrisk reads as {role}. Save it as one of: {endings}.",
                    file=source.label,
                    role=role,
                    endings=listing((*READABLE, ".kmz", ".zip"), 30),
                )
            )
        files = files_of(source.path)
        limits.check(source.label, sum(file.stat().st_size for file in files), "bytes")
        if suffix in (".zip", ".kmz"):
            with temporary_folder() as folder:
                archives.unzip(source.path, Path(folder), source.label)
                path, inner = archives.choose(Path(folder), READABLE, source.layer, layer.name, source.label)
                dataset = _read_file(Source(path, inner, source.label), layer, expected, encoding, feedback)
        else:
            dataset = _read_file(source, layer, expected, encoding, feedback)
    except (EOFError, zlib.error) as error:
        raise InputError(
            tr("{file} cannot be read to its end ({error}). Get it again.", file=source.label, error=error)
        ) from None
    except OSError as error:
        raise InputError(
            tr(
                "{file} cannot be read: {reason}. Close any program that has it open.",
                file=source.label,
                reason=error.strerror or error,
            )
        ) from None
    dataset.files = files
    _restore_meanings(dataset, source, expected, feedback)
    copied_layers.check_accents(dataset, feedback)
    return dataset


def _restore_meanings(dataset: Dataset, source: Source, expected: ExpectedColumns, feedback: Feedback) -> None:
    """Get back the codes and units that were lost if the file is a copy. Each source overrules the one before."""
    original = source.original or source
    value_maps = {name: Domain(labels=dict(labels)) for name, labels in (source.value_maps or {}).items()}
    copied_layers.add_domains(dataset, value_maps)
    copied_layers.add_domains(dataset, domains.of_earlier_run(original.path))
    if source.original and original.path.exists():
        copied_layers.add_domains(dataset, domains.of_layer(original.path, original.layer))
        if original.path.suffix.lower() in (".csv", ".tsv", ".txt") and original.path != source.path:
            copied_layers.add_units(dataset, original.path, expected, feedback)


def _read_file(
    source: Source, layer: Layer, expected: ExpectedColumns, encoding: str | None, feedback: Feedback
) -> Dataset:
    path, label = source.path, source.label
    suffix = path.suffix.lower()
    if path.is_file() and path.stat().st_size == 0:
        raise InputError(tr("{file} is empty (0 bytes). Export or copy it again.", file=label))
    if source.layer and suffix in (*TEXT, *PARQUET):
        raise InputError(
            tr("{file}: this kind of file holds one table. Leave out ::{layer}.", file=label, layer=source.layer)
        )
    if suffix in TEXT or (suffix == ".json" and not json_tables.is_layer(text_encoding.head_of(path))):
        content = text_encoding.read_text(path, label, encoding, feedback)
        if suffix in (".json", ".jsonl", ".ndjson") or (suffix == ".gz" and content.lstrip().startswith(("[", "{"))):
            records = json_tables.records_in(io.StringIO(content), label)
            return from_frame(json_tables.frame_of(records), label, feedback)
        return delimited.read_delimited(content, label, expected, feedback)
    if suffix in WORKBOOK:
        return workbooks.read_workbook(path, source.layer, label, layer.name, expected, feedback)
    if suffix in PARQUET:
        return from_frame(parquet.read_parquet(path, label), label, feedback)
    with gdal_safe_path(path) as plain:
        return vectors.read_vector(plain, source.layer, label, layer, encoding, feedback, columns=source.columns)


def from_frame(frame: pd.DataFrame, label: str, feedback: Feedback) -> Dataset:
    """Make a dataset of a frame. A named index becomes a column, since it is usually the id."""
    limits.check(label, len(frame), "rows")
    shapes = crs = None
    if isinstance(frame, gpd.GeoDataFrame) and frame.active_geometry_name in frame.columns:
        shapes, crs = np.asarray(frame.geometry.array), frame.crs
        frame = frame.drop(columns=frame.active_geometry_name)
    has_named_index = all(name is not None and name not in frame.columns for name in frame.index.names)
    table = pd.DataFrame(frame).reset_index(drop=not has_named_index)
    headers = distinct_names([str(name) for name in table.columns], label, feedback)
    return Dataset(label, table.set_axis(list(headers), axis=1), shapes, crs, headers=headers)
