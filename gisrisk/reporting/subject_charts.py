"""The charts of lightning, cables and networks, each left out where its layer is."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import DISTINCT, VERDICTS
from gisrisk.reporting.bar_charts import draw_amounts
from gisrisk.reporting.map_extent import View, map_axes, mark, placed
from gisrisk.reporting.markup import Html, sentences
from gisrisk.reporting.number_formats import heading, number, written
from gisrisk.reporting.pictures import MOST_ROWS, picture, rows_sheet, sheet
from gisrisk.reporting.ranking import Ranking
from gisrisk.reporting.shapes import draw_shapes
from gisrisk.tools.cables.sample import draw_matrix
from gisrisk.tools.lightning.sample import draw_distributions, draw_seasons
from gisrisk.tools.network.sample import draw_curves, draw_residuals, spread_of

_MARKED = 5


def lightning(ranking: Ranking) -> Iterator[Html]:
    if len(months := ranking.result.layer("months", "month", "threat")):
        figure = sheet(2.1)
        draw_seasons(figure.subplots(), months)
        caption = tr(
            "Each month's part of a year's strikes on all the lines, in UTC. A month that the record lacks has none."
        )
        yield picture(figure, tr("Threat by month"), caption)
    statistics = ranking.result.layer("statistics", "group", "variable", "n")
    labels = {"peak_ka": tr("Peak current, without sign (kA)"), "pd": tr("Probability of a strike (pd)")}
    if known := [name for name in labels if len(statistics) and (statistics["variable"] == name).any()]:
        figure = sheet(2.6)
        for at, name in enumerate(known):
            draw_distributions(figure.add_subplot(1, len(known), at + 1), statistics, name, labels[name])
        caption = tr("The dots are percentiles, joined by straight lines. Each group has its count of strokes.")
        yield picture(figure, tr("Cumulative distributions of the strokes"), caption)


def cables(ranking: Ranking) -> Iterator[Html]:
    if len(matrix := ranking.result.layer("matrix", "severity", "fail_level", "verdict", "cables", "km")):
        figure = sheet(3.2)
        draw_matrix(figure.subplots(), matrix)
        keys = [Patch(color=colour, label=tr(name)) for name, colour in VERDICTS.items()]
        figure.legend(handles=keys, loc="outside right upper")  # not translated
        yield picture(
            figure, tr("Risk matrix"), tr("The number of circuits in each cell, and their length. 5 is the worst.")
        )


def cascade(ranking: Ranking) -> Iterator[Html]:
    result = ranking.result
    breakers = result.layer("breakers", "rank", "r_removed").sort_values("rank", kind="stable")
    if len(sectors := placed(result.layer("sectors", "colour"))):
        yield _sectors(sectors, breakers)
    if len(best := breakers.head(min(ranking.top, MOST_ROWS))):
        figure, column = rows_sheet(len(best)), result.column("breakers", "r_removed")
        labels = [f"{number(row.rank)}. {written(row.id)}" for row in best.itertuples()]
        draw_amounts(figure.subplots(), best[["r_removed"]].assign(label=labels), column.name, heading(column))
        caption = tr(
            "How far the network's risk would fall if that one breaker never stuck. The amounts do not add up."
        )
        yield picture(figure, tr("The breakers most worth improving"), caption)


def _sectors(sectors: pd.DataFrame, breakers: pd.DataFrame) -> Html:
    view = View(sectors)
    sectors, breakers = view.flat(sectors), view.flat(breakers)
    figure, axes = map_axes(sectors, view)
    for colour, some in sectors.groupby("colour"):
        draw_shapes(axes, some.geometry.to_numpy(), DISTINCT[int(colour) % len(DISTINCT)], 0.4, crowd=len(sectors))
    if len(breakers):
        points, size = breakers.representative_point(), 4 if len(breakers) < 500 else 1
        axes.plot(points.x, points.y, "s", ms=size, mfc="white", mec="black", mew=size / 5, zorder=4, rasterized=True)
        key = Line2D(
            [],
            [],
            ls="",
            marker="s",
            ms=4,
            mfc="white",
            mec="black",
            label=tr("Breaker ({count:,})", count=len(breakers)),
        )
        axes.legend(handles=[key], loc="upper left", bbox_to_anchor=(1, 1))  # not translated
        mark(axes, breakers.head(_MARKED), "rank")
    marked = tr("Rings mark the breakers most worth improving, by rank.") * bool(len(breakers))
    caption = tr("A sector is what stays connected when every breaker trips. Colours only tell neighbours apart.")
    return picture(figure, tr("Sectors and breakers"), sentences(caption, marked))


def reliability(ranking: Ranking) -> Iterator[Html]:
    result = ranking.result
    if len(ranking.rows) and result.rows_line_up:
        lines = ranking.named(spread_of(ranking.rows))
        if len(curves := result.part("curves", lines["row"].tolist()).dropna(subset=["cause", "months", "reliab"])):
            figure = sheet(2.7)
            lasting, hazard = figure.subplots(1, 2)
            draw_curves(lasting, hazard, lines, curves)
            caption = tr(
                "A few lines from the worst to the best, each with its worst cause: the chance of lasting so "
                "long, and the rate of failure of a line that has. The dots are computed; the lines only join "
                "them."
            )
            yield picture(figure, tr("Reliability curves"), caption)
    if len(residuals := result.layer("residuals", "fitted", "anscombe")) > 2:
        figure = sheet(2.6)
        spread, normal = figure.subplots(1, 2)
        draw_residuals(spread, normal, residuals)
        caption = tr(
            "If the model suits the history, the dots have no pattern on the left and follow the line on the right."
        )
        yield picture(figure, tr("Residuals of the gamma fit"), caption)
