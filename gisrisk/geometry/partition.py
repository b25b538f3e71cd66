"""Share a corridor among the sectors of its line, with no gap and no overlap."""

import numpy as np
import shapely

from gisrisk.catalog.array_types import Array, Floats, Ints
from gisrisk.geometry.linear_referencing import numbered

_END_M = 2.0  # The first point is this far from a sector's end, which it shares with the next.
_LEAST_SPACING_M = 10.0


def partition(corridor: shapely.Geometry, sectors: Array, half_m: float) -> Array:
    """Give each place in the corridor to the nearest sector. All is in one plane, in metres.

    The borders are those of the Voronoi cells of points along the sectors. The points are set out from each end
    alike, so at a joint the border is the bisector. The corridor is then cut along the borders, so whatever they are,
    its pieces make it up exactly.
    """
    if len(sectors) == 1:
        return np.array([corridor], dtype=object)
    from scipy.spatial import KDTree  # It is slow to load, and uncut lines do not need it.

    spacing_m = max(half_m / 4, _LEAST_SPACING_M)
    points, sector = _sample_points(sectors, spacing_m)
    index = KDTree(points)
    pairs = index.query_pairs(2 * (half_m + spacing_m), output_type="ndarray")
    near_border = np.unique(pairs[sector[pairs[:, 0]] != sector[pairs[:, 1]]])
    borders = _borders(points[near_border], sector[near_border], half_m) if len(near_border) else np.full(0, None)

    faces = shapely.get_parts(shapely.polygonize([shapely.union_all([corridor.boundary, *borders])]))
    inner_points = shapely.get_coordinates(shapely.point_on_surface(faces))
    is_in_corridor = shapely.contains_xy(corridor, *inner_points.T)
    faces = faces[is_in_corridor]
    _, nearest = index.query(inner_points[is_in_corridor])
    sector_of_face = sector[nearest]
    return np.array([shapely.union_all(faces[sector_of_face == number]) for number in range(len(sectors))], object)


def _sample_points(sectors: Array, spacing_m: float) -> tuple[Floats, Ints]:
    """Points from each end of each sector to its middle, and the sector of each."""
    parts, sector_of_part = shapely.get_parts(shapely.line_merge(sectors), return_index=True)
    length_m = shapely.length(parts)
    part, step = numbered((length_m / 2 // spacing_m).astype(np.int64) + 1)
    from_end_m = np.maximum(step * spacing_m, np.minimum(_END_M, length_m[part] / 4))
    along_m = np.r_[from_end_m, length_m[part] - from_end_m]
    points = shapely.get_coordinates(shapely.line_interpolate_point(np.tile(parts[part], 2), along_m))
    _, distinct = np.unique(points.round(3), axis=0, return_index=True)
    return points[distinct], np.tile(sector_of_part[part], 2)[distinct]


def _borders(points: Floats, sector: Ints, half_m: float) -> Array:
    """The edges between the Voronoi cells of points of different sectors."""
    from scipy.spatial import Voronoi

    middle = points.mean(axis=0)
    reach_m = np.ptp(points, axis=0).max() + 10 * (half_m + _LEAST_SPACING_M)
    fence = reach_m * np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)])  # So that every cell that matters is finite.
    cells = Voronoi(np.vstack([points - middle, fence]))
    sides = np.r_[sector, [-1] * len(fence)][cells.ridge_points]
    is_border = (sides[:, 0] != sides[:, 1]) & (sides >= 0).all(axis=1)
    return shapely.linestrings(cells.vertices[np.array(cells.ridge_vertices)[is_border]] + middle)
