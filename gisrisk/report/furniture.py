"""What maps and charts share: a page with its title and credit, a plane in metres, labels and a scale bar."""

import textwrap
from collections.abc import Iterable

import geopandas as gpd
import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter, MaxNLocator
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from gisrisk.report.numerals import trimmed

HALO = [withStroke(linewidth=3, foreground="white")]
_SIDES = np.array([(1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1)])  # Of a label, best first.


def page(title: str, credit: str) -> Figure:
    figure = Figure(figsize=(10, 8), dpi=130)
    figure.text(0.02, 0.955, title, fontsize=17, weight="bold", parse_math=False)
    figure.text(0.02, 0.018, credit, fontsize=8, color="0.35", parse_math=False)
    return figure


def plane_at(layer: gpd.GeoDataFrame) -> str:
    """With its origin at the layer's first row, and north up there."""
    centre = layer.geometry.iloc[:1].to_crs(4326).iloc[0].centroid
    return f"+proj=stere +lat_0={centre.y} +lon_0={centre.x} +ellps=WGS84"


def scale_bar(axes: Axes, metres: float | None = None) -> None:
    metres = metres or 10 ** np.floor(np.log10(np.ptp(axes.get_xlim()) / 3)) * 2
    text = f"{metres / 1000:,g} km" if metres >= 1000 else f"{metres:,g} m"
    axes.add_artist(AnchoredSizeBar(axes.transData, metres, text, "lower right", pad=0.4, frameon=False))


def label_ranks(axes: Axes, assets: gpd.GeoDataFrame, offset: float = 5) -> None:
    """One label for each group of neighbours, on the side where it covers the least."""
    xy = shapely.get_coordinates(assets.centroid.to_numpy())
    near = np.hypot(*(xy[:, None] - xy).transpose(2, 0, 1)) < np.ptp(axes.get_ylim()) / 30
    leader = near.argmax(axis=1)
    while (leader[leader] != leader).any():
        leader = leader[leader]
    per_point = np.ptp(axes.get_ylim()) / (72 * axes.bbox.height / axes.figure.dpi)
    taken = list(shapely.buffer(shapely.points(xy / per_point), 5))
    for first in np.unique(leader):
        text = ", ".join(str(rank) for rank in np.unique(assets["rank"].to_numpy()[leader == first]))
        size = np.array([6.5 * len(text), 10])
        corners = np.where(_SIDES > 0, offset, np.where(_SIDES < 0, -offset - size, -size / 2))
        boxes = shapely.box(*(xy[first] / per_point + corners).T, *(xy[first] / per_point + corners + size).T)
        best = int(shapely.area(shapely.intersection(boxes, shapely.union_all(taken))).argmin())
        taken.append(boxes[best])
        label = axes.annotate(
            text, xy[first], tuple(corners[best] + size / 2), textcoords="offset points", weight="bold"
        )
        label.set(fontsize=10, path_effects=HALO, zorder=9, ha="center", va="center")


def short(text: object, most: int = 28, wrap: int = 0) -> str:
    """A user's text as a label. It keeps both ends, since ids often differ only in their last characters.

    >>> short("Substation North, feeder 12", 15)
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


def name_rows(axes: Axes, names: Iterable[object], most: int = 28) -> None:
    """One name for each row of a chart, from the top down."""
    labels = [short(name, most) for name in names]
    axes.set_yticks(range(len(labels)), labels, parse_math=False)
    axes.set_ylim(len(labels) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
