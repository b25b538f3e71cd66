"""Shapes on the ellipsoid. Between two vertices an edge is the shortest way, so no CRS changes it."""

import numpy as np
import shapely
from pyproj import CRS

from gisrisk.catalog.array_types import Array, Floats, Ints
from gisrisk.geometry.projections import GEOD, WGS84, reproject

EARTH_M = 6_371_008.8  # The mean radius.
_LONGEST_DEGREE_M = 111_700  # Of latitude, at a pole.


def in_space(lon: Floats, lat: Floats) -> Floats:
    """Metres from the centre of the Earth, x, y and z on the last axis.

    >>> in_space(np.array(90.0), np.array(0.0)).round().tolist()
    [0.0, 6378137.0, 0.0]
    """
    lam, phi = np.radians(lon), np.radians(lat)
    sin = np.sin(phi)
    normal = GEOD.a / np.sqrt(1 - GEOD.es * sin**2)
    across = normal * np.cos(phi)
    return np.stack([across * np.cos(lam), across * np.sin(lam), normal * (1 - GEOD.es) * sin], axis=-1)


def upward(xyz: Floats) -> Floats:
    """The unit vector straight up from each point of the ground. Here x, y and z are on the first axis."""
    up = np.stack([xyz[0], xyz[1], xyz[2] / (1 - GEOD.es)])
    return up / np.sqrt((up * up).sum(axis=0))


def on_ground(xyz: Floats) -> tuple[Floats, Floats]:
    """Longitude and latitude of points in space that are at or near the ground, with x, y and z on the first axis.

    >>> np.round(on_ground(in_space(np.array(-43.2), np.array(-22.9))), 9).tolist()
    [-43.2, -22.9]
    """
    x, y, z = xyz
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, (1 - GEOD.es) * np.sqrt(x * x + y * y)))


def middle_of(lon_lat: Floats) -> tuple[float, float]:
    """Roughly, and also across the antimeridian."""
    space = in_space(*lon_lat.T)
    x, y, z = (space.min(axis=0) + space.max(axis=0)) / 2
    return float(np.degrees(np.arctan2(y, x))), float(np.degrees(np.arctan2(z, np.hypot(x, y))))


def seam_of(lon: Floats) -> float:
    """The longitude at which to cut the globe open: the middle of the widest gap between these, within half a turn
    to their west.

    >>> seam_of(np.array([179.0, -179.0])), seam_of(np.array([-44.0, -42.0]))
    (0.0, -223.0)
    """
    ordered = np.unique(np.round((lon + 180) % 360 - 180, 1))
    gaps = np.diff(ordered, prepend=ordered[-1] - 360)
    return float(ordered[gaps.argmax()] - gaps.max() / 2)


def east_of(seam: float, lon: Floats) -> Floats:
    return lon - 360 * np.floor((lon - seam) / 360)


def unwrapped(shapes: Array, seam: float) -> Array:
    return shapely.transform(shapes, lambda xy: np.column_stack([east_of(seam, xy[:, 0]), xy[:, 1]]))


def densify(xy: Floats, owner: Ints, step_m: float) -> tuple[Floats, Ints]:
    """The vertices of lines, with more along each edge that is longer than the step."""
    # Most edges are plainly short, and geodesics are slow.
    may_be_long = np.abs(np.diff(xy, axis=0)).sum(axis=1) * _LONGEST_DEGREE_M > step_m
    long = np.flatnonzero(may_be_long & (np.diff(owner) == 0))
    bearing, metres = np.zeros((2, len(xy)))
    bearing[long], _, metres[long] = GEOD.inv(*xy[long].T, *xy[long + 1].T)
    pieces = np.maximum(np.ceil(metres / step_m), 1).astype(np.int64)

    source = np.repeat(np.arange(len(xy)), pieces)
    step = np.arange(len(source)) - (np.cumsum(pieces) - pieces)[source]
    dense = xy[source]
    added = np.flatnonzero(step)
    edge = source[added]
    along_m = metres[edge] * (step[added] / pieces[edge])
    dense[added] = np.column_stack(GEOD.fwd(xy[edge, 0], xy[edge, 1], bearing[edge], along_m)[:2])
    return dense, owner[source]


def densified(polygons: Array, step_m: float) -> Array:
    """Each polygon or multipolygon as a multipolygon with short edges; None where it is empty."""
    parts, owner = shapely.get_parts(polygons, return_index=True)
    solid = ~shapely.is_empty(parts)
    found = np.full(len(polygons), None)
    if solid.any():
        rings, part = shapely.get_rings(parts[solid], return_index=True)
        xy, ring = shapely.get_coordinates(rings, return_index=True)
        xy, ring = densify(xy, ring, step_m)
        shapely.multipolygons(
            shapely.polygons(shapely.linearrings(xy, indices=ring), indices=part), indices=owner[solid], out=found
        )
    return found


def drawn_in(polygons: Array, crs: CRS) -> Array:
    """Polygons in WGS 84, in a user's CRS. In degrees, one that crosses the antimeridian stays whole."""
    shapes = reproject(polygons, WGS84, crs)
    if crs.is_geographic:
        west, _, east, _ = shapely.bounds(shapes).T
        shapes[east - west > 180] = unwrapped(shapes[east - west > 180], 0)
    return shapes
