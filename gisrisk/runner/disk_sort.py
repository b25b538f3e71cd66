"""Sort a long record on disk, so that memory does not grow with its length."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from gisrisk.catalog.array_types import Array

_MARKS = 200  # Keys remembered from each run, by which the merge is cut into blocks.
_END = np.iinfo(np.int64).max


class DiskSort:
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
        run, path = _by_key(self._waiting), self._folder / f"{len(self._runs)}.npy"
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
        lowest = np.array([marks[0] for _, marks in self._runs])  # No key that is left in a run is below this.
        for bound in (*bounds, _END):
            pieces = []
            for number in np.flatnonzero(lowest < bound):
                path, marks = self._runs[number]
                end = np.searchsorted(marks, bound) * self._stride  # No row from here on is below the bound.
                run = np.load(path, mmap_mode="r")
                end = taken[number] + np.searchsorted(run["key"][taken[number] : end], bound)
                pieces.append(np.array(run[taken[number] : end]))
                taken[number], lowest[number] = end, run["key"][end] if end < len(run) else _END
            if sum(map(len, pieces)):
                yield _sorted(pieces)


def _by_key(pieces: list[Array]) -> Array:
    rows = pieces[0] if len(pieces) == 1 else np.concatenate(pieces)
    return rows.take(np.argsort(rows["key"], kind="stable"))


def _sorted(pieces: list[Array]) -> Array:
    """The second column settles nearly every tie, and only the rest need them all."""
    rows = _by_key(pieces)
    names, same = rows.dtype.names or (), np.diff(rows["key"]) == 0
    for by in (names[:2], names):
        if same.any():
            tied = np.flatnonzero(np.r_[same, False] | np.r_[False, same])
            rows[tied] = rows.take(tied[np.lexsort([rows[name][tied] for name in reversed(by)])])
            same &= rows[names[1]][1:] == rows[names[1]][:-1]
    return rows
