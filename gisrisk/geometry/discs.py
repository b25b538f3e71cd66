"""Circles on the ground, as polygons."""

from dataclasses import dataclass

import numpy as np
import shapely
from pyproj import CRS, Transformer

from gisrisk.catalog.array_types import Array, Floats, Ints
from gisrisk.geometry.projections import WGS84, step, transform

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


@dataclass(frozen=True)
class Discs:
    """Not yet drawn: as polygons they take forty times the memory, and a file does not need them all at once."""

    centres: Floats
    axes: Floats
    crs: CRS

    def __len__(self) -> int:
        return len(self.centres)

    def _outlines(self, some: slice) -> Floats:
        outlines = unit_ring(SIDES) @ self.axes[some] + self.centres[some, None]
        outlines[:, -1] = outlines[:, 0]
        return outlines

    def polygons(self) -> Array:
        found = np.full(len(self), None)
        for some in (slice(start, start + _BATCH) for start in range(0, len(self), _BATCH)):
            found[some] = shapely.polygons(self._outlines(some))
        return found

    def wkb(self, some: slice) -> Array:
        """One record each: little-endian, a polygon, one ring, and its points."""
        outlines = self._outlines(some)
        records = np.empty(len(outlines), [("order", "u1"), ("head", "<u4", 3), ("xy", "<f8", (SIDES + 1, 2))])
        records["order"], records["head"], records["xy"] = 1, (3, 1, SIDES + 1), outlines
        return records


def ground_discs(points: Array, radius_m: Floats, crs: CRS, at: Ints) -> Discs:
    """Discs, each around the point in WGS 84 that it is ``at``, drawn in ``crs``, where they may well be ellipses.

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

    return Discs(centre[at], np.stack([one_metre(1, 0), one_metre(0, 1)], axis=1)[at] * radius_m[:, None, None], crs)
