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
from gisrisk.reporting.axes import shortened
from gisrisk.reporting.map_frame import HALO

_LINE_STYLES = {"path": ("0.86", 0.45), "road": ("0.74", 1.0)}  # The colour, and the width beside a road's.
_MANY_LINES = 300  # More than this are drawn as pixels.
_FONT_PT = 7.5
_LETTER_WIDTH = 0.56  # Of the font's size, on average.
_FRACTIONS_ALONG = (0.5, 0.35, 0.65, 0.2, 0.8, 0.1, 0.9)  # Where on a street a name may stand, best first.
_MARK_RADIUS_PT = 9.0


def draw_streets(axes: Axes, streets: pd.DataFrame, road_width_pt: float) -> None:
    shapes = streets.geometry.to_numpy()
    in_view = shapely.intersects(_view(axes), shapes)
    for kind, (colour, relative_width) in _LINE_STYLES.items():
        is_of_kind = (streets["kind"] == kind).to_numpy(dtype=bool)
        xy, line_index = shapely.get_coordinates(shapely.get_parts(shapes[in_view & is_of_kind]), return_index=True)
        lines = np.split(xy, np.flatnonzero(np.diff(line_index)) + 1)
        width_pt = relative_width * road_width_pt
        collection = LineCollection(lines, colors=colour, linewidths=width_pt, capstyle="round", zorder=1)
        collection.set_rasterized(len(lines) > _MANY_LINES)
        axes.add_collection(collection, autolim=False)


def names_near(streets: pd.DataFrame, point: shapely.Point, reach_m: float) -> list[str]:
    """The names of the streets within reach, the nearest first."""
    named = streets.dropna(subset="name")
    distance_m = pd.Series(shapely.distance(point, named.geometry.to_numpy()), named["name"].to_numpy())
    return list(dict.fromkeys(distance_m[distance_m <= reach_m].sort_values(kind="stable").index))


def name_streets(axes: Axes, streets: pd.DataFrame, names: Iterable[str], marks: Array) -> None:
    """Write each name along its street, clear of the marks and of earlier names. One with no room is left out."""
    axes.apply_aspect()
    view = _view(axes)
    metres_per_pt = np.ptp(axes.get_xlim()) / (72 * axes.bbox.width / axes.figure.dpi)
    occupied = shapely.union_all(shapely.buffer(marks, _MARK_RADIUS_PT * metres_per_pt))
    half_height_m = 0.6 * _FONT_PT * metres_per_pt
    offset_m = (_MARK_RADIUS_PT + _FONT_PT) * metres_per_pt
    for name in names:
        text = shortened(name, 34)
        half_length_m = len(text) * _LETTER_WIDTH * _FONT_PT * metres_per_pt / 2
        outline = shapely.box(-half_length_m, -half_height_m, half_length_m, half_height_m)
        for x, y, angle_deg in _label_places(_stretches(streets, name, view), half_length_m, offset_m):
            box = affinity.translate(affinity.rotate(outline, angle_deg), x, y)
            if view.contains(box) and not box.intersects(occupied):
                label = axes.text(x, y, text, rotation=angle_deg, rotation_mode="anchor", parse_math=False)
                label.set(ha="center", va="center", fontsize=_FONT_PT, color="0.2", path_effects=HALO, zorder=7)
                occupied = occupied.union(box)
                break


def _view(axes: Axes) -> shapely.Polygon:
    west, east = axes.get_xlim()
    south, north = axes.get_ylim()
    return shapely.box(west, south, east, north)


def _stretches(streets: pd.DataFrame, name: str, view: shapely.Polygon) -> Array:
    """The unbroken stretches of a street that are in view."""
    has_name = (streets["name"] == name).to_numpy(dtype=bool, na_value=False)
    pieces = shapely.get_parts(shapely.intersection(streets.geometry.to_numpy()[has_name], view))
    lines = pieces[shapely.length(pieces) > 0]
    return shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines)))


def _label_places(stretches: Array, half_length_m: float, offset_m: float) -> Iterable[tuple[float, float, float]]:
    """Points on the longest stretches, and then beside them, each with the angle in degrees for upright text."""
    longest = sorted(stretches, key=lambda line: -line.length)[:4]
    for aside_m, line, fraction in product((0, offset_m, -offset_m), longest, _FRACTIONS_ALONG):
        along_m = fraction * line.length
        stops_m = [max(along_m - half_length_m, 0), along_m, along_m + half_length_m]
        start, (x, y), end = shapely.get_coordinates(shapely.line_interpolate_point(line, stops_m))
        east, north = end - start
        angle = (np.arctan2(north, east) + np.pi / 2) % np.pi - np.pi / 2
        yield x - aside_m * np.sin(angle), y + aside_m * np.cos(angle), float(np.degrees(angle))
