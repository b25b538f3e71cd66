"""Where the tasks of a long record run, and where the tables that they make are kept until later tasks need them.

``Pool`` runs them in this process, and keeps the tables in files. Its subclasses use other processes, or a cluster.

A task is ``work(item, *tables)``, where each table is some rows of one that an earlier task stored.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from gisrisk.inputs.stream import Columns
from gisrisk.inputs.temporary_space import writing_temporary_file
from gisrisk.inputs.workers import Item, Result, Wait, Workers, read_ahead

Work = Callable[..., Any]
StoringWork = Callable[..., Iterable[tuple[Columns, Any]]]
"""Gives tables to store, each with a small report for the caller."""


class StoredTable(Protocol):
    def rows(self, start: int, stop: int) -> Any:
        """What to hand to ``Pool.start``, so that the task gets these rows."""

    def discard(self) -> None: ...


class Pool(Workers):
    is_remote = False
    """Whether the tasks run on machines that may not have the caller's files."""

    def __init__(self, folder: Path, count: int = 1) -> None:
        super().__init__(count)
        self.folder = folder

    @property
    def tasks_ahead(self) -> int:
        """How many tasks to start before waiting for the oldest."""
        return 0

    def for_one_task(self) -> "Pool":
        """The pool for a record of one chunk, which is not worth starting a process for."""
        return self

    def shared(self, work: Work) -> Work:
        """A stand-in for work that is large, so that it reaches each worker once and not with every task."""
        return work

    def start(self, work: Work, item: Any, tables: Sequence[Any] = ()) -> Wait[Any]:
        return partial(run_task, work, item, tables)

    def map_in_processes(self, work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        started = (self.start(work, item) for item in items)
        return (wait() for wait in read_ahead(started, self.tasks_ahead))

    def start_storing(
        self, work: StoringWork, item: Any, tables: Sequence[Any] = ()
    ) -> Wait[list[tuple[StoredTable, Any]]]:
        """Start a task whose tables stay out of the caller's memory."""
        return self.start(partial(_store_tables, work, self.new_path()), item, tables)

    def new_path(self) -> Path:
        return self.folder / str(next(_file_numbers))


_file_numbers = count()


def run_task(work: Work, item: Any, tables: Sequence["TableFile"]) -> Any:
    return work(item, *(table.read() for table in tables))


def _store_tables(work: StoringWork, path: Path, item: Any, *tables: Columns) -> list[tuple["TableFile", Any]]:
    return [
        (TableFile.write(path.with_suffix(f".{number}"), columns), report)
        for number, (columns, report) in enumerate(work(item, *tables))
    ]


@dataclass(frozen=True)
class TableFile:
    """Some rows of a file that holds one column after another. It is never left open, so Windows can remove it."""

    path: Path
    dtypes: dict[str, np.dtype[Any]]
    length: int
    start: int
    stop: int

    @classmethod
    def write(cls, path: Path, columns: Columns) -> "TableFile":
        length = len(columns["key"]) if columns else 0
        with writing_temporary_file(), path.open("wb") as file:
            for values in columns.values():
                file.write(np.ascontiguousarray(values).data)
        return cls(path, {name: values.dtype for name, values in columns.items()}, length, 0, length)

    def rows(self, start: int, stop: int) -> "TableFile":
        return replace(self, start=start, stop=stop)

    def read(self) -> Columns:
        columns = {}
        column_offset = 0
        with self.path.open("rb") as file:
            for name, dtype in self.dtypes.items():
                file.seek(column_offset + self.start * dtype.itemsize)
                size = (self.stop - self.start) * dtype.itemsize
                # With the count stated, a file that was cut short is an error and not a shorter table.
                columns[name] = np.frombuffer(file.read(size), dtype, self.stop - self.start)
                column_offset += self.length * dtype.itemsize
        return columns

    def discard(self) -> None:
        with suppress(OSError):  # A virus scanner may have it open. It then goes with its folder.
            self.path.unlink()
