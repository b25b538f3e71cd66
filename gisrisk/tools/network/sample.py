"""Maps of sectors and their risk; and curves of reliability, with the residuals of their fit."""

import geopandas as gpd
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from scipy import stats

from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import CLASSES, DISTINCT
from gisrisk.reporting.map_frame import label_ranks, local_ticks, page, plane_at, scale_bar, short

_SHOWN = 5
_MANY = 1000  # More points than this are drawn as pixels.


def draw_cascades(sectors: gpd.GeoDataFrame, breakers: gpd.GeoDataFrame, title: str, credit: str) -> Figure:
    sectors = sectors[sectors.geometry.notna()].sort_values("rank", ascending=False, kind="stable")
    plane, figure = plane_at(sectors), page(title, credit)
    sectors, breakers = sectors.to_crs(plane), breakers.to_crs(plane).sort_values("rank", kind="stable")
    apart, risk = figure.add_axes((0.02, 0.06, 0.47, 0.83)), figure.add_axes((0.51, 0.06, 0.47, 0.83))
    sectors.plot(ax=apart, color=[DISTINCT[number] for number in sectors["colour"]], linewidth=2.2)
    breakers.plot(ax=apart, color="white", edgecolor="black", marker="s", markersize=14, zorder=3)
    sectors.plot(ax=risk, color="0.25", linewidth=3.2)
    sectors.plot(ax=risk, color=[CLASSES[number][1] for number in sectors["class"]], linewidth=2.2)
    breakers.head(_SHOWN).plot(ax=risk, color="white", edgecolor="black", marker="s", markersize=36, zorder=3)
    label_ranks(risk, breakers.head(_SHOWN), 7)
    lines = [Line2D([], [], color=colour, linewidth=4, label=tr(label)) for label, colour in CLASSES.values()]
    risk.legend(handles=lines, loc="upper left", frameon=False, fontsize=9)  # not translated
    for axes, text in (
        (apart, tr("Sectors and breakers")),
        (risk, tr("Total risk, and the breakers to improve first")),
    ):
        axes.set(xticks=[], yticks=[], xlabel="", ylabel="", facecolor="#fafafa")
        axes.set_aspect("equal", adjustable="datalim")
        axes.set_title(text, loc="left", fontsize=11)
        scale_bar(axes)
    return figure


def draw_reliability(
    lines: pd.DataFrame, curves: pd.DataFrame, residuals: pd.DataFrame, title: str, credit: str
) -> Figure:
    figure = page(title, credit)
    (lasting, hazard), (spread, normal) = figure.subplots(2, 2)
    figure.subplots_adjust(0.08, 0.1, 0.98, 0.89, 0.24, 0.36)
    draw_curves(lasting, hazard, spread_of(lines.assign(row=np.arange(len(lines)) + 1, label=lines["id"])), curves)
    draw_residuals(spread, normal, residuals)
    titles = (
        tr("Reliability, from the worst line to the best"),
        tr("Hazard"),
        tr("Residuals of the gamma fit"),
        tr("On the line, if the gamma fits"),
    )
    for axes, text in zip(figure.axes, titles, strict=True):
        axes.set_title(text, loc="left", fontsize=11)
        axes.spines[["top", "right"]].set_visible(False)
    local_ticks(figure)
    return figure


def spread_of(lines: pd.DataFrame) -> pd.DataFrame:
    """A few lines, from the worst to the best."""
    lines = lines.dropna(subset="rank").sort_values("rank", kind="stable")
    return lines.iloc[np.unique(np.linspace(0, len(lines) - 1, _SHOWN).round().astype(int))]


def draw_curves(lasting: Axes, hazard: Axes, lines: pd.DataFrame, curves: pd.DataFrame) -> None:
    """Each line with its worst cause."""
    for line, colour in zip(lines.itertuples(), np.take(DISTINCT, [5, 0, 2, 1, 4]), strict=False):
        if (own := curves[curves["row"] == line.row]).empty:
            continue
        own = own[own["cause"] == own.groupby("cause")["reliab"].sum().idxmin()]
        lasting.plot(own["months"], own["reliab"], ".-", color=colour, label=f"{line.rank:.0f}. {short(line.label)}")
        hazard.plot(own["months"], 1000 * own["hazard"], ".-", color=colour)
    lasting.set(xlabel=tr("Months"), ylabel=tr("Chance of no failure yet"), ylim=(0, 1), xlim=(0, None))
    hazard.set(xlabel=tr("Months"), ylabel=tr("Failures in 1,000 days"), ylim=(0, None), xlim=(0, None))
    for text in hazard.legend(*lasting.get_legend_handles_labels(), frameon=False).get_texts():
        text.set_parse_math(False)


def draw_residuals(spread: Axes, normal: Axes, residuals: pd.DataFrame) -> None:
    known = residuals.dropna(subset="anscombe")
    spread.axhline(0, color="0.6", linewidth=1)
    spread.plot(known["fitted"], known["anscombe"], ".", color=DISTINCT[4], alpha=0.6, rasterized=len(known) > _MANY)
    spread.set(xlabel=tr("Fitted ln(days)"), ylabel=tr("Anscombe residual"))
    (quantiles, ordered), (slope, intercept, _) = stats.probplot(known["anscombe"].to_numpy(dtype=float))
    normal.axline((0, intercept), slope=slope, color="0.6", linewidth=1)
    normal.plot(quantiles, ordered, ".", color=DISTINCT[4], alpha=0.6, rasterized=len(known) > _MANY)
    normal.set(xlabel=tr("Normal quantile"), ylabel=tr("Anscombe residual"))
