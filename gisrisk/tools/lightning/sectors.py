"""One line, divided into sectors: by the names of its rows, or at distances along it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from gisrisk.catalog.array_types import Array, Floats, Ints
from gisrisk.geometry.globe import densified
from gisrisk.geometry.partition import partition
from gisrisk.geometry.routes import STEP_M, Plane, Route

_OVERSHOOT = 1.1  # A relay measures along the conductor, which sags and climbs.
_SAMPLE_PLACES = np.linspace(0.025, 0.975, 20)  # Along a sector, at which to see which row it is part of.


@dataclass(frozen=True)
class Line:
    rows: Ints
    """Its rows in the user's layer."""
    corridor: shapely.Geometry
    """In WGS 84."""
    sector_names: list[str]
    polygons: Array
    """The sectors' parts of the corridor. They share no ground."""
    length_m: Floats
    """Of each sector."""
    row_shares: Floats
    """Sectors by rows: how much of each sector each row is."""
    half_m: float = np.nan
    route: Route | None = None
    sector_routes: Array | None = None
    """Each sector's part of the route, in its plane."""

    def sector_at(self, along_m: float) -> int | None:
        """None where that distance names no one place on the line."""
        if self.route is None or not self.route.is_one_path or along_m > _OVERSHOOT * self.route.length_m:
            return None
        return int(shapely.distance(self.sector_routes, self.route.place_at(np.array([along_m]))).argmin())


def named_line(rows: Ints, route: Route, half_m: Floats, row_names: Array) -> Line:
    """A line whose rows name its sectors."""
    sector_of_row, names = _sectors_by_name(row_names)
    sector_of_part = sector_of_row[route.row_of_part]
    routes = np.array([shapely.multilinestrings(route.parts[sector_of_part == sector]) for sector in range(len(names))])
    shared_m = np.zeros((len(names), len(rows)))
    np.add.at(shared_m, (sector_of_part, route.row_of_part), route.part_m)
    return _line(rows, route, half_m, names, routes, shared_m)


def cut_line(rows: Ints, route: Route, half_m: Floats, cuts_m: Floats) -> Line:
    """A line that is cut at these distances from its start. Its sectors are numbered from 1."""
    routes, length_m = route.cut(cuts_m)
    samples = shapely.line_interpolate_point(routes[:, None], _SAMPLE_PLACES, normalized=True).ravel()
    sector_of_sample = np.repeat(np.arange(len(routes)), len(_SAMPLE_PLACES))
    row_of_sample = route.row_of_part[shapely.STRtree(route.parts).nearest(samples)]
    shared_m = np.zeros((len(routes), len(rows)))
    np.add.at(shared_m, (sector_of_sample, row_of_sample), length_m[sector_of_sample] / len(_SAMPLE_PLACES))
    names = [str(sector + 1) for sector in range(len(routes))]
    return _line(rows, route, half_m, names, routes, shared_m)


def _line(rows: Ints, route: Route, half_m: Floats, names: list[str], routes: Array, shared_m: Floats) -> Line:
    """``shared_m`` is the length that each sector has of each row."""
    widest_m = float(half_m.max())
    flat_corridor = route.corridor(half_m)
    polygons = route.plane.to_world(partition(flat_corridor, routes, widest_m))
    corridor = polygons[0] if len(names) == 1 else route.plane.to_world(flat_corridor)
    length_m = shared_m.sum(axis=1)
    return Line(rows, corridor, names, polygons, length_m, shared_m / length_m[:, None], widest_m, route, routes)


def area_line(rows: Ints, shapes: Array, row_names: Array) -> Line:
    """Polygons are their own corridor. Ground that two sectors share goes to the first by name."""
    sector_of_row, names = _sectors_by_name(row_names)
    no_length = np.full(len(names), np.nan)
    if len(rows) == 1:
        return Line(rows, shapes[0], names, shapes, no_length, np.ones((1, 1)))
    plane = Plane(shapes)
    flat = shapely.transform(densified(shapes, STEP_M), plane.flat)
    flat = shapely.make_valid(flat, method="structure", keep_collapsed=False)
    polygons = np.full(len(names), None)
    taken = shapely.Polygon()
    for sector in np.argsort(names):
        whole = shapely.union_all(flat[sector_of_row == sector])
        polygons[sector] = whole.difference(taken)
        taken = taken.union(whole)
    shared_m2 = (sector_of_row == np.arange(len(names))[:, None]) * shapely.area(flat)
    row_shares = shared_m2 / shared_m2.sum(axis=1, keepdims=True)
    corridor = plane.to_world(shapely.union_all(flat))
    return Line(rows, corridor, names, plane.to_world(polygons), no_length, row_shares)


def _sectors_by_name(row_names: Array) -> tuple[Ints, list[str]]:
    """Each row's sector, and each sector's name."""
    is_unnamed = pd.isna(row_names)
    stand_in = "1" if is_unnamed.all() else "unnamed"
    sector_of_row, names = pd.factorize(np.where(is_unnamed, stand_in, row_names))
    return sector_of_row, list(names)
