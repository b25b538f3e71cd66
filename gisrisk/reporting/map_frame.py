"""What is written on a map: its scale bar, and the ranks of the worst assets."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from gisrisk.catalog.array_types import Array, Floats, Ints
from gisrisk.catalog.language import local
from gisrisk.reporting.axes import shortened
from gisrisk.reporting.ranking import has_values

HALO = [withStroke(linewidth=3, foreground="white")]
_SIDES = np.array([(1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1)])  # Of a label, best first.
_LETTER_WIDTH = 0.65  # Of the font's size, in bold.
_LEADER_LINE = {"arrowstyle": "-", "linewidth": 0.6, "shrinkA": 0, "shrinkB": 5}


def scale_bar(axes: Axes, length_m: float | None = None) -> None:
    """By default it has a round length that suits the view."""
    length_m = length_m or 2 * 10 ** np.floor(np.log10(np.ptp(axes.get_xlim()) / 3))
    text = local(f"{length_m / 1000:,g} km" if length_m >= 1000 else f"{length_m:,g} m")  # not translated
    bar = AnchoredSizeBar(axes.transData, length_m, text, "lower right", pad=0.4, frameon=False)  # not translated
    axes.add_artist(bar)


def ring_ranks(axes: Axes, rows: pd.DataFrame, column: str) -> None:
    """Draw a ring around each row, and label it with its number in that column."""
    if rows.empty:
        return
    points = rows.assign(rank=rows[column].astype(np.int64)).set_geometry(_middles(rows))
    axes.plot(points.geometry.x, points.geometry.y, "o", ms=11, mfc="none", mec="black", mew=0.9, zorder=8)
    label_ranks(axes, points, 7, street_names(points))


def _middles(rows: gpd.GeoDataFrame) -> gpd.GeoSeries:
    """A point on each shape. GEOS would put that of a straight line at its end, which the next line shares."""
    shapes = np.asarray(rows.geometry.array)
    points = shapely.point_on_surface(shapes)
    is_line = shapely.get_type_id(shapes) == shapely.GeometryType.LINESTRING
    is_line |= shapely.get_type_id(shapes) == shapely.GeometryType.MULTILINESTRING
    points[is_line] = shapely.line_interpolate_point(shapes[is_line], 0.5, normalized=True)
    return gpd.GeoSeries(points, index=rows.index, crs=rows.crs, name=rows.geometry.name)


def street_names(assets: pd.DataFrame) -> pd.Series | None:
    return assets["near_st"] if has_values(assets, "near_st") else None


def label_ranks(axes: Axes, assets: gpd.GeoDataFrame, offset_pt: float = 5, names: pd.Series | None = None) -> None:
    """Write one label for each cluster of assets, where it covers the least.

    With ``names`` the labels are longer, so they stand further off, each on a leader line.
    """
    if names is None:
        font_pt = 10.0
        mark_radius_pt = 5
        offsets_pt = [offset_pt]
    else:
        font_pt = 8.5
        mark_radius_pt = 9
        offsets_pt = [offset_pt + 14, offset_pt + 30, offset_pt + 50]

    xy = shapely.get_coordinates(assets.centroid.to_numpy())
    height_m = np.ptp(axes.get_ylim())
    clusters = _clusters(xy, height_m / 30)
    metres_per_pt = height_m / (72 * axes.bbox.height / axes.figure.dpi)
    xy_pt = xy / metres_per_pt
    (west, east), (south, north) = np.array([axes.get_xlim(), axes.get_ylim()]) / metres_per_pt
    view = shapely.box(west, south, east, north)
    occupied = list(shapely.buffer(shapely.points(xy_pt), mark_radius_pt))

    for first in np.unique(clusters):
        members = clusters == first
        text = ", ".join(str(rank) for rank in np.unique(assets["rank"].to_numpy()[members]))
        if names is not None:
            text += " " + " / ".join(shortened(name) for name in names[members].dropna().unique()[:2])
        size_pt = np.array([_LETTER_WIDTH * font_pt * len(text), font_pt])
        corners_pt = np.vstack([_label_corners(size_pt, offset) for offset in offsets_pt])
        lower_left = xy_pt[first] + corners_pt
        boxes = shapely.box(*lower_left.T, *(lower_left + size_pt).T)
        best = _least_hidden(boxes, occupied, view)
        occupied.append(boxes[best])

        middle_pt = tuple(corners_pt[best] + size_pt / 2)
        leader = None if names is None else _LEADER_LINE
        label = axes.annotate(text.strip(), xy[first], middle_pt, textcoords="offset points", arrowprops=leader)
        label.set(fontsize=font_pt, weight="bold", path_effects=HALO, zorder=9, ha="center", va="center")
        label.set_parse_math(False)


def _clusters(xy: Floats, reach_m: float) -> Ints:
    """For each point, the position of the first of its cluster. A point joins the first point that is within reach."""
    is_near = np.linalg.norm(xy[:, None] - xy, axis=2) < reach_m
    first = is_near.argmax(axis=1)
    while (first[first] != first).any():
        first = first[first]
    return first


def _label_corners(size_pt: Floats, offset_pt: float) -> Floats:
    """The lower left corner of a label on each side of its point."""
    return np.select([_SIDES > 0, _SIDES < 0], [offset_pt, -offset_pt - size_pt], -size_pt / 2)


def _least_hidden(boxes: Array, occupied: list[shapely.Geometry], view: shapely.Polygon) -> int:
    covered = shapely.intersection(boxes, shapely.union_all(occupied))
    outside = shapely.difference(boxes, view)
    return int(shapely.area(shapely.union(covered, outside)).argmin())
