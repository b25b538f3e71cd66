"""The nearest of many shapes to each of many points."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from gisrisk.catalog.array_types import Array, Floats, Ints, Mask
from gisrisk.geometry.projections import tiles

_TIE_M = 0.001


class Pairs(NamedTuple):
    """Points and the shapes near them: an entry for each pair."""

    point: Ints
    """Its position among the points."""
    shape: Ints
    """Its position among the shapes."""
    metres: Floats

    def where(self, kept: Mask) -> "Pairs":
        return Pairs(self.point[kept], self.shape[kept], self.metres[kept])

    def least(self, amount: Floats, count: int) -> Floats:
        """For each of ``count`` points, the least amount among its pairs; infinite if it has none."""
        least = np.full(count, np.inf)
        np.minimum.at(least, self.point, amount)
        return least

    def nearest(self, count: int) -> tuple[Ints, Floats]:
        """Each point's nearest shape and its distance, or -1 and NaN.

        Of shapes equally near, as at a junction, the earliest wins. Sort them by preference first.
        """
        distance = self.least(self.metres, count)
        tied = self.where(self.metres <= distance[self.point] + _TIE_M)
        first = tied.least(tied.shape * 1.0, count)
        reached = np.isfinite(distance)
        return np.where(reached, first, -1).astype(np.int64), np.where(reached, distance, np.nan)


def pairs_within(points: Array, shapes: Array, reach_m: float) -> Pairs:
    """Every pair of a point and a shape that are so near. Both are in WGS 84."""
    found = [Pairs(np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64), np.zeros(0))]
    for tile in tiles(points, shapes, reach_m):
        corners = shapely.bounds(tile.shapes).reshape(-1, 2, 2) + np.array([[-reach_m], [reach_m]])
        reaches = shapely.linestrings(corners)  # The index sees only a shape's box, and a diagonal is quick to make.
        point, shape = shapely.STRtree(reaches).query(tile.points)
        metres = shapely.distance(tile.points[point], tile.shapes[shape])
        found.append(Pairs(tile.rows[point], tile.neighbours[shape], metres).where(metres <= reach_m))
    return Pairs(*map(np.concatenate, zip(*found, strict=True)))


def nearest(points: Array, shapes: Array, reach_m: float) -> tuple[Ints, Floats]:
    """For points and shapes in WGS 84: each point's nearest shape and its distance, or -1 and NaN if none in reach."""
    return pairs_within(points, shapes, reach_m).nearest(len(points))


def within_reach(points: Array, shapes: Array, reach_m: float) -> pd.DataFrame:
    """Each ``point`` and ``shape`` so near, with ``away_m``; and on a line, the ``share`` of it up to there."""
    found = [np.zeros((4, 0))]
    for tile in tiles(points, shapes, reach_m) if len(points) and len(shapes) else ():
        point, shape = shapely.STRtree(tile.shapes).query(tile.points, predicate="dwithin", distance=reach_m)
        here = tile.points[point]
        there = tile.shapes[shape]
        lines = np.where(shapely.get_dimensions(there) == 1, there, np.array(None))
        share = shapely.line_locate_point(lines, here, normalized=True)
        found.append(np.array([tile.rows[point], tile.neighbours[shape], shapely.distance(here, there), share]))
    table = pd.DataFrame(np.hstack(found).T, columns=["point", "shape", "away_m", "share"])
    return table.astype({"point": int, "shape": int}).sort_values(["point", "shape"], ignore_index=True)
