"""Draw any number of shapes of any kind, at a few calls to Matplotlib."""

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.path import Path

from gisrisk.catalog.array_types import Array

_SHAPES_IN_PATH = 2000  # The renderer can hold only so much of one path.
_EDGE_COLOUR = "0.25"


def draw_shapes(axes: Axes, shapes: Array, colour: str, size: float, *, crowd: int = 0, zorder: float = 2) -> None:
    """Draw shapes in one colour. The axes must have their limits, since what is too small to see becomes a dot.

    ``size`` runs from 0 to 1. ``crowd`` is the count of all that is on the map: the more, the finer the marks.
    """
    shrink = float(np.clip((500 / max(crowd, 1)) ** 0.3, 0.25, 1))
    smallest_m = np.ptp(axes.get_xlim()) / 400
    west, south, east, north = shapely.bounds(shapes).reshape(-1, 4).T
    is_tiny = np.hypot(east - west, north - south) < smallest_m
    parts = shapely.get_parts(shapely.get_parts(shapes[~is_tiny]))  # Twice, since a collection may hold multi-parts.
    dimensions = shapely.get_dimensions(parts)

    polygons = shapely.orient_polygons(parts[dimensions == 2])
    lines = parts[dimensions == 1]
    is_thin = shapely.area(polygons) < smallest_m * shapely.length(polygons)
    width_pt = (1.6 + 1.9 * size) * shrink
    cased_line = [(_EDGE_COLOUR, width_pt + 0.7 * shrink), (colour, width_pt)]
    _draw_paths(axes, polygons[~is_thin], colour, [(_EDGE_COLOUR, 0.5 * shrink)], zorder)
    _draw_paths(axes, polygons[is_thin], colour, cased_line, zorder)
    _draw_paths(axes, lines, "none", cased_line, zorder)

    middles = np.column_stack([west + east, south + north]) / 2
    dots = np.vstack([middles[is_tiny], shapely.get_coordinates(parts[dimensions == 0])])
    if len(dots):
        dot_pt = width_pt + shrink if len(lines) else (3.6 + 4.4 * size) * shrink
        edge_pt = 0.5 * shrink**2  # Among thousands, edges would hide the colours.
        (marks,) = axes.plot(
            *dots.T, "o", ms=dot_pt, mfc=colour, mec=_EDGE_COLOUR, mew=edge_pt, scalex=False, scaley=False
        )
        marks.set(zorder=zorder, rasterized=True)


def _draw_paths(axes: Axes, shapes: Array, fill: str, outlines: list[tuple[str, float]], zorder: float) -> None:
    """Draw the shapes once for each outline, which is a colour and a width in points."""
    if not len(shapes):
        return
    paths = [_path(shapes[start : start + _SHAPES_IN_PATH]) for start in range(0, len(shapes), _SHAPES_IN_PATH)]
    for colour, width_pt in outlines:
        collection = PathCollection(paths, facecolors=fill, edgecolors=colour, linewidths=width_pt, capstyle="round")
        collection.set(joinstyle="round", transform=axes.transData, zorder=zorder, rasterized=True)
        axes.add_collection(collection, autolim=False)


def _path(shapes: Array) -> Path:
    """One path for many lines, or for many polygons."""
    lines = shapely.get_rings(shapes) if shapely.get_dimensions(shapes[0]) == 2 else shapes
    xy, line_index = shapely.get_coordinates(lines, return_index=True)
    starts_line = np.diff(line_index, prepend=-1) > 0
    return Path(xy, np.where(starts_line, Path.MOVETO, Path.LINETO).astype(Path.code_type))
