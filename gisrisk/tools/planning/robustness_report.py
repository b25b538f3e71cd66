"""What robustness adds to a report."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, PowerNorm
from matplotlib.ticker import MaxNLocator, PercentFormatter

from gisrisk.catalog.language import formatted, tr
from gisrisk.catalog.shared import CHANCES, DISTINCT
from gisrisk.reporting.axes import name_rows
from gisrisk.reporting.colours import INK
from gisrisk.reporting.number_formats import percent, trimmed
from gisrisk.reporting.pictures import MOST_ROWS, Chart, figure_for_rows, new_figure
from gisrisk.reporting.ranking import Ranking
from gisrisk.reporting.result import Result
from gisrisk.writing.wording import sentences

_PARAMETERS_SHOWN = 10
_MANY_BARS = 300  # More than this are drawn as pixels.


def findings(ranking: Ranking) -> Iterator[str]:
    result = ranking.result
    taus = result.layer("tau", "runs", "mean")
    if len(taus):
        yield _agreement(taus.iloc[-1])

    top_size = int(result.options["top"])
    top = ranking.rows[ranking.rows["rank"] <= top_size].dropna(subset="p_top") if ranking.name else ranking.rows
    if 0 < len(top) < len(ranking.rows):
        yield tr(
            "Of the {count:,} in the top {size:,}, {share} stay there in an average run, and {steady:,} stay "
            "in at least 9 runs of 10.",
            count=len(top),
            size=top_size,
            share=percent(top["p_top"].mean()),
            steady=(top["p_top"] >= 0.9).sum(),
        )
    elif len(top):
        yield tr("On average an asset keeps its rank in {share} of the runs.", share=percent(top["p_keep"].mean()))

    indices = result.layer("parameters", "name", "s_total")
    if len(indices) > 1 and indices["s_total"].max() > 0:
        name = result.title_of(indices["name"][indices["s_total"].idxmax()])
        yield tr("Of what was varied, “{name}” moves the losses of the top assets the most.", name=name)


def _agreement(widest: pd.Series) -> str:
    """Describe the row of the table tau that has the widest variation."""
    if widest["percent"] > 0:
        runs = tr(
            "The model was run {runs:,.0f} times, with values up to {percent:g}% off where no other width was set.",
            runs=widest["runs"],
            percent=widest["percent"],
        )
    else:
        runs = tr("The model was run {runs:,.0f} times.", runs=widest["runs"])
    agreement = tr(
        "On average a run's ranking agrees with this one to a Kendall's tau of {tau}, where 1 is the same "
        "order and 0 is unrelated.",
        tau=tr("over 0.999") if 0.999 < widest["mean"] < 1 else trimmed(widest["mean"], 3),
    )
    return sentences(runs, agreement)


def charts(ranking: Ranking) -> Iterator[Chart]:
    result = ranking.result
    worst = ranking.worst.head(MOST_ROWS)
    if len(worst) and result.rows_line_up:
        ranks = result.read("ranks", worst["row"].tolist()).dropna(subset=["rank", "rank_to", "share"])
        if len(ranks):
            is_widest = ranks["percent"].isna() | (ranks["percent"] == ranks["percent"].max())
            yield _rank_chart(worst, ranks[is_widest])

    taus = result.layer("tau", "mean", "p05", "p95", "min", "max")
    if len(taus):
        yield _tau_chart(taus)

    indices = result.layer("parameters", "name", "s_first", "s_total")
    if len(indices) and indices["s_total"].max() > 0:
        yield _sobol_chart(result, indices)


def _rank_chart(worst: pd.DataFrame, ranks: pd.DataFrame) -> Chart:
    figure = figure_for_rows(max(len(worst), 6))
    axes = figure.subplots()
    y_by_row = pd.Series(range(len(worst)), worst["row"])
    bin_widths = ranks["rank_to"] - ranks["rank"] + 1
    blues = LinearSegmentedColormap.from_list("", ["#edf3f8", *reversed(CHANCES.values())])
    scale = ScalarMappable(PowerNorm(0.5, 0, 1), blues)
    colours = scale.to_rgba((ranks["share"] / bin_widths).to_numpy())
    is_crowded = len(ranks) > _MANY_BARS
    axes.barh(y_by_row[ranks["row"]], bin_widths, 0.85, ranks["rank"] - 0.5, color=colours, rasterized=is_crowded)
    axes.plot(worst["rank"], y_by_row, "o", ms=4, mfc="white", mec="black")
    name_rows(axes, worst["label"])
    last_rank = max(ranks["rank_to"].max(), worst["rank"].max())
    axes.set(xlabel=tr("Rank"), xlim=(0.5, last_rank + 0.5))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ticks = [0, 0.05, 0.2, 0.5, 1]
    figure.colorbar(scale, ax=axes, label=tr("Share of the runs"), ticks=ticks, format=PercentFormatter(1, 0))

    caption = tr("How often each asset held each rank, at the widest variation. The dot is its rank as things are.")
    if bin_widths.max() > 1:
        binned = tr("Where ranks were counted in bins, a bin's share is spread evenly over its ranks.")
        caption = sentences(caption, binned)
    return Chart(figure, tr("Rank distributions"), caption)


def _tau_chart(taus: pd.DataFrame) -> Chart:
    figure = figure_for_rows(len(taus) + 1, 0.9)
    axes = figure.subplots()
    y = np.arange(len(taus))
    axes.hlines(y, taus["min"], taus["max"], "0.5", linewidth=1, label=tr("All runs"))
    axes.hlines(y, taus["p05"], taus["p95"], DISTINCT[1], linewidth=7, label=tr("Middle 90% of the runs"))
    axes.plot(taus["mean"], y, "o", color=INK, label=tr("Mean"), clip_on=False)
    widths = [tr("As set") if pd.isna(width) else formatted("±{width:g}%", width=width) for width in taus["percent"]]
    name_rows(axes, widths)
    axes.set(xlabel=tr("Kendall's tau"), xlim=(np.clip(taus["min"].min() - 0.02, -1, 0.9), 1))
    figure.legend(loc="outside upper right", ncols=3)
    caption = tr("Each run's ranking against this one, by width of variation. 1 is the same order, and 0 is unrelated.")
    return Chart(figure, tr("Agreement of the rankings"), caption)


def _sobol_chart(result: Result, indices: pd.DataFrame) -> Chart:
    largest = indices.nlargest(_PARAMETERS_SHOWN, "s_total")
    figure = new_figure(0.24 * len(largest) + 0.9)
    axes = figure.subplots()
    y = np.arange(len(largest))
    axes.barh(y - 0.19, largest["s_total"], 0.38, color=INK, label=tr("Total, with its interactions"))
    axes.barh(y + 0.19, largest["s_first"], 0.38, color=DISTINCT[1], label=tr("First order: by itself"))
    name_rows(axes, map(result.title_of, largest["name"]), 48)
    axes.set_xlabel(tr("Sobol index: share of the variance of the top assets' losses"))
    figure.legend(loc="outside upper right", ncols=2)
    caption = tr(
        "The {count} largest of {total}. The longer the bar, the more it pays to know that input better. "
        "These are estimates from samples, so one can fall a little below 0 or above 1.",
        count=len(largest),
        total=len(indices),
    )
    return Chart(figure, tr("Sobol indices"), caption)
