"""Circles on the ground, as polygons."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from gisrisk.catalog.array_types import Array, Floats, Ints
from gisrisk.geometry.projections import WGS84, step, transform, transformer_between
from gisrisk.geometry.shapes import Shapes

SIDES = 64  # The fewest round number at which every point of the outline is within 0.1 % of the radius.
_BATCH = 512  # Few enough to stay in the processor's cache.
_WKB_POLYGON = np.dtype(
    [("is_little_endian", "u1"), ("type", "<u4"), ("rings", "<u4"), ("vertices", "<u4"), ("xy", "<f8", (SIDES + 1, 2))]
)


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
class Discs(Shapes):
    """A shortcut for speed. As polygons they take forty times the memory, and a file does not need all at once."""

    centres: Floats
    axes: Floats
    """For each disc, where its radius to the east ends, and its radius to the north, from its centre."""
    crs: CRS

    def __len__(self) -> int:
        return len(self.centres)

    def geometries(self) -> Array:
        polygons = np.full(len(self), None)
        for start in range(0, len(self), _BATCH):
            rows = slice(start, start + _BATCH)
            polygons[rows] = shapely.polygons(self._outlines(rows))
        return polygons

    def types(self) -> set[str]:
        return {"Polygon"}

    def dimensions(self) -> set[int]:
        return {2}

    def vertex_count(self) -> int:
        return len(self) * (SIDES + 1)

    def wkb(self, rows: slice) -> list[bytes | None]:
        return self._wkb_records(rows).view(f"V{_WKB_POLYGON.itemsize}").tolist()

    def arrow_wkb(self, rows: slice) -> Any:
        import pyarrow as pa

        records = self._wkb_records(rows)
        offsets = np.arange(len(records) + 1, dtype="i8") * _WKB_POLYGON.itemsize
        buffers = [None, pa.py_buffer(offsets), pa.py_buffer(records.view("u1"))]
        return pa.Array.from_buffers(pa.large_binary(), len(records), buffers)

    def _outlines(self, rows: slice) -> Floats:
        # The centre is a third term of the product, since adding it afterwards takes longer than the product itself.
        ring = np.column_stack([unit_ring(SIDES), np.ones(SIDES + 1)])
        outlines = ring @ np.concatenate([self.axes[rows], self.centres[rows, None]], axis=1)
        outlines[:, -1] = outlines[:, 0]
        return outlines

    def _wkb_records(self, rows: slice) -> Array:
        discs = Discs(self.centres[rows], self.axes[rows], self.crs)
        records = np.empty(len(discs), _WKB_POLYGON)
        records["is_little_endian"] = 1
        records["type"] = shapely.GeometryType.POLYGON
        records["rings"] = 1
        records["vertices"] = SIDES + 1
        for start in range(0, len(discs), _BATCH):
            batch = slice(start, start + _BATCH)
            records["xy"][batch] = discs._outlines(batch)
        return records


def ground_discs(points: Array, radius_m: Floats, crs: CRS, point_of_disc: Ints) -> Discs:
    """Discs around points in WGS 84, drawn in ``crs``, where they may well be ellipses.

    Each is the unit circle under the CRS's own local stretch. It stays whole across the antimeridian.
    """
    to_crs = transformer_between(WGS84, crs)
    lon, lat = shapely.get_coordinates(points).T
    centres = np.column_stack(transform(to_crs, lon, lat))

    def one_metre(east: float, north: float) -> Floats:
        ahead = np.column_stack(transform(to_crs, *step(lon, lat, east, north))) - centres
        behind = centres - np.column_stack(transform(to_crs, *step(lon, lat, -east, -north)))
        # At the edge of the map one of the two steps jumps to the other edge.
        jumped = ~(np.hypot(*ahead.T) <= 2 * np.hypot(*behind.T))
        return np.where(jumped[:, None], behind, ahead)

    unit_axes = np.stack([one_metre(1, 0), one_metre(0, 1)], axis=1)
    return Discs(centres[point_of_disc], unit_axes[point_of_disc] * radius_m[:, None, None], crs)
