"""Where the lines of a map meet each other, and its points and polygons."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from gisrisk.catalog.array_types import Array, Floats, Ints
from gisrisk.geometry.globe import in_space
from gisrisk.geometry.line_measures import lengths_m
from gisrisk.geometry.nearest import within_reach
from gisrisk.tools.network.graphs import groups


class Junctions(NamedTuple):
    """Terminals are the starts of the lines, their ends, and then the points."""

    lines: Array
    length_m: Floats
    others: Array
    """The points, and then the polygons."""
    owner: Ints
    """The row of each line, and then of each other shape."""
    places: Array
    shape_of: Ints
    junction: Ints
    line_ends: Ints
    """For each terminal, how many are at its junction."""
    taps: pd.DataFrame
    """Free terminals that touch a line between its ends: ``point``, ``shape`` and ``share``."""
    inside: Ints
    """Pairs of a terminal and a polygon that it touches."""
    passed: Ints
    """A terminal of each junction that a line runs past."""


def junctions_of(shapes: Array, switches: Array, snap_m: float) -> Junctions:
    """A switch also joins the ends that are near it, since a drawing often leaves a gap for its symbol."""
    parts, owner = shapes, np.arange(len(shapes))
    for _ in range(2):  # A collection may hold multipart shapes.
        parts, inner = shapely.get_parts(parts, return_index=True)
        parts, owner = parts[~shapely.is_empty(parts)], owner[inner[~shapely.is_empty(parts)]]
    dimension = np.where(shapely.length(parts) > 0, shapely.get_dimensions(parts), 0)
    lines, points, polygons = parts[dimension == 1], shapely.centroid(parts[dimension == 0]), parts[dimension == 2]
    owner, count = np.concatenate([owner[dimension == kind] for kind in (1, 0, 2)]), len(lines)

    places = np.r_[shapely.get_point(lines, 0), shapely.get_point(lines, -1), points]
    shape_of = np.r_[np.arange(count), np.arange(count + len(points))]
    pairs = KDTree(in_space(*shapely.get_coordinates(np.r_[places, switches]).T)).query_pairs(
        snap_m, output_type="ndarray"
    )
    junction = groups(len(places) + len(switches), pairs[pairs[:, 0] < len(places)].T)[: len(places)]
    line_ends = np.bincount(junction[: 2 * count], minlength=len(places))[junction]

    near = within_reach(places, lines, snap_m)
    ending = junction[: 2 * count] * count + shape_of[: 2 * count]
    near = near[~np.isin(junction[near["point"]] * count + near["shape"], ending)].sort_values("away_m", kind="stable")
    near = near[~pd.Series(junction[near["point"]]).duplicated().to_numpy()]
    is_free = line_ends[near["point"]] <= 1
    inside = within_reach(places, polygons, snap_m)[["point", "shape"]].to_numpy().T
    inside = np.array([inside[0], inside[1] + count + len(points)])
    others, passed = np.r_[points, polygons], near["point"].to_numpy()[~is_free]
    return Junctions(
        lines, lengths_m(lines), others, owner, places, shape_of, junction, line_ends, near[is_free], inside, passed
    )
