"""A map of ranked sectors, over charts of their risk and of the seasons."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from gisrisk.catalog.shared import CHANCES, CLASSES
from gisrisk.report.furniture import HALO, page, plane_at, scale_bar

_SHOWN = 10
_STROKE = CHANCES[0.5]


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
    _risks(figure.add_axes((0.1, 0.11, 0.39, 0.22)), sectors.head(_SHOWN))
    _seasons(figure.add_axes((0.58, 0.11, 0.4, 0.22)), months.groupby("month")["threat"].sum())
    return figure


def _map(axes: Axes, sectors: gpd.GeoDataFrame, culprits: gpd.GeoDataFrame) -> None:
    sectors.plot(ax=axes, color=sectors["colour"].tolist(), edgecolor="0.2", linewidth=0.5)
    axes.scatter(culprits.geometry.x, culprits.geometry.y, 22, _STROKE, marker="x", linewidths=1.1, zorder=3)
    worst = sectors.head(_SHOWN)
    for row, place in zip(worst.itertuples(), shapely.get_coordinates(worst.representative_point()), strict=True):
        label = axes.annotate(f"{row.rank}. {row.name}", place, (12, 6), textcoords="offset points", weight="bold")
        label.set(path_effects=HALO, parse_math=False)
    axes.set(xticks=[], yticks=[], xlabel="", ylabel="", facecolor="#fafafa")
    axes.margins(0.12)
    axes.set_aspect("equal", adjustable="datalim")
    scale_bar(axes)
    handles = [
        *(Patch(fc=colour, ec="0.2", lw=0.5, label=label) for label, colour in CLASSES.values()),
        Line2D([], [], ls="", marker="x", color=_STROKE, label="Likeliest culprit"),
    ]
    axes.legend(handles=handles, title="Risk class", loc="lower left", frameon=False, alignment="left", fontsize=9)


def _risks(axes: Axes, sectors: pd.DataFrame) -> None:
    rows = np.arange(len(sectors))
    axes.hlines(rows, sectors["risk_lo"], sectors["risk_hi"], "0.5")
    axes.scatter(sectors["risk"], rows, 60, sectors["colour"].tolist(), edgecolors="0.2", zorder=3, clip_on=False)
    axes.set_yticks(rows, sectors["name"], parse_math=False)
    axes.set(xlim=(0, None), ylim=(len(rows) - 0.5, -0.5), xlabel="Failures a year")
    axes.set_title("Risk, with its 95 % interval", loc="left", fontsize=11)
    axes.spines[["top", "right"]].set_visible(False)


def _seasons(axes: Axes, threat: pd.Series) -> None:
    axes.bar(threat.index, threat, color=CHANCES[0.01])
    axes.set_xticks(range(1, 13), list("JFMAMJJASOND"))
    axes.set(xlabel="Month", ylabel="Strikes a year")
    axes.set_title("Threat to all the lines", loc="left", fontsize=11)
    axes.spines[["top", "right"]].set_visible(False)
