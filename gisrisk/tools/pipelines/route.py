"""Each section's length, and its distance from the compressor."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from gisrisk.catalog.array_types import Floats, Ints
from gisrisk.catalog.language import tr, tr_count
from gisrisk.geometry.globe import in_space
from gisrisk.geometry.line_measures import lengths_m, vertices
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.id_lookup import written
from gisrisk.inputs.rows import DERIVED, Pieces, Rows
from gisrisk.tools.pipelines.model import LEAST_STATION_M

_GAP_M = 5  # A row that starts this near the end of another of its route follows on from it.
_DISAGREES = 2  # The factor by which a stated length may differ from the line's without a note.


def resolve_route(sections: Rows, feedback: Feedback) -> None:
    """Resolve length_m and station_m. What the user states of a row that is cut is shared out among its pieces."""
    piece, pieces = sections.pieces or Pieces(
        np.zeros(sections.length, dtype=np.int64), np.ones(sections.length, dtype=np.int64)
    )
    drawn_m = None if sections.shapes is None else lengths_m(sections.shapes)
    length_m = sections.resolve("length_m", computed=drawn_m)
    length_m /= np.where(sections.is_stated("length_m"), pieces, 1)  # In place, so that the rows record it too.
    sections.reject(~(length_m > 0), tr("has no length. Redraw it, or give its length_m."))

    measured_m = None
    if drawn_m is not None:
        _compare_lengths(sections, length_m, drawn_m, feedback)
        measured_m = _upstream_m(sections, length_m, piece, pieces) + (piece + 0.5) * length_m
    station_m = sections.resolve("station_m", computed=measured_m)
    station_m += np.where(sections.is_stated("station_m"), (piece + 0.5 - pieces / 2) * length_m, 0)
    sections.note(
        station_m < LEAST_STATION_M,
        tr("next to the compressor: station_m taken as {metres:g} m", metres=LEAST_STATION_M),
    )
    if (sections.origins["station_m"] == DERIVED).any():
        feedback.remark(
            tr(
                "station_m is measured as if each route began at a compressor, and were drawn the way that the gas "
                "flows."
            )
        )


def _compare_lengths(sections: Rows, length_m: Floats, drawn_m: Floats, feedback: Feedback) -> None:
    far = ((length_m > _DISAGREES * drawn_m) | (length_m * _DISAGREES < drawn_m)) & (drawn_m > 0)
    sections.note(far, tr("length_m is far from the length of the line"))
    if far.mean() > 0.5:
        feedback.warn(
            tr_count(
                "{file}: the stated length is far from that of the line in {count:,} row, and was used. Check its "
                "unit; or use --map length_m= to measure the lines.",
                "{file}: the stated length is far from that of the line in {count:,} rows, and was used. Check "
                "its unit; or use --map length_m= to measure the lines.",
                int(far.sum()),
                file=sections.label,
            )
        )


def _upstream_m(sections: Rows, length_m: Floats, piece: Ints, pieces: Ints) -> Floats:
    """For each piece, the length of route before the start of the user's row that it is part of."""
    # A row that failed a check still carries the gas. Those come after the others.
    unsound = sections.unsound or sections
    shapes = np.r_[sections.shapes, unsound.shapes]
    unsound_lines = sections.length + np.flatnonzero(lengths_m(shapes[sections.length :]) > 0)
    heads = np.flatnonzero(piece == 0)
    first_piece = np.r_[heads, unsound_lines]
    last_piece = np.r_[heads + pieces[heads] - 1, unsound_lines]
    row_m = np.r_[(length_m * pieces)[heads], lengths_m(shapes[unsound_lines])]

    xy, part, line = vertices(shapes)
    starts = in_space(*xy[np.searchsorted(line[part], first_piece)].T)
    ends = in_space(*xy[np.searchsorted(line[part], last_piece, "right") - 1].T)
    names = np.r_[sections.stated("route"), unsound.stated("route")][first_piece]
    ids = np.array(written([*sections.ids.tolist(), *unsound.ids.tolist()]), dtype=object)[first_piece]
    route, _ = pd.factorize(np.where(pd.isna(names), ids, names))

    previous = _previous_rows(starts, ends, route)
    upstream_m = _length_before(previous, row_m)
    is_loop = np.isnan(upstream_m)
    starts_of_route = np.bincount(route, previous == len(previous))[route]
    row_of_piece = np.cumsum(piece == 0) - 1
    sections.note(
        (is_loop | (starts_of_route > 1))[row_of_piece] & ~sections.is_stated("station_m"),
        tr("its route has a gap, a loop or a reversed row: station_m may be too low"),
    )
    return np.where(is_loop, 0, upstream_m)[row_of_piece]


def _previous_rows(starts: Floats, ends: Floats, route: Ints) -> Ints:
    """The row of the same route that ends where each starts. One past the last row stands for the compressor."""
    apart = route[:, None] * 10.0 * _GAP_M  # A further coordinate, which keeps the routes out of each other's reach.
    _, nearest = KDTree(np.hstack([ends, apart])).query(np.hstack([starts, apart]), 2, distance_upper_bound=_GAP_M)
    is_own_end = nearest[:, 0] == np.arange(len(starts))  # A short row ends near its own start.
    return np.where(is_own_end, nearest[:, 1], nearest[:, 0])


def _length_before(previous: Ints, row_m: Floats) -> Floats:
    """The length of all rows between each and the compressor; NaN where they run in a loop.

    >>> _length_before(np.array([4, 0, 1, 3]), np.array([10.0, 20, 30, 40])).tolist()
    [0.0, 10.0, 30.0, nan]
    """
    compressor = len(previous)
    previous = np.r_[previous, compressor]
    before_m = np.r_[row_m, 0][previous]
    for _ in range(compressor.bit_length()):  # Each round doubles how far back each row has looked.
        before_m = before_m + before_m[previous]
        previous = previous[previous]
    return np.where(previous == compressor, before_m, np.nan)[:-1]
