"""Charts with a bar for each of a few rows. The column label names the rows."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import PARTS
from gisrisk.reporting.axes import name_rows, plain_ticks, shortened
from gisrisk.reporting.colours import GREY, INK, Legend
from gisrisk.reporting.ranking import has_values

_BAR_HEIGHT = 0.72  # Of the distance between rows.


def draw_parts(axes: Axes, rows: pd.DataFrame, titles: Mapping[str, str], prefix: str, axis_label: str) -> list[Patch]:
    """Stack each row's columns PREFIX_NAME on both sides of 0, and return the keys of the legend.

    ``titles`` has the title of each name. If there are more names than colours, the last are drawn as one.
    """
    names = list(titles)
    coloured = names if len(names) <= len(PARTS) else names[: len(PARTS) - 1]
    stacks = [(titles[name], colour, [name]) for name, colour in zip(coloured, PARTS, strict=False)]
    others = names[len(coloured) :]
    if others:
        stacks.append((tr("{count} others", count=len(others)), GREY, others))

    right = np.zeros(len(rows))
    left = np.zeros(len(rows))
    for _, colour, members in stacks:
        amounts = rows[[f"{prefix}_{name}" for name in members]].to_numpy(dtype=float).sum(axis=1)
        axes.barh(range(len(rows)), amounts, _BAR_HEIGHT, np.where(amounts < 0, left, right), color=colour)
        right += np.maximum(amounts, 0)
        left += np.minimum(amounts, 0)
    axes.set_xlim(1.04 * left.min(), 1.04 * right.max() or 1)
    _finish(axes, rows, axis_label)
    return [Patch(color=colour, label=shortened(title)) for title, colour, _ in stacks]


def draw_amounts(axes: Axes, rows: pd.DataFrame, column: str, axis_label: str, legend: Legend) -> None:
    """Draw a column as bars in the legend's colours; or as dots on their intervals, if it has those."""
    colours = np.full(len(rows), INK, dtype=object)
    for entry in legend.entries:
        colours[entry.rows] = entry.colour
    y = np.arange(len(rows))
    if has_interval(rows, column):
        low, high = rows[_interval_columns(column)].to_numpy(dtype=float).T
        axes.hlines(y, low, high, "0.5")
        axes.scatter(rows[column], y, 60, colours.tolist(), edgecolors="0.2", zorder=3, clip_on=False)
    else:
        axes.barh(y, rows[column], _BAR_HEIGHT, color=colours.tolist(), edgecolor="0.3", linewidth=0.5)
    axes.set_xlim(0, None)
    _finish(axes, rows, axis_label)


def has_interval(rows: pd.DataFrame, column: str) -> bool:
    return all(has_values(rows, end) for end in _interval_columns(column))


def _interval_columns(column: str) -> list[str]:
    """A name has at most 10 letters, so the ends of fail_idx are fail_lo and fail_hi."""
    stem = column.removesuffix("_idx")
    return [f"{stem}_lo", f"{stem}_hi"]


def _finish(axes: Axes, rows: pd.DataFrame, axis_label: str) -> None:
    name_rows(axes, rows["label"])
    plain_ticks(axes.xaxis)
    axes.set_xlabel(axis_label)
    axes.spines[["top", "right"]].set_visible(False)
