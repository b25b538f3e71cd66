"""One line, divided into sectors: by the names of its rows, or at distances along it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from gisrisk.catalog.array_types import Array, Floats, Ints
from gisrisk.catalog.language import tr
from gisrisk.geometry.globe import densified
from gisrisk.geometry.partition import partition
from gisrisk.geometry.routes import STEP_M, Plane, Route
from gisrisk.inputs.rows import Rows

_LONG_M = 50_000  # On a map in degrees, an edge this long can be drawn 50 m from its geodesic.
_OVERSHOOT = 1.1  # A relay measures along the conductor, which sags and climbs.


@dataclass(frozen=True)
class Line:
    rows: Ints
    names: list[str]
    polygons: Array
    """Of the sectors, in WGS 84. They share no ground."""
    length_m: Floats
    row_shares: Floats
    """Sectors by rows: how much of each sector each row is."""
    half_m: float = np.nan
    route: Route | None = None
    pieces: Array | None = None
    """Each sector's part of the route, in its plane."""

    def sector_at(self, metres: float) -> int | None:
        """None where that distance names no one place on the line."""
        if self.route is None or not self.route.is_one_path or metres > _OVERSHOOT * self.route.length_m:
            return None
        return int(shapely.distance(self.pieces, self.route.place_at(np.array([metres]))).argmin())


def route_of(rows: Rows, own: Ints) -> Route:
    route = Route(np.asarray(rows.shapes)[own])
    if route.longest_edge_m > _LONG_M:
        rows.note(np.isin(np.arange(rows.length), own), tr("vertices over 50 km apart: joined by the shortest way"))
    return route


def named_line(rows: Ints, route: Route, half_m: Floats, names: Array) -> Line:
    sector, titles = _sectors(names)
    of_part = sector[route.row_of_part]
    pieces = np.array([shapely.multilinestrings(route.parts[of_part == number]) for number in range(len(titles))])
    metres = np.zeros((len(titles), len(rows)))
    np.add.at(metres, (of_part, route.row_of_part), route.part_m)
    return _line(rows, titles, route, half_m, pieces, metres)


def cut_line(rows: Ints, route: Route, half_m: Floats, marks_m: Floats) -> Line:
    pieces, length_m = route.cut(marks_m)
    along = np.linspace(0.025, 0.975, 20)
    places = shapely.line_interpolate_point(pieces[:, None], along, normalized=True).ravel()
    sector = np.repeat(np.arange(len(pieces)), len(along))
    metres = np.zeros((len(pieces), len(rows)))
    np.add.at(
        metres, (sector, route.row_of_part[shapely.STRtree(route.parts).nearest(places)]), length_m[sector] / len(along)
    )
    return _line(rows, [str(number + 1) for number in range(len(pieces))], route, half_m, pieces, metres)


def _line(rows: Ints, names: list[str], route: Route, half_m: Floats, pieces: Array, metres: Floats) -> Line:
    widest_m = float(half_m.max())
    polygons = route.plane.to_world(partition(route.corridor(half_m), pieces, widest_m))
    length_m = metres.sum(axis=1)
    return Line(rows, names, polygons, length_m, metres / length_m[:, None], widest_m, route, pieces)


def area_line(rows: Ints, shapes: Array, names: Array) -> Line:
    """Polygons are their own corridor. Ground that two sectors share goes to the first by name."""
    sector, titles = _sectors(names)
    polygons, areas = shapes, np.ones((1, 1))
    if len(rows) > 1:
        plane = Plane(shapes)
        flat = shapely.make_valid(
            shapely.transform(densified(shapes, STEP_M), plane.flat), method="structure", keep_collapsed=False
        )
        polygons, taken = np.full(len(titles), None), shapely.Polygon()
        for number in np.argsort(titles):
            whole = shapely.union_all(flat[sector == number])
            polygons[number], taken = whole.difference(taken), taken.union(whole)
        polygons, areas = plane.to_world(polygons), (sector == np.arange(len(titles))[:, None]) * shapely.area(flat)
    return Line(rows, titles, polygons, np.full(len(titles), np.nan), areas / areas.sum(axis=1, keepdims=True))


def _sectors(names: Array) -> tuple[Ints, list[str]]:
    sector, titles = pd.factorize(np.where(pd.isna(names), "1" if pd.isna(names).all() else "unnamed", names))
    return sector, list(titles)
