"""Put a long record in order of time, and hand it to the workers in blocks, without its rows passing the caller.

Each chunk that is read is sorted by its key and stored as a *run*. The caller keeps only a few keys of each run, its
*marks*. From the marks it cuts the whole record into ranges of keys with about a chunk of rows in each. The task for
a range gets the rows that each run has in it, and sorts those into one block.

Where every run spans the whole record, every range would need a piece of every run. Such runs are first merged, a few
at a time, which takes a number of passes that grows with the logarithm of the record's length.
"""

import heapq
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from gisrisk.catalog.array_types import Ints
from gisrisk.inputs.stream import FIRST_KEY, Block, Columns, OverlapTooShortError
from gisrisk.inputs.workers import Wait, read_ahead
from gisrisk.runner.pools import Pool, StoredTable

FAN_IN = 16
"""The most runs that may cover one moment without being merged first."""
_MARKS_A_CHUNK = 200
_LAST_KEY = int(np.iinfo(np.int64).max)
_OVERLAP_GROWTH = 8


class Marks(NamedTuple):
    """What the caller knows of a run's keys."""

    keys: Ints
    """The key of every ``stride``-th row, from the first."""
    stride: int
    last_key: int
    length: int


class Run(NamedTuple):
    table: StoredTable
    marks: Marks


class KeyRange(NamedTuple):
    low: int
    high: int
    """The first key that is beyond it."""


def marks_of(sorted_keys: Ints, chunk_rows: int) -> Marks:
    stride = max(chunk_rows // _MARKS_A_CHUNK, 1)
    return Marks(sorted_keys[::stride].copy(), stride, int(sorted_keys[-1]), len(sorted_keys))


class DiskSort:
    """Rows of one key are ordered by the ``tie_breakers``, so the order in which they came never shows."""

    def __init__(self, pool: Pool, chunk_rows: int, tie_breakers: Sequence[str]) -> None:
        self._pool = pool
        self._chunk_rows = chunk_rows
        self._tie_breakers = tie_breakers
        self._runs: list[Run] = []
        self._ranges: list[KeyRange] = []

    def add(self, run: Run) -> None:
        self._runs.append(run)

    def finish(self, on_merged: Callable[[], None]) -> None:
        """Choose the ranges, and merge runs until each range needs few."""
        self._ranges = _key_ranges(self._runs, self._chunk_rows)
        chains = _chains(self._runs)
        while len(chains) > FAN_IN and len(self._ranges) > FAN_IN:
            groups = [chains[first : first + FAN_IN] for first in range(0, len(chains), FAN_IN)]
            chains = self._merge([[run for chain in group for run in chain] for group in groups], on_merged)
        self._runs = [run for chain in chains for run in chain]

    def _merge(self, groups: list[list[Run]], on_merged: Callable[[], None]) -> list[list[Run]]:
        """Turn each group into one chain."""
        work = partial(_merged_run, self._chunk_rows)

        def start_tasks() -> Iterator[tuple[int, bool, Wait[list[tuple[StoredTable, Marks]]]]]:
            for number, runs in enumerate(groups):
                index = _RunIndex(runs)
                for keys in _key_ranges(runs, self._chunk_rows):
                    yield number, keys.high == _LAST_KEY, self._pool.start_storing(work, keys, index.rows_in(keys))

        chains: list[list[Run]] = [[] for _ in groups]
        for number, ends_group, wait in read_ahead(start_tasks(), self._pool.tasks_ahead):
            chains[number] += [Run(table, marks) for table, marks in wait()]
            on_merged()
            if ends_group:
                for run in groups[number]:
                    run.table.discard()
        return chains

    def map_blocks(self, work: Callable[[Block], Any], overlap: np.timedelta64) -> Iterator[Any]:
        """The result of ``work`` for each range's block, in order."""
        shared_work = self._pool.shared(partial(_work_on_range, work, self._tie_breakers))
        index = _RunIndex(self._runs)

        def start(number: int, overlap_ns: int) -> Wait[Any]:
            own = self._ranges[number]
            with_overlap = KeyRange(max(own.low - overlap_ns, FIRST_KEY), own.high)
            return self._pool.start(shared_work, (own, with_overlap), index.rows_in(with_overlap))

        usual_ns = int(overlap / np.timedelta64(1, "ns"))
        started = (start(number, usual_ns) for number in range(len(self._ranges)))
        for number, wait in enumerate(read_ahead(started, self._pool.tasks_ahead)):
            result = wait()
            overlap_ns = usual_ns
            while isinstance(result, OverlapTooShortError):
                overlap_ns = max(overlap_ns, 1) * _OVERLAP_GROWTH
                result = start(number, overlap_ns)()
            yield result


def _key_ranges(runs: Sequence[Run], chunk_rows: int) -> list[KeyRange]:
    """Ranges that hold every key, each with about so many rows and at least one."""
    keys = np.concatenate([run.marks.keys for run in runs])
    rows_at_mark = np.concatenate([np.diff(np.arange(0, m.length, m.stride), append=m.length) for _, m in runs])
    order = np.argsort(keys, kind="stable")
    rows_before = np.cumsum(rows_at_mark[order]) - rows_at_mark[order]
    starts_range = np.diff(rows_before // chunk_rows, prepend=-1) > 0
    bounds = np.unique(keys[order][starts_range])[1:].tolist()
    return [KeyRange(low, high) for low, high in pairwise([FIRST_KEY, *bounds, _LAST_KEY])]


def _chains(runs: Sequence[Run]) -> list[list[Run]]:
    """The runs in the fewest lists, such that the runs of one list follow each other in time."""
    chains: list[list[Run]] = []
    chain_ends: list[tuple[int, int]] = []  # A heap of each chain's last key and number.
    for run in sorted(runs, key=lambda run: run.marks.keys[0]):
        if chain_ends and chain_ends[0][0] <= run.marks.keys[0]:
            _, number = heapq.heappop(chain_ends)
        else:
            number = len(chains)
            chains.append([])
        chains[number].append(run)
        heapq.heappush(chain_ends, (run.marks.last_key, number))
    return chains


class _RunIndex:
    def __init__(self, runs: Sequence[Run]) -> None:
        self._runs = runs
        self._first_keys = np.array([run.marks.keys[0] for run in runs])
        self._last_keys = np.array([run.marks.last_key for run in runs])

    def rows_in(self, keys: KeyRange) -> list[Any]:
        """From each run, the rows between the marks on either side of the range."""
        pieces = []
        for number in np.flatnonzero((self._first_keys < keys.high) & (self._last_keys >= keys.low)).tolist():
            table, marks = self._runs[number]
            marks_below, marks_to_end = np.searchsorted(marks.keys, keys).tolist()
            start = max(marks_below - 1, 0) * marks.stride
            stop = min(marks_to_end * marks.stride, marks.length)
            pieces.append(table.rows(start, stop))
        return pieces


# The functions below run on the workers.


def _merged_run(chunk_rows: int, keys: KeyRange, *tables: Columns) -> Iterator[tuple[Columns, Marks]]:
    columns = sorted_by_key(_joined(tables, keys))
    yield columns, marks_of(columns["key"], chunk_rows)


def _work_on_range(
    work: Callable[[Block], Any], tie_breakers: Sequence[str], item: tuple[KeyRange, KeyRange], *tables: Columns
) -> Any:
    own, with_overlap = item
    columns = _with_ties_settled(sorted_by_key(_joined(tables, with_overlap)), tie_breakers)
    first_own = int(np.searchsorted(columns["key"], own.low))
    block = Block(
        columns=take(columns, slice(first_own, None)),
        overlap_columns=take(columns, slice(first_own)),
        overlap_start=np.datetime64(with_overlap.low, "ns"),
    )
    try:
        return work(block)
    except OverlapTooShortError as error:
        return error.with_traceback(None)  # As a result, so that a cluster does not log it as a failure.


def take(columns: Columns, rows: Any) -> Columns:
    return {name: values[rows] for name, values in columns.items()}


def _joined(tables: Sequence[Columns], keys: KeyRange) -> Columns:
    """The rows of sorted tables that are in the range. A column that one table lacks is NaN for its rows."""
    pieces = [take(table, slice(*np.searchsorted(table["key"], keys))) for table in tables]
    if len(pieces) == 1:
        return pieces[0]
    names = dict.fromkeys(name for piece in pieces for name in piece)
    return {
        name: np.concatenate([piece[name] if name in piece else np.full(len(piece["key"]), np.nan) for piece in pieces])
        for name in names
    }


def sorted_by_key(columns: Columns) -> Columns:
    keys = columns["key"]
    if (keys[1:] >= keys[:-1]).all():
        return columns
    return take(columns, np.argsort(keys, kind="stable"))


def _with_ties_settled(columns: Columns, tie_breakers: Sequence[str]) -> Columns:
    """The first tie breaker settles nearly every tie, and only the rest need them all."""
    starts_key = np.r_[True, columns["key"][1:] != columns["key"][:-1]]
    if starts_key.all():
        return columns
    names = [name for name in tie_breakers if name in columns]
    key_number = np.cumsum(starts_key, dtype=np.int64)
    # Two plain sorts are several times quicker than np.lexsort.
    by_first = np.argsort(columns[names[0]])
    order = by_first[np.argsort((key_number[by_first] << 32) + np.arange(len(by_first)))]

    first = columns[names[0]][order]
    is_as_next = ~starts_key[1:] & (first[1:] == first[:-1])
    places = np.flatnonzero(np.r_[is_as_next, False] | np.r_[False, is_as_next])
    rows = order[places]
    order[places] = rows[np.lexsort([columns[name][rows] for name in reversed(["key", *names])])]
    return take(columns, order)
