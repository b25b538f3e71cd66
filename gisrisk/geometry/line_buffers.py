"""The ground within a distance of each of many lines in WGS 84, in true metres.

GEOS would need a plane for each line, and first simplifies it by up to 1 % of the distance. So a run of a line with no
sharp turn is outlined directly on the ground, and only a line of several runs needs their union.
"""

from typing import NamedTuple

import numpy as np
import shapely

from gisrisk.catalog.array_types import Array, Floats, Ints, Mask
from gisrisk.geometry.line_measures import vertices
from gisrisk.geometry.linear_referencing import numbered
from gisrisk.geometry.projections import GEOD

_CAP = 32  # Sides of a round end.
_SHARP = np.radians(4)  # Up to here a mitre is within 0.06 % of a round corner.
_TURNED = np.radians(60)  # A run that turns less in all cannot come back to itself.


class _Edges(NamedTuple):
    """The edges of some lines, in order. Angles are in radians, clockwise."""

    start: Floats
    end: Floats
    line: Ints
    starts_part: Mask
    length_m: Floats
    leaving: Floats
    """The bearing at its start."""
    arriving: Floats
    """The bearing at its end."""
    turn: Floats
    """From the edge before it."""


def bands(lines: Array, radius_m: Floats) -> Array:
    """A polygon for each line, or None for one of no length."""
    edges = _edges_of(lines)
    edge_radius_m = radius_m[edges.line]
    first_edges = np.flatnonzero(_starts_run(edges, edge_radius_m))
    outlines = _outlines(edges, first_edges, edge_radius_m)

    line_of_run = edges.line[first_edges]
    has_several = np.bincount(line_of_run, minlength=len(lines)) > 1
    is_only_run = ~has_several[line_of_run]
    polygons = np.full(len(lines), None)
    polygons[line_of_run[is_only_run]] = outlines[is_only_run]
    shapely.geometrycollections(outlines[~is_only_run], indices=line_of_run[~is_only_run], out=polygons)
    polygons[has_several] = shapely.union_all(polygons[has_several][:, None], axis=1)
    return polygons


def _edges_of(lines: Array) -> _Edges:
    xy, part, line_of_part = vertices(lines)
    # As lists, since pyproj mistakes an array of one for a number.
    bearing, back_bearing, length_m = map(np.array, GEOD.inv(*xy[:-1].T.tolist(), *xy[1:].T.tolist()))
    start = np.flatnonzero((np.diff(part) == 0) & (length_m > 0))
    leaving = np.radians(bearing[start])
    arriving = np.radians(back_bearing[start]) + np.pi
    turn = (leaving - np.roll(arriving, 1) + np.pi) % (2 * np.pi) - np.pi
    starts_part = np.diff(part[start], prepend=-1) != 0
    line = line_of_part[part[start]]
    return _Edges(xy[start], xy[start + 1], line, starts_part, length_m[start], leaving, arriving, turn)


def _starts_run(edges: _Edges, radius_m: Floats) -> Mask:
    turn = np.abs(edges.turn)
    # On the inside of a turn the outline would fold over if an edge were shorter than this.
    would_fold = 2 * radius_m * turn > np.minimum(edges.length_m, np.roll(edges.length_m, 1))
    starts_run = edges.starts_part | (turn > _SHARP) | would_fold
    turned_so_far = np.cumsum(np.where(starts_run, 0, turn))
    return starts_run | (np.diff(turned_so_far // _TURNED, prepend=0) > 0)


def _outlines(edges: _Edges, first_edges: Ints, radius_m: Floats) -> Array:
    """Each run's polygon. It goes clockwise in two halves, each of a round cap and then a side.

    The first half is the cap behind the start and the left side. The way back is the cap beyond the end and the right.
    """
    joint_counts = np.diff(first_edges, append=len(edges.line)) - 1
    half_counts = _CAP + 1 + joint_counts
    run, corner = numbered(2 * half_counts)
    is_way_back, corner = np.divmod(corner, half_counts[run])
    is_cap = corner <= _CAP
    is_far_cap = is_cap & (is_way_back == 1)
    edge_going = first_edges[run] + np.maximum(corner - _CAP, 0)
    edge_returning = (first_edges + joint_counts)[run] - np.maximum(corner - _CAP - 1, 0)
    edge = np.where(is_way_back, edge_returning, edge_going)

    half_turn = np.where(is_cap, 0, edges.turn[edge] / 2)
    ahead = np.where(is_far_cap, edges.arriving[edge], edges.leaving[edge] - half_turn)
    bearing = ahead + np.pi * (np.minimum(corner, _CAP) / _CAP + 0.5 + is_way_back)
    # The corners of a cap stand out a little, so that it is as far outside the circle as inside.
    is_within_cap = (corner > 0) & (corner < _CAP)
    stretch = np.where(is_within_cap, np.cos(np.pi / 2 / _CAP) ** -0.5, 1 / np.cos(half_turn))
    centres = np.where(is_far_cap[:, None], edges.end[edge], edges.start[edge])
    corners = _moved(centres, bearing, radius_m[edge] * stretch)

    # A line that crosses the antimeridian stays on the side where it starts.
    start_lon = edges.start[np.searchsorted(edges.line, edges.line[first_edges]), 0][run]
    corners[:, 0] = start_lon + (corners[:, 0] - start_lon + 180) % 360 - 180
    return shapely.polygons(shapely.linearrings(corners, indices=run))


def _moved(lon_lat: Floats, bearing: Floats, distance_m: Floats) -> Floats:
    """To second order, which over a few km is right to a millimetre."""
    east_m = distance_m * np.sin(bearing)
    north_m = distance_m * np.cos(bearing)
    lat = np.radians(lon_lat[:, 1])
    sin, cos = np.sin(lat), np.cos(lat)
    normal_radius_m = GEOD.a / np.sqrt(1 - GEOD.es * sin**2)
    meridian_radius_m = normal_radius_m * (1 - GEOD.es) / (1 - GEOD.es * sin**2)
    convergence_per_m = sin / cos / normal_radius_m
    lon_step = east_m * (1 + north_m * convergence_per_m) / (normal_radius_m * cos)
    lat_step = (north_m - east_m**2 * convergence_per_m / 2) / meridian_radius_m
    return lon_lat + np.degrees(np.column_stack([lon_step, lat_step]))
