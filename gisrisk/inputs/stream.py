"""A layer of points that is too long to hold at once, and is worked on in parts that follow each other in time."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from gisrisk.catalog import Layer
from gisrisk.catalog.array_types import Array, Floats
from gisrisk.inputs.rows import Rows, Tally

Result = TypeVar("Result")
Columns = dict[str, Array]
"""A table as arrays of one length. In a stream, ``key`` is the time in nanoseconds, and ``id`` is bytes."""

FIRST_KEY = int(np.iinfo(np.int64).min) + 1
"""Rows with no time have keys from this one on, in the order of their files."""
_FIRST_TIME = np.datetime64("1900-01-01", "ns")  # No time is read as earlier, so a lesser key stands for none.
NO_OVERLAP = np.timedelta64(0, "ns")


class OverlapTooShortError(Exception):
    """The work on a part raises this where it must see further back. It is then called again, with more."""


class Block(NamedTuple):
    """A part as the runner stores it."""

    columns: Columns
    overlap_columns: Columns
    overlap_start: np.datetime64


@dataclass(frozen=True)
class Part:
    """The points of one stretch of time, in order. Points of the same time are in the same part."""

    rows: Rows
    """With the columns id, lon and lat beside its fields."""
    overlap: Rows
    """All the points from ``overlap_start`` up to this part. They belong to earlier parts, and are counted there."""
    overlap_start: np.datetime64
    left_out: Counter[str] = field(default_factory=Counter)
    """The rows that the tool filters out, by reason."""


@dataclass
class Stream:
    layer: Layer
    label: str
    constants: dict[str, Any]
    map_blocks: Callable[[Callable[[Block], Any], np.timedelta64], Iterator[Any]]
    length: int = 0
    """The number of rows that have no problem."""
    span: tuple[np.datetime64, np.datetime64] | None = None
    """The first and the last time."""
    places: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    """Longitude and latitude of the middle of each small cell that has a point."""
    crs: Any = None
    whole_ids: bool = True
    """Whether all the ids are whole numbers."""
    tally: Tally = field(default_factory=Tally)
    left_out: Counter[str] = field(default_factory=Counter)
    """This and the tally are the sums over the parts that the latest ``map`` has given so far."""

    def map(self, work: Callable[[Part], Result], overlap: np.timedelta64 = NO_OVERLAP) -> Iterator[Result]:
        """The result of ``work`` for each part, in order of time.

        ``work`` may run in another process or on another machine, and twice. So it must be fit to pickle, must change
        nothing but its part, and should give back little.
        """
        self.tally = Tally()
        self.left_out = Counter()
        new_rows = partial(Rows, self.layer, self.label, shapes=None, crs=self.crs, constants=self.constants)
        for result, tally, left_out in self.map_blocks(partial(_work_on_block, work, new_rows), overlap):
            self.tally.rows += tally.rows
            self.tally.origins.update(tally.origins)
            self.tally.notes.update(tally.notes)
            self.tally.stated |= tally.stated
            self.left_out.update(left_out)
            yield result


def _work_on_block(
    work: Callable[[Part], Result], new_rows: Callable[..., Rows], block: Block
) -> tuple[Result, Tally, Counter[str]]:
    def as_rows(columns: Columns) -> Rows:
        return new_rows(length=len(columns["key"]), columns=columns | {"time": times_of(columns["key"])})

    rows = as_rows(block.columns)
    part = Part(rows, as_rows(block.overlap_columns), block.overlap_start)
    result = work(part)
    tally = Tally()
    tally.add(rows)
    return result, tally, part.left_out


def times_of(keys: Array) -> Array:
    """NaT for the rows that have no time."""
    times = keys.view("datetime64[ns]")
    return np.where(times < _FIRST_TIME, np.datetime64("NaT", "ns"), times)


def decoded_ids(stored: Array, *, whole: bool) -> pd.Series:
    """The user's ids, from the bytes that a stream holds."""
    if whole:
        return pd.Series(stored.astype(np.int64), dtype="Int64")
    return pd.Series([word.decode() for word in stored.tolist()], dtype=object)
