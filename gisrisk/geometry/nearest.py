"""The nearest of many shapes to each of many points."""

import numpy as np
import pandas as pd
import shapely

from gisrisk.catalog.arrays import Array, Floats, Ints
from gisrisk.geometry.frames import tiles

_TIE_M = 0.001


def nearest(points: Array, shapes: Array, reach_m: float) -> tuple[Ints, Floats]:
    """For points and shapes in WGS 84: each point's nearest shape and its distance, or -1 and NaN if none in reach.

    Of shapes equally near, as at a junction, the earliest wins. Sort them by preference first.
    """
    found, distance = np.full(len(points), -1), np.full(len(points), np.nan)
    for tile in tiles(points, shapes, reach_m):
        x, y = shapely.get_coordinates(tile.points).T
        point, shape = shapely.STRtree(tile.shapes).query(
            shapely.box(x - reach_m, y - reach_m, x + reach_m, y + reach_m)
        )
        metres = shapely.distance(tile.points[point], tile.shapes[shape])
        least = np.full(len(x), np.inf)
        np.minimum.at(least, point, metres)
        tied = (metres <= least[point] + _TIE_M) & (metres <= reach_m)
        first = np.full(len(x), len(shapes))
        np.minimum.at(first, point[tied], tile.neighbours[shape[tied]])
        reached = least <= reach_m
        found[tile.rows[reached]], distance[tile.rows[reached]] = first[reached], least[reached]
    return found, distance


def within_reach(points: Array, shapes: Array, reach_m: float) -> pd.DataFrame:
    """Each ``point`` and ``shape`` so near, with ``away_m``; and on a line, the ``share`` of it up to there."""
    found = [np.zeros((4, 0))]
    for tile in tiles(points, shapes, reach_m) if len(points) and len(shapes) else ():
        point, shape = shapely.STRtree(tile.shapes).query(tile.points, predicate="dwithin", distance=reach_m)
        here, there = tile.points[point], tile.shapes[shape]
        lines = np.where(shapely.get_dimensions(there) == 1, there, np.array(None))
        share = shapely.line_locate_point(lines, here, normalized=True)
        found.append(np.array([tile.rows[point], tile.neighbours[shape], shapely.distance(here, there), share]))
    table = pd.DataFrame(np.hstack(found).T, columns=["point", "shape", "away_m", "share"])
    return table.astype({"point": int, "shape": int}).sort_values(["point", "shape"], ignore_index=True)
