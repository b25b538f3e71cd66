"""The probability that a point with an error ellipse lies in a polygon, for many of each.

It is the sum of a triangle for each edge. Far from the centre a triangle is just its angle over 2π, and the angles
add up to 1 inside the polygon and 0 outside. So only a point-in-polygon test is needed, less the *shadow* of each near
edge: the probability that lies behind it, seen from the centre.
"""

import threading
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely

from gisrisk.catalog.array_types import Array, Floats, Ints, Mask
from gisrisk.geometry import gaussian
from gisrisk.geometry.distance_bound import Clearance
from gisrisk.geometry.ellipses import Ellipses, Planes
from gisrisk.geometry.globe import densified, east_of, seam_of, unwrapped
from gisrisk.geometry.linear_referencing import numbered
from gisrisk.geometry.outlines import runs_of
from gisrisk.geometry.projections import GEOD
from gisrisk.geometry.run_search import FAR, TOUCH_M, NearRuns, RunSearch

_CHORD_M = 20_000  # Seen from above, a straight line this long through the Earth lies on its geodesic.
_DRAWN_M = 1000  # An edge this long, straight in degrees, is within 0.2 m of its geodesic up to latitude 84.
_RUNS_AT_ONCE = 2000  # Few enough to stay in the processor's cache.
_PREPARED = threading.Lock()  # GEOS indexes a prepared polygon as it is used, which two threads may not do at once.


class Chances(NamedTuple):
    ellipse: Ints
    polygon: Ints
    probability: Floats


class _Rings(NamedTuple):
    """The outlines of polygons: shells anticlockwise, and holes clockwise."""

    lon_lat: Floats
    ring_of_vertex: Ints
    polygon_of_ring: Ints


class PolygonProbability:
    """Polygons in WGS 84. ``groups`` never falls, and tells which polygons make up one whole.

    The indexes are built when they are first needed, and so in the process that needs them.
    """

    def __init__(self, polygons: Array, groups: Ints) -> None:
        self.groups = groups
        self._polygons = polygons
        self._seam = seam_of(shapely.get_coordinates(polygons)[:, 0])

    def __reduce__(self) -> tuple[Any, ...]:
        return PolygonProbability, (self._polygons, self.groups)

    @cached_property
    def drawn(self) -> Array:
        """With edges so short that a map in degrees shows them where they are."""
        return unwrapped(densified(self._polygons, _DRAWN_M), self._seam)

    @cached_property
    def area_m2(self) -> Floats:
        lon_lat, ring_of_vertex, polygon_of_ring = self._rings
        rings = np.split(lon_lat, np.flatnonzero(np.diff(ring_of_vertex)) + 1)
        areas_m2 = [GEOD.polygon_area_perimeter(*ring.T)[0] for ring in rings]
        return np.bincount(polygon_of_ring, areas_m2, len(self._polygons)).astype(float)

    @cached_property
    def _rings(self) -> _Rings:
        polygons = unwrapped(densified(self._polygons, _CHORD_M), self._seam)
        parts, polygon_of_part = shapely.get_parts(polygons, return_index=True)
        rings, part_of_ring = shapely.get_rings(shapely.orient_polygons(parts), return_index=True)
        lon_lat, ring_of_vertex = shapely.get_coordinates(rings, return_index=True)
        return _Rings(lon_lat, ring_of_vertex, polygon_of_part[part_of_ring])

    @cached_property
    def _index(self) -> "_Index":
        return _Index(self.drawn, self._rings, self.groups, self.area_m2)

    def chances(self, ellipses: Ellipses, least: float) -> Chances:
        """Every pair whose group has at least this probability in all, ordered by ellipse and polygon."""
        index = self._index
        ellipses = ellipses._replace(lon=east_of(self._seam, ellipses.lon))
        longer_m = np.maximum(ellipses.major_m, ellipses.minor_m)
        clear_m = index.clearance.least_m(ellipses.lon, ellipses.lat)
        clear_sigmas = 0.99 * clear_m / longer_m  # A distance shrinks a little in the level plane.
        may_reach = _upper_bound(ellipses, index.group_area_m2.max(), clear_sigmas) >= least
        near = np.flatnonzero((clear_sigmas < FAR) & may_reach)

        found = [Chances(near[:0], near[:0], np.zeros(0))]
        found += index.chances(ellipses.take(near), clear_m[near] == 0, least)
        ellipse, polygon, probability = map(np.concatenate, zip(*found, strict=True))
        order = np.argsort(ellipse, kind="stable")
        return Chances(near[ellipse[order]], polygon[order], probability[order])


class _Index:
    """In here a pair of an ellipse and a polygon is one number, its key: ``ellipse * polygon_count + polygon``."""

    def __init__(self, drawn: Array, rings: _Rings, groups: Ints, area_m2: Floats) -> None:
        self._drawn = drawn
        self._groups = groups
        self._polygon_count = len(groups)
        self._polygon_tree = shapely.STRtree(drawn)
        self.group_area_m2 = np.bincount(groups, area_m2).astype(float)
        self.clearance = Clearance(drawn, self._covers)

        self._runs = runs_of(rings.lon_lat, rings.ring_of_vertex)
        self._polygon_of_run = rings.polygon_of_ring[rings.ring_of_vertex[self._runs.first]]
        self._search = RunSearch(self._runs, rings.lon_lat)

    def _containing(self, lon: Floats, lat: Floats) -> tuple[Ints, Ints]:
        """Pairs of a point and a polygon that it is in."""
        point, polygon = self._polygon_tree.query(shapely.points(lon, lat))
        with _PREPARED:
            shapely.prepare(self._drawn[polygon])
            is_inside = shapely.intersects_xy(self._drawn[polygon], lon[point], lat[point])
        return point[is_inside], polygon[is_inside]

    def _covers(self, lon: Floats, lat: Floats) -> Mask:
        return np.isin(np.arange(len(lon)), self._containing(lon, lat)[0])

    def chances(self, ellipses: Ellipses, maybe_inside: Mask, least: float) -> Iterator[Chances]:
        """For some of the ellipses at a time. Only those ``maybe_inside`` can be centred in a polygon."""
        planes = ellipses.planes()
        for rows, near in self._search.near_runs(ellipses, planes):
            doubtful = np.flatnonzero(maybe_inside[rows])
            found = self._summed(ellipses.take(rows), planes.take(rows), near, doubtful, least)
            yield found._replace(ellipse=rows[found.ellipse])

    def _summed(self, ellipses: Ellipses, planes: Planes, near: NearRuns, maybe_inside: Ints, least: float) -> Chances:
        shorter_m = np.minimum(ellipses.major_m, ellipses.minor_m)
        point, polygon = self._containing(ellipses.lon[maybe_inside], ellipses.lat[maybe_inside])
        inside_keys = maybe_inside[point] * self._polygon_count + polygon
        near = self._worth_summing(near, ellipses, inside_keys, least)
        shadow, touches = self._shadows(near, planes, shorter_m)
        near_keys = near.ellipse * self._polygon_count + self._polygon_of_run[near.run]
        starts = _starts(near_keys)
        keys, pair = np.unique(np.r_[near_keys[starts], inside_keys], return_inverse=True)
        amounts = np.r_[-np.add.reduceat(shadow, starts), np.ones(len(inside_keys))]
        probability = np.bincount(pair, amounts, len(keys)).astype(float)
        if touches.any():
            touching_keys = np.unique(near_keys[touches])
            probability[np.searchsorted(keys, touching_keys)] = self._by_every_edge(planes, touching_keys)
        probability = np.clip(probability, 0, 1)

        ellipse, polygon = np.divmod(keys, self._polygon_count)
        group_pair = np.cumsum(np.diff(self._group_keys(ellipse, polygon), prepend=-1) > 0)
        is_kept = (np.bincount(group_pair, probability)[group_pair] >= least) & (probability > 0)
        return Chances(ellipse[is_kept], polygon[is_kept], probability[is_kept])

    def _group_keys(self, ellipse: Ints, polygon: Ints) -> Ints:
        return ellipse * self._polygon_count + self._groups[polygon]

    def _worth_summing(self, near: NearRuns, ellipses: Ellipses, inside_keys: Ints, least: float) -> NearRuns:
        """A whole group is dropped where a bound proves that it is under the least probability."""
        ellipse, run, clear_sigmas = near
        group_keys = self._group_keys(ellipse, self._polygon_of_run[run])
        starts = _starts(group_keys)
        pair_ellipse, pair_group = np.divmod(group_keys[starts], self._polygon_count)
        nearest_sigmas = np.maximum(np.minimum.reduceat(clear_sigmas, starts), 0, dtype=float)
        may_reach = _upper_bound(ellipses.take(pair_ellipse), self.group_area_m2[pair_group], nearest_sigmas) >= least
        inside_groups = self._group_keys(*np.divmod(inside_keys, self._polygon_count))
        may_reach |= np.isin(group_keys[starts], inside_groups)
        is_kept = np.repeat(may_reach, np.diff(starts, append=len(run)))
        return NearRuns(ellipse[is_kept], run[is_kept], clear_sigmas[is_kept])

    def _shadows(self, near: NearRuns, planes: Planes, shorter_m: Floats) -> tuple[Floats, Mask]:
        """The shadow of each run, and whether the run all but touches the centre."""
        ellipse, run, clear_sigmas = near
        shadow = np.zeros(len(run))

        is_one_edge = self._runs.edges[run] == 1
        single = np.flatnonzero(is_one_edge)
        edges = self._ends(planes.take(ellipse[single]), self._runs.first[run[single]])
        shadow[single] = gaussian.shadow_mass(*edges)
        touches = is_one_edge & (clear_sigmas <= 0)

        has_tiny_edges = self._runs.longest_m[run] < gaussian.TINY * shorter_m[ellipse]
        is_smooth = ~is_one_edge & has_tiny_edges & (clear_sigmas > 0)
        smooth = np.flatnonzero(is_smooth)
        for batch in np.split(smooth, range(_RUNS_AT_ONCE, len(smooth), _RUNS_AT_ONCE)):
            shadow[batch] = gaussian.chain_shadow_mass(*self._vertices(planes.take(ellipse[batch]), run[batch]))

        rough = np.flatnonzero(~is_one_edge & ~is_smooth)
        of_edge, first_vertex = self._runs.split(run[rough])
        ellipse_of_edge = ellipse[rough[of_edge]]
        edges = self._ends(planes.take(ellipse_of_edge), first_vertex)
        shadow[rough] = np.bincount(of_edge, gaussian.shadow_mass(*edges), len(rough))
        edge_touches = gaussian.distance_squared(*edges) <= (TOUCH_M / shorter_m[ellipse_of_edge]) ** 2
        touches[rough[of_edge[edge_touches]]] = True
        return shadow, touches

    def _by_every_edge(self, planes: Planes, keys: Ints) -> Floats:
        ellipse, polygon = np.divmod(keys, self._polygon_count)
        first_run, last_run = np.searchsorted(self._polygon_of_run, [polygon, polygon + 1])
        key_of_run, step = numbered(last_run - first_run)
        run_of_edge, first_vertex = self._runs.split(first_run[key_of_run] + step)
        key_of_edge = key_of_run[run_of_edge]
        edges = self._ends(planes.take(ellipse[key_of_edge]), first_vertex)
        return np.bincount(key_of_edge, gaussian.triangle_mass(*edges), len(keys)).astype(float)

    def _ends(self, planes: Planes, first_vertex: Ints) -> tuple[Floats, ...]:
        """x and y of each edge's start, and of its end."""
        start = planes.place(self._runs.vertices.take(first_vertex, axis=1))
        end = planes.place(self._runs.vertices.take(first_vertex + 1, axis=1))
        return *start, *end

    def _vertices(self, planes: Planes, run: Ints) -> list[Floats]:
        """x and y of each run's vertices, with a column for each run."""
        start, along, across = self._runs.frames.take(run, axis=2)
        along_m = self._runs.along_m.take(run, axis=1)
        across_m = self._runs.across_m.take(run, axis=1)
        axes = zip(planes.place(start), planes.step(along), planes.step(across), strict=True)
        return [origin + step_along * along_m + step_across * across_m for origin, step_along, step_across in axes]


def _starts(keys: Ints) -> Ints:
    """Where each stretch of equal keys begins."""
    is_start = np.ones(len(keys), dtype=bool)
    is_start[1:] = keys[1:] != keys[:-1]
    return np.flatnonzero(is_start)


def _upper_bound(ellipses: Ellipses, area_m2: Floats, sigmas: Floats) -> Floats:
    """A shape so far off holds at most ``exp(-sigmas²/2)``, and at most its area times the density there."""
    share = 1.01 * area_m2 / (2 * np.pi * ellipses.major_m * ellipses.minor_m)
    return np.minimum(share, 1) * np.exp(-(np.minimum(sigmas, FAR) ** 2) / 2)
