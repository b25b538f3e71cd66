"""Write rows as the features that clients page through."""

import json
import math
import sqlite3
from collections.abc import Iterator, Sequence
from itertools import count, repeat
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from shapely import GeometryType

from gisrisk.catalog.array_types import Array
from gisrisk.geometry.projections import WGS84, reproject
from gisrisk.parsing.columns import as_text, map_cells

_MULTI_TYPES = (
    (GeometryType.POINT, GeometryType.MULTIPOINT, shapely.multipoints),
    (GeometryType.LINESTRING, GeometryType.MULTILINESTRING, shapely.multilinestrings),
    (GeometryType.POLYGON, GeometryType.MULTIPOLYGON, shapely.multipolygons),
)
_COMPACT_JSON = json.JSONEncoder(separators=(",", ":"))


def add_rows(
    database: sqlite3.Connection,
    layer: int,
    table: pd.DataFrame,
    shapes: Array | None,
    crs: CRS | None,
    times: Array | None,
    identities: Sequence[bytes] | None = None,
) -> None:
    """Add rows after those that the layer has. A feature's id is its row, from 1."""
    (last_id,) = database.execute("SELECT ifnull(max(id), 0) FROM features WHERE layer = ?", (layer,)).fetchone()
    in_degrees = np.full(len(table), None) if shapes is None or crs is None else _in_degrees(shapes, crs)
    times_ns = repeat(None) if times is None else times.astype("datetime64[ns]").tolist()
    database.executemany(
        "INSERT INTO features VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        zip(
            repeat(layer),
            count(last_id + 1),
            *shapely.bounds(in_degrees).T.tolist(),  # SQLite stores NaN as NULL.
            times_ns,
            identities or repeat(None),
            shapely.to_geojson(in_degrees),
            _properties_json(table),
            strict=False,
        ),
    )


def _properties_json(table: pd.DataFrame) -> Iterator[str]:
    names = [str(name) for name in table.columns]
    columns = [_json_values(column) for _, column in table.items()]
    rows = zip(*columns, strict=True) if columns else repeat((), len(table))
    return (_COMPACT_JSON.encode(dict(zip(names, row, strict=True))) for row in rows)


def _json_values(column: pd.Series) -> Array:
    if column.dtype == np.float64:  # The usual case, which needs no look at each cell.
        numbers = column.to_numpy()
        return np.where(np.isfinite(numbers), numbers, np.array(None))
    return map_cells(column, _json_value)


def _in_degrees(shapes: Array, crs: CRS) -> Array:
    """A shape that is empty, or has no place in WGS 84, becomes None."""
    shapes = np.array(reproject(shapes, crs, WGS84), dtype=object)
    coordinates, shape_of_vertex = shapely.get_coordinates(shapes, return_index=True)
    shapes[shape_of_vertex[~np.isfinite(coordinates).all(axis=1)]] = None
    shapes[shapely.is_empty(shapes)] = None
    types = shapely.get_type_id(shapes)
    for single_type, multi_type, make_multi in _MULTI_TYPES:  # QGIS gives a layer the type of its first features.
        is_single = types == single_type
        if is_single.any() and (types == multi_type).any():
            shapes[is_single] = make_multi(shapes[is_single][:, np.newaxis])
    return shapely.orient_polygons(shapes)


def _json_value(value: Any) -> Any:
    """JSON has no infinity.

    >>> _json_value(np.float64(0.1)), _json_value(math.inf)
    (0.1, None)
    >>> _json_value(pd.Timestamp("2020-01-15 18:00:00.123456789Z"))
    '2020-01-15T18:00:00.123456789+00:00'
    """
    value = value.item() if isinstance(value, np.number | np.bool_) else value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if isinstance(value, int) else as_text(value)
