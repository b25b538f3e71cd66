"""Error ellipses on the ground."""

from typing import NamedTuple

import numpy as np
import shapely

from gisrisk.catalog.arrays import Array, Floats
from gisrisk.geometry.frames import GEOD
from gisrisk.geometry.globe import EARTH_M

_DRAWN_SIDES = 48


def sigmas_in(confidence: float) -> float:
    """The semi-axes of the ellipse that holds this probability, in standard deviations.

    >>> round(sigmas_in(0.5), 5)
    1.17741
    """
    return float(np.sqrt(-2 * np.log1p(-confidence)))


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

    def whitening(self) -> Floats:
        """For each, the 3 × 2 matrix from a step in space to standard deviations in its own level plane.

        That plane touches the ground at the centre, so it has true north and true metres with no projection.
        """
        lam, phi, turn = np.radians(self.lon), np.radians(self.lat), np.radians(self.azimuth)[:, None]
        east = np.column_stack([-np.sin(lam), np.cos(lam), np.zeros_like(lam)])
        north = np.column_stack([-np.sin(phi) * np.cos(lam), -np.sin(phi) * np.sin(lam), np.cos(phi)])
        across, along = east * np.cos(turn) - north * np.sin(turn), east * np.sin(turn) + north * np.cos(turn)
        return np.stack([across / self.minor_m[:, None], along / self.major_m[:, None]], axis=-1)

    def boxes(self, sigmas: Floats | float) -> Array:
        """In degrees, around each ellipse of this many standard deviations."""
        sin, cos = np.sin(np.radians(self.azimuth)), np.cos(np.radians(self.azimuth))
        scale = 1.02 * sigmas / EARTH_M  # The margin covers the flattening of the Earth.
        east = scale * np.hypot(self.major_m * sin, self.minor_m * cos)
        north = scale * np.hypot(self.major_m * cos, self.minor_m * sin)
        farthest = np.minimum(np.radians(np.abs(self.lat)) + north, np.pi / 2 - 1e-6)
        wide, tall = np.degrees(east / np.cos(farthest)), np.degrees(north + east**2 * np.tan(farthest) / 2)
        return shapely.box(self.lon - wide, self.lat - tall, self.lon + wide, self.lat + tall)

    def outlines(self, sigmas: float) -> Array:
        """As polygons in WGS 84."""
        angle = np.linspace(0, -2 * np.pi, _DRAWN_SIDES, endpoint=False)
        along, across = np.outer(self.major_m, np.cos(angle)), np.outer(self.minor_m, np.sin(angle))
        bearing = self.azimuth[:, None] + np.degrees(np.arctan2(across, along))
        lon, lat = (np.repeat(values, _DRAWN_SIDES) for values in (self.lon, self.lat))
        x, y, _ = GEOD.fwd(lon, lat, bearing.ravel(), sigmas * np.hypot(along, across).ravel())
        return shapely.polygons(np.column_stack([x, y]).reshape(-1, _DRAWN_SIDES, 2))
