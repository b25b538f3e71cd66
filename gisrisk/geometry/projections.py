"""Local planes in which a metre is a metre on the ground.

The globe is cut into fixed tiles about 110 km across, each with its own stereographic plane, true to 0.005 %.
A point's tile depends on that point alone, so no result depends on which other assets are in the run.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely
from pyproj import CRS, Geod, Transformer

from gisrisk.catalog.array_types import Array, Floats, Ints, Mask

WGS84 = CRS.from_epsg(4326)
GEOD = Geod(ellps="WGS84")
DEGREE_M = 110_500  # A degree of latitude is never shorter.


@lru_cache(maxsize=16)
def transformer_between(source: CRS, target: CRS) -> Transformer:
    """For x before y. It is kept, since making one searches PROJ's database."""
    return Transformer.from_crs(source, target, always_xy=True)


def reproject(shapes: Array, source: CRS, target: CRS) -> Array:
    """The same shapes, flat, in another CRS. A vertex that has no place there becomes infinite."""
    return _moved(shapes, transformer_between(source, target))


def _moved(shapes: Array, transformer: Transformer) -> Array:
    return shapely.transform(shapes, lambda xy: np.column_stack(transform(transformer, xy[:, 0], xy[:, 1])))


def transform(transformer: Transformer, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Transform arrays of any length: pyproj mistakes an array of one for a number, which NumPy deprecates."""
    new_x, new_y = transformer.transform(x.tolist(), y.tolist()) if len(x) == 1 else transformer.transform(x, y)
    return np.asarray(new_x), np.asarray(new_y)


def step(lon: Floats, lat: Floats, east_m: float, north_m: float) -> tuple[Floats, Floats]:
    """The places a short way from these, by the radii of curvature of the ellipsoid."""
    w2 = 1 - GEOD.es * np.sin(np.radians(lat)) ** 2
    parallel_m = GEOD.a / np.sqrt(w2) * np.cos(np.radians(lat))
    meridian_m = GEOD.a * (1 - GEOD.es) / w2**1.5
    return lon + np.degrees(east_m / parallel_m), lat + np.degrees(north_m / meridian_m)


@dataclass(frozen=True)
class Tile:
    rows: Ints
    """Which of the points lie in the tile."""
    points: Array
    """Those points, in metres."""
    neighbours: Ints
    """Which of the other shapes may lie within reach of them."""
    shapes: Array
    """Those shapes, in metres."""


def tiles(points: Array, shapes: Array, reach_m: float) -> Iterator[Tile]:
    """Bring points in WGS 84, and the shapes near them, into metres a tile at a time."""
    lon, lat = (shapely.get_x(points) + 180) % 360 - 180, shapely.get_y(points)
    centre_lat = np.minimum(np.floor(lat), 89) + 0.5
    width = 360 / np.ceil(360 * np.cos(np.radians(centre_lat)))
    centre_lon = (np.floor((lon + 180) / width) + 0.5) * width - 180
    centres, tile_of = np.unique(centre_lon + 1j * centre_lat, return_inverse=True)
    index = shapely.STRtree(shapely.box(*_bounds(shapes)))
    order = np.argsort(tile_of, kind="stable")
    for centre, rows in zip(centres, np.split(order, np.cumsum(np.bincount(tile_of))[:-1]), strict=True):
        plane = Transformer.from_pipeline(f"+proj=stere +lat_0={centre.imag} +lon_0={centre.real} +ellps=WGS84")
        near = np.unique(index.query(_surroundings(lon[rows], lat[rows], reach_m))[1])
        yield Tile(rows, _moved(points[rows], plane), near, _moved(shapes[near], plane))


def near_extent(points: Array, shapes: Array, reach_m: float) -> Mask:
    """Which points lie within about this distance of the box around all the shapes."""
    bounds = np.array(_bounds(shapes))
    west, south = np.fmin.reduce(bounds[:2], axis=1, initial=np.nan)  # A missing shape has NaN.
    east, north = np.fmax.reduce(bounds[2:], axis=1, initial=np.nan)
    box = _surroundings(np.array([west, east]), np.array([south, north]), reach_m)
    return shapely.intersects(box[:, None], points).any(axis=0)


def _bounds(shapes: Array) -> tuple[Floats, Floats, Floats, Floats]:
    west, south, east, north = shapely.bounds(shapes).T
    wraps = east - west > 180  # It crosses the antimeridian, so its bounds are the wrong side of the globe.
    return np.where(wraps, -180, west), south, np.where(wraps, 180, east), north


def _surroundings(lon: Floats, lat: Floats, reach_m: float) -> Array:
    """A box around the points, and its copies a turn of the globe to each side."""
    margin = reach_m / DEGREE_M
    south, north = lat.min() - margin, lat.max() + margin
    farthest = max(abs(south), abs(north))
    side = 360 if farthest >= 89.9 else margin / np.cos(np.radians(farthest))
    turns = np.array([-360, 0, 360])
    return shapely.box(lon.min() - side + turns, south, lon.max() + side + turns, north)
