"""Vector formats, through GDAL."""

import datetime as dt
import re
import warnings
from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio import errors, raw
from pyproj import CRS

from gisrisk.catalog import Layer
from gisrisk.catalog.array_types import Array
from gisrisk.catalog.column_names import find, matches, unused
from gisrisk.catalog.errors import InputError, listing, unknown
from gisrisk.catalog.language import tr, translatable
from gisrisk.catalog.shared import ID
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing.columns import map_cells
from gisrisk.reading import domains, limits, shapefiles
from gisrisk.reading.dataset import Dataset
from gisrisk.reading.gdal_options import gdal_options
from gisrisk.reading.table_from_rows import distinct_names

SUFFIXES = (
    ".gpkg", ".shp", ".geojson", ".json", ".topojson", ".gdb", ".kml", ".gml", ".osm", ".tab", ".mif", ".dxf", ".fgb",
    ".dbf",
)  # fmt: skip
_OSM_LAYERS = {"line": "lines", "route": "lines", "polygon": "multipolygons", "surface": "multipolygons"}
_XML_SETTINGS = {
    # As text, 007 stays 007. A schema that a file names by its address is never fetched.
    ".gml": {"GML_FIELDTYPES": "ALWAYS_STRING", "GML_DOWNLOAD_SCHEMA": "NO", "GML_DOWNLOAD_WFS_SCHEMA": "NO"},
    ".osm": {"OSM_USE_CUSTOM_INDEXING": "NO"},  # An editor saves ids out of order.
}
JOINED = translatable("table to join")
GDAL_ERRORS = (errors.DataSourceError, errors.DataLayerError)
_TYPE_WORDS = {
    "point": "Point",
    "line": "LineString",
    "route": "LineString",
    "polygon": "Polygon",
    "surface": "Polygon",
}
_FLAT_WKB = {b"\1" + kind.to_bytes(4, "little") for kind in range(1, 7)}
"""How 2D points, lines, polygons and their multi forms begin."""
_MAY_HAVE_CURVES = (".gpkg", ".gdb", ".fgb")
_ARCS = ("CIRCULARSTRING", "MULTISURFACE")
_NOT_DATA = ("gisrisk_run", "layer_styles")
_KML_DISPLAY = ("altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon")
_KML_OPTIONAL = ("id", "description", "timestamp", "begin", "end")
_HARMLESS = re.compile("Several features with id|Non-conformant content|Measured \\(M\\)|may only be partially supp")


def read_vector(
    path: Path,
    name: str | None,
    label: str,
    role: Layer,
    encoding: str | None,
    feedback: Feedback,
    window: dict[str, int] | None = None,
    columns: Collection[str] | None = None,
) -> Dataset:
    """Read one layer of a file: that which is named, else that which suits ``role``.

    ``window`` holds pyogrio's skip_features and max_features, to read only some rows. With ``columns``, the other
    columns and the shapes may be left out.
    """
    suffix = path.suffix.lower()
    if suffix == ".shp":
        shapefiles.check_parts(path, label)
    try:
        with warnings.catch_warnings(record=True) as caught, gdal_options(_XML_SETTINGS.get(suffix, {})):
            warnings.simplefilter("always")
            available = dict(pyogrio.list_layers(path).tolist())
            if suffix == ".kml" and not name:
                caught.clear()
                dataset = _all_folders(path, list(available), label, feedback)
            else:
                if suffix == ".osm" and not name:
                    name = _OSM_LAYERS.get(role.geometry, "points")
                chosen = _choose_layer(available, name, label, role, feedback)
                caught.clear()  # Warnings so far may be about the file's other layers.
                only = _only_columns(path, chosen, columns) if columns and suffix in (".gdb", ".gpkg") else None
                dataset = _read_layer(path, chosen, label, encoding, feedback, only or window)
                dataset.domains = domains.of_layer(path, chosen)
                if role.geometry in ("point", "any") and _has_curves(path, chosen, dataset):
                    feedback.warn(tr("{file} has curves, which results hold as short straight lines.", file=label))
    except UnicodeDecodeError:
        raise InputError(
            tr(
                "{file} holds text that is not in the encoding that it declares. "
                "Save it again as UTF-8, or for a shapefile delete the .cpg and give --encoding.",
                file=label,
            )
        ) from None
    except GDAL_ERRORS as error:
        reason = str(error).replace(str(path), path.name).split("; It might help")[0].rstrip(".")
        raise InputError(
            tr(
                "{file} cannot be read: {reason}. Check that it opens in QGIS, and export it again.",
                file=label,
                reason=reason,
            )
        ) from None
    for message in {str(warning.message) for warning in caught if warning.category in (UserWarning, RuntimeWarning)}:
        if "Measured (M)" in message:
            feedback.warn(tr("{file} has M values, which results do not keep. X, Y and Z are kept.", file=label))
        elif not _HARMLESS.search(message):
            feedback.warn(f"{label}: {message}")
    if suffix == ".kml":
        _tidy_kml(dataset, path)
    if suffix in _XML_SETTINGS:
        dataset.untyped = {name for name, column in dataset.table.items() if column.dtype == object}
    return dataset


def _choose_layer(
    available: dict[str, str | None], name: str | None, label: str, role: Layer, feedback: Feedback
) -> str:
    if name:
        named_layer = find(name, available)
        if named_layer is None:
            raise InputError(f"{label}: {unknown(tr('layer'), name, available)}")
        return named_layer
    layers = {layer: kind for layer, kind in available.items() if layer not in _NOT_DATA}
    if not layers:
        raise InputError(tr("{file} holds no vector layer. Is it a raster?", file=label))
    if len(layers) == 1:
        return next(iter(layers))
    word = _TYPE_WORDS.get(role.geometry)
    suitable = [layer for layer, kind in layers.items() if word and kind and (word in kind or kind == "Unknown")]
    if (role.geometry == "any" or role.name == JOINED) and _NOT_DATA[0] in available:
        suitable = list(layers)[:1]  # Our own result: its first layer is the ranking.
    chosen = find(role.name, layers) or (suitable[0] if len(suitable) == 1 else None)
    if chosen is None:
        choices = suitable or list(layers)
        raise InputError(
            tr(
                "{file} holds several layers: {choices}. Name one, as in {file}::{first}.",
                file=label,
                choices=listing(choices),
                first=choices[0],
            )
        )
    feedback.remark(tr('{file}: read the layer "{chosen}". FILE::LAYER names another.', file=label, chosen=chosen))
    return chosen


def _only_columns(path: Path, layer: str, columns: Collection[str]) -> dict[str, Any] | None:
    """pyogrio's options for reading just these columns; None if one is not there.

    A utility's table of customers has millions of rows, and dozens of columns.
    """
    info = pyogrio.read_info(path, layer=layer)
    limits.check(layer, info["features"], "rows")
    names = {find(name, info["fields"]) for name in columns}
    return None if None in names else {"columns": list(names), "read_geometry": False}


def _read_layer(
    path: Path, layer: str, label: str, encoding: str | None, feedback: Feedback, window: dict[str, Any] | None = None
) -> Dataset:
    is_dbf = path.suffix.lower() in (".shp", ".dbf")
    options: dict[str, Any] = {"layer": layer, **(shapefiles.open_options(path, label, feedback) if is_dbf else {})}
    info = pyogrio.read_info(path, **options)
    limits.check(label, len(info["fields"]), "columns")
    limits.check(label, 0 if window else info["features"], "rows")
    meta = info
    content = None if window else _read_with_arrow(path, info, options)
    if content is None:
        meta, *content = raw.read(path, return_fids=True, datetime_as_string=True, **options, **(window or {}))
    fids, wkb, data = content
    limits.check(label, len(fids), "rows")

    names = list(meta["fields"])
    if "encoding" in options:
        names, data = shapefiles.decoded(names, list(data), label, encoding, feedback)
    headers = distinct_names(names, label, feedback)
    columns = {}
    for name, stored, values, dtype in zip(headers, meta["fields"], data, meta["dtypes"], strict=True):
        if dtype == "int64" and values.dtype.kind == "f" and (np.abs(values) >= 2**53).any():
            columns[name] = _exact_integers(path, options, stored, fids)
        elif dtype == "bool" and is_dbf:
            is_blank = shapefiles.blank_cells(path, list(info["fields"]).index(stored), fids)
            columns[name] = _restore_type(np.where(is_blank, np.nan, values) if is_blank.any() else values, "bool")
        else:
            columns[name] = _restore_type(values, str(dtype))
        if info["driver"] == "GeoJSON" and str(dtype).startswith("datetime64") and dtype != "datetime64[D]":
            # GDAL cuts times to milliseconds, so a column with finer ones stays the text that it is in the file.
            only = {"columns": [stored], "read_geometry": False, "DATE_AS_STRING": "YES"}
            written = pd.Series(raw.read(path, **options, **only, **(window or {}))[3][0], dtype=object)
            if written.str.contains(r"\.\d{3}\d*[1-9]", na=False).any():
                columns[name] = written
    table = pd.DataFrame(columns, index=range(len(fids)))
    _keep_feature_ids(table, fids, info, (window or {}).get("skip_features", 0))
    if is_dbf:
        headers |= shapefiles.full_names(path, list(headers))

    shapes = unreadable = None
    if wkb is not None:
        # "fix" closes a ring that was left open.
        shapes = shapely.from_wkb(wkb, on_invalid="fix")
        unreadable = pd.notna(wkb) & shapely.is_missing(shapes)
        limits.check(label, int(shapely.get_num_coordinates(shapes).sum()), "vertices")
    return Dataset(label, table, shapes, _crs(meta["crs"]), headers=headers, unreadable=unreadable)


def _read_with_arrow(path: Path, info: dict[str, Any], options: dict[str, Any]) -> list[Any] | None:
    """A GeoPackage's feature ids, shapes and plain columns, many times sooner; None where Arrow will not do."""
    plain = set(info["dtypes"]) <= {"object", "int32", "int64", "float64"} and len(info["fields"])
    if info["driver"] != "GPKG" or not plain or info["geometry_type"] is None:
        return None
    try:
        table = raw.read_arrow(path, return_fids=True, **options)[1]
        table.validate(full=True)
    except (ImportError, RuntimeError, ValueError, OSError):  # No pyarrow, text that is not UTF-8, or damage.
        return None
    if table.column_names[1:-1] != list(info["fields"]) or table.num_rows != info["features"]:
        return None
    fids, *data, wkb = (np.array(column) for column in table.columns)
    if not {shape[:5] for shape in wkb.tolist() if shape is not None} <= _FLAT_WKB:
        _, _, wkb, _ = raw.read(path, columns=[], **options)  # This makes curves straight, and drops M.
    return [fids, wkb, data]


def _has_curves(path: Path, layer: str, dataset: Dataset) -> bool:
    """pyogrio turns arcs into short straight lines, and does not tell."""
    if (
        path.suffix.lower() not in _MAY_HAVE_CURVES
        or dataset.shapes is None
        or (shapely.get_dimensions(dataset.shapes) < 1).all()
    ):
        return False
    quoted = '"' + layer.replace("\\", "\\\\").replace('"', '\\"') + '"'
    sql = f"SELECT FID FROM {quoted} WHERE OGR_GEOMETRY LIKE '%CURVE%' OR OGR_GEOMETRY IN {_ARCS} LIMIT 1"  # nosec B608
    return len(raw.read(path, sql=sql, sql_dialect="OGRSQL", read_geometry=False, return_fids=True)[1]) > 0


def _crs(declared: str | None) -> CRS | None:
    """GeoPackage and MapInfo have placeholders for "not known", which GDAL passes on as if they were systems."""
    crs = CRS.from_user_input(declared) if declared else None
    return None if crs is None or crs.is_engineering or crs.name.startswith("Undefined") else crs


def _restore_type(values: Array, dtype: str) -> pd.Series:
    """Undo what NumPy does to a column with nulls."""
    if dtype.startswith("datetime64"):
        text = pd.Series(values if values.dtype == object else values.astype(object), dtype=object)
        return pd.Series(map_cells(text, lambda cell: _parse_datetime(cell, dtype == "datetime64[D]")), dtype=object)
    if values.dtype.kind == "f" and dtype.startswith(("int", "bool")):
        return pd.Series(values, dtype=float).astype("boolean" if dtype == "bool" else "Int64")
    if values.dtype == np.float32:
        return pd.Series(values.astype(str).astype(float))  # 0.48, not 0.47999998927.
    return pd.Series(values, dtype=object if values.dtype == object else None)


def _parse_datetime(cell: Any, is_date: bool) -> Any:
    if not isinstance(cell, str):
        return cell
    try:
        moment = dt.datetime.fromisoformat(cell.replace("/", "-"))
    except ValueError:
        return cell
    return moment.date() if is_date else moment


def _exact_integers(path: Path, options: dict[str, Any], name: str, fids: Array) -> pd.Series:
    """Beside a null, pyogrio gives integers as floats, which end at 2**53. Without the nulls it does not."""
    quoted = '"' + name.replace('"', '""') + '"'
    _, known, _, (values,) = raw.read(
        path, columns=[name], where=f"{quoted} IS NOT NULL", read_geometry=False, return_fids=True, **options
    )
    return pd.Series(values, index=known, dtype="Int64").reindex(fids).reset_index(drop=True)


def _keep_feature_ids(table: pd.DataFrame, fids: Array, info: dict[str, Any], skipped: int) -> None:
    """A table's primary key is often the asset's id, and GDAL keeps it apart from the columns."""
    is_json = info["driver"] == "GeoJSON"
    name = info.get("fid_column") or ("id" if is_json else "")
    if not name or unused(name, table.columns) != name:
        return
    first_fid = 0 if is_json else 1
    counts_rows = np.array_equal(fids, first_fid + skipped + np.arange(len(fids)))
    is_automatic = counts_rows and (is_json or re.fullmatch(r"fid(_\d+)?", name))
    if not is_automatic:
        table.insert(0, name, fids)


def _all_folders(path: Path, folders: list[str], label: str, feedback: Feedback) -> Dataset:
    """GDAL makes a layer of each KML folder, but to the user the file is one layer."""
    parts = {name: _read_layer(path, name, label, None, feedback) for name in folders}
    parts = {name: part for name, part in parts.items() if len(part.table)}
    if len(parts) < 2:
        return next(iter(parts.values()), Dataset(label, pd.DataFrame()))
    table = pd.concat([part.table for part in parts.values()], ignore_index=True)
    table[unused("folder", table.columns)] = np.repeat(list(parts), [len(part.table) for part in parts.values()])
    shapes = np.concatenate([np.asarray(part.shapes) for part in parts.values()])
    unreadable = np.concatenate([np.asarray(part.unreadable) for part in parts.values()])
    return Dataset(label, table, shapes, next(iter(parts.values())).crs, unreadable=unreadable)


def _tidy_kml(dataset: Dataset, path: Path) -> None:
    """Drop the columns that only say how to draw a placemark, and find which is the asset's own id."""
    if "LIBKML" not in pyogrio.list_drivers() and b"ExtendedData" in path.read_bytes():
        raise InputError(
            tr(
                "{file} has attributes that this build of GDAL cannot read from KML. "
                "Upgrade pyogrio, or run the tool in QGIS.",
                file=dataset.label,
            )
        )
    table = dataset.table
    empty = [name for name in _KML_OPTIONAL if name in table and table[name].isna().all()]
    dataset.table = table.drop(columns=[*_KML_DISPLAY, *empty], errors="ignore")
    # The driver calls a placemark's XML id "id", and so renames an attribute of that name.
    others = [match.column for match in matches(ID, dataset.table) if match.column != "id"]
    has_own_id = "id2" in table or any(table[name].notna().all() and table[name].is_unique for name in others)
    if has_own_id:
        dataset.table = dataset.table.rename(columns={"id": "placemark_id", "id2": "id"})
        dataset.headers = {}
    dataset.untyped = {name for name, column in dataset.table.items() if column.dtype == object}
