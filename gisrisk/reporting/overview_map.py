"""The map of a report."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from gisrisk.catalog.errors import row_count
from gisrisk.catalog.language import formatted, tr, translatable
from gisrisk.catalog.shared import UNSCORED
from gisrisk.reporting.axes import shortened
from gisrisk.reporting.colours import GREY, Legend, legend_of
from gisrisk.reporting.map_extent import MapView, located, map_axes
from gisrisk.reporting.map_frame import ring_ranks
from gisrisk.reporting.pictures import Chart
from gisrisk.reporting.ranking import Ranking
from gisrisk.reporting.shapes import draw_shapes
from gisrisk.reporting.streets import draw_streets
from gisrisk.writing.wording import sentences

_RINGED = 10
_CROWD = 10_000  # More shapes than this are drawn in random order.
_SHAPES_AT_ONCE = 2500
_RING_CAPTIONS = {
    "rank": translatable("Rings mark the first rows of the table below, with their rank."),
    "priority": translatable("Rings mark the first rows of the table below, with their priority."),
}


class _Group(NamedTuple):
    """Shapes that share a key in the legend."""

    label: str
    colour: str
    size: float
    shapes: gpd.GeoSeries


def overview_map(ranking: Ranking) -> Chart | None:
    """None if the result has no locations."""
    result = ranking.result
    name = _layer_to_map(ranking)
    if not name:
        return None
    output = result.outputs[name]
    all_rows = result.layer(name)
    view = MapView(located(all_rows))
    rows = view.project(all_rows)
    if rows.empty:
        return None

    legend = legend_of(output, rows)
    assets = rows
    if result.assets and result.assets is not output:
        assets = view.project(result.layer(result.assets.name))
    groups = _groups(rows, assets, legend)
    shapes = pd.concat([group.shapes for group in groups])
    figure, axes = map_axes(shapes, view)
    _draw_groups(axes, groups, len(shapes))
    _add_legend(axes, groups, result.column(name, legend.column).title, output.title)
    caption = [tr("{title}, with counts in the legend.", title=output.title)]

    worst = ranking.worst.index[:_RINGED].intersection(rows.index, sort=False)
    if name == ranking.name and len(worst):
        ring_ranks(axes, rows.loc[worst], ranking.order)
        caption.append(tr(_RING_CAPTIONS[ranking.order]))
    streets = view.project(result.layer("street_map"))
    if len(streets):
        draw_streets(axes, streets, 0.9)

    if len(shapes) > _CROWD:
        caption.append(tr("Marks cover each other in random order, so an area shows its mix."))
    caption.append(view.caption)
    unmapped = len(all_rows) - len(rows)
    if unmapped:
        caption.append(tr("Not on the map, for lack of a location: {rows}.", rows=row_count(unmapped)))
    return Chart(figure, tr("Map"), sentences(*caption))


def _layer_to_map(ranking: Ranking) -> str:
    """Only the user's own assets may stand in for a ranking. Its other layers, such as zones, would mislead."""
    result = ranking.result
    if ranking.layout.ranked:
        names = [ranking.name, result.assets.name if result.assets else ""]
    else:
        names = [name for name, output in result.outputs.items() if output.geometry != "table" or output.of]
    return next((name for name in names if len(located(result.layer(name)))), "")


def _groups(rows: pd.DataFrame, assets: pd.DataFrame, legend: Legend) -> list[_Group]:
    """A group for each entry of the legend, even an empty one; and then for the rows that the legend leaves out.

    ``assets`` are the user's own rows, which alone include those that were not scored.
    """
    groups = []
    is_drawn = np.zeros(len(rows), dtype=bool)
    for entry in legend.entries:
        groups.append(_Group(entry.label, entry.colour, entry.size, rows.geometry[entry.rows]))
        is_drawn |= entry.rows

    left_out = []
    if legend.column and len(assets) and "problem" in assets:
        is_unscored = assets["problem"].notna().to_numpy()
        left_out.append(_Group(tr("not scored"), UNSCORED[1], 0.4, assets.geometry[is_unscored]))
        if assets is rows:
            is_drawn |= is_unscored
        elif legend.others:
            is_other = assets[legend.column].isna().to_numpy() & ~is_unscored
            left_out.append(_Group(legend.others, GREY, 0, assets.geometry[is_other]))
    left_out.append(_Group(tr("no value"), GREY, 0, rows.geometry[~is_drawn]))
    return groups + [group for group in left_out if len(group.shapes)]


def _draw_groups(axes: Axes, groups: list[_Group], count: int) -> None:
    """The worst lie on top. In a crowd that would paint every dense area red, so there the order is random."""
    generator = np.random.default_rng(0)
    for position, group in enumerate(groups):
        shapes = generator.permutation(group.shapes.to_numpy())
        if count <= _CROWD:
            draw_shapes(axes, shapes, group.colour, group.size, crowd=count, zorder=2.4 - position / 20)
            continue
        batches = np.array_split(shapes, count // _SHAPES_AT_ONCE)
        for number, batch in enumerate(batches):
            zorder = 1.5 + (number + generator.random()) / len(batches)
            draw_shapes(axes, batch, group.colour, 0.5, crowd=count, zorder=zorder)


def _add_legend(axes: Axes, groups: list[_Group], title: str, default_label: str) -> None:
    keys = []
    labels = []
    for group in groups:
        keys.append(Line2D([], [], ls="", marker="o", ms=5 + 3 * group.size, mfc=group.colour, mec="0.25", mew=0.5))
        label = formatted("{label} ({count:,})", label=group.label or default_label, count=len(group.shapes))
        labels.append(shortened(label, 70, wrap=21))
    title = shortened(title, 60, wrap=24)
    axes.legend(
        keys, labels, title=title, alignment="left", loc="upper left", bbox_to_anchor=(1, 1.01), handletextpad=0.2
    )
