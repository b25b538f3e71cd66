"""What maps and charts share: a page with its title and credit, a plane in metres, labels and a scale bar."""

import textwrap
from collections.abc import Iterable

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter, MaxNLocator, ScalarFormatter
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from gisrisk.catalog.language import local
from gisrisk.reporting.number_formats import trimmed

HALO = [withStroke(linewidth=3, foreground="white")]
_SIDES = np.array([(1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1)])  # Of a label, best first.


def scale_bar(axes: Axes, metres: float | None = None) -> None:
    metres = metres or 10 ** np.floor(np.log10(np.ptp(axes.get_xlim()) / 3)) * 2
    text = local(f"{metres / 1000:,g} km" if metres >= 1000 else f"{metres:,g} m")  # not translated
    axes.add_artist(
        AnchoredSizeBar(axes.transData, metres, text, "lower right", pad=0.4, frameon=False)
    )  # not translated


def label_ranks(axes: Axes, assets: gpd.GeoDataFrame, offset: float = 5, names: pd.Series | None = None) -> None:
    """One label for each group of neighbours, where it covers the least. With names, it may stand off on a line."""
    xy = shapely.get_coordinates(assets.centroid.to_numpy())
    near = np.hypot(*(xy[:, None] - xy).transpose(2, 0, 1)) < np.ptp(axes.get_ylim()) / 30
    leader = near.argmax(axis=1)
    while (leader[leader] != leader).any():
        leader = leader[leader]
    per_point = np.ptp(axes.get_ylim()) / (72 * axes.bbox.height / axes.figure.dpi)
    taken = list(shapely.buffer(shapely.points(xy / per_point), 5 if names is None else 9))
    view = shapely.box(*np.array([axes.get_xlim(), axes.get_ylim()]).T.ravel() / per_point)
    font_pt, offsets = (10.0, [offset]) if names is None else (8.5, [offset + 14, offset + 30, offset + 50])
    for first in np.unique(leader):
        text = ", ".join(str(rank) for rank in np.unique(assets["rank"].to_numpy()[leader == first]))
        if names is not None:
            text += " " + " / ".join(shortened(name) for name in names[leader == first].dropna().unique()[:2])
        size = np.array([0.65 * font_pt * len(text), font_pt])
        corners = np.vstack([np.where(_SIDES > 0, by, np.where(_SIDES < 0, -by - size, -size / 2)) for by in offsets])
        boxes = shapely.box(*(xy[first] / per_point + corners).T, *(xy[first] / per_point + corners + size).T)
        hidden = shapely.union(shapely.intersection(boxes, shapely.union_all(taken)), shapely.difference(boxes, view))
        best = int(shapely.area(hidden).argmin())
        taken.append(boxes[best])
        line = None if names is None else {"arrowstyle": "-", "linewidth": 0.6, "shrinkA": 0, "shrinkB": 5}
        label = axes.annotate(
            text.strip(),
            xy[first],
            tuple(corners[best] + size / 2),
            textcoords="offset points",
            arrowprops=line,  # not translated
        )
        label.set(fontsize=font_pt, weight="bold", path_effects=HALO, zorder=9, ha="center", va="center")
        label.set_parse_math(False)


def street_names(assets: pd.DataFrame) -> pd.Series | None:
    return assets["near_st"] if "near_st" in assets and assets["near_st"].notna().any() else None


def shortened(text: object, most: int = 28, wrap: int = 0) -> str:
    """A user's text as a label. It keeps both ends, since ids often differ only in their last characters.

    >>> shortened("Substation North, feeder 12", 15)
    'Substat…eder 12'
    """
    line = "".join(letter if letter.isprintable() else " " for letter in str(text))
    line = line if len(line) <= most else f"{line[: most // 2]}…{line[1 - (most + 1) // 2 :]}"
    line = "\u200b" * line.startswith("_") + line  # A legend hides a label that begins with an underscore.
    return textwrap.fill(line, wrap) if wrap else line


def plain_ticks(axis: Axis, most: int = 5) -> None:
    """Numbers as the tables write them, with no power of ten in a corner to overlook."""
    axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: trimmed(value)))


class _LocalTicks(ScalarFormatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        return local(super().__call__(x, pos))


def local_ticks(figure: Figure) -> None:
    """Give the language's decimal mark to every axis whose numbers are left to Matplotlib."""
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if type(axis.get_major_formatter()) is ScalarFormatter:
                axis.set_major_formatter(_LocalTicks())


def name_rows(axes: Axes, names: Iterable[object], most: int = 28) -> None:
    """One name for each row of a chart, from the top down."""
    labels = [shortened(name, most) for name in names]
    axes.set_yticks(range(len(labels)), labels, parse_math=False)
    axes.set_ylim(len(labels) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
