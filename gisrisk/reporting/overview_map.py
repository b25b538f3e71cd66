"""The map of a report."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from gisrisk.catalog.errors import row_count
from gisrisk.catalog.language import formatted, tr, translatable
from gisrisk.catalog.shared import UNSCORED
from gisrisk.reporting.colours import GREY, Legend, LegendEntry, legend_of
from gisrisk.reporting.map_extent import MapView, located, map_axes, ring_ranks
from gisrisk.reporting.map_frame import shortened
from gisrisk.reporting.markup import Html, section, sentences, tag
from gisrisk.reporting.pictures import picture
from gisrisk.reporting.ranking import Ranking
from gisrisk.reporting.shapes import draw_shapes
from gisrisk.reporting.streets import draw_streets

_LABELLED = 10
_CROWD, _AT_ONCE = 10_000, 2500
_RINGS = {
    "rank": translatable("Rings mark the first rows of the table below, with their rank."),
    "priority": translatable("Rings mark the first rows of the table below, with their priority."),
}
Drawn = list[tuple[pd.DataFrame, LegendEntry]]


def overview(ranking: Ranking) -> Html:
    result = ranking.result
    name = next((name for name in _candidates(ranking) if len(located(result.layer(name)))), "")
    every = result.layer(name)
    if not name or (rows := (view := MapView(located(every))).project(every)).empty:
        return section(
            "map",
            tr("Map"),
            tag("p", tr("This result has no locations, so there is no map.")) if len(ranking.rows) else "",
        )
    output = result.outputs[name]
    legend = legend_of(output, rows)
    own = view.project(result.layer(result.assets.name)) if result.assets and result.assets is not output else rows
    drawn = _shaded(rows, own, legend)
    figure, axes = map_axes(pd.concat([layer.geometry[shade.rows] for layer, shade in drawn]), view)
    _draw(axes, drawn, result.column(name, legend.column).title if legend.column else "", output.title)

    first = ranking.worst.index[: _LABELLED if name == ranking.name else 0]
    marked = rows.loc[first[first.isin(rows.index)]]
    ring_ranks(axes, marked, ranking.order)
    streets = view.project(result.layer("street_map"))
    if len(streets):
        draw_streets(axes, streets, 0.9)
    caption = (
        tr("{title}, with counts in the legend.", title=output.title),
        tr(_RINGS[ranking.order]) * bool(len(marked)),
        tr("Marks cover each other in random order, so an area shows its mix.") * (_count(drawn) > _CROWD),
        view.caption,
        tr("Not on the map, for lack of a location: {rows}.", rows=row_count(len(every) - len(rows)))
        * (len(every) > len(rows)),
    )
    return section("map", tr("Map"), picture(figure, tr("Map"), sentences(*caption), headed=False))


def _candidates(ranking: Ranking) -> list[str]:
    """In place of a ranking, only the user's own rows may stand: its zones or its fixes would mislead."""
    result = ranking.result
    if ranking.layout.ranked:
        return [ranking.name, result.assets.name if result.assets else ""]
    return [name for name, output in result.outputs.items() if output.geometry != "table" or output.of]


def _shaded(rows: pd.DataFrame, own: pd.DataFrame, legend: Legend) -> Drawn:
    """``own`` are the user's rows, which alone have those that were not scored. A class with no row keeps its key."""
    drawn, more = [(rows, shade) for shade in legend.entries], []
    if legend.column and len(own) and "problem" in own:
        unscored = own["problem"].notna().to_numpy()
        more.append((own, LegendEntry(tr("not scored"), UNSCORED[1], unscored, 0.4)))
        if legend.others and own is not rows:
            more.append((own, LegendEntry(legend.others, GREY, own[legend.column].isna().to_numpy() & ~unscored, 0)))
    bare = ~np.any(
        [shade.rows for layer, shade in (*drawn, *more) if layer is rows] or [np.zeros(len(rows), bool)], axis=0
    )
    more.append((rows, LegendEntry(tr("no value"), GREY, bare, 0)))
    return drawn + [(layer, shade) for layer, shade in more if shade.rows.any()]


def _count(drawn: Drawn) -> int:
    return sum(int(shade.rows.sum()) for _, shade in drawn)


def _draw(axes: Axes, drawn: Drawn, title: str, plain_label: str) -> None:
    """The worst lie on top. In a crowd that would paint every dense area red, so there the order is random."""
    crowd, dice = _count(drawn), np.random.default_rng(0)
    rounds = 1 if crowd <= _CROWD else crowd // _AT_ONCE
    for at, (layer, shade) in enumerate(drawn):
        shapes = dice.permutation(layer.geometry.to_numpy()[shade.rows])
        for number, some in enumerate(np.array_split(shapes, rounds)):
            weight, height = (shade.size, 0.9 - at / 20) if rounds == 1 else (0.5, (number + dice.random()) / rounds)
            draw_shapes(axes, some, shade.colour, weight, crowd=crowd, zorder=1.5 + height)
    keys = [
        Line2D([], [], ls="", marker="o", ms=5 + 3 * shade.size, mfc=shade.colour, mec="0.25", mew=0.5)
        for _, shade in drawn
    ]
    labels = [
        shortened(
            formatted("{label} ({count:,})", label=shade.label or plain_label, count=shade.rows.sum()), 70, wrap=21
        )
        for _, shade in drawn
    ]

    axes.legend(
        keys,
        labels,
        title=shortened(title, 60, wrap=24),
        alignment="left",
        loc="upper left",  # not translated
        bbox_to_anchor=(1, 1.01),
        handletextpad=0.2,
    )
