"""Batches of boxes that lie together, each with the other boxes that it may meet.

Testing every pair of a batch as one matrix is far quicker than having a spatial index list the pairs.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gisrisk.catalog.array_types import Floats, Ints

_PAIRS = 65_000  # Few enough to stay in the processor's cache, and for OpenBLAS to start no threads.
_WIDEST_DEG = 20  # So that nothing in a batch is on the far side of the globe from the rest.


class BoxBatch(NamedTuple):
    rows: Ints
    others: Ints
    """In order. They include all that meet any of the rows."""


def box_batches(boxes: Floats, other_boxes: Floats) -> Iterator[BoxBatch]:
    """Both have west, south, east and north on their first axis. Each box is in one batch.

    A batch is halved along the side that differs most among its boxes, which also parts large boxes from small ones.

    >>> boxes = np.array([[0, 0, 1, 1], [90, 0, 91, 1], [2, 0, 3, 1.0]]).T
    >>> sorted((sorted(rows.tolist()), others.tolist()) for rows, others in box_batches(boxes, boxes[:, 1:]))
    [([0], []), ([1], [0]), ([2], [1])]
    """
    waiting = [(np.arange(boxes.shape[1]), boxes, np.arange(other_boxes.shape[1]))] if boxes.size else []
    while waiting:
        rows, own, others = waiting.pop()
        least = own.min(axis=1)
        most = own.max(axis=1)
        west, south, east, north = other_boxes.take(others, axis=1)
        others = others[(west <= most[2]) & (south <= most[3]) & (east >= least[0]) & (north >= least[1])]
        spread = most - least
        if len(rows) == 1 or (len(rows) * len(others) <= _PAIRS and spread.max() <= _WIDEST_DEG):
            yield BoxBatch(rows, others)
            continue
        middle = len(rows) // 2
        order = np.argpartition(own[spread.argmax()], middle)
        waiting += [(rows[half], own.take(half, axis=1), others) for half in (order[:middle], order[middle:])]
