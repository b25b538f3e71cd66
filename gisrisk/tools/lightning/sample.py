"""A map of ranked sectors, over charts of their risk and of the seasons."""

import geopandas as gpd
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from gisrisk.catalog.language import formatted, tr, translatable
from gisrisk.catalog.shared import CHANCES, CLASSES, DISTINCT
from gisrisk.reporting.bar_charts import draw_amounts
from gisrisk.reporting.map_frame import HALO, local_ticks, page, plane_at, scale_bar
from gisrisk.tools.lightning.outputs import PERCENTILES

_SHOWN = 10
_STROKE = CHANCES[0.5]
_GROUPS = {
    "region": (translatable("In the region"), "0.5", ":"),
    "on_line": (translatable("May have hit a line"), DISTINCT[4], "-"),
    "candidates": (translatable("Near an outage"), DISTINCT[5], "--"),
}


def draw_sectors(
    sectors: gpd.GeoDataFrame, candidates: gpd.GeoDataFrame, months: pd.DataFrame, title: str, credit: str
) -> Figure:
    sectors = sectors.sort_values("rank", kind="stable")
    plane = plane_at(sectors)
    sectors = sectors.to_crs(plane).assign(
        colour=[CLASSES[number][1] for number in sectors["class"]],
        name=sectors["line"].astype(str) + " " + sectors["sector"],
    )
    figure = page(title, credit)
    culprits = candidates.sort_values("p_culprit").drop_duplicates("outage", keep="last")
    _map(figure.add_axes((0.02, 0.4, 0.96, 0.53)), sectors, culprits.to_crs(plane))
    risks, seasons = figure.add_axes((0.1, 0.11, 0.39, 0.22)), figure.add_axes((0.58, 0.11, 0.4, 0.22))
    draw_amounts(risks, sectors.head(_SHOWN).rename(columns={"name": "label"}), "risk", tr("Failures a year"))
    draw_seasons(seasons, months)
    risks.set_title(tr("Risk, with its 95 % interval"), loc="left", fontsize=11)
    seasons.set_title(tr("Threat to all the lines"), loc="left", fontsize=11)
    local_ticks(figure)
    return figure


def _map(axes: Axes, sectors: gpd.GeoDataFrame, culprits: gpd.GeoDataFrame) -> None:
    sectors.plot(ax=axes, color=sectors["colour"].tolist(), edgecolor="0.2", linewidth=0.5)
    axes.scatter(culprits.geometry.x, culprits.geometry.y, 22, _STROKE, marker="x", linewidths=1.1, zorder=3)
    worst = sectors.head(_SHOWN)
    for row, place in zip(worst.itertuples(), shapely.get_coordinates(worst.representative_point()), strict=True):
        label = axes.annotate(
            f"{row.rank}. {row.name}", place, (12, 6), textcoords="offset points", weight="bold"
        )  # not translated
        label.set(path_effects=HALO, parse_math=False)
    axes.set(xticks=[], yticks=[], xlabel="", ylabel="", facecolor="#fafafa")
    axes.margins(0.12)
    axes.set_aspect("equal", adjustable="datalim")
    scale_bar(axes)
    handles = [
        *(Patch(fc=colour, ec="0.2", lw=0.5, label=tr(label)) for label, colour in CLASSES.values()),
        Line2D([], [], ls="", marker="x", color=_STROKE, label=tr("Likeliest culprit")),
    ]
    axes.legend(
        handles=handles, title=tr("Risk class"), loc="lower left", frameon=False, alignment="left", fontsize=9
    )  # not translated


def draw_seasons(axes: Axes, months: pd.DataFrame) -> None:
    threat = months.groupby("month")["threat"].sum()
    axes.bar(threat.index, threat, color=CHANCES[0.01])
    axes.set_xticks(range(1, 13), list("JFMAMJJASOND"))
    axes.set(xlabel=tr("Month"), ylabel=tr("Strikes a year"), ylim=(0, None))
    axes.spines[["top", "right"]].set_visible(False)


def draw_distributions(axes: Axes, statistics: pd.DataFrame, variable: str, label: str) -> None:
    """Cumulative, through the percentiles that a result keeps."""
    for _, row in statistics[statistics["variable"] == variable].iterrows():
        if row["group"] in _GROUPS:
            name, colour, dashes = _GROUPS[row["group"]]
            values = [row[f"p{percent}"] for percent in PERCENTILES]
            axes.plot(
                values,
                PERCENTILES,
                marker=".",
                ls=dashes,
                color=colour,
                label=formatted("{group} ({count:,.0f})", group=tr(name), count=row["n"]),
            )
    axes.set(xlabel=label, ylabel=tr("Strokes at or below it (%)"), xlim=(0, None), ylim=(0, 102))
    if axes.lines:
        axes.legend(loc="lower right")  # not translated
