"""A lower bound on the distance from any point to some polygons, by one look at a grid."""

from collections.abc import Callable

import numpy as np
import shapely
from scipy import ndimage

from gisrisk.catalog.array_types import Array, Floats, Ints, Mask
from gisrisk.geometry.projections import DEGREE_M

_FINEST_M = 250
_MOST_CELLS = 1_000_000
_MARGIN_M = 10_000  # Beyond this, a point counts as being on the rim of the grid.


class Clearance:
    """For polygons in degrees, none of which crosses the seam. ``covers`` tells which points are in one."""

    def __init__(self, polygons: Array, covers: Callable[[Floats, Floats], Mask]) -> None:
        west, south, east, north = shapely.total_bounds(polygons)
        farthest_lat = max(abs(south), abs(north))
        # No parallel that matters is shorter than this one, so every step on the grid is at most its true length.
        limit_lat = min(farthest_lat + 1, 90)
        self._m_per_deg = DEGREE_M * np.array([max(np.cos(np.radians(limit_lat)), 1e-3), 1])
        size_m = np.array([east - west, north - south]) * self._m_per_deg + 2 * _MARGIN_M
        self._corner = np.array([west, south]) - _MARGIN_M / self._m_per_deg
        self._cell_m = max(_FINEST_M, float(np.sqrt(size_m.prod() / _MOST_CELLS)))
        self._shape = (size_m // self._cell_m).astype(np.int64) + 1

        is_touched = self._cells_on_outlines(polygons)
        is_touched |= self._cells_inside(is_touched, covers)
        # For each cell, the nearest that is touched. SciPy would take far longer to give every cell's distance too.
        nearest = ndimage.distance_transform_edt(~is_touched, return_distances=False, return_indices=True)
        self._nearest = nearest.reshape(2, -1).astype(np.min_scalar_type(self._shape.max()))
        self._most_m = (limit_lat - farthest_lat) * DEGREE_M  # A longer way may leave those parallels.
        if east - west >= 180:  # The nearest way may be round the back of the globe.
            self._most_m = 0

    def _cells_on_outlines(self, polygons: Array) -> Mask:
        in_cells = shapely.transform(polygons, lambda xy: (xy - self._corner) * self._m_per_deg / self._cell_m)
        column, row = shapely.get_coordinates(shapely.segmentize(shapely.boundary(in_cells), 0.5)).astype(np.int64).T
        is_on_outline = np.zeros(self._shape, dtype=bool)
        is_on_outline[column, row] = True
        return is_on_outline

    def _cells_inside(self, is_on_outline: Mask, covers: Callable[[Floats, Floats], Mask]) -> Mask:
        """No outline passes between the middles of two free neighbours, so one cell tells for its whole patch."""
        patch, patch_count = ndimage.label(~is_on_outline)
        cell_of_patch = np.zeros(patch_count + 1, dtype=np.int64)
        changes = np.flatnonzero(patch.ravel()[1:] != patch.ravel()[:-1]) + 1  # Each patch but the first has one.
        cell_of_patch[patch.flat[changes]] = changes
        middles_m = (np.column_stack(np.unravel_index(cell_of_patch, patch.shape)) + 0.5) * self._cell_m
        lon, lat = (self._corner + middles_m / self._m_per_deg).T
        return covers(lon, lat).take(patch)

    def least_m(self, lon: Floats, lat: Floats) -> Floats:
        """No polygon is nearer to each point than this."""
        column = self._cell_index(lon, 0)
        row = self._cell_index(lat, 1)
        nearest_column, nearest_row = self._nearest.take(column * self._shape[1] + row, axis=1)
        cells = np.sqrt((column - nearest_column) ** 2 + (row - nearest_row) ** 2)
        # Less half a diagonal at each end, and the quarter of a cell by which an outline can pass its nearest mark.
        return np.clip((cells - np.sqrt(2) - 0.25) * self._cell_m - 1, 0, self._most_m)

    def _cell_index(self, degrees: Floats, axis: int) -> Ints:
        cells = (degrees - self._corner[axis]) * (self._m_per_deg[axis] / self._cell_m)
        return np.clip(cells, 0, self._shape[axis] - 1).astype(np.int64)
