"""Write rows as the features that clients page through."""

import json
import math
import sqlite3
from collections.abc import Sequence
from itertools import count, repeat
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from gisrisk.catalog.array_types import Array
from gisrisk.geometry.projections import WGS84, reproject
from gisrisk.parsing.columns import as_text, each

_MULTIPLE = {0: (4, shapely.multipoints), 1: (5, shapely.multilinestrings), 3: (6, shapely.multipolygons)}


def add_rows(
    database: sqlite3.Connection,
    layer: int,
    table: pd.DataFrame,
    shapes: Array | None,
    crs: CRS | None,
    times: Array | None,
    identities: Sequence[bytes] | None = None,
) -> None:
    """A feature's id is its row, from 1."""
    (had,) = database.execute("SELECT ifnull(max(id), 0) FROM features WHERE layer = ?", (layer,)).fetchone()
    drawn = np.full(len(table), None) if shapes is None or crs is None else _in_degrees(shapes, crs)
    moments = np.full(len(table), "NaT", "datetime64[ns]") if times is None else times.astype("datetime64[ns]")
    names, columns = list(map(str, table)), [each(column, _plain) for _, column in table.items()]
    cells = zip(*columns, strict=True) if columns else repeat((), len(table))
    database.executemany(
        "INSERT INTO features VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        zip(
            repeat(layer),
            count(had + 1),
            *shapely.bounds(drawn).T.tolist(),  # SQLite stores NaN as NULL.
            moments.tolist(),
            identities or repeat(None),
            shapely.to_geojson(drawn),
            (json.dumps(dict(zip(names, row, strict=True)), separators=(",", ":")) for row in cells),
            strict=False,
        ),
    )


def _in_degrees(shapes: Array, crs: CRS) -> Array:
    drawn = np.array(reproject(shapes, crs, WGS84), dtype=object)
    places, owners = shapely.get_coordinates(drawn, return_index=True)
    drawn[owners[~np.isfinite(places).all(axis=1)]] = None
    drawn[shapely.is_empty(drawn)] = None
    kinds = shapely.get_type_id(drawn)
    for single, (multiple, collect) in _MULTIPLE.items():  # QGIS gives a layer the type of its first features.
        if (kinds == single).any() and (kinds == multiple).any():
            drawn[kinds == single] = collect(drawn[kinds == single][:, np.newaxis])
    return shapely.orient_polygons(drawn)


def _plain(value: Any) -> Any:
    """JSON has no infinity.

    >>> _plain(np.float64(0.1)), _plain(math.inf), _plain(pd.Timestamp("2020-01-15 18:00:00.123456789Z"))
    (0.1, None, '2020-01-15T18:00:00.123456789+00:00')
    """
    value = value.item() if isinstance(value, np.number | np.bool_) else value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if isinstance(value, int) else as_text(value)
