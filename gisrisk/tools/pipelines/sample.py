"""How ``gisrisk demo pipelines`` shows its result."""

import geopandas as gpd
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import ZONES
from gisrisk.reporting.bar_charts import draw_parts
from gisrisk.reporting.map_frame import HALO, scale_bar
from gisrisk.reporting.sample_pages import (
    WORST_SHOWN,
    TextTable,
    class_colours,
    class_lines,
    hide_coordinates,
    plane_at,
    sample_figure,
    set_title,
    worst_first,
)
from gisrisk.tools.pipelines.declaration import DIMENSIONS


def table(sections: pd.DataFrame) -> TextTable:
    header = (tr("rank"), "id", tr("land use"), tr("danger radius (m)"), tr("score"), tr("why"))
    rows = [
        (row.rank, row.id, row.land_use, f"{row.cdr_m:.0f}", f"{row.score:.0f}", row.why)
        for row in worst_first(sections).itertuples()
    ]
    return TextTable(tr("The sections, worst first"), header, rows)


def picture(sections: gpd.GeoDataFrame, zones: gpd.GeoDataFrame, credit: str) -> Figure:
    """A map of the ranked sections, over their loss by dimension and a close view of the worst one's zones."""
    sections = worst_first(sections)
    plane = plane_at(sections)
    sections = sections.to_crs(plane)
    figure = sample_figure(tr("Pipeline risk by section"), credit)
    _draw_route(figure.add_axes((0.02, 0.47, 0.96, 0.46)), sections)
    _draw_close_view(figure.add_axes((0.64, 0.07, 0.34, 0.33)), sections, zones.to_crs(plane))
    _draw_losses(figure.add_axes((0.06, 0.11, 0.53, 0.29)), sections.head(WORST_SHOWN))
    return figure


def _draw_sections(axes: Axes, sections: gpd.GeoDataFrame) -> None:
    sections.plot(ax=axes, color="0.25", linewidth=5)
    sections.plot(ax=axes, color=class_colours(sections), linewidth=3.8)


def _draw_route(axes: Axes, sections: gpd.GeoDataFrame) -> None:
    _draw_sections(axes, sections)
    worst = sections.head(WORST_SHOWN)
    middles = shapely.get_coordinates(worst.interpolate(0.5, normalized=True))
    for row, xy in zip(worst.itertuples(), middles, strict=True):
        label = axes.annotate(f"{row.rank}. {row.id}", xy, (0, 13), textcoords="offset points")
        label.set(path_effects=HALO, parse_math=False, weight="bold", ha="center")
    axes.margins(0.05, 0.3)
    axes.set_aspect("equal", adjustable="datalim")
    axes.legend(handles=class_lines(), loc="upper left", frameon=False, ncols=5, fontsize=9)
    hide_coordinates(axes)
    scale_bar(axes)


def _draw_close_view(axes: Axes, sections: gpd.GeoDataFrame, zones: gpd.GeoDataFrame) -> None:
    _draw_sections(axes, sections)
    keys = []
    for kind in zones["kind"].unique():
        label, colour = ZONES[kind]
        zones[zones["kind"] == kind].plot(ax=axes, facecolor=colour + "30", edgecolor=colour, zorder=0.5)
        keys.append(Patch(fc=colour + "30", ec=colour, label=tr(label)))
    x, y = shapely.get_coordinates(sections.geometry.iloc[0])[0]
    reach_m = 4 * zones.query("rank == 1")["radius_m"].max()
    axes.set(xlim=(x - 1.29 * reach_m, x + 1.29 * reach_m), ylim=(y - reach_m, y + reach_m))
    set_title(axes, tr("Zones where rank 1 begins"))
    axes.legend(handles=keys, loc="upper left", frameon=False, fontsize=9)
    hide_coordinates(axes)
    scale_bar(axes)


def _draw_losses(axes: Axes, worst: pd.DataFrame) -> None:
    titles = {dimension.name: dimension.title for dimension in DIMENSIONS}
    keys = draw_parts(axes, worst.assign(label=worst["id"]), titles, "l", tr("Expected loss (utility a year)"))
    set_title(axes, tr("What the loss is made of"))
    axes.legend(
        handles=keys, loc="lower right", frameon=False, fontsize=9, ncols=3, bbox_to_anchor=(1, 0.98), columnspacing=0.8
    )
