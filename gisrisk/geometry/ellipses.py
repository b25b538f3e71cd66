"""Error ellipses on the ground."""

from typing import NamedTuple

import numpy as np
import shapely

from gisrisk.catalog.array_types import Array, Floats
from gisrisk.geometry.globe import EARTH_M, in_space, on_ground, upward

_DRAWN_SIDES = 48
_BATCH = 512  # Few enough to stay in the processor's cache.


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
        return np.einsum("ij...,j...->i...", self.axes, xyz)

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
        origin, across, along = self._frames()
        return Planes(origin, np.stack([across / self.minor_m, along / self.major_m]))

    def _frames(self) -> tuple[Floats, Floats, Floats]:
        """Each centre in space, and the level unit vectors to the right of its azimuth and along it."""
        origin = np.ascontiguousarray(in_space(self.lon, self.lat).T)
        up = upward(origin)
        cos_lat = np.sqrt(up[0] ** 2 + up[1] ** 2)  # Rounding keeps it over 0 even at a pole.
        east = np.stack([-up[1] / cos_lat, up[0] / cos_lat, np.zeros_like(cos_lat)])
        north = np.stack([-up[2] * east[1], up[2] * east[0], cos_lat])
        sin, cos = np.sin(np.radians(self.azimuth)), np.cos(np.radians(self.azimuth))
        return origin, east * cos - north * sin, east * sin + north * cos

    def boxes(self, sigmas: Floats | float) -> Floats:
        """West, south, east and north of the box in degrees around each ellipse of this many sigmas."""
        sin_squared = np.sin(np.radians(self.azimuth)) ** 2
        scale = 1.02 * sigmas / EARTH_M  # The margin covers the flattening of the Earth.
        east = scale * np.sqrt(self.major_m**2 * sin_squared + self.minor_m**2 * (1 - sin_squared))
        north = scale * np.sqrt(self.major_m**2 * (1 - sin_squared) + self.minor_m**2 * sin_squared)
        farthest = np.minimum(np.radians(np.abs(self.lat)) + north, np.pi / 2 - 1e-6)
        east_deg = np.degrees(east / np.cos(farthest))
        north_deg = np.degrees(north + east**2 * np.tan(farthest) / 2)
        return np.stack([self.lon - east_deg, self.lat - north_deg, self.lon + east_deg, self.lat + north_deg])

    def outlines(self, sigmas: float) -> Array:
        """As polygons in WGS 84."""
        if len(self.lon) > _BATCH:
            starts = range(0, len(self.lon), _BATCH)
            return np.concatenate([self.take(slice(start, start + _BATCH)).outlines(sigmas) for start in starts])
        angle = np.linspace(0, -2 * np.pi, _DRAWN_SIDES, endpoint=False)
        along_m = np.outer(sigmas * self.major_m, np.cos(angle))
        across_m = np.outer(sigmas * self.minor_m, np.sin(angle))
        origin, across, along = (vectors[:, :, None] for vectors in self._frames())
        # The ground falls away as a sphere does. That is within 0.001 % of the geodesic, and many times quicker.
        arc_squared = (along_m**2 + across_m**2) / EARTH_M**2
        level = (1 - arc_squared / 6) * (along * along_m + across * across_m)
        drop_m = EARTH_M * arc_squared / 2 * (1 - arc_squared / 12)
        return shapely.polygons(np.stack(on_ground(origin + level - upward(origin) * drop_m), axis=-1))
