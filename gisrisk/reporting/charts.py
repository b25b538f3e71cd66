"""The charts of a report: those that any ranking has, and then the tool's own."""

from collections.abc import Iterator, Sequence
from pkgutil import resolve_name

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from gisrisk.catalog.language import local, tr
from gisrisk.reporting.bar_charts import draw_amounts, draw_parts, has_interval
from gisrisk.reporting.colours import legend_of
from gisrisk.reporting.number_formats import heading, is_share, lowered, number
from gisrisk.reporting.pictures import MOST_ROWS, Chart, figure_for_rows
from gisrisk.reporting.ranking import Ranking
from gisrisk.writing.wording import sentences

_LEGEND_WIDTH = 100  # In letters.
_KEY_WIDTH = 8  # Likewise.


def charts(ranking: Ranking) -> Iterator[Chart]:
    worst = ranking.worst.head(MOST_ROWS)
    if len(worst) and ranking.dimensions:
        worst = _with_rank_in_label(worst)
        yield _loss_chart(ranking, worst)
        with_gaps = worst.dropna(subset=["gap", *(f"g_{name}" for name in ranking.dimensions)])
        if len(with_gaps):
            yield _gap_chart(ranking, with_gaps)
    elif ranking.measure and not ranking.layout.ranking_is_known:
        yield _measure_chart(ranking, _with_rank_in_label(worst))
    if ranking.layout.charts:
        yield from resolve_name(ranking.layout.charts)(ranking)


def _with_rank_in_label(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(label=[f"{number(row.rank)}. {row.label}" for row in rows.itertuples()])


def _loss_chart(ranking: Ranking, worst: pd.DataFrame) -> Chart:
    figure = figure_for_rows(len(worst), 1.0)
    keys = draw_parts(figure.subplots(), worst, ranking.dimensions, "l", heading(ranking.column("loss")))
    _add_legend(figure, keys)
    caption = tr("What the expected loss of each of the worst {nouns} is made of.", nouns=ranking.noun.plural)
    return Chart(figure, tr("Loss by dimension"), caption)


def _gap_chart(ranking: Ranking, worst: pd.DataFrame) -> Chart:
    figure = figure_for_rows(len(worst), 1.0)
    axes = figure.subplots()
    keys = draw_parts(axes, worst, ranking.dimensions, "g", heading(ranking.column("gap")))
    axes.axvline(0, color="0.3", linewidth=0.8)
    (net_gap,) = axes.plot(
        worst["gap"], range(len(worst)), "D", ms=5, mfc="black", mec="white", label=tr("net gap"), clip_on=False
    )
    _add_legend(figure, [*keys, net_gap])
    caption = tr(
        "How far each is above the next rank. To the right of 0 it loses more than the next, and to the left "
        "less. Where the net gap is small, a small change in the inputs can swap the two."
    )
    return Chart(figure, tr("Gaps between ranks"), caption)


def _measure_chart(ranking: Ranking, worst: pd.DataFrame) -> Chart:
    column = ranking.column(ranking.measure)
    figure = figure_for_rows(len(worst))
    axes = figure.subplots()
    draw_amounts(axes, worst, column.name, heading(column), legend_of(ranking.output, worst))
    if is_share(column):
        axes.xaxis.set_major_formatter(lambda value, _: local(f"{100 * value:.6g}%"))
    title = tr("The worst {nouns}: {measure}", nouns=ranking.noun.plural, measure=lowered(column.title))
    caption = [column.help, tr("Colours are those of the table above.")]
    if has_interval(worst, column.name):
        caption.append(tr("Each line is a 95% interval: where two overlap much, their order is in doubt."))
    return Chart(figure, title, sentences(*caption))


def _add_legend(figure: Figure, keys: Sequence[Artist]) -> None:
    labels = [str(key.get_label()) for key in keys]
    columns = _LEGEND_WIDTH // (max(map(len, labels)) + _KEY_WIDTH)
    figure.legend(keys, labels, loc="outside upper right", ncols=min(columns, 5))
