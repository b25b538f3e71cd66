"""A map of cables by verdict, beside the risk matrix."""

import geopandas as gpd
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from gisrisk.catalog.language import formatted, tr
from gisrisk.catalog.shared import VERDICTS
from gisrisk.reporting.map_frame import label_ranks, page, plane_at, scale_bar
from gisrisk.reporting.number_formats import number, trimmed

_WIDTHS = {"unacceptable": 3.2, "moderate": 2.0, "acceptable": 1.0}  # Width repeats what colour says.
_LABELLED = 10


def draw_cables(cables: gpd.GeoDataFrame, matrix: pd.DataFrame, title: str, credit: str) -> Figure:
    cables = cables.dropna(subset="rank").sort_values("rank", kind="stable")
    cables, figure = cables.to_crs(plane_at(cables)), page(title, credit)
    axes, handles = figure.add_axes((0.02, 0.05, 0.55, 0.88)), []
    for verdict, colour in VERDICTS.items():
        some, width = cables[cables["verdict"] == verdict], _WIDTHS[verdict]
        for shade, more in (("0.35", 0.9), (colour, 0)) if len(some) else ():
            some.plot(ax=axes, color=shade, linewidth=width + more, zorder=width / 2)
        handles.append(
            Line2D(
                [],
                [],
                color=colour,
                linewidth=width + 1,
                label=formatted("{verdict} ({count:,})", verdict=tr(verdict), count=len(some)),
            )
        )
    axes.set(xticks=[], yticks=[], xlabel="", ylabel="", facecolor="#fafafa")
    axes.set_aspect("equal", adjustable="datalim")
    label_ranks(axes, cables.head(_LABELLED))
    scale_bar(axes)
    figure.legend(handles=handles, title=tr("Verdict (count)"), frameon=False, alignment="left", loc=(0.6, 0.81))
    figure.text(
        0.61, 0.76, tr("Numbers mark the {count} worst. North is up.", count=_LABELLED), fontsize=10, color="0.25"
    )
    cells = figure.add_axes((0.635, 0.11, 0.35, 0.44))
    draw_matrix(cells, matrix)
    cells.set_title(tr("Circuits in each cell of the risk matrix"), loc="left", fontsize=11)
    return figure


def draw_matrix(axes: Axes, matrix: pd.DataFrame) -> None:
    for cell in matrix.itertuples():
        corner = (cell.fail_level - 0.5, cell.severity - 0.5)
        axes.add_patch(Rectangle(corner, 1, 1, facecolor=VERDICTS[cell.verdict], edgecolor="white", linewidth=2))
        if cell.cables:
            ink = "white" if cell.verdict == "unacceptable" else "black"
            text = f"{number(round(cell.cables))}\n{trimmed(cell.km, 3)} km"  # not translated
            axes.text(cell.fail_level, cell.severity, text, ha="center", va="center", fontsize=9, color=ink)
    axes.set(xlim=(0.5, 5.5), ylim=(0.5, 5.5), xticks=range(1, 6), yticks=range(1, 6))
    axes.set(xlabel=tr("Failure level"), ylabel=tr("Severity"), frame_on=False)
