"""How many places are near each point, the nearer counting for more.

SciPy's spatial package is slow to load, so a run without places does not import it.
"""

import numpy as np
import pandas as pd
import shapely

from gisrisk.catalog.array_types import Array, Floats
from gisrisk.geometry.globe import in_space

_CELL_M = 300.0
_MOST_PAIRS = 60_000  # At a time: few enough to stay in the processor's cache.


def decayed_counts(points: Array, places: Array, scales_m: tuple[float, ...], cutoff: float) -> Floats:
    """``Σ exp(−d/s)`` over the places with ``d < cutoff · s``: a row for each scale s, and a column for each point.

    Points and places are in WGS 84. A distance is the straight line, which over a few kilometres is the ground's.

    >>> here, north = shapely.points([(0.0, 0.0)]), shapely.points([(0.0, 0.0), (0.0, 100 / 110_574.3)])
    >>> decayed_counts(here, north, (20, 100), 4).round(4).tolist()
    [[1.0], [1.3679]]
    """
    from scipy.spatial import KDTree

    here = _in_space(points)
    there = _in_space(places)
    sums = np.zeros((len(scales_m), len(here)))
    index = KDTree(there)
    # Points of one cell share their search for places, and then take every distance at once.
    cell = np.floor(here / _CELL_M)
    for rows in pd.DataFrame(cell).groupby([0, 1, 2]).indices.values():
        centre = (cell[rows[0]] + 0.5) * _CELL_M
        spread_m = np.sqrt(((here[rows] - centre) ** 2).sum(axis=1).max())
        for total, scale_m in zip(sums, scales_m, strict=True):
            near = index.query_ball_point(centre, cutoff * scale_m + spread_m + 1, return_sorted=True)
            if near:
                total[rows] = _summed(here[rows] / scale_m, there[near] / scale_m, cutoff)
    return sums


def nearest_metres(points: Array, places: Array) -> Floats:
    """The straight line from each point to the nearest place, however far."""
    from scipy.spatial import KDTree

    return KDTree(_in_space(places)).query(_in_space(points))[0]


def _in_space(points: Array) -> Floats:
    return in_space(*shapely.get_coordinates(points).T)


def _summed(here: Floats, there: Floats, cutoff: float) -> Floats:
    from scipy.spatial.distance import cdist

    step = max(_MOST_PAIRS // len(there), 1)
    totals = np.empty(len(here))
    for start in range(0, len(here), step):
        distance = cdist(here[start : start + step], there)
        within = distance < cutoff
        weight = np.exp(np.negative(distance, out=distance), out=distance)
        totals[start : start + step] = np.multiply(weight, within, out=weight).sum(axis=1)
    return totals
