"""Share a corridor among the sectors of its line, with no gap and no overlap."""

import numpy as np
import shapely
from scipy.spatial import KDTree, Voronoi

from gisrisk.catalog.array_types import Array, Floats, Ints

_END_M = 2.0
_LEAST_SPACING_M = 10.0


def partition(corridor: shapely.Geometry, sectors: Array, half_m: float) -> Array:
    """Give each place in the corridor to the nearest sector. All is in one plane, in metres.

    The borders are those of the Voronoi cells of points along the sectors. The points are set out from each end
    alike, so at a joint the border is the bisector. The corridor is then cut along the borders, so whatever they are,
    its pieces make it up exactly.
    """
    if len(sectors) == 1:
        return np.array([corridor], dtype=object)
    spacing = max(half_m / 4, _LEAST_SPACING_M)
    points, sector = _samples(sectors, spacing)
    index = KDTree(points)
    pairs = index.query_pairs(2 * (half_m + spacing), output_type="ndarray")
    rivals = np.unique(pairs[sector[pairs[:, 0]] != sector[pairs[:, 1]]])
    borders = _borders(points[rivals], sector[rivals], half_m) if len(rivals) else np.full(0, None)
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all([corridor.boundary, *borders])]))
    inner = shapely.get_coordinates(shapely.point_on_surface(faces))
    kept = shapely.contains_xy(corridor, *inner.T)
    faces, owner = faces[kept], sector[index.query(inner[kept])[1]]
    return np.array([shapely.union_all(faces[owner == number]) for number in range(len(sectors))], dtype=object)


def _samples(sectors: Array, spacing: float) -> tuple[Floats, Ints]:
    parts, sector = shapely.get_parts(shapely.line_merge(sectors), return_index=True)
    length = shapely.length(parts)
    count = (length / 2 // spacing).astype(int) + 1
    part = np.repeat(np.arange(len(parts)), count)
    number = np.arange(len(part)) - (np.cumsum(count) - count)[part]
    along = np.maximum(number * spacing, np.minimum(_END_M, length[part] / 4))
    places = shapely.line_interpolate_point(np.tile(parts[part], 2), np.r_[along, length[part] - along])
    points = shapely.get_coordinates(places)
    _, distinct = np.unique(points.round(3), axis=0, return_index=True)
    return points[distinct], np.tile(sector[part], 2)[distinct]


def _borders(points: Floats, sector: Ints, half_m: float) -> Array:
    middle, reach = points.mean(axis=0), np.ptp(points, axis=0).max() + 10 * (half_m + _LEAST_SPACING_M)
    fence = reach * np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)])  # So that every cell that matters is finite.
    cells = Voronoi(np.vstack([points - middle, fence]))
    sides = np.r_[sector, [-1] * len(fence)][cells.ridge_points]
    wanted = (sides[:, 0] != sides[:, 1]) & (sides >= 0).all(axis=1)
    return shapely.linestrings(cells.vertices[np.array(cells.ridge_vertices)[wanted]] + middle)
