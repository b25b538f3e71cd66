"""How ``gisrisk demo lightning`` shows its result."""

import geopandas as gpd
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from gisrisk.catalog.language import local, tr
from gisrisk.catalog.shared import CHANCES, CLASSES
from gisrisk.reporting.axes import local_ticks
from gisrisk.reporting.bar_charts import draw_amounts
from gisrisk.reporting.colours import class_legend
from gisrisk.reporting.map_frame import HALO, scale_bar
from gisrisk.reporting.sample_pages import (
    WORST_SHOWN,
    TextTable,
    class_colours,
    hide_coordinates,
    plane_at,
    sample_figure,
    set_title,
    worst_first,
)
from gisrisk.tools.lightning.report import draw_seasons

_CULPRIT_COLOUR = CHANCES[0.5]


def table(sectors: pd.DataFrame) -> TextTable:
    header = (
        tr("rank"),
        tr("line"),
        tr("sector"),
        tr("strikes"),
        tr("failures"),
        tr("failures a year"),
        tr("95 % interval"),
    )
    rows = []
    for row in worst_first(sectors).itertuples():
        risk = local(f"{row.risk:.2f}")
        interval = tr("{low:.2f} to {high:.2f}", low=row.risk_lo, high=row.risk_hi)
        rows.append((row.rank, row.line, row.sector, f"{row.strikes:.0f}", row.failures, risk, interval))
    return TextTable(tr("The sectors, worst first"), header, rows)


def picture(sectors: gpd.GeoDataFrame, candidates: gpd.GeoDataFrame, months: pd.DataFrame, credit: str) -> Figure:
    """A map of the ranked sectors, over charts of their risk and of the seasons."""
    sectors = worst_first(sectors)
    plane = plane_at(sectors)
    sectors = sectors.to_crs(plane).assign(label=sectors["line"].astype(str) + " " + sectors["sector"])
    culprits = candidates.sort_values("p_culprit").drop_duplicates("outage", keep="last")

    figure = sample_figure(tr("Lightning risk by sector"), credit)
    _draw_map(figure.add_axes((0.02, 0.4, 0.96, 0.53)), sectors, culprits.to_crs(plane))

    risk_axes = figure.add_axes((0.1, 0.11, 0.39, 0.22))
    worst = sectors.head(WORST_SHOWN)
    draw_amounts(risk_axes, worst, "risk", tr("Failures a year"), class_legend(worst))
    set_title(risk_axes, tr("Risk, with its 95 % interval"))

    season_axes = figure.add_axes((0.58, 0.11, 0.4, 0.22))
    draw_seasons(season_axes, months)
    set_title(season_axes, tr("Threat to all the lines"))
    local_ticks(figure)
    return figure


def _draw_map(axes: Axes, sectors: gpd.GeoDataFrame, culprits: gpd.GeoDataFrame) -> None:
    sectors.plot(ax=axes, color=class_colours(sectors), edgecolor="0.2", linewidth=0.5)
    axes.scatter(culprits.geometry.x, culprits.geometry.y, 22, _CULPRIT_COLOUR, marker="x", linewidths=1.1, zorder=3)
    worst = sectors.head(WORST_SHOWN)
    for row, xy in zip(worst.itertuples(), shapely.get_coordinates(worst.representative_point()), strict=True):
        label = axes.annotate(f"{row.rank}. {row.label}", xy, (12, 6), textcoords="offset points")
        label.set(path_effects=HALO, parse_math=False, weight="bold")
    hide_coordinates(axes)
    axes.margins(0.12)
    axes.set_aspect("equal", adjustable="datalim")
    scale_bar(axes)
    keys = [
        *(Patch(fc=colour, ec="0.2", lw=0.5, label=tr(label)) for label, colour in CLASSES.values()),
        Line2D([], [], ls="", marker="x", color=_CULPRIT_COLOUR, label=tr("Likeliest culprit")),
    ]
    axes.legend(handles=keys, title=tr("Risk class"), loc="lower left", frameon=False, alignment="left", fontsize=9)
