"""Circles on the ground, as polygons."""

import numpy as np
import shapely
from pyproj import CRS, Transformer

from gisrisk.catalog.arrays import Array, Floats
from gisrisk.geometry.frames import WGS84, step, transform

SIDES = 64  # The fewest round number at which every point of the outline is within 0.1 % of the radius.
_BATCH = 2048  # Few enough to stay in the processor's cache.


def unit_ring(sides: int) -> Floats:
    """A closed regular polygon with the area of the unit circle, and so slightly wider at its corners.

    >>> round(shapely.Polygon(unit_ring(64)).area, 9)
    3.141592654
    """
    angle = 2 * np.pi * (np.arange(sides + 1) % sides) / sides
    return np.column_stack([np.cos(angle), np.sin(angle)]) * np.sqrt(angle[1] / np.sin(angle[1]))


def plane_discs(points: Array, radius_m: Floats, sides: int) -> Array:
    """Discs in a plane that is already in metres."""
    return shapely.polygons(shapely.get_coordinates(points)[:, None] + radius_m[:, None, None] * unit_ring(sides))


def ground_discs(points: Array, radius_m: Floats, crs: CRS) -> Array:
    """Discs around points in WGS 84, drawn in ``crs``, where they may well be ellipses.

    Each is the unit circle under the CRS's own local stretch. It stays whole across the antimeridian.
    """
    to_crs = Transformer.from_crs(WGS84, crs, always_xy=True)
    lon, lat = shapely.get_coordinates(points).T
    centre = np.column_stack(transform(to_crs, lon, lat))

    def one_metre(east: float, north: float) -> Floats:
        ahead = np.column_stack(transform(to_crs, *step(lon, lat, east, north))) - centre
        behind = centre - np.column_stack(transform(to_crs, *step(lon, lat, -east, -north)))
        # At the edge of the map one of the two steps jumps to the other edge.
        jumped = ~(np.hypot(*ahead.T) <= 2 * np.hypot(*behind.T))
        return np.where(jumped[:, None], behind, ahead)

    axes = np.stack([one_metre(1, 0), one_metre(0, 1)], axis=1) * radius_m[:, None, None]
    discs = np.full(len(points), None)
    for some in (slice(start, start + _BATCH) for start in range(0, len(points), _BATCH)):
        outlines = unit_ring(SIDES) @ axes[some] + centre[some, None]
        outlines[:, -1] = outlines[:, 0]
        discs[some] = shapely.polygons(outlines)
    return discs
