"""What goes to a cluster's worker, and what runs there. One of Dask's tasks makes a few of our calls in turn.

Calls and answers travel as bytes. Dask would look into a tuple and rebuild it, and would send each small array apart.
"""

import pickle  # nosec B403: it reads only what the user's own run wrote.
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from gisrisk.catalog import language
from gisrisk.catalog.errors import InputError
from gisrisk.inputs.stream import Columns
from gisrisk.runner.allocator import reuse_freed_memory
from gisrisk.runner.pools import Work


class Cut(NamedTuple):
    """Some rows of one of the tables that a task stored."""

    table: int
    start: int
    stop: int


class Call(NamedTuple):
    """A number stands for one of the task's inputs, which are the results of other tasks."""

    work: Work | int
    item: Any
    tables: list[tuple[int, Cut]]


class Answer(NamedTuple):
    result: Any
    error: InputError | None = None
    """It waits for its call's turn. Any other error fails the whole task."""


class Stored(NamedTuple):
    tables: list[Columns]
    answers: bytes = b""


class TableReport(NamedTuple):
    table: int
    length: int
    report: Any


def results(language_name: str, calls: bytes, *inputs: Any) -> bytes:
    return pickle.dumps(list(_answers(language_name, calls, inputs, lambda result: result)))


def stored_tables(language_name: str, calls: bytes, *inputs: Any) -> Stored:
    """For work that gives tables. Each call's result is a list of ``TableReport``."""
    tables: list[Columns] = []

    def store(found: Iterator[tuple[Columns, Any]]) -> list[TableReport]:
        reports = []
        for columns, report in found:
            reports.append(TableReport(len(tables), len(columns.get("key", ())), report))
            tables.append(columns)
        return reports

    answers = list(_answers(language_name, calls, inputs, store))
    return Stored(tables, pickle.dumps(answers))


def answers_of(stored: Stored) -> bytes:
    return stored.answers


def cut_out(stored: Stored, cuts: bytes) -> Stored:
    return Stored([_rows(stored, cut) for cut in pickle.loads(cuts)])  # nosec B301


def _rows(stored: Stored, cut: Cut) -> Columns:
    return {name: values[cut.start : cut.stop] for name, values in stored.tables[cut.table].items()}


def _answers(
    language_name: str, calls: bytes, inputs: tuple[Any, ...], finish: Callable[[Any], Any]
) -> Iterator[Answer]:
    language.use(language_name)  # It is not put back, since the worker's other threads may be at the same work.
    reuse_freed_memory()
    for work, item, tables in pickle.loads(calls):  # nosec B301
        function = inputs[work] if isinstance(work, int) else work
        try:
            yield Answer(finish(function(item, *(_rows(inputs[number], cut) for number, cut in tables))))
        except InputError as error:
            yield Answer(None, error)
