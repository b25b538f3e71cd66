"""Each section's length, and its distance from the compressor."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from gisrisk.catalog.array_types import Array, Floats
from gisrisk.catalog.language import tr, tr_count
from gisrisk.geometry.globe import in_space
from gisrisk.geometry.line_measures import lengths_m, vertices
from gisrisk.inputs.id_lookup import written
from gisrisk.inputs.rows import DERIVED, Pieces, Rows
from gisrisk.inputs.task import Task
from gisrisk.tools.pipelines.model import LEAST_STATION_M

_GAP_M = 5  # A row that starts this near the end of another of its route follows on from it.
_DISAGREES = 2


def resolve_route(task: Task) -> None:
    """What the user states of a row that is cut is shared out among its pieces."""
    rows = task.layers["sections"]
    number, total = rows.pieces or Pieces(np.zeros(rows.length, dtype=int), np.ones(rows.length, dtype=int))
    drawn_m = None if rows.shapes is None else lengths_m(rows.shapes)
    length_m = rows.resolve("length_m", computed=drawn_m)
    length_m /= np.where(rows.is_stated("length_m"), total, 1)
    rows.reject(~(length_m > 0), tr("has no length. Redraw it, or give its length_m."))
    measured = None
    if drawn_m is not None:
        far = ((length_m > _DISAGREES * drawn_m) | (length_m * _DISAGREES < drawn_m)) & (drawn_m > 0)
        rows.note(far, tr("length_m is far from the length of the line"))
        if far.mean() > 0.5:
            task.feedback.warn(
                tr_count(
                    "{file}: the stated length is far from that of the line in {count:,} row, and was used. Check its "
                    "unit; or use --map length_m= to measure the lines.",
                    "{file}: the stated length is far from that of the line in {count:,} rows, and was used. Check "
                    "its unit; or use --map length_m= to measure the lines.",
                    int(far.sum()),
                    file=rows.label,
                )
            )
        measured = _upstream(rows, length_m, number, total) + (number + 0.5) * length_m
    station_m = rows.resolve("station_m", computed=measured)
    station_m += np.where(rows.is_stated("station_m"), (number + 0.5 - total / 2) * length_m, 0)
    rows.note(
        station_m < LEAST_STATION_M,
        tr("next to the compressor: station_m taken as {metres:g} m", metres=LEAST_STATION_M),
    )
    if (rows.origins["station_m"] == DERIVED).any():
        task.feedback.remark(
            tr(
                "station_m is measured as if each route began at a compressor, and were drawn the way that the gas "
                "flows."
            )
        )


def _upstream(rows: Rows, length_m: Floats, number: Array, total: Array) -> Floats:
    """The length of route before the start of each of the user's rows. One that has a problem still carries the gas."""
    heads, unsound = np.flatnonzero(number == 0), rows.unsound or rows
    shapes = np.r_[rows.shapes, unsound.shapes]
    others = rows.length + np.flatnonzero(lengths_m(shapes[rows.length :]) > 0)
    xy, part, line = vertices(shapes)
    first, last = np.r_[heads, others], np.r_[heads + total[heads] - 1, others]
    starts = in_space(*xy[np.searchsorted(line[part], first)].T)
    ends = in_space(*xy[np.searchsorted(line[part], last, "right") - 1].T)
    whole_m = np.r_[(length_m * total)[heads], lengths_m(shapes[others])]

    names = np.r_[rows.stated("route"), unsound.stated("route")][first]
    ids = np.array(written([*rows.ids.tolist(), *unsound.ids.tolist()]), dtype=object)[first]
    route = pd.factorize(np.where(pd.isna(names), ids, names))[0][:, None] * 10.0 * _GAP_M
    _, found = KDTree(np.hstack([ends, route])).query(np.hstack([starts, route]), 2, distance_upper_bound=_GAP_M)
    count = len(first)
    before = np.where(found[:, 0] == np.arange(count), found[:, 1], found[:, 0])  # A short row ends near its own start.

    # Each round doubles how far back each row has looked. ``count`` stands for the compressor.
    before, upstream = np.r_[before, count], np.r_[np.r_[whole_m, 0][before], 0]
    is_first = before[:-1] == count
    for _ in range(count.bit_length()):
        upstream, before = upstream + upstream[before], before[before]
    is_loop = before[:-1] != count
    is_broken = pd.Series(is_first).groupby(route[:, 0]).transform("sum").to_numpy() > 1
    of_row = np.cumsum(number == 0) - 1
    rows.note(
        (is_loop | is_broken)[of_row] & ~rows.is_stated("station_m"),
        tr("its route has a gap, a loop or a reversed row: station_m may be too low"),
    )
    return np.where(is_loop, 0, upstream[:-1])[of_row]
