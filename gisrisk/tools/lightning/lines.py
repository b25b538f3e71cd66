"""The lines of a run, their corridors and their sectors."""

from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gisrisk.catalog.array_types import Array, Floats, Ints
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr, tr_count
from gisrisk.geometry.globe import drawn_in
from gisrisk.geometry.polygon_probability import PolygonProbability
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.rows import Rows
from gisrisk.inputs.workers import Workers
from gisrisk.tools.lightning.drawing import DrawnLines, LineDrawer, LineRows
from gisrisk.tools.lightning.sectors import Line
from gisrisk.tools.lightning.widths import half_widths

_LINES_A_TASK = 32
_LONG_EDGE_M = 50_000  # On a map in degrees, an edge this long can be drawn 50 m from its geodesic.


@dataclass(frozen=True)
class LineLayout:
    """The layers and options of these names."""

    lines: Rows
    width_model: str
    cuts: Rows | None
    sector_km: float | None


@dataclass(frozen=True)
class Network:
    """Lines and sectors are known by their positions. The sectors of a line are together."""

    rows: Rows
    lines: list[Line]
    area_m2: Floats
    """Of each sector."""

    @cached_property
    def first_rows(self) -> Ints:
        """Each line's first row in the user's layer."""
        return np.array([line.rows[0] for line in self.lines])

    @cached_property
    def ids(self) -> pd.Series:
        return self.rows.ids.iloc[self.first_rows].reset_index(drop=True)

    @cached_property
    def line_of_sector(self) -> Ints:
        return np.repeat(np.arange(len(self.lines)), [len(line.sector_names) for line in self.lines])

    @cached_property
    def polygons(self) -> PolygonProbability:
        """Of the sectors."""
        return PolygonProbability(np.concatenate([line.polygons for line in self.lines]), self.line_of_sector)

    @cached_property
    def sectors(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "line": self.ids.iloc[self.line_of_sector].array,
                "sector": pd.Series([name for line in self.lines for name in line.sector_names], dtype=object),
                "length_km": np.concatenate([line.length_m for line in self.lines]) / 1000,
                "area_km2": self.area_m2 / 1e6,
            }
        )

    def sum_by_line(self, sector_values: Array) -> Floats:
        return np.bincount(self.line_of_sector, sector_values, len(self.lines)).astype(float)

    def mean_by_sector(self, row_values: Floats) -> Floats:
        return np.concatenate([line.row_shares @ row_values[line.rows] for line in self.lines])

    def note(self, lines: Array, text: str) -> None:
        """Put a note on every row of these lines."""
        self.rows.note(np.isin(self.rows.groups, self.rows.groups[self.first_rows[lines]]), text)

    def with_polygons(self, sector_table: pd.DataFrame) -> gpd.GeoDataFrame:
        shapes = drawn_in(self.polygons.drawn, self.rows.crs)
        return gpd.GeoDataFrame(sector_table, geometry=shapes, crs=self.rows.crs)

    def corridors(self) -> Array:
        """Each line's whole corridor, in the user's CRS."""
        whole = np.array([line.corridor for line in self.lines], dtype=object)
        return drawn_in(PolygonProbability(whole, np.arange(len(whole))).drawn, self.rows.crs)


def network_of(layout: LineLayout, workers: Workers, feedback: Feedback, *, by_name: bool = True) -> Network:
    """The sectors are those of the cuts; without any, those that the rows name, unless ``by_name`` is off."""
    rows = layout.lines
    shapes = np.asarray(rows.shapes)
    is_line = shapely.get_dimensions(shapes) == 1
    half_m = half_widths(rows, layout.width_model, is_line)
    names = rows.stated("sector") if by_name else np.full(rows.length, None)
    cut_points = shapely.get_coordinates(layout.cuts.shapes if layout.cuts else None)
    drawer = LineDrawer(rows.label, cut_points, layout.sector_km)
    if drawer.cuts_lines and pd.notna(names[is_line]).any():
        feedback.warn(tr("The sectors that {file} names are not used, since this run cuts its own.", file=rows.label))

    undrawn = []
    for own in np.split(np.argsort(rows.groups, kind="stable"), np.cumsum(np.bincount(rows.groups))[:-1]):
        if is_line[own].all() or not is_line[own].any():
            undrawn.append(LineRows(own, shapes[own], half_m[own], names[own]))
        else:
            reason = tr("has an id that both a line and a polygon have. Give each its own.")
            rows.rejected |= dict.fromkeys(own.tolist(), reason)
    if not undrawn:
        raise InputError(
            tr("{file}: each id belongs to both a line and a polygon. Give each its own.", file=rows.label)
        )

    lines, area_m2, _, is_point_used = _draw(undrawn, drawer, workers, feedback)
    has_long_edge = np.zeros(rows.length, dtype=bool)
    for line in lines:
        has_long_edge[line.rows] = line.route is not None and line.route.longest_edge_m > _LONG_EDGE_M
    rows.note(has_long_edge, tr("vertices over 50 km apart: joined by the shortest way"))
    if layout.cuts and not is_point_used.all():
        _warn_of_unused_points(drawer.cut_points[~is_point_used], layout.cuts.label, feedback)
    return Network(rows, lines, area_m2)


def _draw(undrawn: list[LineRows], drawer: LineDrawer, workers: Workers, feedback: Feedback) -> DrawnLines:
    batches = [undrawn[first : first + _LINES_A_TASK] for first in range(0, len(undrawn), _LINES_A_TASK)]
    lines = []
    areas_m2 = []
    cut_count = 0
    is_point_used = np.zeros(len(drawer.cut_points), dtype=bool)
    feedback.progress(0, tr("Drawing the corridors"))
    for drawn in workers.map_in_processes(drawer, batches) if len(batches) > 1 else map(drawer, batches):
        lines += drawn.lines
        areas_m2.append(drawn.area_m2)
        cut_count += drawn.cut_count
        drawer.check_cut_count(cut_count)
        is_point_used |= drawn.is_point_used
        feedback.progress(0.1 * len(lines) / len(undrawn), tr("Drawing the corridors"))
    return DrawnLines(lines, np.concatenate(areas_m2), cut_count, is_point_used)


def _warn_of_unused_points(unused: Floats, label: str, feedback: Feedback) -> None:
    lon, lat = unused[0]
    feedback.warn(
        tr_count(
            "{file}: {count:,} point in no corridor cut nothing. The first is at longitude {lon:.5f}, latitude "
            "{lat:.5f}. Move it onto its line.",
            "{file}: {count:,} points in no corridor cut nothing. The first is at longitude {lon:.5f}, "
            "latitude {lat:.5f}. Move it onto its line.",
            len(unused),
            file=label,
            lon=lon,
            lat=lat,
        )
    )
