"""How ``gisrisk demo cables`` shows its result."""

import geopandas as gpd
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from gisrisk.catalog.language import formatted, local, tr
from gisrisk.catalog.shared import VERDICTS
from gisrisk.reporting.map_frame import label_ranks, scale_bar
from gisrisk.reporting.sample_pages import (
    WORST_SHOWN,
    TextTable,
    hide_coordinates,
    plane_at,
    sample_figure,
    set_title,
    worst_first,
)
from gisrisk.tools.cables.report import draw_matrix

_WIDTHS_PT = {"unacceptable": 3.2, "moderate": 2.0, "acceptable": 1.0}  # Width repeats what colour says.


def table(cables: pd.DataFrame) -> TextTable:
    header = (
        tr("rank"),
        "id",
        tr("verdict"),
        "fail_idx",
        tr("level"),
        tr("severity"),
        tr("installed"),
        "km",
        tr("driver"),
    )
    rows = []
    for row in worst_first(cables).head(WORST_SHOWN).itertuples():
        index = local(f"{row.fail_idx:.3f}")
        km = local(f"{row.circuit_km:.2f}")
        rows.append(
            (row.rank, row.id, tr(row.verdict), index, row.fail_level, row.severity, row.installed, km, row.driver)
        )
    return TextTable(tr("The ten worst cables"), header, rows)


def picture(cables: gpd.GeoDataFrame, matrix: pd.DataFrame, credit: str) -> Figure:
    """A map of the cables by verdict, beside the risk matrix."""
    cables = worst_first(cables)
    cables = cables.to_crs(plane_at(cables))
    figure = sample_figure(tr("Cable risk in the Upper Rhine sample"), credit)

    axes = figure.add_axes((0.02, 0.05, 0.55, 0.88))
    keys = []
    for verdict, colour in VERDICTS.items():
        group = cables[cables["verdict"] == verdict]
        width_pt = _WIDTHS_PT[verdict]
        if len(group):
            group.plot(ax=axes, color="0.35", linewidth=width_pt + 0.9, zorder=width_pt / 2)
            group.plot(ax=axes, color=colour, linewidth=width_pt, zorder=width_pt / 2)
        label = formatted("{verdict} ({count:,})", verdict=tr(verdict), count=len(group))
        keys.append(Line2D([], [], color=colour, linewidth=width_pt + 1, label=label))
    hide_coordinates(axes)
    axes.set_aspect("equal", adjustable="datalim")
    label_ranks(axes, cables.head(WORST_SHOWN))
    scale_bar(axes)
    figure.legend(handles=keys, title=tr("Verdict (count)"), frameon=False, alignment="left", loc=(0.6, 0.81))
    note = tr("Numbers mark the {count} worst. North is up.", count=WORST_SHOWN)
    figure.text(0.61, 0.76, note, fontsize=10, color="0.25")

    matrix_axes = figure.add_axes((0.635, 0.11, 0.35, 0.44))
    draw_matrix(matrix_axes, matrix)
    set_title(matrix_axes, tr("Circuits in each cell of the risk matrix"))
    return figure
