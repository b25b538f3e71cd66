"""The charts of a report: those that any ranking has, and which others each tool gets."""

from collections.abc import Iterator, Sequence
from pkgutil import resolve_name

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from gisrisk.catalog.language import local, tr
from gisrisk.reporting.bar_charts import draw_amounts, draw_parts
from gisrisk.reporting.colours import legend_of
from gisrisk.reporting.markup import Html, sentences
from gisrisk.reporting.number_formats import heading, is_share, lowered, number
from gisrisk.reporting.pictures import MOST_ROWS, figure_for_rows, picture
from gisrisk.reporting.ranking import Ranking

_LEGEND_LETTERS = 100  # Across a figure.


def charts(ranking: Ranking) -> Iterator[Html]:
    worst = ranking.worst.head(MOST_ROWS)
    if len(worst) and ranking.parts:
        yield from _losses(ranking, worst)
    elif ranking.measure and not ranking.layout.ranking_is_known:
        yield _amounts(ranking, worst)
    if ranking.layout.charts:
        for chart in resolve_name(ranking.layout.charts)(ranking):
            yield picture(*chart)


def _losses(ranking: Ranking, worst: pd.DataFrame) -> Iterator[Html]:
    ranked = worst.assign(label=[f"{number(row.rank)}. {row.label}" for row in worst.itertuples()])
    figure = figure_for_rows(len(ranked), 1.0)
    handles = draw_parts(figure.subplots(), ranked, ranking.parts, "l", heading(ranking.column("loss")))
    _legend(figure, handles)
    yield picture(
        figure,
        tr("Loss by dimension"),
        tr("What the expected loss of each of the worst {nouns} is made of.", nouns=ranking.noun.plural),
    )

    needed = ["gap", *(f"g_{name}" for name in ranking.parts)]
    if len(leading := ranked.dropna(subset=needed)):
        figure = figure_for_rows(len(leading), 1.0)
        axes = figure.subplots()
        handles = draw_parts(axes, leading, ranking.parts, "g", heading(ranking.column("gap")))
        axes.axvline(0, color="0.3", linewidth=0.8)
        (net,) = axes.plot(
            leading["gap"], range(len(leading)), "D", ms=5, mfc="black", mec="white", label=tr("net gap"), clip_on=False
        )
        _legend(figure, [*handles, net])
        yield picture(
            figure,
            tr("Gaps between ranks"),
            tr(
                "How far each is above the next rank. To the right of 0 it loses more than the next, and to the left "
                "less. Where the net gap is small, a small change in the inputs can swap the two."
            ),
        )


def _legend(figure: Figure, keys: Sequence[Artist]) -> None:
    labels = [str(key.get_label()) for key in keys]
    figure.legend(
        keys, labels, loc="outside upper right", ncols=min(_LEGEND_LETTERS // (max(map(len, labels)) + 8), 5)
    )  # not translated


def _amounts(ranking: Ranking, worst: pd.DataFrame) -> Html:
    figure, column = figure_for_rows(len(worst)), ranking.column(ranking.measure)
    axes = figure.subplots()
    ranked = worst.assign(label=[f"{number(row.rank)}. {row.label}" for row in worst.itertuples()])
    has_interval = draw_amounts(axes, ranked, column.name, heading(column), legend_of(ranking.output, ranked))
    if is_share(column):
        axes.xaxis.set_major_formatter(lambda value, _: local(f"{100 * value:.6g}%"))
    interval = tr("Each line is a 95% interval: where two overlap much, their order is in doubt.") * has_interval
    title = tr("The worst {nouns}: {measure}", nouns=ranking.noun.plural, measure=lowered(column.title))
    return picture(figure, title, sentences(column.help, tr("Colours are those of the table above."), interval))
