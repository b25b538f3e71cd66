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
from gisrisk.tools.lightning.sectors import Line, area_line, cut_line, named_line, route_of
from gisrisk.tools.lightning.widths import half_widths

_MOST_SECTORS = 100_000


@dataclass(frozen=True)
class Network:
    rows: Rows
    lines: list[Line]

    @cached_property
    def heads(self) -> Ints:
        """Each line's first row."""
        return np.array([line.rows[0] for line in self.lines])

    @cached_property
    def ids(self) -> pd.Series:
        return self.rows.ids.iloc[self.heads].reset_index(drop=True)

    @cached_property
    def line_of(self) -> Ints:
        """For each sector. The sectors of a line are together."""
        return np.repeat(np.arange(len(self.lines)), [len(line.names) for line in self.lines])

    @cached_property
    def targets(self) -> PolygonProbability:
        return PolygonProbability(np.concatenate([line.polygons for line in self.lines]), self.line_of)

    @cached_property
    def sectors(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "line": self.ids.iloc[self.line_of].array,
                "sector": pd.Series([name for line in self.lines for name in line.names], dtype=object),
                "length_km": np.concatenate([line.length_m for line in self.lines]) / 1000,
                "area_km2": self.targets.area_m2 / 1e6,
            }
        )

    def by_line(self, amounts: Floats) -> Floats:
        return np.bincount(self.line_of, amounts, len(self.lines)).astype(float)

    def by_sector(self, values: Floats) -> Floats:
        """Each sector's mean of a value that the rows have."""
        return np.concatenate([line.row_shares @ values[line.rows] for line in self.lines])

    def note(self, lines: Array, text: str) -> None:
        self.rows.note(np.isin(self.rows.groups, self.rows.groups[self.heads[lines]]), text)

    def drawn(self, table: pd.DataFrame) -> gpd.GeoDataFrame:
        """A table of sectors with their polygons."""
        return gpd.GeoDataFrame(table, geometry=drawn_in(self.targets.drawn, self.rows.crs), crs=self.rows.crs)


@dataclass(frozen=True)
class LineLayout:
    lines: Rows
    width_model: str
    cuts: Rows | None
    sector_km: float | None


def network_of(layout: LineLayout, feedback: Feedback, *, whole: bool = False) -> Network:
    """With ``whole``, each line is one sector."""
    rows, sector_km = layout.lines, layout.sector_km
    shapes = np.asarray(rows.shapes)
    is_line = shapely.get_dimensions(shapes) == 1
    half_m = half_widths(rows, layout.width_model, is_line)
    names = np.full(rows.length, None) if whole else rows.stated("sector")
    cuts = shapely.get_coordinates(layout.cuts.shapes if layout.cuts and not whole else None)
    is_cut = bool(sector_km or len(cuts)) and not whole
    if is_cut and pd.notna(names[is_line]).any():
        feedback.warn(tr("The sectors that {file} names are not used, since this run cuts its own.", file=rows.label))

    lines, used, count = [], np.zeros(len(cuts), dtype=bool), 0
    order = np.argsort(rows.groups, kind="stable")
    for own in np.split(order, np.cumsum(np.bincount(rows.groups))[:-1]):
        feedback.progress(0.1 * rows.groups[own[0]] / len(order), tr("Drawing the corridors"))
        if is_line[own].all():
            route = route_of(rows, own)
            if is_cut:
                at_m, away_m = route.locate(cuts)
                used |= (near := away_m <= half_m[own].max())
                step_m = 1000 * sector_km if sector_km else np.inf
                marks = np.r_[at_m[near], step_m * np.arange(1, route.length_m // step_m + 1)]
                if (count := count + len(marks)) > _MOST_SECTORS:
                    raise InputError(
                        tr(
                            "{file} would have over {most:,} sectors. Give a larger --sector-km.",
                            file=rows.label,
                            most=_MOST_SECTORS,
                        )
                    )
                lines.append(cut_line(own, route, half_m[own], marks))
            else:
                lines.append(named_line(own, route, half_m[own], names[own]))
        elif not is_line[own].any():
            lines.append(area_line(own, shapes[own], names[own]))
        else:
            rows.rejected |= dict.fromkeys(
                own.tolist(), tr("has an id that both a line and a polygon have. Give each its own.")
            )
    if not lines:
        raise InputError(
            tr("{file}: each id belongs to both a line and a polygon. Give each its own.", file=rows.label)
        )
    if layout.cuts and not used.all():
        lon, lat = cuts[~used][0]
        feedback.warn(
            tr_count(
                "{file}: {count:,} point in no corridor cut nothing. The first is at longitude {lon:.5f}, latitude "
                "{lat:.5f}. Move it onto its line.",
                "{file}: {count:,} points in no corridor cut nothing. The first is at longitude {lon:.5f}, latitude "
                "{lat:.5f}. Move it onto its line.",
                int((~used).sum()),
                file=layout.cuts.label,
                lon=lon,
                lat=lat,
            )
        )
    return Network(rows, lines)
