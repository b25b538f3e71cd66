"""Error ellipses on the ground."""

from typing import NamedTuple

import numpy as np
import shapely

from gisrisk.catalog.array_types import Array, Floats
from gisrisk.geometry.globe import EARTH_M, in_space
from gisrisk.geometry.projections import GEOD

_DRAWN_SIDES = 48
_BATCH = 4096


def sigmas_in(confidence: float) -> float:
    """The semi-axes of the ellipse that holds this probability, in standard deviations.

    >>> round(sigmas_in(0.5), 5)
    1.17741
    """
    return float(np.sqrt(-2 * np.log1p(-confidence)))


class Planes(NamedTuple):
    """Each ellipse's level plane, measured in its standard deviations. The ellipse is the last axis of each array.

    That plane touches the ground at the centre, so it has true north and true metres with no projection.
    """

    origin: Floats
    axes: Floats

    def take(self, rows: Array) -> "Planes":
        return Planes(self.origin.take(rows, axis=-1), self.axes.take(rows, axis=-1))

    def step(self, xyz: Floats) -> Floats:
        """x and y of a vector in space."""
        return self.axes[:, 0] * xyz[0] + self.axes[:, 1] * xyz[1] + self.axes[:, 2] * xyz[2]

    def place(self, xyz: Floats) -> Floats:
        """x and y of a point in space, seen from above."""
        return self.step(xyz - self.origin)


class Ellipses(NamedTuple):
    lon: Floats
    lat: Floats
    major_m: Floats
    """One standard deviation along the azimuth."""
    minor_m: Floats
    azimuth: Floats
    """Degrees clockwise from true north."""

    def take(self, rows: Array | slice) -> "Ellipses":
        return Ellipses(*(values[rows] for values in self))

    def planes(self) -> Planes:
        lon = np.radians(self.lon)
        lat = np.radians(self.lat)
        east = np.stack([-np.sin(lon), np.cos(lon), np.zeros_like(lon)])
        north = np.stack([-np.sin(lat) * east[1], np.sin(lat) * east[0], np.cos(lat)])
        sin, cos = np.sin(np.radians(self.azimuth)), np.cos(np.radians(self.azimuth))
        axes = np.stack([(east * cos - north * sin) / self.minor_m, (east * sin + north * cos) / self.major_m])
        return Planes(np.ascontiguousarray(in_space(self.lon, self.lat).T), axes)

    def diagonals(self, sigmas: Floats | float) -> Array:
        """The diagonal of the box in degrees around each ellipse of this many sigmas.

        A spatial index sees only a shape's box, and a line is quicker to make than a polygon.
        """
        sin, cos = np.sin(np.radians(self.azimuth)), np.cos(np.radians(self.azimuth))
        scale = 1.02 * sigmas / EARTH_M  # The margin covers the flattening of the Earth.
        east = scale * np.hypot(self.major_m * sin, self.minor_m * cos)
        north = scale * np.hypot(self.major_m * cos, self.minor_m * sin)
        farthest = np.minimum(np.radians(np.abs(self.lat)) + north, np.pi / 2 - 1e-6)
        east_deg = np.degrees(east / np.cos(farthest))
        north_deg = np.degrees(north + east**2 * np.tan(farthest) / 2)
        ends = np.column_stack([self.lon - east_deg, self.lat - north_deg, self.lon + east_deg, self.lat + north_deg])
        return shapely.linestrings(ends.reshape(-1, 2, 2))

    def outlines(self, sigmas: float) -> Array:
        """As polygons in WGS 84."""
        if len(self.lon) > _BATCH:
            starts = range(0, len(self.lon), _BATCH)
            return np.concatenate([self.take(slice(start, start + _BATCH)).outlines(sigmas) for start in starts])
        angle = np.linspace(0, -2 * np.pi, _DRAWN_SIDES, endpoint=False)
        along = np.outer(self.major_m, np.cos(angle))
        across = np.outer(self.minor_m, np.sin(angle))
        bearing = self.azimuth[:, None] + np.degrees(np.arctan2(across, along))
        lon, lat = (np.repeat(values, _DRAWN_SIDES) for values in (self.lon, self.lat))
        x, y, _ = GEOD.fwd(lon, lat, bearing.ravel(), sigmas * np.hypot(along, across).ravel())
        return shapely.polygons(np.column_stack([x, y]).reshape(-1, _DRAWN_SIDES, 2))
