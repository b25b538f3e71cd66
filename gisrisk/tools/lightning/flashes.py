"""Strokes grouped into flashes.

A stroke joins the nearest flash whose first stroke is within 10 km and a second of it, and whose latest stroke is
within half a second. Otherwise it begins a flash.
"""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from gisrisk.catalog.array_types import Array, Floats, Ints, Mask
from gisrisk.geometry.globe import in_space
from gisrisk.inputs.stream import OverlapTooShortError
from gisrisk.tools.lightning.periods import SECOND

_REACH_M = 10_000
_PAUSE = SECOND // 2
_DURATION = SECOND
OVERLAP = 10 * SECOND
"""Nearly always enough for ``begins_flash``."""


def begins_flash(lon: Floats, lat: Floats, time: Array, overlap_count: int, known_from: np.datetime64) -> Mask:
    """Which strokes, in order of time, are the first of a flash.

    The first ``overlap_count`` are only there to settle the others, and get no answer. There may be unseen strokes
    before ``known_from``. A stroke's flash can depend on a chain of earlier strokes of any length, so where such a
    chain reaches back that far this raises ``OverlapTooShortError``.
    """
    if len(time) == overlap_count:
        return np.zeros(0, dtype=bool)
    earlier, later, apart_m = _close_pairs(in_space(lon, lat), time)
    links = coo_array((np.ones(len(earlier)), (earlier, later)), shape=(len(time), len(time)))
    _, chain = connected_components(links, directed=False)
    may_follow_unseen = time - _DURATION < known_from
    if np.isin(chain[may_follow_unseen], chain[overlap_count:]).any():
        raise OverlapTooShortError

    # A stroke depends only on the earlier ones of its chain, so all the chains take their nth stroke at once.
    turn = _place_in_group(chain)[later]
    order = np.lexsort((earlier, apart_m, turn))
    is_first = np.ones(len(time), dtype=bool)
    flash_end = time.copy()
    for pairs in np.split(order, np.flatnonzero(np.diff(turn[order])) + 1):
        first, stroke = earlier[pairs], later[pairs]
        fits = is_first[first] & (time[stroke] - flash_end[first] <= _PAUSE)
        joining, nearest = np.unique(stroke[fits], return_index=True)
        is_first[joining] = False
        flash_end[first[fits][nearest]] = time[joining]
    return is_first[overlap_count:]


def _close_pairs(places: Floats, time: Array) -> tuple[Ints, Ints, Floats]:
    """The earlier and the later of each two strokes that may be of one flash, and the distance between them."""
    time_as_m = (time - time[0]) / _DURATION * _REACH_M
    index = KDTree(np.column_stack([places, time_as_m]))
    earlier, later = index.query_pairs(1.001 * _REACH_M, p=np.inf, output_type="ndarray").T
    apart_m = np.linalg.norm(places[earlier] - places[later], axis=1)
    is_close = (apart_m <= _REACH_M) & (time[later] - time[earlier] <= _DURATION)
    return earlier[is_close], later[is_close], apart_m[is_close]


def _place_in_group(group: Ints) -> Ints:
    """
    >>> _place_in_group(np.array([5, 2, 5, 5])).tolist()
    [0, 0, 1, 2]
    """
    order = np.argsort(group, kind="stable")
    place = np.empty(len(group), dtype=np.int64)
    place[order] = np.arange(len(group)) - np.searchsorted(group[order], group[order])
    return place
