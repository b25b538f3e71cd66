"""The mean of a raster over discs, each cell weighed by the exact part of it that the disc covers."""

from collections.abc import Callable

import numpy as np

from gisrisk.catalog.array_types import Floats
from gisrisk.geometry.projections import step
from gisrisk.geometry.rasters import Raster

_CELLS = 1_000_000  # At a time.


def quadrant_area(x: Floats, y: Floats) -> Floats:
    """Of the unit disc within the rectangle from the origin to x, y; signed as ``x · y``.

    >>> quadrant_area(np.array([9.0, 0.5]), np.array([9.0, -0.5])).round(6).tolist()
    [0.785398, -0.25]
    """

    def under_arc(to: Floats) -> Floats:
        return (to * np.sqrt(1 - to**2) + np.arcsin(to)) / 2

    wide, tall = np.minimum(np.abs(x), 1), np.minimum(np.abs(y), 1)
    flat = np.sqrt(1 - tall**2)
    return (
        np.sign(x) * np.sign(y) * np.where(wide <= flat, wide * tall, flat * tall + under_arc(wide) - under_arc(flat))
    )


def disc_means(
    raster: Raster, lon_lat: Floats, radius_m: Floats, value: Callable[[Floats], Floats]
) -> tuple[Floats, Floats, Floats]:
    """For each disc: the mean of ``value`` over its known cells, their share of it, and the area of a cell in m²."""
    lon, lat = lon_lat.T
    centre = raster.position(lon, lat)
    east, north = (raster.position(*step(lon, lat, *way)) - centre for way in ((1, 0), (0, 1)))
    cell_m2 = 1 / np.abs(east[:, 0] * north[:, 1] - east[:, 1] * north[:, 0])
    half = radius_m[:, None] * np.hypot(east, north)  # In cells a disc is an ellipse. Any shear of the grid is ignored.
    near = np.flatnonzero(raster.contains(centre, half))
    sums, known = np.zeros((2, len(lon)))
    sizes, size_of = np.unique(np.ceil(2 * half[near]).astype(np.int64) + 1, axis=0, return_inverse=True)
    for number, (width, height) in enumerate(sizes):
        alike = near[size_of.ravel() == number]
        for some in np.array_split(alike, min(len(alike), 1 + len(alike) * width * height // _CELLS)):
            first = np.floor(centre[some] - half[some])
            columns = first[:, :1] + np.arange(width + 1)
            rows = first[:, 1:] + np.arange(height + 1)
            x, y = (
                (edges - centre[some, axis, None]) / half[some, axis, None]
                for axis, edges in enumerate((columns, rows))
            )
            share = np.diff(np.diff(quadrant_area(x[:, None], y[..., None]), axis=1), axis=2) / np.pi
            disc, row, column = np.nonzero(share > 1e-12)
            found = value(raster.at(np.column_stack([columns[disc, column], rows[disc, row]]) + 0.5))
            weight = share[disc, row, column] * ~np.isnan(found)
            sums[some], known[some] = (
                np.bincount(disc, part, len(some)) for part in (weight * np.nan_to_num(found), weight)
            )
    return sums / np.where(known > 0, known, np.nan), known, cell_m2
