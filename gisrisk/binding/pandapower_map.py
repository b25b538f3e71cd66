"""Where a pandapower network's buses and lines are.

Version 3 keeps GeoJSON in a column geo, and version 2 has the tables bus_geodata and line_geodata. Neither names a
CRS, and many networks have only the coordinates of a diagram.
"""

import json
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from gisrisk.catalog.array_types import Array
from gisrisk.catalog.language import tr, tr_count
from gisrisk.geometry.line_measures import lengths_m
from gisrisk.geometry.projections import WGS84
from gisrisk.inputs.feedback import Feedback

GEODATA = {"bus_geodata": "bus", "line_geodata": "line"}
# A line's stated and drawn lengths hardly ever differ by this factor. A diagram's unit, taken as a degree, is 111 km.
_MOST_DETOUR = 5


def from_geo(cells: pd.Series) -> Array:
    """A workbook has the GeoJSON encoded once more, as a string."""
    texts = [_decoded(cell) if isinstance(cell, str) and cell.startswith('"') else cell for cell in cells]
    texts = [text if isinstance(text, str) else None for text in texts]
    return shapely.from_geojson(np.array(texts, dtype=object), on_invalid="ignore")


def _decoded(text: str) -> Any:
    try:
        return json.loads(text)
    except ValueError:
        return None


def from_geodata(table: pd.DataFrame, element: str) -> Array:
    """A bus has x and y. A line has coords, which a workbook spreads over x0, y0, x1 and so on."""
    if element == "bus":
        xy = table.reindex(columns=["x", "y"]).apply(pd.to_numeric, errors="coerce").to_numpy(dtype=float)
        return np.where(np.isfinite(xy).all(axis=1), shapely.points(np.nan_to_num(xy)), np.array(None))
    if "coords" in table:
        return np.array([_line(cell) for cell in table["coords"]], dtype=object)
    names = [f"{axis}{number}" for number in range(len(table.columns) // 2) for axis in "xy"]
    spread = table.reindex(columns=names).apply(pd.to_numeric, errors="coerce").to_numpy(dtype=float)
    return np.array([_line(row.reshape(-1, 2)) for row in spread], dtype=object)


def _line(coordinates: Any) -> shapely.LineString | None:
    if isinstance(coordinates, str):
        coordinates = _decoded(coordinates.replace("(", "[").replace(")", "]"))
    try:
        xy = np.array(coordinates, dtype=float)[:, :2]
    except (ValueError, TypeError, IndexError):
        return None
    xy = xy[np.isfinite(xy).all(axis=1)]
    return shapely.LineString(xy) if len(xy) > 1 else None


def with_straight_lines(
    shapes: pd.Series, lines: Array, from_buses: Array, to_buses: Array, label: str, feedback: Feedback
) -> pd.Series:
    """Draw each line that has no route straight between its buses. The arrays hold ids, which index ``shapes``."""
    start = shapes.reindex(from_buses).to_numpy(dtype=object, na_value=None)
    end = shapes.reindex(to_buses).to_numpy(dtype=object, na_value=None)
    to_draw = shapes[lines].isna().to_numpy() & shapely.is_geometry(start) & shapely.is_geometry(end)
    shapes = shapes.copy()
    if to_draw.any():
        shapes[lines[to_draw]] = shapely.shortest_line(start[to_draw], end[to_draw])
        feedback.remark(
            tr_count(
                "{file} has no route for {count:,} line, so only the buses place them.",
                "{file} has no route for {count:,} lines, so only the buses place them.",
                int(to_draw.sum()),
                file=label,
            )
        )
    return shapes


def crs_of(lines: Array, length_km: Array, stated: CRS | None, label: str, feedback: Feedback) -> CRS | None:
    """Coordinates are taken as degrees only if the lines then have about their stated lengths."""
    if stated:
        return stated
    if (np.abs(shapely.get_coordinates(lines)) > (180, 90)).any():
        feedback.warn(
            tr(
                "{file} names no CRS, and its coordinates are not degrees, so the results have no map. "
                "If they are a map's and not a diagram's, give --crs EPSG:CODE.",
                file=label,
            )
        )
        return None
    drawn_km = lengths_m(lines) / 1000
    known = (drawn_km > 0) & (length_km > 0)
    if known.any() and 1 / _MOST_DETOUR < np.median(drawn_km[known] / length_km[known]) < _MOST_DETOUR:
        feedback.remark(
            tr("{file} names no CRS. It was taken as WGS 84, in which its lines have about their lengths.", file=label)
        )
        return WGS84
    feedback.warn(
        tr(
            "{file} seems to have the coordinates of a diagram, since as degrees they do not give its lines their "
            "lengths. So the results have no map. If they are degrees, give --crs EPSG:4326.",
            file=label,
        )
    )
    return None
