"""The probability that a point with an error ellipse lies in a polygon, for many of each.

It is the sum of a triangle for each edge. Far from the centre a triangle is just its angle over 2π, and the angles
add up to 1 inside the polygon and 0 outside. So only a point-in-polygon test and the near edges are needed.
"""

import threading
from typing import NamedTuple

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
_TOUCH_M = 1.0  # Nearer to an edge than this, the point-in-polygon test is not trusted, and every edge is summed.
_BATCH = 8192  # Ellipses at a time,
_RUNS = 1500  # and runs of tiny edges: few enough to stay in the processor's cache.
_PREPARED = threading.Lock()  # GEOS indexes a prepared polygon as it is used, which two threads may not do at once.


class Chances(NamedTuple):
    ellipse: Ints
    polygon: Ints
    probability: Floats


class PolygonProbability:
    """Polygons in WGS 84, indexed. ``groups`` rises, and tells which polygons make up one whole."""

    def __init__(self, polygons: Array, groups: Ints) -> None:
        self.groups = groups
        self._seam = seam_of(shapely.get_coordinates(polygons)[:, 0])
        self.drawn = unwrapped(densified(polygons, _DRAWN_M), self._seam)
        self._by_polygon = shapely.STRtree(self.drawn)
        self._clearance = Clearance(
            self.drawn, lambda lon, lat: np.isin(np.arange(len(lon)), self._inside(lon, lat)[0])
        )

        parts, polygon = shapely.get_parts(unwrapped(densified(polygons, _CHORD_M), self._seam), return_index=True)
        rings, part = shapely.get_rings(shapely.orient_polygons(parts), return_index=True)
        xy, ring = shapely.get_coordinates(rings, return_index=True)
        areas = [GEOD.polygon_area_perimeter(*one.T)[0] for one in np.split(xy, np.flatnonzero(np.diff(ring)) + 1)]
        self.area_m2 = np.bincount(polygon[part], areas, len(polygons))
        self._group_m2 = np.bincount(groups, self.area_m2).astype(float)

        self._runs = runs_of(xy, ring)
        self._polygon, corners = polygon[part][ring[self._runs.first]], xy[self._runs.corners()]
        bulge = np.array([0, 0.001])  # Degrees by which a chord can leave the box of its ends.
        self._by_run = shapely.STRtree(shapely.box(*(corners.min(axis=0) - bulge).T, *(corners.max(axis=0) + bulge).T))

    def chances(self, ellipses: Ellipses, least: float) -> Chances:
        """Every pair whose group has at least this probability in all, ordered by ellipse and polygon."""
        ellipses = ellipses._replace(lon=east_of(self._seam, ellipses.lon))
        wide_m = np.maximum(ellipses.major_m, ellipses.minor_m)
        clear_m = self._clearance.least_m(ellipses.lon, ellipses.lat)
        clear = 0.99 * clear_m / wide_m  # A distance shrinks a little in the level plane.
        near = np.flatnonzero((clear < FAR) & (_most(ellipses, self._group_m2.max(), clear) >= least))
        work = np.cumsum(1 + (wide_m[near] / 2000) ** 2)  # A wide one meets more edges.
        found = []
        for rows in np.split(near, np.flatnonzero(np.diff(work // _BATCH)) + 1):
            ellipse, polygon, probability = self._batch(ellipses.take(rows), np.flatnonzero(clear_m[rows] == 0), least)
            found.append((rows[ellipse], polygon, probability))
        return Chances(*map(np.concatenate, zip(*found, strict=True)))

    def _inside(self, lon: Floats, lat: Floats) -> tuple[Ints, Ints]:
        point, polygon = self._by_polygon.query(shapely.points(lon, lat))
        with _PREPARED:
            shapely.prepare(self.drawn[polygon])
            is_inside = shapely.intersects_xy(self.drawn[polygon], lon[point], lat[point])
        return point[is_inside], polygon[is_inside]

    def _batch(self, ellipses: Ellipses, maybe_inside: Ints, least: float) -> Chances:
        count, runs, planes = len(self.groups), self._runs, ellipses.planes()
        point, polygon = self._inside(ellipses.lon[maybe_inside], ellipses.lat[maybe_inside])
        inside = maybe_inside[point] * count + polygon

        narrow_m = np.minimum(ellipses.major_m, ellipses.minor_m)
        point, run = self._by_run.query(ellipses.diagonals(FAR + _TOUCH_M / narrow_m))
        run = np.sort(point << 32 | run) & 0xFFFFFFFF
        chords = self._ends(planes.take(point), runs.first[run], runs.edges[run])
        clear = np.sqrt(gaussian.distance_squared(*chords)) - (runs.bulge_m[run] + _TOUCH_M) / narrow_m[point]
        wanted = np.flatnonzero((clear < FAR) & self._may_reach(ellipses, point, run, clear, inside, least))
        point, run, clear, chords = point[wanted], run[wanted], clear[wanted], chords.take(wanted, axis=1)

        lacking, is_single = np.zeros(len(run)), runs.edges[run] == 1
        is_smooth = ~is_single & (clear > 0) & (runs.longest_m[run] < gaussian.TINY * narrow_m[point])
        lacking[is_single] = gaussian.shadow_mass(*chords.compress(is_single, axis=1))
        for some in np.split(smooth := np.flatnonzero(is_smooth), range(_RUNS, len(smooth), _RUNS)):
            lacking[some] = gaussian.chain_shadow_mass(*self._chains(planes.take(point[some]), run[some]))
        rough = np.flatnonzero(~is_single & ~is_smooth)
        owner, first = runs.split(run[rough])
        edges = self._ends(planes.take(point[rough[owner]]), first, 1)
        lacking[rough] = np.bincount(owner, gaussian.shadow_mass(*edges), len(rough))
        touches = is_single & (clear <= 0)
        touches[rough[owner[gaussian.distance_squared(*edges) <= (_TOUCH_M / narrow_m[point[rough[owner]]]) ** 2]]] = (
            True
        )

        keys = point * count + self._polygon[run]
        pairs, pair = np.unique(np.r_[keys, inside], return_inverse=True)
        probability = np.bincount(pair, np.r_[-lacking, np.ones(len(inside))], len(pairs)).astype(float)
        for key in set(keys[touches].tolist()):
            _, first = runs.split(np.arange(*np.searchsorted(self._polygon, [key % count, key % count + 1])))
            edges = self._ends(planes.take(np.array([key // count])), first, 1)
            probability[np.searchsorted(pairs, key)] = gaussian.triangle_mass(*edges).sum()

        point, polygon = np.divmod(pairs, count)
        probability = np.clip(probability, 0, 1)
        whole = np.cumsum(np.diff(point * count + self.groups[polygon], prepend=-1) > 0)
        kept = (np.bincount(whole, probability)[whole] >= least) & (probability > 0)
        return Chances(point[kept], polygon[kept], probability[kept])

    def _may_reach(self, ellipses: Ellipses, point: Ints, run: Ints, clear: Floats, inside: Ints, least: float) -> Mask:
        """False only where a bound proves that the run's whole group is under ``least``."""
        count = len(self.groups)
        keys = point * count + self.groups[self._polygon[run]]
        starts = np.flatnonzero(np.diff(keys, prepend=-1))
        if not len(starts):
            return np.zeros(0, dtype=bool)
        ellipse, group = np.divmod(keys[starts], count)
        most = _most(ellipses.take(ellipse), self._group_m2[group], np.maximum(np.minimum.reduceat(clear, starts), 0))
        within = np.isin(keys[starts], inside // count * count + self.groups[inside % count])
        return np.repeat(within | (most >= least), np.diff(starts, append=len(keys)))

    def _ends(self, planes: Planes, first: Ints, edges: Ints | int) -> Floats:
        """x and y at the start, and at the end."""
        return np.concatenate([planes.place(self._runs.vertices.take(at, axis=1)) for at in (first, first + edges)])

    def _chains(self, planes: Planes, run: Ints) -> list[Floats]:
        start, along, across = self._runs.frames.take(run, axis=2)
        along_m, across_m = self._runs.along_m.take(run, axis=1), self._runs.across_m.take(run, axis=1)
        parts = zip(planes.place(start), planes.step(along), planes.step(across), strict=True)
        return [origin + one * along_m + other * across_m for origin, one, other in parts]


def _most(ellipses: Ellipses, area_m2: Floats, sigmas: Floats) -> Floats:
    """A shape so far off holds at most ``exp(-sigmas²/2)``, and at most its area times the density there."""
    share = 1.01 * area_m2 / (2 * np.pi * ellipses.major_m * ellipses.minor_m)
    return np.minimum(share, 1) * np.exp(-(np.minimum(sigmas, FAR) ** 2) / 2)
