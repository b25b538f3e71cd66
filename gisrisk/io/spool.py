"""Sort a long record on disk, so that memory does not grow with its length."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from gisrisk.catalog.arrays import Array

_MARKS = 200  # Keys remembered from each run, by which the merge is cut into blocks.


class Spool:
    """Takes structured arrays whose first column is the key, and gives them back in order, about ``size`` at a time.

    Rows of one key are ordered by their other columns, so the order in which they came never shows.
    """

    def __init__(self, folder: Path, size: int) -> None:
        self._folder, self._size = folder, size
        self._stride = max(size // _MARKS, 1)
        self._waiting: list[Array] = []
        self._runs: list[tuple[Path, Array]] = []

    def add(self, rows: Array) -> None:
        if sum(map(len, self._waiting)) >= self._size:
            self._spill()
        self._waiting.append(rows)

    def _spill(self) -> None:
        run, path = _sorted(self._waiting), self._folder / f"{len(self._runs)}.npy"
        np.save(path, run)
        self._runs.append((path, run["key"][:: self._stride].copy()))
        self._waiting = []

    def blocks(self) -> Iterator[Array]:
        if not self._runs:
            yield _sorted(self._waiting)
            return
        if self._waiting:
            self._spill()
        step = self._size // self._stride
        bounds = np.unique(np.sort(np.concatenate([marks for _, marks in self._runs]))[step::step])
        taken = np.zeros(len(self._runs), dtype=int)
        for bound in (*bounds, np.iinfo(np.int64).max):
            pieces = []
            for number, (path, marks) in enumerate(self._runs):
                end = np.searchsorted(marks, bound) * self._stride  # No row from here on is below the bound.
                if end > taken[number]:
                    piece = np.array(np.load(path, mmap_mode="r")[taken[number] : end])
                    pieces.append(piece[piece["key"] < bound])
                    taken[number] += len(pieces[-1])
            if sum(map(len, pieces)):
                yield _sorted(pieces)


def _sorted(pieces: list[Array]) -> Array:
    rows = np.concatenate(pieces)
    rows = rows[np.argsort(rows["key"], kind="stable")]
    same = np.diff(rows["key"]) == 0
    tied = np.flatnonzero(np.r_[same, False] | np.r_[False, same]) if len(rows) else same
    if len(tied):
        rows[tied] = rows[tied][np.lexsort([rows[name][tied] for name in reversed(rows.dtype.names or ())])]
    return rows
