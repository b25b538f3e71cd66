"""Values of a raster at points."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely
from pyproj import CRS

from gisrisk.catalog.array_types import Array, Floats, Ints, Mask
from gisrisk.geometry.projections import WGS84, step, transform, transformer_between

_MOST_SAMPLES = 7  # Along each side of a neighbourhood.


@dataclass(frozen=True)
class Raster:
    label: str
    crs: CRS
    to_cell: Floats
    """The 2 × 3 affine matrix from x and y to column and row."""
    shape: tuple[int, int]
    read: Callable[[Ints, Ints], Floats]
    """The values at rows and columns inside the raster; NaN for no data."""

    def position(self, lon: Floats, lat: Floats) -> Floats:
        """Fractional column and row, one pair a point."""
        x, y = transform(transformer_between(WGS84, self.crs), lon, lat)
        if self.crs.is_geographic:  # Its longitudes may run from 0 to 360, or past 180.
            middle = np.linalg.solve(self.to_cell[:, :2], np.array(self.shape[::-1]) / 2 - self.to_cell[:, 2])[0]
            x = x - 360 * np.round((x - middle) / 360)
        placed = np.isfinite(x) & np.isfinite(y)
        return np.column_stack([np.where(placed, x, np.nan), y, np.ones_like(x)]) @ self.to_cell.T

    def contains(self, position: Floats, margin: Floats | float = 0.0) -> Mask:
        return np.asarray(((position >= -margin) & (position < np.array(self.shape[::-1]) + margin)).all(axis=-1))

    def at(self, position: Floats) -> Floats:
        """The cell under each position. Outside the raster it is unknown, never 0."""
        inside = self.contains(position)
        values = np.full(len(position), np.nan)
        column, row = np.floor(position[inside]).astype(np.int64).T
        values[inside] = self.read(row, column)
        return values


def locate(raster: Raster, points: Array) -> tuple[Floats, Floats]:
    lon, lat = shapely.get_coordinates(points).T
    return locate_at(raster, lon, lat)


def locate_at(raster: Raster, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
    """Each place's position in cells, and the true area of a cell there in m²."""
    position = raster.position(lon, lat)
    east, north = (raster.position(*step(lon, lat, *way)) - position for way in ((1, 0), (0, 1)))
    return position, 1 / np.abs(east[:, 0] * north[:, 1] - east[:, 1] * north[:, 0])


def per_km2(amount: Floats, per: str, cell_m2: Floats) -> Floats:
    """A count for each cell, km2 or ha, as a density."""
    return amount * 1e6 / {"km2": 1e6, "ha": 1e4}.get(per, cell_m2)


def neighbourhood_mean(raster: Raster, position: Floats, cell_m2: Floats, across_m: float) -> Floats:
    """The mean of the known cells in a square about ``across_m`` wide; for coarser cells, the one under the point."""
    reach = np.nan_to_num(np.floor(across_m / 2 / np.sqrt(cell_m2)))
    half = min(int(reach.max()), _MOST_SAMPLES // 2)
    stride = np.maximum(reach / (_MOST_SAMPLES // 2), 1)
    total = np.zeros(len(position))
    count = np.zeros(len(position))
    for column, row in np.ndindex(2 * half + 1, 2 * half + 1):
        offset = np.array([column - half, row - half])
        values = raster.at(position + offset * stride[:, None])
        known = (values >= 0) & (np.abs(offset).max() <= reach)
        total = total + np.where(known, values, 0)
        count = count + known
    return np.where(raster.contains(position) & (count > 0), total / np.maximum(count, 1), np.nan)
