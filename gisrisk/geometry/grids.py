"""An equal-area grid, and error ellipses spread over its cells."""

from typing import NamedTuple

import numpy as np
from pyproj import CRS

from gisrisk.catalog.array_types import Floats, Ints
from gisrisk.geometry.ellipses import Ellipses
from gisrisk.geometry.gaussian import corner_mass
from gisrisk.geometry.projections import WGS84, step, transform, transformer_between

REACH = 5.0  # Sigmas along each side of the grid. The probability beyond is 1e-6.
_CORNERS = 500_000  # At a time.


class Grid(NamedTuple):
    """A raster result, north up."""

    bands: dict[str, Floats]
    crs: CRS
    west: float
    north: float
    cell_m: float


def equal_area(lon: float, lat: float) -> CRS:
    return CRS.from_proj4(f"+proj=laea +lat_0={lat:.1f} +lon_0={(lon + 180) % 360 - 180:.1f} +datum=WGS84 +units=m")


def spread(ellipses: Ellipses, grid: Grid, shape: tuple[int, ...]) -> tuple[Ints, Floats]:
    """The cells that the ellipses reach, numbered row by row, and the exact probability that they give each."""
    counts = np.zeros(shape)
    to_grid = transformer_between(WGS84, grid.crs)

    def cell_of(east_m: float, north_m: float) -> Floats:
        x, y = transform(to_grid, *step(ellipses.lon, ellipses.lat, east_m, north_m))
        return np.column_stack([grid.north - y, x - grid.west]) / grid.cell_m

    centre = cell_of(0, 0)
    # The grid's own stretch and turn at each place, so that an azimuth is from true north.
    east = cell_of(1, 0) - centre
    north = cell_of(0, 1) - centre
    turn = np.radians(ellipses.azimuth)[:, None]
    along = (east * np.sin(turn) + north * np.cos(turn)) * ellipses.major_m[:, None]
    across = (east * np.cos(turn) - north * np.sin(turn)) * ellipses.minor_m[:, None]
    sigma = np.hypot(along, across)
    correlation = (along.prod(axis=1) + across.prod(axis=1)) / sigma.prod(axis=1)
    first = np.clip(np.floor(centre - REACH * sigma), 0, counts.shape).astype(np.int64)
    size = np.clip(np.ceil(centre + REACH * sigma), 0, counts.shape).astype(np.int64) - first

    shapes, shape_of = np.unique(size, axis=0, return_inverse=True)
    for number, (height, width) in enumerate(shapes):
        alike = np.flatnonzero(shape_of.ravel() == number)
        for batch in np.array_split(alike, min(len(alike), 1 + len(alike) * (height + 1) * (width + 1) // _CORNERS)):
            rows = first[batch, 0, None, None] + np.arange(height + 1)[:, None]
            columns = first[batch, 1, None, None] + np.arange(width + 1)
            y, x = (
                (edge - centre[batch, axis, None, None]) / sigma[batch, axis, None, None]
                for axis, edge in enumerate((rows, columns))
            )
            mass = np.diff(np.diff(corner_mass(x, y, correlation[batch, None, None]), axis=1), axis=2)
            np.add.at(
                counts.ravel(),
                (rows[:, :-1] * counts.shape[1] + columns[..., :-1]).ravel(),
                np.maximum(mass, 0).ravel(),
            )
    reached = np.flatnonzero(counts)
    return reached, counts.ravel()[reached]
