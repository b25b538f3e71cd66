"""The probability that a point with an error ellipse lies in a polygon, for many of each.

It is the sum of a triangle for each edge. Far from the centre a triangle is just its angle over 2π, and the angles
add up to 1 inside the polygon and 0 outside. So only a point-in-polygon test and the near edges are needed.
"""

from typing import NamedTuple

import numpy as np
import shapely

from gisrisk.catalog.arrays import Array, Floats, Ints, Mask
from gisrisk.geometry.ellipses import Ellipses
from gisrisk.geometry.frames import GEOD
from gisrisk.geometry.gaussian import distance_squared, triangle_mass
from gisrisk.geometry.globe import densified, east_of, in_space, seam_of, unwrapped

FAR = 6.5  # Sigmas. All the probability beyond is 7e-10.
_BLOCK = 8  # Edges that are indexed, and rejected, together.
_CHORD_M = 20_000  # Seen from above, a straight line this long through the Earth lies on its geodesic.
_DRAWN_M = 1000  # An edge this long, straight in degrees, is within 0.2 m of its geodesic up to latitude 84.
_TOUCH_M = 1.0  # Nearer to an edge than this, the point-in-polygon test is not trusted, and every edge is summed.
_BATCH = 16_384  # Ellipses, or blocks, at a time.


class Chances(NamedTuple):
    ellipse: Ints
    polygon: Ints
    probability: Floats


class Targets:
    """Polygons in WGS 84, indexed. ``groups`` rises, and tells which polygons make up one whole."""

    def __init__(self, polygons: Array, groups: Ints) -> None:
        self.groups = groups
        self._seam = seam_of(shapely.get_coordinates(polygons)[:, 0])
        self.drawn = unwrapped(densified(polygons, _DRAWN_M), self._seam)
        shapely.prepare(self.drawn)
        self._by_polygon = shapely.STRtree(self.drawn)

        parts, polygon = shapely.get_parts(unwrapped(densified(polygons, _CHORD_M), self._seam), return_index=True)
        rings, part = shapely.get_rings(shapely.orient_polygons(parts), return_index=True)
        xy, sizes = shapely.get_coordinates(rings), shapely.get_num_coordinates(rings)
        areas = [GEOD.polygon_area_perimeter(*ring.T)[0] for ring in np.split(xy, np.cumsum(sizes)[:-1])]
        self.area_m2 = np.bincount(polygon[part], areas, len(polygons))
        self._group_m2 = np.bincount(groups, self.area_m2)

        blocks = -(-(sizes - 1) // _BLOCK)
        ring = np.repeat(np.arange(len(rings)), blocks)
        start = (np.arange(len(ring)) - (np.cumsum(blocks) - blocks)[ring]) * _BLOCK
        # The last block of a ring is filled with edges of no length.
        within = np.minimum(start[:, None] + np.arange(_BLOCK + 1), sizes[ring, None] - 1)
        corners = xy[(np.cumsum(sizes) - sizes)[ring, None] + within]
        self._polygon, self._vertices = polygon[part][ring], in_space(corners[..., 0], corners[..., 1])
        self._centres = (self._vertices.min(axis=1) + self._vertices.max(axis=1)) / 2
        self._radii = np.linalg.norm(self._vertices - self._centres[:, None], axis=2).max(axis=1)
        bulge = np.array([0, 0.001])  # Degrees by which a chord can leave the box of its ends.
        self._by_block = shapely.STRtree(
            shapely.box(*(corners.min(axis=1) - bulge).T, *(corners.max(axis=1) + bulge).T)
        )

    def chances(self, ellipses: Ellipses, least: float) -> Chances:
        """Every pair whose group has at least this probability in all, ordered by ellipse and polygon."""
        ellipses = ellipses._replace(lon=east_of(self._seam, ellipses.lon))
        # A wide one meets more edges.
        work = np.cumsum(1 + (np.maximum(ellipses.major_m, ellipses.minor_m) / 2000) ** 2)
        found = []
        for rows in np.split(np.arange(len(work)), np.flatnonzero(np.diff(work // _BATCH)) + 1):
            ellipse, polygon, probability = self._batch(ellipses.take(rows), least)
            found.append((rows[ellipse], polygon, probability))
        return Chances(*map(np.concatenate, zip(*found, strict=True)))

    def _batch(self, ellipses: Ellipses, least: float) -> Chances:
        count = len(self.groups)
        point, polygon = self._by_polygon.query(shapely.points(ellipses.lon, ellipses.lat))
        is_inside = shapely.intersects_xy(self.drawn[polygon], ellipses.lon[point], ellipses.lat[point])
        inside = point[is_inside] * count + polygon[is_inside]

        origin, whitening = in_space(ellipses.lon, ellipses.lat), ellipses.whitening()
        narrow_m = np.minimum(ellipses.major_m, ellipses.minor_m)
        point, block = self._by_block.query(ellipses.boxes(FAR + _TOUCH_M / narrow_m))
        point, block = np.divmod(np.sort(point * len(self._polygon) + block), len(self._polygon))
        centre = np.einsum("pi,pij->jp", self._centres[block] - origin[point], whitening[point])
        clear = np.maximum(np.hypot(*centre) - (self._radii[block] + _TOUCH_M) / narrow_m[point], 0)
        wanted = (clear < FAR) & self._may_reach(ellipses, point, block, clear, inside, least)
        point, block = point[wanted], block[wanted]

        lacking, touches = np.zeros(len(point)), np.zeros(len(point), dtype=bool)
        for start in range(0, len(point), _BATCH // _BLOCK):
            rows = slice(start, start + _BATCH // _BLOCK)
            edges = self._edges(block[rows], origin[point[rows]], whitening[point[rows]])
            lacking[rows], nearest = _near_edges(*edges)
            touches[rows] = nearest < (_TOUCH_M / narrow_m[point[rows]]) ** 2

        keys = point * count + self._polygon[block]
        pairs, pair = np.unique(np.r_[inside, keys], return_inverse=True)
        probability = np.bincount(pair, np.r_[np.ones(len(inside)), -lacking], len(pairs)).astype(float)
        for key in np.unique(keys[touches]):
            blocks = np.arange(*np.searchsorted(self._polygon, [key % count, key % count + 1]))
            edges = self._edges(blocks, origin[[key // count]], whitening[[key // count]])
            probability[np.searchsorted(pairs, key)] = triangle_mass(*edges).sum()

        point, polygon = np.divmod(pairs, count)
        probability = np.clip(probability, 0, 1)
        _, whole = np.unique(point * count + self.groups[polygon], return_inverse=True)
        kept = (np.bincount(whole, probability)[whole] >= least) & (probability > 0)
        return Chances(point[kept], polygon[kept], probability[kept])

    def _may_reach(
        self, ellipses: Ellipses, point: Ints, block: Ints, clear: Floats, inside: Ints, least: float
    ) -> Mask:
        """False only where a bound proves that the block's whole group is under ``least``.

        If a group lies d sigmas from the centre, it holds at most ``exp(-d²/2)``, and at most its area times the
        density there.
        """
        count = len(self.groups)
        keys = point * count + self.groups[self._polygon[block]]
        starts = np.flatnonzero(np.diff(keys, prepend=-1))
        if not len(starts):
            return np.zeros(0, dtype=bool)
        ellipse, group = np.divmod(keys[starts], count)
        share = 1.01 * self._group_m2[group] / (2 * np.pi * ellipses.major_m[ellipse] * ellipses.minor_m[ellipse])
        bound = np.minimum(share, 1) * np.exp(-(np.minimum.reduceat(clear, starts) ** 2) / 2)
        within = np.isin(keys[starts], inside // count * count + self.groups[inside % count])
        return np.repeat(within | (bound >= least), np.diff(starts, append=len(keys)))

    def _edges(self, blocks: Ints, origin: Floats, whitening: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        flat = (self._vertices[blocks] - origin[:, None]) @ whitening
        return flat[:, :-1, 0].ravel(), flat[:, :-1, 1].ravel(), flat[:, 1:, 0].ravel(), flat[:, 1:, 1].ravel()


def _near_edges(ax: Floats, ay: Floats, bx: Floats, by: Floats) -> tuple[Floats, Floats]:
    """For each block, how far its triangles fall short of their angles, and its least squared distance."""
    squared = distance_squared(ax, ay, bx, by)
    near = np.flatnonzero(squared < FAR**2)
    ax, ay, bx, by = ax[near], ay[near], bx[near], by[near]
    lacking = np.arctan2(ax * by - ay * bx, ax * bx + ay * by) / (2 * np.pi) - triangle_mass(ax, ay, bx, by)
    sums = np.bincount(near // _BLOCK, lacking, len(squared) // _BLOCK).astype(float)
    return sums, squared.reshape(-1, _BLOCK).min(axis=1)
