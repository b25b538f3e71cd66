"""Measures along many lines in WGS 84: their lengths and ends, and the mean of a map under each."""

from collections.abc import Callable

import numpy as np
import shapely

from gisrisk.catalog.array_types import Array, Floats, Ints
from gisrisk.geometry.globe import EARTH_M, densify, in_space, seam_of, unwrapped

_SAMPLES = 500_000  # At a time.


def vertices(lines: Array) -> tuple[Floats, Ints, Ints]:
    """Longitude and latitude of each vertex, its part, and the line of each part."""
    parts = lines
    line = np.arange(len(lines))
    if (shapely.get_type_id(lines) > shapely.GeometryType.POLYGON).any():
        parts, line = shapely.get_parts(lines, return_index=True)
    xy, part = shapely.get_coordinates(parts, return_index=True)
    return xy, part, line


def edge_lengths(xy: Floats, part: Ints) -> Floats:
    """From each vertex to the next of its part. The arc over a chord is right to 1e-6 up to 300 km."""
    chord = np.sqrt((np.diff(in_space(xy[:, 0], xy[:, 1]), axis=0) ** 2).sum(axis=1)) * (np.diff(part) == 0)
    return 2 * EARTH_M * np.arcsin(np.minimum(chord / (2 * EARTH_M), 1))


def lengths_m(lines: Array) -> Floats:
    xy, part, line = vertices(lines)
    return np.bincount(line[part[1:]], edge_lengths(xy, part), len(lines)).astype(float)


def ends_of(lines: Array) -> tuple[Floats, Ints]:
    """Both ends of each part, in space, and their lines."""
    xy, part, line = vertices(lines)
    at = np.r_[np.flatnonzero(np.diff(part, prepend=-1)), np.flatnonzero(np.diff(part, append=-1))]
    return in_space(xy[at, 0], xy[at, 1]), line[part[at]]


def polygon_means(lines: Array, polygons: Array, values: Floats) -> tuple[Floats, Floats]:
    """Each line's mean, by its length in each polygon that has a value; and the metres that the mean rests on."""
    lon = shapely.get_coordinates(lines)[:, 0]
    if np.ptp(lon) > 180:
        lines, polygons = (unwrapped(shapes, seam_of(lon)) for shapes in (lines, polygons))
    polygons = polygons[~np.isnan(values)]
    values = values[~np.isnan(values)]
    shapely.prepare(polygons)
    polygon, line = shapely.STRtree(lines).query(polygons, predicate="intersects")
    pieces = lines[line]
    cut = ~shapely.contains_properly(polygons[polygon], pieces)
    pieces[cut] = shapely.intersection(pieces[cut], polygons[polygon[cut]])
    return _means(line, lengths_m(pieces), values[polygon], len(lines))


def sampled_means(lines: Array, at: Callable[[Floats, Floats], Floats], step_m: float) -> tuple[Floats, Floats]:
    """The same for a function of longitude and latitude, taken in the middle of each step."""
    found = []
    work = np.cumsum(lengths_m(lines) / step_m + shapely.get_num_coordinates(lines))
    for some in np.split(lines, np.flatnonzero(np.diff(work // _SAMPLES)) + 1):
        xy, part, line = vertices(some)
        xy, part = densify(xy, part, step_m)
        edge = np.flatnonzero(np.diff(part) == 0)
        lon, lat = (xy[edge] + ((xy[edge + 1] - xy[edge] + 180) % 360 - 180) / 2).T
        found.append(_means(line[part[edge]], edge_lengths(xy, part)[edge], at(lon, lat), len(some)))
    means, metres = np.hstack(found)
    return means, metres


def _means(line: Ints, metres: Floats, values: Floats, count: int) -> tuple[Floats, Floats]:
    known = ~np.isnan(values)
    total = np.bincount(line[known], metres[known], count).astype(float)
    sums = np.bincount(line[known], (metres * values)[known], count)
    return sums / np.where(total > 0, total, np.nan), total
