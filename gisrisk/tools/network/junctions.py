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
from gisrisk.tools.network.graphs import connected_groups


class Junctions(NamedTuple):
    """The map's single shapes, and how they touch.

    Shapes are numbered lines first, then points, then polygons. A terminal is a place at which a shape can be
    connected: first come the starts of the lines, then their ends, then the points. Terminals within the tolerance
    of each other form a junction.
    """

    lines: Array
    length_m: Floats
    others: Array
    """The points, and then the polygons."""
    component: Ints
    """The row that each shape is part of."""
    terminals: Array
    shape_of_terminal: Ints
    junction: Ints
    """The number of each terminal's junction."""
    lines_meeting: Ints
    """For each terminal, how many line ends are at its junction."""
    taps: pd.DataFrame
    """Free terminals (``point``) that touch a line (``shape``) at a ``share`` of its length."""
    on_polygons: Ints
    """In two rows: terminals, and the shape numbers of the polygons that they touch."""
    passed: Ints
    """A terminal of each junction that a line runs past."""

    @property
    def dangling(self) -> Ints:
        """The terminals that touch nothing."""
        alone = np.flatnonzero(np.bincount(self.junction)[self.junction] == 1)
        return np.setdiff1d(alone, np.r_[self.taps["point"], self.on_polygons[0]].astype(np.int64))

    def component_at(self, terminals: Ints) -> Ints:
        return self.component[self.shape_of_terminal[terminals]]


def find_junctions(shapes: Array, switches: Array, snap_m: float) -> Junctions:
    """A switch also joins the ends that are near it, since a drawing often leaves a gap for its symbol."""
    parts, component = _single_parts(shapes)
    dimension = np.where(shapely.length(parts) > 0, shapely.get_dimensions(parts), 0)
    lines = parts[dimension == 1]
    points = shapely.centroid(parts[dimension == 0])
    polygons = parts[dimension == 2]
    end_count = 2 * len(lines)

    terminals = np.r_[shapely.get_point(lines, 0), shapely.get_point(lines, -1), points]
    shape_of_terminal = np.r_[np.arange(len(lines)), np.arange(len(lines) + len(points))]
    xyz = in_space(*shapely.get_coordinates(np.r_[terminals, switches]).T)
    pairs = KDTree(xyz).query_pairs(snap_m, output_type="ndarray")
    pairs = pairs[pairs[:, 0] < len(terminals)]  # Two switches do not join each other.
    junction = connected_groups(len(xyz), pairs.T)[: len(terminals)]
    lines_meeting = np.bincount(junction[:end_count], minlength=len(terminals))[junction]

    # For each junction, find the nearest line that does not end there. One number stands for a junction and a line.
    near = within_reach(terminals, lines, snap_m)
    ending = junction[:end_count] * len(lines) + shape_of_terminal[:end_count]
    ends_there = np.isin(junction[near["point"]] * len(lines) + near["shape"], ending)
    near = near[~ends_there].sort_values("away_m", kind="stable")
    near = near[~pd.Series(junction[near["point"]]).duplicated().to_numpy()]
    is_free = lines_meeting[near["point"]] <= 1

    touching, polygon = within_reach(terminals, polygons, snap_m)[["point", "shape"]].to_numpy().T
    return Junctions(
        lines=lines,
        length_m=lengths_m(lines),
        others=np.r_[points, polygons],
        component=np.r_[component[dimension == 1], component[dimension == 0], component[dimension == 2]],
        terminals=terminals,
        shape_of_terminal=shape_of_terminal,
        junction=junction,
        lines_meeting=lines_meeting,
        taps=near[is_free],
        on_polygons=np.array([touching, polygon + len(lines) + len(points)]),
        passed=near["point"].to_numpy()[~is_free],
    )


def _single_parts(shapes: Array) -> tuple[Array, Ints]:
    """The parts that are not empty, and the row of each."""
    row = np.arange(len(shapes))
    for _ in range(2):  # A collection may hold multipart shapes.
        parts, parent = shapely.get_parts(shapes, return_index=True)
        is_drawn = ~shapely.is_empty(parts)
        shapes = parts[is_drawn]
        row = row[parent[is_drawn]]
    return shapes, row
