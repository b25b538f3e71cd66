"""The probability that a point with an error ellipse lies in a polygon, for many of each.

It is the sum of a triangle for each edge. Far from the centre a triangle is just its angle over 2π, and the angles
add up to 1 inside the polygon and 0 outside. So only a point-in-polygon test is needed, less the *shadow* of each near
edge: the probability that lies behind it, seen from the centre.
"""

import threading
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely

from gisrisk.catalog.array_types import Array, Floats, Ints, Mask
from gisrisk.geometry import gaussian
from gisrisk.geometry.distance_bound import Clearance
from gisrisk.geometry.ellipses import Ellipses, Planes
from gisrisk.geometry.globe import densified, east_of, seam_of, unwrapped
from gisrisk.geometry.outlines import runs_of
from gisrisk.geometry.projections import GEOD

FAR = 6.5  # Sigmas. All the probability beyond is 7e-10.
_CHORD_M = 20_000  # Seen from above, a straight line this long through the Earth lies on its geodesic.
_DRAWN_M = 1000  # An edge this long, straight in degrees, is within 0.2 m of its geodesic up to latitude 84.
_BULGE_DEG = np.array([0, 0.001])  # By which a chord can leave the box of its ends.
_TOUCH_M = 1.0  # Nearer to an edge than this, the point-in-polygon test is not trusted, and every edge is summed.
_ELLIPSES_AT_ONCE = 8192  # These two are few enough to stay in the processor's cache.
_RUNS_AT_ONCE = 1500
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
        cost = np.cumsum(1 + (longer_m[near] / 2000) ** 2)  # A wide ellipse meets more edges.
        batches = []
        for rows in np.split(near, np.flatnonzero(np.diff(cost // _ELLIPSES_AT_ONCE)) + 1):
            chances = index.chances(ellipses.take(rows), np.flatnonzero(clear_m[rows] == 0), least)
            batches.append(chances._replace(ellipse=rows[chances.ellipse]))
        return Chances(*map(np.concatenate, zip(*batches, strict=True)))


class _NearRuns(NamedTuple):
    """Pairs of an ellipse and a run of edges that is near it, ordered by both."""

    ellipse: Ints
    run: Ints
    clear_sigmas: Floats
    """The run is no nearer to the centre."""
    chords: Floats
    """x and y of the run's start, and of its end, in the ellipse's plane."""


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
        corners = rings.lon_lat[self._runs.corners()]
        south_west = corners.min(axis=0) - _BULGE_DEG
        north_east = corners.max(axis=0) + _BULGE_DEG
        self._run_tree = shapely.STRtree(shapely.box(*south_west.T, *north_east.T))

    def _containing(self, lon: Floats, lat: Floats) -> tuple[Ints, Ints]:
        """Pairs of a point and a polygon that it is in."""
        point, polygon = self._polygon_tree.query(shapely.points(lon, lat))
        with _PREPARED:
            shapely.prepare(self._drawn[polygon])
            is_inside = shapely.intersects_xy(self._drawn[polygon], lon[point], lat[point])
        return point[is_inside], polygon[is_inside]

    def _covers(self, lon: Floats, lat: Floats) -> Mask:
        return np.isin(np.arange(len(lon)), self._containing(lon, lat)[0])

    def chances(self, ellipses: Ellipses, maybe_inside: Ints, least: float) -> Chances:
        """``maybe_inside`` are the only ellipses whose centres can be in a polygon."""
        planes = ellipses.planes()
        shorter_m = np.minimum(ellipses.major_m, ellipses.minor_m)
        point, polygon = self._containing(ellipses.lon[maybe_inside], ellipses.lat[maybe_inside])
        inside_keys = maybe_inside[point] * self._polygon_count + polygon
        near = self._near_runs(ellipses, planes, shorter_m, inside_keys, least)
        shadow, touches = self._shadows(near, planes, shorter_m)

        near_keys = near.ellipse * self._polygon_count + self._polygon_of_run[near.run]
        keys, pair = np.unique(np.r_[near_keys, inside_keys], return_inverse=True)
        probability = np.bincount(pair, np.r_[-shadow, np.ones(len(inside_keys))], len(keys)).astype(float)
        for key in set(near_keys[touches].tolist()):
            probability[np.searchsorted(keys, key)] = self._by_every_edge(planes, *divmod(key, self._polygon_count))
        probability = np.clip(probability, 0, 1)

        ellipse, polygon = np.divmod(keys, self._polygon_count)
        group_pair = np.cumsum(np.diff(self._group_keys(ellipse, polygon), prepend=-1) > 0)
        is_kept = (np.bincount(group_pair, probability)[group_pair] >= least) & (probability > 0)
        return Chances(ellipse[is_kept], polygon[is_kept], probability[is_kept])

    def _group_keys(self, ellipse: Ints, polygon: Ints) -> Ints:
        return ellipse * self._polygon_count + self._groups[polygon]

    def _near_runs(
        self, ellipses: Ellipses, planes: Planes, shorter_m: Floats, inside_keys: Ints, least: float
    ) -> _NearRuns:
        ellipse, run = self._run_tree.query(ellipses.diagonals(FAR + _TOUCH_M / shorter_m))
        run = np.sort(ellipse << 32 | run) & 0xFFFFFFFF  # The ellipses are in order already. This orders their runs.
        chords = self._ends(planes.take(ellipse), self._runs.first[run], self._runs.edges[run])
        margin_sigmas = (self._runs.bulge_m[run] + _TOUCH_M) / shorter_m[ellipse]
        clear_sigmas = np.sqrt(gaussian.distance_squared(*chords)) - margin_sigmas

        # A whole group is dropped where a bound proves that it is under the least probability.
        group_keys = self._group_keys(ellipse, self._polygon_of_run[run])
        starts = np.flatnonzero(np.diff(group_keys, prepend=-1))
        pair_ellipse, pair_group = np.divmod(group_keys[starts], self._polygon_count)
        nearest_sigmas = np.maximum(np.minimum.reduceat(clear_sigmas, starts), 0)
        may_reach = _upper_bound(ellipses.take(pair_ellipse), self.group_area_m2[pair_group], nearest_sigmas) >= least
        may_reach |= np.isin(group_keys[starts], self._group_keys(*np.divmod(inside_keys, self._polygon_count)))
        kept = np.flatnonzero((clear_sigmas < FAR) & np.repeat(may_reach, np.diff(starts, append=len(run))))
        return _NearRuns(ellipse[kept], run[kept], clear_sigmas[kept], chords.take(kept, axis=1))

    def _shadows(self, near: _NearRuns, planes: Planes, shorter_m: Floats) -> tuple[Floats, Mask]:
        """The shadow of each run, and whether the run all but touches the centre."""
        ellipse, run, clear_sigmas, chords = near
        shadow = np.zeros(len(run))

        is_one_edge = self._runs.edges[run] == 1
        shadow[is_one_edge] = gaussian.shadow_mass(*chords.compress(is_one_edge, axis=1))
        touches = is_one_edge & (clear_sigmas <= 0)

        has_tiny_edges = self._runs.longest_m[run] < gaussian.TINY * shorter_m[ellipse]
        is_smooth = ~is_one_edge & has_tiny_edges & (clear_sigmas > 0)
        smooth = np.flatnonzero(is_smooth)
        for batch in np.split(smooth, range(_RUNS_AT_ONCE, len(smooth), _RUNS_AT_ONCE)):
            shadow[batch] = gaussian.chain_shadow_mass(*self._vertices(planes.take(ellipse[batch]), run[batch]))

        rough = np.flatnonzero(~is_one_edge & ~is_smooth)
        of_edge, first_vertex = self._runs.split(run[rough])
        ellipse_of_edge = ellipse[rough[of_edge]]
        edges = self._ends(planes.take(ellipse_of_edge), first_vertex, 1)
        shadow[rough] = np.bincount(of_edge, gaussian.shadow_mass(*edges), len(rough))
        edge_touches = gaussian.distance_squared(*edges) <= (_TOUCH_M / shorter_m[ellipse_of_edge]) ** 2
        touches[rough[of_edge[edge_touches]]] = True
        return shadow, touches

    def _by_every_edge(self, planes: Planes, ellipse: int, polygon: int) -> float:
        runs = np.arange(*np.searchsorted(self._polygon_of_run, [polygon, polygon + 1]))
        _, first_vertex = self._runs.split(runs)
        edges = self._ends(planes.take(np.array([ellipse])), first_vertex, 1)
        return float(gaussian.triangle_mass(*edges).sum())

    def _ends(self, planes: Planes, first_vertex: Ints, edge_count: Ints | int) -> Floats:
        """x and y of the first vertex, and of the one that is so many edges on."""
        start = planes.place(self._runs.vertices.take(first_vertex, axis=1))
        end = planes.place(self._runs.vertices.take(first_vertex + edge_count, axis=1))
        return np.concatenate([start, end])

    def _vertices(self, planes: Planes, run: Ints) -> list[Floats]:
        """x and y of each run's vertices, with a column for each run."""
        start, along, across = self._runs.frames.take(run, axis=2)
        along_m = self._runs.along_m.take(run, axis=1)
        across_m = self._runs.across_m.take(run, axis=1)
        axes = zip(planes.place(start), planes.step(along), planes.step(across), strict=True)
        return [origin + step_along * along_m + step_across * across_m for origin, step_along, step_across in axes]


def _upper_bound(ellipses: Ellipses, area_m2: Floats, sigmas: Floats) -> Floats:
    """A shape so far off holds at most ``exp(-sigmas²/2)``, and at most its area times the density there."""
    share = 1.01 * area_m2 / (2 * np.pi * ellipses.major_m * ellipses.minor_m)
    return np.minimum(share, 1) * np.exp(-(np.minimum(sigmas, FAR) ** 2) / 2)
