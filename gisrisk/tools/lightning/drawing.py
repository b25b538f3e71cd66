"""Draw the corridors and sectors of some lines. One batch needs nothing from another, so the workers share them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from gisrisk.catalog.array_types import Array, Floats, Ints, Mask
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.geometry.polygon_probability import PolygonProbability
from gisrisk.geometry.routes import Route
from gisrisk.tools.lightning.sectors import Line, area_line, cut_line, named_line

_MOST_SECTORS = 100_000


class LineRows(NamedTuple):
    """The rows of one line, which are all lines or all polygons."""

    positions: Ints
    shapes: Array
    half_m: Floats
    sector_names: Array


class DrawnLines(NamedTuple):
    lines: list[Line]
    area_m2: Floats
    """Of each sector."""
    cut_count: int
    is_point_used: Mask


@dataclass(frozen=True)
class LineDrawer:
    label: str
    cut_points: Floats
    """The user's, in degrees."""
    sector_km: float | None

    @property
    def cuts_lines(self) -> bool:
        return bool(self.sector_km or len(self.cut_points))

    def __call__(self, batch: list[LineRows]) -> DrawnLines:
        lines = []
        cut_count = 0
        is_point_used = np.zeros(len(self.cut_points), dtype=bool)
        for positions, shapes, half_m, names in batch:
            if shapely.get_dimensions(shapes[0]) != 1:
                lines.append(area_line(positions, shapes, names))
            elif not self.cuts_lines:
                lines.append(named_line(positions, Route(shapes), half_m, names))
            else:
                route = Route(shapes)
                cuts_m, is_on_line = self._cuts_along(route, half_m.max())
                is_point_used |= is_on_line
                cut_count += len(cuts_m)
                self.check_cut_count(cut_count)
                lines.append(cut_line(positions, route, half_m, cuts_m))
        polygons = np.concatenate([line.polygons for line in lines])
        area_m2 = PolygonProbability(polygons, np.arange(len(polygons))).area_m2
        return DrawnLines(lines, area_m2, cut_count, is_point_used)

    def _cuts_along(self, route: Route, half_m: float) -> tuple[Floats, Mask]:
        """In metres from its start: the user's points, and every multiple of the length. And which points those are."""
        along_m, away_m = route.locate(self.cut_points)
        is_on_line = away_m <= half_m
        cuts_m = along_m[is_on_line]
        if self.sector_km:
            step_m = 1000 * self.sector_km
            cuts_m = np.r_[cuts_m, step_m * np.arange(1, route.length_m // step_m + 1)]
        return cuts_m, is_on_line

    def check_cut_count(self, count: int) -> None:
        if count > _MOST_SECTORS:
            raise InputError(
                tr(
                    "{file} would have over {most:,} sectors. Give a larger --sector-km.",
                    file=self.label,
                    most=_MOST_SECTORS,
                )
            )
