"""Draw any number of shapes of any kind, at a few calls to Matplotlib."""

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.path import Path

from gisrisk.catalog.array_types import Array

_CHUNK = 2000  # Shapes in one path, of which the renderer can hold only so much.
_EDGE = "0.25"


def draw_shapes(axes: Axes, shapes: Array, colour: str, weight: float, *, crowd: int = 0, zorder: float = 2) -> None:
    """The axes must have their limits, since what would be too small to see there is drawn as a dot.

    ``crowd`` is the count of all that is on the map: the more, the finer the marks.
    """
    fine, speck = float(np.clip((500 / max(crowd, 1)) ** 0.3, 0.25, 1)), np.ptp(axes.get_xlim()) / 400
    west, south, east, north = shapely.bounds(shapes).reshape(-1, 4).T
    is_dot = np.hypot(east - west, north - south) < speck
    parts = shapely.get_parts(shapely.get_parts(shapes[~is_dot]))
    kinds = shapely.get_dimensions(parts)
    width, dot = (1.6 + 1.9 * weight) * fine, (3.6 + 4.4 * weight) * fine
    common = {"zorder": zorder, "rasterized": True}

    areas, lines = shapely.orient_polygons(parts[kinds == 2]), parts[kinds == 1]
    is_thin = 2 * shapely.area(areas) < 2 * speck * shapely.length(areas)
    for some, fill, strokes in (
        (areas[~is_thin], colour, [(_EDGE, 0.5 * fine)]),
        (areas[is_thin], colour, [(_EDGE, width + 0.7 * fine), (colour, width)]),
        (lines, "none", [(_EDGE, width + 0.7 * fine), (colour, width)]),
    ):
        paths = [_path(some[at : at + _CHUNK]) for at in range(0, len(some), _CHUNK)]
        for edge, line_width in strokes if paths else ():
            drawn = PathCollection(paths, facecolors=fill, edgecolors=edge, linewidths=line_width, capstyle="round")
            drawn.set(joinstyle="round", transform=axes.transData, **common)
            axes.add_collection(drawn, autolim=False)

    middles = np.column_stack([west + east, south + north])[is_dot] / 2
    if len(dots := np.vstack([middles, shapely.get_coordinates(parts[kinds == 0])])):
        # Among thousands, edges would hide the colours.
        size = width + fine if len(lines) else dot
        (marks,) = axes.plot(
            *dots.T, "o", ms=size, mfc=colour, mec=_EDGE, mew=0.5 * fine**2, scalex=False, scaley=False
        )
        marks.set(**common)


def _path(shapes: Array) -> Path:
    lines = shapely.get_rings(shapes) if shapely.get_dimensions(shapes[0]) == 2 else shapes
    xy, owner = shapely.get_coordinates(lines, return_index=True)
    return Path(xy, np.where(np.diff(owner, prepend=-1) > 0, Path.MOVETO, Path.LINETO).astype(Path.code_type))
