"""The peer for strike probabilities: Owen's T over every edge within 6 sigma, in plain NumPy on one projected plane."""

import numpy as np
import shapely
from scipy.special import owens_t

from gisrisk.catalog.array_types import Floats

_SIGMAS = 6
_BATCH = 20_000


def plain_chances(corridor: shapely.Polygon, xy: Floats, major_m: Floats, minor_m: Floats, azimuth: Floats) -> Floats:
    ring = shapely.get_coordinates(shapely.orient_polygons(corridor).exterior)
    edges = np.stack([ring[:-1], ring[1:]], axis=1)
    tree = shapely.STRtree(shapely.linestrings(edges))
    chance = shapely.contains_xy(corridor, *xy.T).astype(float)
    sin, cos = np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))
    reach = _SIGMAS * np.column_stack([np.hypot(major_m * sin, minor_m * cos), np.hypot(major_m * cos, minor_m * sin)])
    for start in range(0, len(xy), _BATCH):
        batch = slice(start, start + _BATCH)
        stroke, edge = tree.query(shapely.box(*(xy[batch] - reach[batch]).T, *(xy[batch] + reach[batch]).T))
        stroke = stroke + start
        east, north = (edges[edge] - xy[stroke, None]).T
        ax, bx = (east * cos[stroke] - north * sin[stroke]) / minor_m[stroke]
        ay, by = (east * sin[stroke] + north * cos[stroke]) / major_m[stroke]
        length = np.hypot(bx - ax, by - ay)
        h = (ax * by - ay * bx) / length
        first = (ax * (bx - ax) + ay * (by - ay)) / length
        near = h**2 + np.clip(0, first, first + length) ** 2 < _SIGMAS**2
        h, first, length = h[near], first[near], length[near]
        chance -= np.bincount(stroke[near], owens_t(h, (first + length) / h) - owens_t(h, first / h), len(xy))
    return chance
