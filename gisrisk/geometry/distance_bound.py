"""A lower bound on the distance from any point to some polygons, by one look at a grid."""

from collections.abc import Callable

import numpy as np
import shapely
from scipy import ndimage

from gisrisk.catalog.array_types import Array, Floats, Ints, Mask

_DEGREE_M = 110_500  # Of latitude at the least, and of longitude on the equator.
_FINEST_M = 250
_MOST_CELLS = 2_000_000
_MARGIN_M = 10_000  # Beyond this, a point counts as being on the rim of the grid.


class Clearance:
    """For polygons in degrees, none of which crosses the seam. ``covers`` tells which points are in one."""

    def __init__(self, polygons: Array, covers: Callable[[Floats, Floats], Mask]) -> None:
        west, south, east, north = shapely.total_bounds(polygons)
        # No parallel that matters is shorter than this one, so every step on the grid is at most its true length.
        self._highest = min(max(abs(south), abs(north)) + 1, 90)
        self._metres = _DEGREE_M * np.array([max(np.cos(np.radians(self._highest)), 1e-3), 1])
        size_m = np.array([east - west, north - south]) * self._metres + 2 * _MARGIN_M
        self._corner = np.array([west, south]) - _MARGIN_M / self._metres
        self._cell_m = max(_FINEST_M, float(np.sqrt(size_m.prod() / _MOST_CELLS)))
        self._shape = (size_m // self._cell_m).astype(int) + 1
        self._is_usable = east - west < 180  # Else the nearest way may be round the back of the globe.

        flat = shapely.transform(polygons, lambda xy: (xy - self._corner) * self._metres / self._cell_m)
        is_marked = np.zeros(self._shape, dtype=bool)
        is_marked[tuple(shapely.get_coordinates(shapely.segmentize(shapely.boundary(flat), 0.5)).astype(int).T)] = True
        # No outline passes between the middles of two free neighbours, so a patch of them is all in or all out.
        patch, count = ndimage.label(~is_marked)
        member = np.zeros(count + 1, dtype=int)
        member[patch.ravel()] = np.arange(patch.size)
        middles = (np.column_stack(np.unravel_index(member, patch.shape)) + 0.5) * self._cell_m
        is_marked |= covers(*(self._corner + middles / self._metres).T)[patch]
        # Less half a diagonal at each end, and the quarter of a cell by which an outline can pass its nearest mark.
        cells = ndimage.distance_transform_edt(~is_marked) - np.sqrt(2) - 0.25
        reach_m = (self._highest - max(abs(south), abs(north))) * _DEGREE_M  # A longer way may leave those parallels.
        self._least_m = np.clip(cells * self._cell_m - 1, 0, reach_m).astype(np.float32)

    def least_m(self, lon: Floats, lat: Floats) -> Floats:
        return self._least_m[self._index(lon, 0), self._index(lat, 1)] * self._is_usable

    def _index(self, degrees: Floats, axis: int) -> Ints:
        cells = (degrees - self._corner[axis]) * (self._metres[axis] / self._cell_m)
        return np.clip(cells, 0, self._shape[axis] - 1).astype(int)
