"""What the lightning tools add to a report."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.axes import Axes

from gisrisk.catalog.errors import listing
from gisrisk.catalog.language import formatted, tr, tr_count, translatable
from gisrisk.catalog.shared import CHANCES, DISTINCT
from gisrisk.reporting.number_formats import as_text, number, percent
from gisrisk.reporting.pictures import Chart, new_figure
from gisrisk.reporting.ranking import Ranking
from gisrisk.reporting.tables import Excerpt, most_rows
from gisrisk.tools.lightning.outputs import PERCENTILES

_MONTHS = (
    translatable("January"),
    translatable("February"),
    translatable("March"),
    translatable("April"),
    translatable("May"),
    translatable("June"),
    translatable("July"),
    translatable("August"),
    translatable("September"),
    translatable("October"),
    translatable("November"),
    translatable("December"),
)
_STROKE_GROUPS = {
    "region": (translatable("In the region"), "0.5", ":"),
    "on_line": (translatable("May have hit a line"), DISTINCT[4], "-"),
    "candidates": (translatable("Near an outage"), DISTINCT[5], "--"),
}
"""The label, colour and line style of each group in the table of statistics."""


def risk_findings(ranking: Ranking) -> Iterator[str]:
    if ranking.measure == "risk":
        worst = ranking.worst.iloc[0]
        if pd.notna(worst["risk_hi"]):
            yield tr(
                "The 95% interval of the risk of {name} is {low} to {high} failures a year.",
                name=worst["label"],
                low=number(worst["risk_lo"]),
                high=number(worst["risk_hi"]),
            )
    elif ranking.measure == "threat":
        yield tr("No outage was judged, so the ranking is by strikes alone and says nothing of failures.")

    judged = ranking.result.layer("outages", "lightning")
    if len(judged):
        yield tr_count(
            "Of {count:,} outage that could be judged, {struck:,} had a stroke near enough in place and time to "
            "count as lightning.",
            "Of {count:,} outages that could be judged, {struck:,} had a stroke near enough in place and time to "
            "count as lightning.",
            len(judged),
            struck=judged["lightning"].sum(),
        )

    threat = ranking.result.layer("months", "month", "threat").groupby("month")["threat"].sum()
    if threat.sum() > 0 and (threat == threat.max()).sum() == 1:
        yield tr(
            "{month} has the most strikes: {share} of those in the record.",
            month=tr(_MONTHS[int(threat.idxmax()) - 1]),
            share=percent(threat.max() / threat.sum()),
        )


def risk_charts(ranking: Ranking) -> Iterator[Chart]:
    months = ranking.result.layer("months", "month", "threat")
    if len(months):
        figure = new_figure(2.1)
        draw_seasons(figure.subplots(), months)
        caption = tr(
            "Each month's part of a year's strikes on all the lines, in UTC. A month that the record lacks has none."
        )
        yield Chart(figure, tr("Threat by month"), caption)

    statistics = ranking.result.layer("statistics", "group", "variable", "n")
    labels = {"peak_ka": tr("Peak current, without sign (kA)"), "pd": tr("Probability of a strike (pd)")}
    variables = [name for name in labels if (statistics["variable"] == name).any()]
    if variables:
        figure = new_figure(2.6)
        for position, name in enumerate(variables, start=1):
            axes = figure.add_subplot(1, len(variables), position)
            _draw_distributions(axes, statistics[statistics["variable"] == name], labels[name])
        caption = tr("The dots are percentiles, joined by straight lines. Each group has its count of strokes.")
        yield Chart(figure, tr("Cumulative distributions of the strokes"), caption)


def hit_findings(ranking: Ranking) -> Iterator[str]:
    hits = ranking.result.layer("hits", "line", "pd")
    if hits.empty:
        return
    by_line = hits.groupby("line")["pd"].sum().sort_values(ascending=False, kind="stable")
    each = [tr("{strikes} on {line}", strikes=number(strikes), line=as_text(line)) for line, strikes in by_line.items()]
    yield tr(
        "The probabilities add up to {strikes} expected strikes: {each}.",
        strikes=number(by_line.sum()),
        each=listing(each, 5),
    )


def likeliest_hits(ranking: Ranking) -> Excerpt:
    hits = ranking.result.layer("hits").sort_values("pd", ascending=False)
    caption = translatable("The likeliest {shown:,} of {count:,} rows of the layer {layer}.")
    return Excerpt(hits.head(most_rows(ranking)), caption)


def draw_seasons(axes: Axes, months: pd.DataFrame) -> None:
    threat = months.groupby("month")["threat"].sum()
    axes.bar(threat.index, threat, color=CHANCES[0.01])
    axes.set_xticks(range(1, 13), list("JFMAMJJASOND"))
    axes.set(xlabel=tr("Month"), ylabel=tr("Strikes a year"), ylim=(0, None))
    axes.spines[["top", "right"]].set_visible(False)


def _draw_distributions(axes: Axes, statistics: pd.DataFrame, axis_label: str) -> None:
    """Draw each group's cumulative distribution, through the percentiles that a result keeps."""
    for _, row in statistics[statistics["group"].isin(_STROKE_GROUPS)].iterrows():
        name, colour, line_style = _STROKE_GROUPS[row["group"]]
        values = [row[f"p{percentile}"] for percentile in PERCENTILES]
        label = formatted("{group} ({count:,.0f})", group=tr(name), count=row["n"])
        axes.plot(values, PERCENTILES, marker=".", ls=line_style, color=colour, label=label)
    axes.set(xlabel=axis_label, ylabel=tr("Strokes at or below it (%)"), xlim=(0, None), ylim=(0, 102))
    if axes.lines:
        axes.legend(loc="lower right")
