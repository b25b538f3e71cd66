"""The ground around many points, as a few boxes."""

import numpy as np
import shapely

from gisrisk.catalog.array_types import Array, Floats
from gisrisk.geometry.projections import DEGREE_M

_FINEST_DEG = 0.001
_MOST_BOXES = 1000


def boxes_around(points: Array, margin_m: float) -> Array:
    """Boxes in WGS 84 that hold everything within the margin of any point, and not much more.

    >>> [round(float(side), 2) for side in boxes_around(shapely.points([(10.0, 60.0)]), 11_050)[0].bounds]
    [9.8, 59.9, 10.2, 60.1]
    """
    lon, lat = shapely.get_coordinates(points).T
    lon = (lon + 180) % 360 - 180
    size = _FINEST_DEG
    # A cell is one complex number, its column and its row, so that np.unique can take both at once.
    cells = np.unique(np.floor(lon / size) + 1j * np.floor(lat / size))
    while len(cells) > _MOST_BOXES:
        size *= 2
        cells = np.unique(np.floor(cells.real / 2) + 1j * np.floor(cells.imag / 2))
    return _widened(cells.real * size, cells.imag * size, size, margin_m / DEGREE_M)


def _widened(west: Floats, south: Floats, size_deg: float, margin_deg: float) -> Array:
    """Square cells with a margin. A box that passes the antimeridian comes again on its other side."""
    north = south + size_deg + margin_deg
    south = south - margin_deg
    farthest_lat = np.minimum(np.maximum(np.abs(south), np.abs(north)), 89.99)
    side_margin_deg = margin_deg / np.cos(np.radians(farthest_lat))
    east = west + size_deg + side_margin_deg
    west = west - side_margin_deg
    turns = np.array([[0], [-360], [360]])
    is_on_globe = (west + turns < 180) & (east + turns > -180)
    return shapely.box(west + turns, south, east + turns, north)[is_on_globe]
