"""A map of ranked sections, over their loss by dimension and a close view of the worst one's zones."""

import geopandas as gpd
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import CLASSES, ZONES
from gisrisk.reporting.bar_charts import draw_parts
from gisrisk.reporting.map_frame import HALO, page, plane_at, scale_bar
from gisrisk.tools.pipelines.declaration import DIMENSIONS

_SHOWN = 10


def draw_sections(sections: gpd.GeoDataFrame, zones: gpd.GeoDataFrame, title: str, credit: str) -> Figure:
    sections = sections.dropna(subset="rank").sort_values("rank", kind="stable")
    plane, figure = plane_at(sections), page(title, credit)
    sections, zones = sections.to_crs(plane), zones.to_crs(plane)
    route, close = figure.add_axes((0.02, 0.47, 0.96, 0.46)), figure.add_axes((0.64, 0.07, 0.34, 0.33))
    for axes in (route, close):
        sections.plot(ax=axes, color="0.25", linewidth=5)
        sections.plot(ax=axes, color=[CLASSES[number][1] for number in sections["class"]], linewidth=3.8)
    worst = sections.head(_SHOWN)
    for row, place in zip(worst.itertuples(), shapely.get_coordinates(worst.interpolate(0.5, True)), strict=True):
        label = route.annotate(
            f"{row.rank}. {row.id}", place, (0, 13), textcoords="offset points", ha="center"
        )  # not translated
        label.set(path_effects=HALO, parse_math=False, weight="bold")
    route.margins(0.05, 0.3)
    route.set_aspect("equal", adjustable="datalim")
    lines = [Line2D([], [], color=colour, linewidth=4, label=tr(label)) for label, colour in CLASSES.values()]
    route.legend(handles=lines, loc="upper left", frameon=False, ncols=5, fontsize=9)  # not translated
    _close_view(close, worst.geometry.iloc[0], zones)
    for axes in (route, close):
        axes.set(xticks=[], yticks=[], xlabel="", ylabel="", facecolor="#fafafa")
        scale_bar(axes)
    losses, parts = figure.add_axes((0.06, 0.11, 0.53, 0.29)), {one.name: one.title for one in DIMENSIONS}
    handles = draw_parts(losses, worst.assign(label=worst["id"]), parts, "l", tr("Expected loss (utility a year)"))
    losses.set_title(tr("What the loss is made of"), loc="left", fontsize=11)
    losses.legend(
        handles=handles,
        loc="lower right",  # not translated
        frameon=False,
        fontsize=9,
        ncols=3,
        bbox_to_anchor=(1, 0.98),
        columnspacing=0.8,
    )
    return figure


def _close_view(axes: Axes, line: shapely.Geometry, zones: gpd.GeoDataFrame) -> None:
    handles = []
    for kind in zones["kind"].unique():
        label, colour = ZONES[kind]
        zones[zones["kind"] == kind].plot(ax=axes, facecolor=colour + "30", edgecolor=colour, zorder=0.5)
        handles.append(Patch(fc=colour + "30", ec=colour, label=tr(label)))
    (x, y), reach = shapely.get_coordinates(line)[0], 4 * zones.query("rank == 1")["radius_m"].max()
    axes.set(xlim=(x - 1.29 * reach, x + 1.29 * reach), ylim=(y - reach, y + reach))
    axes.set_title(tr("Zones where rank 1 begins"), loc="left", fontsize=11)
    axes.legend(handles=handles, loc="upper left", frameon=False, fontsize=9)  # not translated
