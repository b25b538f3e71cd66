"""Ids that repeat in a record that is too long to hold."""

import numpy as np

from gisrisk.catalog.array_types import Array

_MIXER = np.uint64(0x9E3779B97F4A7C15)
_MOST_KEPT = 250_000


class RepeatedIds:
    """Of a long record it keeps the ids with the least hashes: a sample that holds every copy of each, in any order."""

    def __init__(self) -> None:
        self._ids, self._hashes = np.zeros(0, dtype="S1"), np.zeros(0, dtype=np.uint64)
        self._largest = np.uint64(2**64 - 1)

    def add(self, ids: Array) -> None:
        hashes = _hashed(ids)
        kept = hashes <= self._largest
        self._ids, self._hashes = np.r_[self._ids, ids[kept]], np.r_[self._hashes, hashes[kept]]
        while len(self._hashes) > _MOST_KEPT and self._largest:
            self._largest >>= np.uint64(1)
            kept = self._hashes <= self._largest
            self._ids, self._hashes = self._ids[kept], self._hashes[kept]

    def repeats(self) -> list[str]:
        """Each row after the first of its id, among those that were kept."""
        order = np.argsort(self._hashes)
        ids = self._ids[order]
        return sorted(one.decode() for one in ids[1:][ids[1:] == ids[:-1]])


def _hashed(ids: Array) -> Array:
    """Whatever the width of the array, since trailing zeros add nothing."""
    words = ids.astype(f"S{-(-ids.itemsize // 8) * 8}").view(np.uint64).reshape(len(ids), -1)
    found = np.zeros(len(ids), dtype=np.uint64)
    for word in words.T[::-1]:
        found = (found + word) * _MIXER
        found = (found ^ (found >> np.uint64(29))) * _MIXER
    return found
