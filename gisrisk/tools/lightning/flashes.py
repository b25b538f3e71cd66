"""Strokes grouped into flashes."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from gisrisk.catalog.array_types import Array, Floats, Mask
from gisrisk.geometry.globe import in_space
from gisrisk.tools.lightning.periods import SECOND

_REACH_M = 10_000  # From the first stroke.
_PAUSE = SECOND // 2  # Since the last.
_DURATION = SECOND


class Flashes:
    """Takes strokes in order of time, in any number of parts. One that fits two flashes joins the nearer."""

    def __init__(self) -> None:
        self._places: Floats = np.zeros((0, 3))
        self._firsts: Array = np.zeros(0, dtype="datetime64[ns]")
        self._lasts: Array = self._firsts

    def begun_by(self, lon: Floats, lat: Floats, time: Array) -> Mask:
        """Which of these strokes are the first of a flash."""
        if not len(time):
            return np.zeros(0, dtype=bool)
        carried = len(self._firsts)
        places, last, time = (
            np.r_[self._places, in_space(lon, lat)],
            np.r_[self._lasts, time],
            np.r_[self._firsts, time],
        )
        events = np.column_stack([places, (time - time[0]) / _DURATION * _REACH_M])
        early, late = KDTree(events).query_pairs(1.001 * _REACH_M, p=np.inf, output_type="ndarray").T
        apart_m = np.linalg.norm(places[early] - places[late], axis=1)
        may_join = (apart_m <= _REACH_M) & (time[late] - time[early] <= _DURATION) & (late >= carried)
        early, late, apart_m = early[may_join], late[may_join], apart_m[may_join]

        # A stroke's lot hangs on the earlier ones of its cluster only, so all clusters take their nth stroke at once.
        _, cluster = connected_components(
            coo_array((np.ones(len(early)), (early, late)), shape=(len(time),) * 2), directed=False
        )
        order = np.argsort(cluster, kind="stable")
        turn = np.empty(len(time), dtype=int)
        turn[order] = np.arange(len(time)) - np.searchsorted(cluster[order], cluster[order])
        order = np.lexsort((early, apart_m, turn[late]))
        is_first = np.ones(len(time), dtype=bool)
        for pairs in np.split(order, np.flatnonzero(np.diff(turn[late[order]])) + 1):
            pairs = pairs[is_first[early[pairs]] & (time[late[pairs]] - last[early[pairs]] <= _PAUSE)]
            joiners, nearest = np.unique(late[pairs], return_index=True)
            is_first[joiners], last[early[pairs[nearest]]] = False, time[joiners]

        going = is_first & (time[-1] - time <= _DURATION)
        self._places, self._firsts, self._lasts = places[going], time[going], last[going]
        return is_first[carried:]
