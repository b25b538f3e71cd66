"""What backtest and roll-up add to a report."""

from collections.abc import Iterator

import numpy as np

from gisrisk.catalog.language import tr, translatable
from gisrisk.catalog.shared import DISTINCT
from gisrisk.reporting.colours import INK
from gisrisk.reporting.pictures import Chart, new_figure
from gisrisk.reporting.ranking import Ranking
from gisrisk.reporting.tables import PAGE_ROWS, Excerpt

_ASSETS_OF_EACH_GROUP = 3


def backtest_charts(ranking: Ranking) -> Iterator[Chart]:
    curve = ranking.result.layer("curve", "top_pct", "share")
    if curve.empty:
        return
    figure = new_figure(3.4)
    axes = figure.subplots()
    top_pct = np.r_[0, curve["top_pct"]]
    events_pct = np.r_[0, 100 * curve["share"]]
    axes.plot(top_pct, events_pct, color=INK, label=tr("This ranking"), clip_on=False)
    axes.plot([0, 100], [0, 100], "--", color="0.5", label=tr("Chance"))
    cuts = ranking.result.layer("top", "top_pct", "share", "share_lo", "share_hi")
    if len(cuts):
        colour = DISTINCT[5]
        axes.vlines(cuts["top_pct"], 100 * cuts["share_lo"], 100 * cuts["share_hi"], colour, label=tr("95% interval"))
        axes.plot(cuts["top_pct"], 100 * cuts["share"], "o", ms=4, color=colour)
    axes.set(xlabel=tr("Top of the ranking (%)"), ylabel=tr("Share of the events (%)"), xlim=(0, 100), ylim=(0, 100))
    axes.legend(loc="lower right")
    caption = tr(
        "The further the curve lies above the dashed line, the more of the events fell on the assets ranked worst."
    )
    yield Chart(figure, tr("Gain curve"), caption)


def roll_up_findings(ranking: Ranking) -> Iterator[str]:
    columns = ranking.result.source_columns("ranking", "summed")
    if columns:
        file = ranking.result.record["inputs"]["ranking"]["name"]
        yield tr("A total is the sum of the column {column} of {file}, in its unit.", column=columns[0], file=file)


def assets_of_worst_groups(ranking: Ranking) -> Excerpt:
    assets = ranking.result.layer("worst")
    groups = ranking.worst
    caption = translatable("The leading {shown:,} of {count:,} rows of the layer {layer}.")
    if groups.empty or groups["name"].isna().all() or assets["name"].isna().all():
        return Excerpt(assets.head(PAGE_ROWS), caption)
    leading = assets[assets["place"] <= _ASSETS_OF_EACH_GROUP]
    return Excerpt(groups[["name"]].drop_duplicates().merge(leading, on="name"), caption)
