"""What cable-risk adds to a report: its risk matrix."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch, Rectangle

from gisrisk.catalog.errors import listing
from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import VERDICTS
from gisrisk.reporting.number_formats import number, trimmed
from gisrisk.reporting.pictures import Chart, new_figure
from gisrisk.reporting.ranking import Ranking


def findings(ranking: Ranking) -> Iterator[str]:
    matrix = ranking.result.layer("matrix", "verdict", "cables", "km")
    if matrix.empty:
        return
    sums = matrix.groupby("verdict")[["cables", "km"]].sum().reindex(list(VERDICTS), fill_value=0)
    counts = [
        tr("{count:,.0f} {verdict} ({km} km)", count=row.cables, verdict=tr(row.Index), km=number(row.km))
        for row in sums.itertuples()
    ]
    yield tr(
        "The risk matrix counts the circuits as {counts}. The verdict decides a rank first.", counts=listing(counts)
    )


def charts(ranking: Ranking) -> Iterator[Chart]:
    matrix = ranking.result.layer("matrix", "severity", "fail_level", "verdict", "cables", "km")
    if matrix.empty:
        return
    figure = new_figure(3.2)
    draw_matrix(figure.subplots(), matrix)
    keys = [Patch(color=colour, label=tr(verdict)) for verdict, colour in VERDICTS.items()]
    figure.legend(handles=keys, loc="outside right upper")
    caption = tr("The number of circuits in each cell, and their length. 5 is the worst.")
    yield Chart(figure, tr("Risk matrix"), caption)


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
