"""The charts of robustness, plan and backtest, each left out where its layer is."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, PowerNorm
from matplotlib.ticker import MaxNLocator, PercentFormatter

from gisrisk.catalog.language import formatted, tr
from gisrisk.catalog.shared import CHANCES, DISTINCT
from gisrisk.reporting.colours import INK
from gisrisk.reporting.map_frame import name_rows, plain_ticks
from gisrisk.reporting.markup import Html, sentences
from gisrisk.reporting.number_formats import heading
from gisrisk.reporting.pictures import MOST_ROWS, picture, rows_sheet, sheet
from gisrisk.reporting.ranking import Ranking

_PARAMETERS = 10


def robustness(ranking: Ranking) -> Iterator[Html]:
    result, worst = ranking.result, ranking.worst.head(MOST_ROWS)
    if len(worst) and result.rows_line_up:
        held = result.part("ranks", worst["row"].tolist()).dropna(subset=["rank", "rank_to", "share"])
        if len(held):
            yield _ranks_held(worst, held[held["percent"].isna() | (held["percent"] == held["percent"].max())])
    if len(taus := result.layer("tau", "mean", "p05", "p95", "min", "max")):
        yield _taus(taus)
    if len(indices := result.layer("parameters", "name", "s_first", "s_total")) and indices["s_total"].max() > 0:
        largest = indices.nlargest(_PARAMETERS, "s_total")
        figure = sheet(0.24 * len(largest) + 0.9)
        axes, places = figure.subplots(), np.arange(len(largest))
        axes.barh(places - 0.19, largest["s_total"], 0.38, color=INK, label=tr("Total, with its interactions"))
        axes.barh(places + 0.19, largest["s_first"], 0.38, color=DISTINCT[1], label=tr("First order: by itself"))
        name_rows(axes, map(result.title_of, largest["name"]), 48)
        axes.set_xlabel(tr("Sobol index: share of the variance of the top assets' losses"))
        figure.legend(loc="outside upper right", ncols=2)  # not translated
        caption = tr(
            "The {count} largest of {total}. The longer the bar, the more it pays to know that input better. "
            "These are estimates from samples, so one can fall a little below 0 or above 1.",
            count=len(largest),
            total=len(indices),
        )
        yield picture(figure, tr("Sobol indices"), caption)


def _ranks_held(worst: pd.DataFrame, held: pd.DataFrame) -> Html:
    figure = rows_sheet(max(len(worst), 6))
    axes, place = figure.subplots(), pd.Series(range(len(worst)), worst["row"])
    width = held["rank_to"] - held["rank"] + 1
    scale = ScalarMappable(
        PowerNorm(0.5, 0, 1), LinearSegmentedColormap.from_list("", ["#edf3f8", *[*CHANCES.values()][::-1]])
    )
    colours = scale.to_rgba((held["share"] / width).to_numpy())
    axes.barh(place[held["row"]], width, 0.85, held["rank"] - 0.5, color=colours, rasterized=len(held) > 300)
    axes.plot(worst["rank"], place, "o", ms=4, mfc="white", mec="black")
    name_rows(axes, worst["label"])
    axes.set(xlabel=tr("Rank"), xlim=(0.5, max(held["rank_to"].max(), worst["rank"].max()) + 0.5))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    figure.colorbar(
        scale, ax=axes, label=tr("Share of the runs"), ticks=[0, 0.05, 0.2, 0.5, 1], format=PercentFormatter(1, 0)
    )
    binned = tr("Where ranks were counted in bins, a bin's share is spread evenly over its ranks.") * bool(
        width.max() > 1
    )
    caption = tr("How often each asset held each rank, at the widest variation. The dot is its rank as things are.")
    return picture(figure, tr("Rank distributions"), sentences(caption, binned))


def _taus(taus: pd.DataFrame) -> Html:
    figure = rows_sheet(len(taus) + 1, 0.9)
    axes, places = figure.subplots(), np.arange(len(taus))
    axes.hlines(places, taus["min"], taus["max"], "0.5", linewidth=1, label=tr("All runs"))
    axes.hlines(places, taus["p05"], taus["p95"], DISTINCT[1], linewidth=7, label=tr("Middle 90% of the runs"))
    axes.plot(taus["mean"], places, "o", color=INK, label=tr("Mean"), clip_on=False)
    name_rows(
        axes, (tr("As set") if pd.isna(width) else formatted("±{width:g}%", width=width) for width in taus["percent"])
    )
    axes.set(xlabel=tr("Kendall's tau"), xlim=(max(min(taus["min"].min() - 0.02, 0.9), -1), 1))
    figure.legend(loc="outside upper right", ncols=3)  # not translated
    caption = tr("Each run's ranking against this one, by width of variation. 1 is the same order, and 0 is unrelated.")
    return picture(figure, tr("Agreement of the rankings"), caption)


def plan(ranking: Ranking) -> Iterator[Html]:
    result = ranking.result
    curve, totals = result.layer("curve", "budget", "removed"), result.layer("totals", "budget", "loss", "removed")
    if curve.empty or not curve["budget"].max() > 0:
        return
    figure, whole = sheet(3), totals["loss"].sum()
    axes, scale = figure.subplots(), 100 / whole if whole > 0 else 1
    if (curve["bound"] > 1.005 * curve["removed"]).any():
        axes.plot(curve["budget"], scale * curve["bound"], ":", color="0.4", label=tr("No plan removes more"))
    axes.plot(curve["budget"], scale * curve["removed"], ".-", color=INK, label=tr("Best plan found"))
    axes.plot(curve["budget"], scale * curve["by_rank"], ".--", color=DISTINCT[5], label=tr("Going down the ranking"))
    if len(totals):
        axes.plot(
            totals["budget"], scale * totals["removed"], "o", ms=10, mfc="none", mec="black", label=tr("This plan")
        )
    label = tr("Expected loss removed (%)") if whole > 0 else heading(result.column("curve", "removed"))
    axes.set(xlabel=tr("Budget"), ylabel=label, xlim=(0, None), ylim=(0, None))
    for axis in (axes.xaxis, axes.yaxis):
        plain_ticks(axis)
    figure.legend(loc="outside upper right", ncols=4)  # not translated
    caption = tr(
        "What each budget buys, up to twice yours. Going down the ranking gives each asset from the worst its "
        "most effective package at any price; an engineer who skips poor bargains does better than that."
    )
    yield picture(figure, tr("Budget curve"), caption)


def backtest(ranking: Ranking) -> Iterator[Html]:
    if (curve := ranking.result.layer("curve", "top_pct", "share")).empty:
        return
    figure, cuts = sheet(3.4), ranking.result.layer("top", "top_pct", "share", "share_lo", "share_hi")
    axes = figure.subplots()
    axes.plot(
        np.r_[0, curve["top_pct"]], np.r_[0, 100 * curve["share"]], color=INK, label=tr("This ranking"), clip_on=False
    )
    axes.plot([0, 100], [0, 100], "--", color="0.5", label=tr("Chance"))
    if len(cuts):
        axes.vlines(
            cuts["top_pct"], 100 * cuts["share_lo"], 100 * cuts["share_hi"], DISTINCT[5], label=tr("95% interval")
        )
        axes.plot(cuts["top_pct"], 100 * cuts["share"], "o", ms=4, color=DISTINCT[5])
    axes.set(xlabel=tr("Top of the ranking (%)"), ylabel=tr("Share of the events (%)"), xlim=(0, 100), ylim=(0, 100))
    axes.legend(loc="lower right")  # not translated
    caption = tr(
        "The further the curve lies above the dashed line, the more of the events fell on the assets ranked worst."
    )
    yield picture(figure, tr("Gain curve"), caption)
