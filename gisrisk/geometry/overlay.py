"""How much of a disc lies on a layer of polygons."""

import numpy as np
import shapely

from gisrisk.catalog.array_types import Array, Floats
from gisrisk.geometry.discs import plane_discs
from gisrisk.geometry.projections import tiles

_SIDES = 128


def disc_overlap(points: Array, radii_m: Floats, polygons: Array) -> tuple[Floats, Floats]:
    """The area of each disc that the polygons cover, and the summed width of the pieces, each at its narrowest.

    Points and polygons are in WGS 84. ``radii_m`` has a row of radii for each point; the results have its shape.
    Where polygons overlap, the ground counts once.
    """
    area = np.zeros(radii_m.shape)
    width = np.zeros(radii_m.shape)
    for tile in tiles(points, polygons, float(radii_m.max())):
        radii = radii_m[tile.rows]
        surroundings = _clipped(tile.points, radii.max(axis=1), shapely.make_valid(tile.shapes))
        for column, radius in enumerate(radii.T):
            rows = np.flatnonzero((radius > 0) & ~shapely.is_missing(surroundings))
            inside = shapely.intersection(surroundings[rows], plane_discs(tile.points[rows], radius[rows], _SIDES))
            pieces, owner = shapely.get_parts(inside, return_index=True)
            solid = shapely.area(pieces) > 0
            area[tile.rows[rows], column] = shapely.area(inside)
            np.add.at(width[:, column], tile.rows[rows[owner[solid]]], _narrowest(pieces[solid]))
    return area, width


def _clipped(points: Array, radius_m: Floats, polygons: Array) -> Array:
    """For each point, the union of the polygons within a square around its disc; None where there is none."""
    x, y = shapely.get_coordinates(points).T
    half = 1.01 * radius_m
    squares = shapely.box(x - half, y - half, x + half, y + half)
    polygon, point = shapely.STRtree(squares).query(polygons, predicate="intersects")
    order = np.argsort(point, kind="stable")
    point, pieces = point[order], shapely.intersection(polygons[polygon[order]], squares[point[order]])
    turn = np.arange(len(point)) - np.searchsorted(point, point)
    merged = np.full(len(points), None)
    merged[point[turn == 0]] = pieces[turn == 0]
    for number in range(1, turn.max(initial=0) + 1):
        rows = point[turn == number]
        merged[rows] = shapely.union(merged[rows], pieces[turn == number])
    return merged


def _narrowest(pieces: Array) -> Floats:
    """The short side of the smallest rectangle around each piece."""
    rectangles = shapely.oriented_envelope(pieces)
    half = shapely.length(rectangles) / 2
    area = shapely.area(rectangles)
    return (half - np.sqrt(np.maximum(half**2 - 4 * area, 0))) / 2
