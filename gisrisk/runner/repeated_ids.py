"""Find ids that repeat in a record that is too long to hold."""

from typing import NamedTuple

import numpy as np

from gisrisk.catalog.array_types import Array

_MIXER = np.uint64(0x9E3779B97F4A7C15)
_MOST_KEPT = 250_000


class IdSample(NamedTuple):
    ids: Array
    hashes: Array

    def up_to(self, largest_hash: int) -> "IdSample":
        kept = np.flatnonzero(self.hashes <= np.uint64(largest_hash))  # Quicker than a mask that has no pattern.
        return self if len(kept) == len(self.ids) else IdSample(self.ids.take(kept), self.hashes.take(kept))


def sample_of(ids: Array, largest_hash: int) -> IdSample:
    """The ids, as bytes, whose hashes are no larger than this. A hash does not depend on the width of the array."""
    whole_words = -(-ids.itemsize // 8)
    words = ids.astype(f"S{8 * whole_words}").view(np.uint64).reshape(len(ids), -1)
    hashes = np.zeros(len(ids), dtype=np.uint64)
    for word in words.T[::-1]:  # From the end, where padding with zeros leaves the hash at 0.
        hashes = (hashes + word) * _MIXER
        hashes = (hashes ^ (hashes >> np.uint64(29))) * _MIXER
    return IdSample(ids, hashes).up_to(largest_hash)


class RepeatedIds:
    """Keeps the ids with the least hashes. That sample has every copy of each, in whatever order they come."""

    def __init__(self) -> None:
        self.largest_hash = 2**64 - 1
        self._samples = [IdSample(np.zeros(0, dtype="S1"), np.zeros(0, dtype=np.uint64))]
        self._count = 0
        self._rows_expected = 0

    def expect(self, rows: int) -> None:
        """Narrow the sample before so many more rows are read, so that the workers send no ids in vain."""
        self._rows_expected += rows
        while self._rows_expected * self.largest_hash > _MOST_KEPT * 2**64:
            self._halve()

    def add(self, sample: IdSample) -> None:
        self._samples.append(sample.up_to(self.largest_hash))
        self._count += len(self._samples[-1].ids)
        while self._count > _MOST_KEPT and self.largest_hash:
            self._halve()

    def _halve(self) -> None:
        self.largest_hash //= 2
        self._samples = [sample.up_to(self.largest_hash) for sample in self._samples]
        self._count = sum(len(sample.ids) for sample in self._samples)

    def _all(self) -> IdSample:
        ids, hashes = zip(*self._samples, strict=True)
        return IdSample(np.concatenate(ids), np.concatenate(hashes))

    def repeats(self) -> Array:
        """In order, the id of each row that is not the first with it, among those that were kept."""
        sample = self._all()
        hashes = np.sort(sample.hashes)
        ids = np.sort(sample.ids[np.isin(sample.hashes, hashes[1:][hashes[1:] == hashes[:-1]])])
        return ids[1:][ids[1:] == ids[:-1]]
