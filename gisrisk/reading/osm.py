"""OpenStreetMap extracts, through GDAL's driver. It filters as it reads, so only what is wanted takes memory."""

import warnings
from collections.abc import Collection
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from pyogrio import raw

from gisrisk.catalog.array_types import Array
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import WHERE_TO_GET_AN_EXTRACT
from gisrisk.geometry.projections import WGS84
from gisrisk.reading.dataset import Dataset
from gisrisk.reading.gdal_options import gdal_options
from gisrisk.reading.gdal_paths import gdal_safe_path
from gisrisk.reading.paths import temporary_folder
from gisrisk.reading.sources import EXTRACTS, Source
from gisrisk.reading.vectors import GDAL_ERRORS

_UNSORTED = "CUSTOM_INDEXING"  # GDAL names this option where ids are out of order, as in a file from an editor.


def read_streets(source: Source, boxes: Array) -> Dataset:
    """Read the streets that touch any of the boxes."""
    table, shapes = _read(source, "lines", ("name", "highway", "other_tags"), "highway IS NOT NULL", boxes)
    return Dataset(tr("{file} (streets)", file=source.label), table, shapes, WGS84)


def read_places(source: Source, boxes: Array, classes: Collection[str]) -> Dataset:
    """Points, and the middles of areas, whose tag amenity is among the classes."""
    tagged = " OR ".join(f"""other_tags LIKE '%"amenity"=>"%{name}%'""" for name in classes)
    nodes, points = _read(source, "points", ("other_tags",), tagged, boxes)
    named = " OR ".join(f"amenity LIKE '%{name}%'" for name in classes)
    # GDAL's spatial filter fails on an area that the extract's edge has cut down to a line. These are few in any case.
    areas, outlines = _read(source, "multipolygons", ("amenity",), named, None)
    amenity = [*nodes["other_tags"].str.extract(r'(?:^|,)"amenity"=>"([^"]*)"')[0], *areas["amenity"]]
    table = pd.DataFrame({"amenity": amenity}, dtype=object)
    shapes = np.concatenate([points, shapely.centroid(outlines)])
    wanted = table["amenity"].str.contains(rf"(?:^|;)\s*(?:{'|'.join(classes)})\s*(?:;|$)", na=False).to_numpy(bool)
    wanted = wanted & shapely.intersects(shapely.union_all(boxes), shapes)
    return Dataset(
        tr("{file} (places)", file=source.label), table[wanted].reset_index(drop=True), shapes[wanted], WGS84
    )


def _read(
    source: Source, layer: str, columns: tuple[str, ...], where: str, boxes: Array | None
) -> tuple[pd.DataFrame, Array]:
    if source.path.suffix.lower() not in EXTRACTS or source.layer or not source.path.is_file():
        raise InputError(
            tr(
                "{file} is not an OpenStreetMap extract, whose name ends in .osm.pbf or .osm. "
                "Give layers with --streets and --places.",
                file=source.label,
            )
        )
    mask = None if boxes is None else shapely.union_all(boxes)
    query = {"layer": layer, "columns": columns, "where": where, "mask": mask}
    try:
        with gdal_safe_path(source.path) as path:
            try:
                meta, wkb, data = _features(path, query)
            except GDAL_ERRORS as error:
                if _UNSORTED not in str(error):
                    raise
                meta, wkb, data = _features(path, query | {"USE_CUSTOM_INDEXING": "NO"})
    except (*GDAL_ERRORS, UnicodeDecodeError) as error:
        reason = str(error).replace(str(source.path.absolute()), source.path.name).split(";")[0].rstrip(".")
        raise InputError(
            tr(
                "{file} cannot be read: {reason}. Was the download cut short? {cure}.",
                file=source.label,
                reason=reason,
                cure=tr(WHERE_TO_GET_AN_EXTRACT),
            )
        ) from None
    table = pd.DataFrame(dict(zip(meta["fields"], data, strict=True)), dtype=object)
    return table, shapely.from_wkb(wkb, on_invalid="fix")


def _features(path: Path, query: dict[str, object]) -> tuple[dict[str, Array], Array, list[Array]]:
    """GDAL's index of a large extract goes to disk; by default to the current folder, which may be read-only."""
    with temporary_folder() as folder, gdal_options({"CPL_TMPDIR": folder}), warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # Of areas that the extract's edge has cut open.
        meta, _, wkb, data = raw.read(path, **query)
    return meta, wkb, list(data)
