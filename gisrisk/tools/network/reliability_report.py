"""What line-reliability adds to a report: curves of reliability, and the residuals of their fit."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy import stats

from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import DISTINCT
from gisrisk.reporting.axes import shortened
from gisrisk.reporting.colours import INK
from gisrisk.reporting.pictures import Chart, new_figure
from gisrisk.reporting.ranking import Ranking

_CURVE_COLOURS = (DISTINCT[5], DISTINCT[0], DISTINCT[2], DISTINCT[1], DISTINCT[4])
_MANY_POINTS = 1000  # More than this are drawn as pixels.


def charts(ranking: Ranking) -> Iterator[Chart]:
    result = ranking.result
    if len(ranking.rows) and result.rows_line_up:
        lines = ranking.labelled(evenly_spread(ranking.rows))
        curves = result.read("curves", lines["row"].tolist()).dropna(subset=["cause", "months", "reliab"])
        if len(curves):
            figure = new_figure(2.7)
            reliability_axes, hazard_axes = figure.subplots(1, 2)
            draw_curves(reliability_axes, hazard_axes, lines, curves)
            caption = tr(
                "A few lines from the worst to the best, each with its worst cause: the chance of lasting so "
                "long, and the rate of failure of a line that has. The dots are computed; the lines only join "
                "them."
            )
            yield Chart(figure, tr("Reliability curves"), caption)

    residuals = result.layer("residuals", "fitted", "anscombe")
    if len(residuals) > 2:
        figure = new_figure(2.6)
        scatter_axes, quantile_axes = figure.subplots(1, 2)
        draw_residuals(scatter_axes, quantile_axes, residuals)
        caption = tr(
            "If the model suits the history, the dots have no pattern on the left and follow the line on the right."
        )
        yield Chart(figure, tr("Residuals of the gamma fit"), caption)


def evenly_spread(ranked: pd.DataFrame) -> pd.DataFrame:
    """A few of these lines, from the first to the last."""
    positions = np.linspace(0, len(ranked) - 1, len(_CURVE_COLOURS)).round().astype(np.int64)
    return ranked.iloc[np.unique(positions)]


def draw_curves(reliability_axes: Axes, hazard_axes: Axes, lines: pd.DataFrame, curves: pd.DataFrame) -> None:
    """Draw each line's curves for its worst cause."""
    for line, colour in zip(lines.itertuples(), _CURVE_COLOURS, strict=False):
        of_line = curves[curves["row"] == line.row]
        if of_line.empty:
            continue
        worst_cause = of_line.groupby("cause")["reliab"].sum().idxmin()
        curve = of_line[of_line["cause"] == worst_cause]
        label = f"{line.rank:.0f}. {shortened(line.label)}"
        reliability_axes.plot(curve["months"], curve["reliab"], ".-", color=colour, label=label)
        hazard_axes.plot(curve["months"], 1000 * curve["hazard"], ".-", color=colour)
    reliability_axes.set(xlabel=tr("Months"), ylabel=tr("Chance of no failure yet"), ylim=(0, 1), xlim=(0, None))
    hazard_axes.set(xlabel=tr("Months"), ylabel=tr("Failures in 1,000 days"), ylim=(0, None), xlim=(0, None))
    legend = hazard_axes.legend(*reliability_axes.get_legend_handles_labels(), frameon=False)
    for text in legend.get_texts():
        text.set_parse_math(False)


def draw_residuals(scatter_axes: Axes, quantile_axes: Axes, residuals: pd.DataFrame) -> None:
    """Draw the residuals against the fitted values, and against the quantiles of a normal distribution."""
    residuals = residuals.dropna(subset="anscombe")
    is_crowded = len(residuals) > _MANY_POINTS
    scatter_axes.axhline(0, color="0.6", linewidth=1)
    scatter_axes.plot(residuals["fitted"], residuals["anscombe"], ".", color=INK, alpha=0.6, rasterized=is_crowded)
    scatter_axes.set(xlabel=tr("Fitted ln(days)"), ylabel=tr("Anscombe residual"))

    (quantiles, ordered), (slope, intercept, _) = stats.probplot(residuals["anscombe"].to_numpy(dtype=float))
    quantile_axes.axline((0, intercept), slope=slope, color="0.6", linewidth=1)
    quantile_axes.plot(quantiles, ordered, ".", color=INK, alpha=0.6, rasterized=is_crowded)
    quantile_axes.set(xlabel=tr("Normal quantile"), ylabel=tr("Anscombe residual"))
