"""A line of any length in a plane of its own: its corridor, and the distance along it."""

from functools import cached_property
from itertools import pairwise

import numpy as np
import shapely
from pyproj import Transformer

from gisrisk.catalog.array_types import Array, Floats, Ints
from gisrisk.geometry.globe import EARTH_M, densify, in_space, middle_of
from gisrisk.geometry.projections import transform

STEP_M = 5000  # An edge this long, straight in the plane, is within centimetres of its geodesic.
_QUARTER_SIDES = 24  # Keeps a round end within 0.06 % of its radius.
_NOISE_M = 0.001
_GAP_M = 50  # Parts of a line whose ends are nearer than this follow on from each other.


class Plane:
    """Stereographic about the middle of some shapes. It keeps angles, and its stretch at any place is known."""

    def __init__(self, shapes: Array) -> None:
        lon, lat = middle_of(shapely.get_coordinates(shapes))
        self._pipeline = f"+proj=sterea +lat_0={lat:.6f} +lon_0={lon:.6f} +ellps=WGS84"

    def __getstate__(self) -> dict[str, str]:
        """The process that it is sent to seldom needs the transformer, which is slow to make."""
        return {"_pipeline": self._pipeline}

    @cached_property
    def _forward(self) -> Transformer:
        return Transformer.from_pipeline(self._pipeline)

    def flat(self, lon_lat: Floats) -> Floats:
        return np.column_stack(transform(self._forward, *lon_lat.T))

    def to_world(self, polygons: Array) -> Array:
        def back(xy: Floats) -> Floats:
            return np.column_stack(self._forward.transform(xy[:, 0], xy[:, 1], direction="INVERSE"))

        return shapely.transform(shapely.segmentize(polygons, STEP_M), back)

    @staticmethod
    def stretch(xy: Floats) -> Floats:
        return 1 + (xy**2).sum(axis=-1) / (2 * EARTH_M) ** 2


def true_steps(xy: Floats) -> Floats:
    """The length on the ground of each edge of a line in a ``Plane``."""
    return np.hypot(*np.diff(xy, axis=0).T) / Plane.stretch((xy[1:] + xy[:-1]) / 2)


class Route:
    """One line, from any number of rows in WGS 84, which may branch or have gaps."""

    def __init__(self, rows: Array) -> None:
        self.plane = Plane(rows)
        parts, self.row_of_part = shapely.get_parts(rows, return_index=True)
        xy, part = shapely.get_coordinates(parts, return_index=True)
        chords_m = np.linalg.norm(np.diff(in_space(*xy.T), axis=0), axis=1)
        self.longest_edge_m = float(chords_m[np.diff(part) == 0].max())
        xy, part = densify(xy, part, STEP_M)
        self._xy = self.plane.flat(xy)
        self._part = part
        self.parts: Array = shapely.linestrings(self._xy, indices=part, out=np.full(len(parts), None))
        self.part_m = np.bincount(part[1:], true_steps(self._xy) * (np.diff(part) == 0), len(parts)).astype(float)

    def corridor(self, half_m: Floats) -> shapely.Geometry:
        """The ground within each row's own distance of it, in the plane.

        Each edge is buffered alone: it then has the stretch of its own place, and GEOS cannot first simplify the
        line, which it does by up to 1 % of the distance.
        """
        edge = np.flatnonzero(np.diff(self._part) == 0)
        ends = np.stack([self._xy[edge], self._xy[edge + 1]], axis=1)
        width = half_m[self.row_of_part[self._part[edge]]] * Plane.stretch(ends.mean(axis=1))
        pieces = shapely.buffer(shapely.linestrings(ends), width, quad_segs=_QUARTER_SIDES)
        return shapely.normalize(shapely.union_all(pieces)).simplify(_NOISE_M)

    @cached_property
    def _walk(self) -> tuple[Floats, Floats, Floats]:
        """The vertices in walking order, the distance walked to each, and the distances at which the walk jumps."""
        merged = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(self.parts)))
        left = [shapely.get_coordinates(part) for part in merged]
        here = self._xy[0]
        walked = 0.0
        vertices: list[Floats] = []
        distances = []
        jumps = []
        while left:
            away = np.hypot(*(np.array([part[[0, -1]] for part in left]) - here).T).T
            nearest, flipped = np.unravel_index(away.argmin(), away.shape)
            part = left.pop(nearest)[:: -1 if flipped else 1]
            if vertices and away.min() > _GAP_M:
                jumps.append(walked)
            vertices.append(part)
            distances.append(walked + np.r_[0, np.cumsum(true_steps(part))])
            here = part[-1]
            walked = distances[-1][-1]
        return np.concatenate(vertices), np.concatenate(distances), np.array(jumps)

    @property
    def length_m(self) -> float:
        return float(self.part_m.sum())

    @property
    def is_one_path(self) -> bool:
        """Whether a distance along it names one place."""
        return not len(self._walk[2])

    def place_at(self, metres: Floats) -> Array:
        xy, walked, _ = self._walk
        return shapely.points(np.interp(metres, walked, xy[:, 0]), np.interp(metres, walked, xy[:, 1]))

    def locate(self, lon_lat: Floats) -> tuple[Floats, Floats]:
        """For each point, the distance along the line to the nearest place, and the distance from there."""
        xy, walked, _ = self._walk
        edge: Ints = np.flatnonzero(np.diff(walked) > 0)
        lines = shapely.linestrings(np.stack([xy[edge], xy[edge + 1]], axis=1))
        points = shapely.points(self.plane.flat(lon_lat))
        nearest = shapely.STRtree(lines).nearest(points)
        part = shapely.line_locate_point(lines[nearest], points, normalized=True)
        return walked[edge[nearest]] + part * np.diff(walked)[edge[nearest]], shapely.distance(lines[nearest], points)

    def cut(self, metres: Floats) -> tuple[Array, Floats]:
        """The pieces between these distances and any branches, and the length of each. No cut leaves under a metre."""
        xy, walked, jumps = self._walk
        fixed = np.r_[0, jumps, walked[-1]]
        marks = np.unique(metres[metres < walked[-1]])
        is_apart = (np.diff(marks, prepend=0) > 1) & (np.abs(marks[:, None] - fixed).min(axis=1) > 1)
        bounds = np.union1d(fixed, marks[is_apart])
        pieces = []
        for start, end in pairwise(bounds):
            # At a jump two vertices have the same distance. The piece takes the one on its own side.
            inside = slice(np.searchsorted(walked, start, "right") - 1, np.searchsorted(walked, end, "left") + 1)
            ends = [[np.interp(at, walked[inside], axis) for axis in xy[inside].T] for at in (start, end)]
            pieces.append(shapely.linestrings([ends[0], *xy[inside][1:-1], ends[1]]))
        return np.array(pieces, dtype=object), np.diff(bounds)
