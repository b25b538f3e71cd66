"""The lines of a run, their corridors and their sectors."""

from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gisrisk.catalog.array_types import Array, Floats, Ints, Mask
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr, tr_count
from gisrisk.geometry.globe import drawn_in
from gisrisk.geometry.polygon_probability import PolygonProbability
from gisrisk.geometry.routes import Route
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.rows import Rows
from gisrisk.tools.lightning.sectors import Line, area_line, cut_line, named_line
from gisrisk.tools.lightning.widths import half_widths

_MOST_SECTORS = 100_000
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
                "area_km2": self.polygons.area_m2 / 1e6,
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


def network_of(layout: LineLayout, feedback: Feedback, *, by_name: bool = True) -> Network:
    """The sectors are those of the cuts; without any, those that the rows name, unless ``by_name`` is off."""
    rows = layout.lines
    shapes = np.asarray(rows.shapes)
    is_line = shapely.get_dimensions(shapes) == 1
    half_m = half_widths(rows, layout.width_model, is_line)
    names = rows.stated("sector") if by_name else np.full(rows.length, None)
    cutter = _Cutter(layout)
    if cutter.is_asked_for and pd.notna(names[is_line]).any():
        feedback.warn(tr("The sectors that {file} names are not used, since this run cuts its own.", file=rows.label))

    lines = []
    has_long_edge = np.zeros(rows.length, dtype=bool)
    rows_by_line = np.split(np.argsort(rows.groups, kind="stable"), np.cumsum(np.bincount(rows.groups))[:-1])
    for number, own in enumerate(rows_by_line):
        feedback.progress(0.1 * number / len(rows_by_line), tr("Drawing the corridors"))
        if is_line[own].all():
            route = Route(shapes[own])
            has_long_edge[own] = route.longest_edge_m > _LONG_EDGE_M
            if cutter.is_asked_for:
                lines.append(cut_line(own, route, half_m[own], cutter.cuts_along(route, half_m[own].max())))
            else:
                lines.append(named_line(own, route, half_m[own], names[own]))
        elif not is_line[own].any():
            lines.append(area_line(own, shapes[own], names[own]))
        else:
            reason = tr("has an id that both a line and a polygon have. Give each its own.")
            rows.rejected |= dict.fromkeys(own.tolist(), reason)
    rows.note(has_long_edge, tr("vertices over 50 km apart: joined by the shortest way"))
    if not lines:
        raise InputError(
            tr("{file}: each id belongs to both a line and a polygon. Give each its own.", file=rows.label)
        )
    cutter.warn_of_unused_points(feedback)
    return Network(rows, lines)


class _Cutter:
    """Finds where to cut each line: at the user's points, and at every multiple of a length."""

    def __init__(self, layout: LineLayout) -> None:
        self._layout = layout
        self._points = shapely.get_coordinates(layout.cuts.shapes if layout.cuts else None)
        self._is_used: Mask = np.zeros(len(self._points), dtype=bool)
        self._cut_count = 0
        self.is_asked_for = bool(layout.sector_km or len(self._points))

    def cuts_along(self, route: Route, half_m: float) -> Floats:
        """In metres from its start."""
        along_m, away_m = route.locate(self._points)
        is_on_line = away_m <= half_m
        self._is_used |= is_on_line
        cuts_m = along_m[is_on_line]
        if self._layout.sector_km:
            step_m = 1000 * self._layout.sector_km
            cuts_m = np.r_[cuts_m, step_m * np.arange(1, route.length_m // step_m + 1)]
        self._cut_count += len(cuts_m)
        if self._cut_count > _MOST_SECTORS:
            raise InputError(
                tr(
                    "{file} would have over {most:,} sectors. Give a larger --sector-km.",
                    file=self._layout.lines.label,
                    most=_MOST_SECTORS,
                )
            )
        return cuts_m

    def warn_of_unused_points(self, feedback: Feedback) -> None:
        unused = self._points[~self._is_used]
        if self._layout.cuts and len(unused):
            lon, lat = unused[0]
            feedback.warn(
                tr_count(
                    "{file}: {count:,} point in no corridor cut nothing. The first is at longitude {lon:.5f}, latitude "
                    "{lat:.5f}. Move it onto its line.",
                    "{file}: {count:,} points in no corridor cut nothing. The first is at longitude {lon:.5f}, "
                    "latitude {lat:.5f}. Move it onto its line.",
                    len(unused),
                    file=self._layout.cuts.label,
                    lon=lon,
                    lat=lat,
                )
            )
