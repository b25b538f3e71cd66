"""Charts with a row for each of a few assets, which the column label names."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import PARTS
from gisrisk.reporting.colours import GREY, INK, Legend
from gisrisk.reporting.map_frame import name_rows, plain_ticks, shortened


def draw_parts(axes: Axes, rows: pd.DataFrame, parts: Mapping[str, str], prefix: str, label: str) -> list[Patch]:
    """Stack each row's parts on both sides of 0, and give the legend. Those past the last colour are drawn as one."""
    names = list(parts)
    own = names if len(names) <= len(PARTS) else names[: len(PARTS) - 1]
    stacks = [(parts[name], colour, [name]) for name, colour in zip(own, PARTS, strict=False)]
    stacks += [(tr("{count} others", count=len(names) - len(own)), GREY, names[len(own) :])] * (own is not names)
    right, left = np.zeros((2, len(rows)))
    for _, colour, members in stacks:
        amount = rows[[f"{prefix}_{name}" for name in members]].to_numpy(dtype=float).sum(axis=1)
        axes.barh(range(len(rows)), amount, 0.72, np.where(amount < 0, left, right), color=colour)
        right, left = right + np.maximum(amount, 0), left + np.minimum(amount, 0)
    axes.set_xlim(1.04 * left.min(), 1.04 * right.max() or 1)
    _finish(axes, rows, label)
    return [Patch(color=colour, label=shortened(title)) for title, colour, _ in stacks]


def draw_amounts(axes: Axes, rows: pd.DataFrame, name: str, label: str, legend: Legend) -> bool:
    """In the colours of the map. It tells whether the amounts have intervals."""
    colours = np.full(len(rows), INK, dtype=object)
    for shade in legend.entries:
        colours[shade.rows] = shade.colour
    places, ends = np.arange(len(rows)), [f"{name.removesuffix('_idx')}_{end}" for end in ("lo", "hi")]
    has_interval = all(end in rows and rows[end].notna().any() for end in ends)
    if has_interval:
        low, high = (rows[end].to_numpy(dtype=float) for end in ends)
        axes.hlines(places, low, high, "0.5")
        axes.scatter(rows[name], places, 60, colours.tolist(), edgecolors="0.2", zorder=3, clip_on=False)
    else:
        axes.barh(places, rows[name], 0.72, color=colours.tolist(), edgecolor="0.3", linewidth=0.5)
    axes.set_xlim(0, None)
    _finish(axes, rows, label)
    return has_interval


def _finish(axes: Axes, rows: pd.DataFrame, label: str) -> None:
    name_rows(axes, rows["label"])
    plain_ticks(axes.xaxis)
    axes.set_xlabel(label)
    axes.spines[["top", "right"]].set_visible(False)
