"""Streets under a map, with their names. The axes must have their limits, in the plane of the streets."""

from collections.abc import Iterable
from itertools import product

import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from shapely import affinity

from gisrisk.catalog.array_types import Array
from gisrisk.reporting.map_frame import HALO, shortened

_LOOKS = {"path": ("0.86", 0.45), "road": ("0.74", 1.0)}  # Colour, and the part of the line width.
_FONT_PT = 7.5
_LETTER_WIDTH = 0.56  # Of the font's size, on average.
_ALONG = (0.5, 0.35, 0.65, 0.2, 0.8, 0.1, 0.9)  # Where on a street a name may stand, best first.
_MARK_PT = 9.0


def _view(axes: Axes) -> shapely.Polygon:
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    return shapely.box(west, south, east, north)


def draw_streets(axes: Axes, streets: pd.DataFrame, width_pt: float) -> None:
    shapes = streets.geometry.to_numpy()
    in_view = shapely.intersects(_view(axes), shapes)
    for kind, (colour, part) in _LOOKS.items():
        parts = shapely.get_parts(shapes[in_view & (streets["kind"] == kind).to_numpy(dtype=bool)])
        xy, owner = shapely.get_coordinates(parts, return_index=True)
        lines = np.split(xy, np.flatnonzero(np.diff(owner)) + 1)
        drawn = LineCollection(lines, colors=colour, linewidths=part * width_pt, capstyle="round", zorder=1)
        drawn.set_rasterized(len(lines) > 300)
        axes.add_collection(drawn, autolim=False)


def names_near(streets: pd.DataFrame, point: shapely.Point, reach_m: float) -> list[str]:
    """The nearest first."""
    named = streets.dropna(subset="name")
    distance = pd.Series(shapely.distance(point, named.geometry.to_numpy()), named["name"].to_numpy())
    return list(dict.fromkeys(distance[distance <= reach_m].sort_values(kind="stable").index))


def name_streets(axes: Axes, streets: pd.DataFrame, names: Iterable[str], marks: Array) -> None:
    """Each name along its street, clear of the marks and of earlier names. One that finds no room is left out."""
    axes.apply_aspect()
    view = _view(axes)
    per_pt = np.ptp(axes.get_xlim()) / (72 * axes.bbox.width / axes.figure.dpi)
    taken = shapely.union_all(shapely.buffer(marks, _MARK_PT * per_pt))
    for name in names:
        own = streets.geometry.to_numpy()[(streets["name"] == name).to_numpy(dtype=bool, na_value=False)]
        pieces = shapely.get_parts(shapely.intersection(own, view))
        runs = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(pieces[shapely.length(pieces) > 0])))
        text = shortened(name, 34)
        half_length, half_height = len(text) * _LETTER_WIDTH * _FONT_PT * per_pt / 2, 0.6 * _FONT_PT * per_pt
        outline = shapely.box(-half_length, -half_height, half_length, half_height)
        for x, y, angle in _places(runs, half_length, (_MARK_PT + _FONT_PT) * per_pt):
            box = affinity.translate(affinity.rotate(outline, angle), x, y)
            if view.contains(box) and not box.intersects(taken):
                label = axes.text(x, y, text, rotation=angle, rotation_mode="anchor", parse_math=False)
                label.set(ha="center", va="center", fontsize=_FONT_PT, color="0.2", path_effects=HALO, zorder=7)
                taken = taken.union(box)
                break


def _places(runs: Array, half_length: float, beside: float) -> Iterable[tuple[float, float, float]]:
    """Points on the longest runs of a street, and then beside them, each with the angle for upright text."""
    longest = sorted(runs, key=lambda run: -run.length)[:4]
    for aside, run, along in product((0, beside, -beside), longest, _ALONG):
        at = along * run.length
        stops = [max(at - half_length, 0), at, at + half_length]
        before, here, after = shapely.get_coordinates(shapely.line_interpolate_point(run, stops))
        east, north = after - before
        angle = (np.arctan2(north, east) + np.pi / 2) % np.pi - np.pi / 2
        yield here[0] - aside * np.sin(angle), here[1] + aside * np.cos(angle), float(np.degrees(angle))
