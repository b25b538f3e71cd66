"""What plan adds to a report."""

from collections.abc import Iterator

import pandas as pd

from gisrisk.catalog.language import tr, tr_count
from gisrisk.catalog.prices import yearly_words
from gisrisk.catalog.shared import DISTINCT
from gisrisk.reporting.axes import plain_ticks
from gisrisk.reporting.colours import INK
from gisrisk.reporting.number_formats import heading, percent, trimmed
from gisrisk.reporting.pictures import Chart, new_figure
from gisrisk.reporting.ranking import Ranking
from gisrisk.reporting.result import Result
from gisrisk.writing.wording import sentences

_PACKAGES_NAMED = 5


def findings(ranking: Ranking) -> Iterator[str]:
    result = ranking.result
    totals = result.layer("totals", "budget", "spend", "assets", "loss", "removed")
    if len(totals):
        yield from _overall(result, totals.iloc[0])
    yield from _by_package(result.layer("work", "measures", "spend"))


def _overall(result: Result, totals: pd.Series) -> Iterator[str]:
    if not totals["assets"]:
        yield tr("The plan for a budget of {budget} is empty.", budget=trimmed(totals["budget"]))
        return
    yield tr_count(
        "Work on {count:,} asset costs {spend} of a budget of {budget}, and removes {share} of the expected loss.",
        "Work on {count:,} assets costs {spend} of a budget of {budget}, and removes {share} of the expected loss.",
        int(totals["assets"]),
        spend=trimmed(totals["spend"]),
        budget=trimmed(totals["budget"]),
        share=percent(totals["removed"] / totals["loss"]),
    )
    if "bcr" in totals:
        yield _harm_avoided(result, totals)
    by_rank = percent(totals["by_rank"] / totals["loss"])
    yield tr("Going down the ranking with that budget would remove {share}.", share=by_rank)
    if totals["gap"] > 0:
        yield tr("No plan removes over {share} more than this one does.", share=percent(totals["gap"]))
    elif totals["gap"] == 0:
        yield tr("No other choice of these measures does better.")


def _harm_avoided(result: Result, totals: pd.Series) -> str:
    avoided = tr("It avoids {harm}.", harm=yearly_words(totals["inj_cut"], totals["money_cut"], result.currency))
    if pd.isna(totals["bcr"]):
        return avoided
    benefit = tr(
        "Over the measures' lives, at {rate:g}% a year, its benefit is {ratio:.2f} times its cost.",
        rate=result.options["discount_pct"],
        ratio=totals["bcr"],
    )
    return sentences(avoided, benefit)


def _by_package(work: pd.DataFrame) -> Iterator[str]:
    packages = work.groupby("measures")["spend"].agg(assets="size", spend="sum").sort_values("spend", ascending=False)
    for package in packages.head(_PACKAGES_NAMED).itertuples():
        yield tr_count(
            "{measures}: {count:,} asset, for {spend}.",
            "{measures}: {count:,} assets, for {spend}.",
            int(package.assets),
            measures=package.Index,
            spend=trimmed(package.spend),
        )
    others = packages.iloc[_PACKAGES_NAMED:]
    if len(others):
        yield tr_count(
            "Other measures: {count:,} asset, for {spend}.",
            "Other measures: {count:,} assets, for {spend}.",
            int(others["assets"].sum()),
            spend=trimmed(others["spend"].sum()),
        )


def charts(ranking: Ranking) -> Iterator[Chart]:
    result = ranking.result
    curve = result.layer("curve", "budget", "removed")
    if not (curve["budget"] > 0).any():
        return
    totals = result.layer("totals", "budget", "loss", "removed")
    whole_loss = totals["loss"].sum()
    if whole_loss > 0:
        scale = 100 / whole_loss
        y_label = tr("Expected loss removed (%)")
    else:
        scale = 1
        y_label = heading(result.column("curve", "removed"))

    figure = new_figure(3)
    axes = figure.subplots()
    if (curve["bound"] > 1.005 * curve["removed"]).any():
        axes.plot(curve["budget"], scale * curve["bound"], ":", color="0.4", label=tr("No plan removes more"))
    axes.plot(curve["budget"], scale * curve["removed"], ".-", color=INK, label=tr("Best plan found"))
    axes.plot(curve["budget"], scale * curve["by_rank"], ".--", color=DISTINCT[5], label=tr("Going down the ranking"))
    if len(totals):
        removed = scale * totals["removed"]
        axes.plot(totals["budget"], removed, "o", ms=10, mfc="none", mec="black", label=tr("This plan"))
    axes.set(xlabel=tr("Budget"), ylabel=y_label, xlim=(0, None), ylim=(0, None))
    plain_ticks(axes.xaxis)
    plain_ticks(axes.yaxis)
    figure.legend(loc="outside upper right", ncols=4)
    caption = tr(
        "What each budget buys, up to twice yours. Going down the ranking gives each asset from the worst its "
        "most effective package at any price; an engineer who skips poor bargains does better than that."
    )
    yield Chart(figure, tr("Budget curve"), caption)
