"""How ``gisrisk demo network`` shows the results of its two tools."""

import geopandas as gpd
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from gisrisk.catalog.language import local, tr
from gisrisk.catalog.shared import DISTINCT
from gisrisk.reporting.axes import local_ticks
from gisrisk.reporting.map_frame import label_ranks, scale_bar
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
from gisrisk.tools.network.reliability_report import draw_curves, draw_residuals, evenly_spread

_LABELLED_BREAKERS = 5


def cascade_table(breakers: pd.DataFrame) -> TextTable:
    header = (tr("rank"), "id", "p_stuck", tr("between sectors"), tr("risk removed"))
    rows = []
    for row in worst_first(breakers).head(WORST_SHOWN).itertuples():
        sectors = tr("{first} and {second}", first=str(row.sector_a), second=str(row.sector_b))
        rows.append((row.rank, row.id, local(f"{row.p_stuck:g}"), sectors, local(f"{row.r_removed:,.0f}")))
    return TextTable(tr("The breakers most worth improving"), header, rows)


def cascade_picture(sectors: gpd.GeoDataFrame, breakers: gpd.GeoDataFrame, credit: str) -> Figure:
    """A map of the sectors, beside a map of their risk."""
    sectors = sectors[sectors.geometry.notna()].sort_values("rank", ascending=False, kind="stable")
    plane = plane_at(sectors)
    sectors = sectors.to_crs(plane)
    breakers = worst_first(breakers).to_crs(plane)
    figure = sample_figure(tr("Cascade risk in the Upper Rhine sample"), credit)

    sector_axes = figure.add_axes((0.02, 0.06, 0.47, 0.83))
    sectors.plot(ax=sector_axes, color=[DISTINCT[index] for index in sectors["colour"]], linewidth=2.2)
    breakers.plot(ax=sector_axes, color="white", edgecolor="black", marker="s", markersize=14, zorder=3)
    set_title(sector_axes, tr("Sectors and breakers"))

    risk_axes = figure.add_axes((0.51, 0.06, 0.47, 0.83))
    best = breakers.head(_LABELLED_BREAKERS)
    sectors.plot(ax=risk_axes, color="0.25", linewidth=3.2)
    sectors.plot(ax=risk_axes, color=class_colours(sectors), linewidth=2.2)
    best.plot(ax=risk_axes, color="white", edgecolor="black", marker="s", markersize=36, zorder=3)
    label_ranks(risk_axes, best, 7)
    risk_axes.legend(handles=class_lines(), loc="upper left", frameon=False, fontsize=9)
    set_title(risk_axes, tr("Total risk, and the breakers to improve first"))

    for axes in (sector_axes, risk_axes):
        hide_coordinates(axes)
        axes.set_aspect("equal", adjustable="datalim")
        scale_bar(axes)
    return figure


def reliability_table(lines: pd.DataFrame) -> TextTable:
    header = (tr("rank"), "id", "kV", "km", tr("within a year"), tr("median days"))
    rows = []
    for row in worst_first(lines).head(WORST_SHOWN).itertuples():
        days = local(f"{row.median_d:,.0f}")
        rows.append((row.rank, row.id, local(str(row.volt_kv)), local(str(row.length_km)), f"{row.p_year:.0%}", days))
    return TextTable(tr("The lines likeliest to fail"), header, rows)


def reliability_picture(lines: pd.DataFrame, curves: pd.DataFrame, residuals: pd.DataFrame, credit: str) -> Figure:
    """Curves of reliability, over the residuals of their fit."""
    figure = sample_figure(tr("Time to failure of a line"), credit)
    (reliability_axes, hazard_axes), (scatter_axes, quantile_axes) = figure.subplots(2, 2)
    figure.subplots_adjust(0.08, 0.1, 0.98, 0.89, 0.24, 0.36)
    lines = lines.assign(row=np.arange(len(lines)) + 1, label=lines["id"])
    draw_curves(reliability_axes, hazard_axes, evenly_spread(worst_first(lines)), curves)
    draw_residuals(scatter_axes, quantile_axes, residuals)
    set_title(reliability_axes, tr("Reliability, from the worst line to the best"))
    set_title(hazard_axes, tr("Hazard"))
    set_title(scatter_axes, tr("Residuals of the gamma fit"))
    set_title(quantile_axes, tr("On the line, if the gamma fits"))
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
    local_ticks(figure)
    return figure
