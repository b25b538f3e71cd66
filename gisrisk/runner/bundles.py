"""Send a cluster a few calls in one task, since each task costs the scheduler and the caller milliseconds."""

import pickle  # nosec B403: it only writes.
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from gisrisk.catalog import language
from gisrisk.runner import cluster_tasks
from gisrisk.runner.cluster_tasks import Answer, Call, Cut
from gisrisk.runner.pools import StoredTable, Work


class RowsOnWorker(NamedTuple):
    stored: Any
    """The future of all the tables of one task."""
    stored_rows: int
    cut: Cut


@dataclass
class TableOnWorker:
    stored: Any
    stored_rows: int
    number: int

    def rows(self, start: int, stop: int) -> RowsOnWorker:
        return RowsOnWorker(self.stored, self.stored_rows, Cut(self.number, start, stop))

    def discard(self) -> None:
        self.stored = None


class Bundle:
    """``submit`` is the client's, and ``fetch`` waits for a future's answers."""

    def __init__(self, submit: Callable[..., Any], fetch: Callable[[Any], list[Answer]], *, stores: bool) -> None:
        self.stores = stores
        self.calls: list[tuple[Work, Any, Sequence[RowsOnWorker]]] = []
        """Those that are still to be sent."""
        self._submit = submit
        self._fetch = fetch
        self._stored: Any = None
        self._future: Any = None

    def send(self) -> None:
        if not self.calls:
            return
        calls, inputs = self._calls_and_inputs()
        self.calls = []
        arguments = (language.current().name, pickle.dumps(calls), *inputs)
        if self.stores:
            self._stored = self._submit(cluster_tasks.stored_tables, *arguments)
            self._future = self._submit(cluster_tasks.answers_of, self._stored)
        else:
            self._future = self._submit(cluster_tasks.results, *arguments)

    def _calls_and_inputs(self) -> tuple[list[Call], list[Any]]:
        wanted: dict[Any, list[RowsOnWorker]] = {}
        for _, _, tables in self.calls:
            for rows in tables:
                wanted.setdefault(rows.stored, []).append(rows)

        inputs = []
        places: dict[RowsOnWorker, tuple[int, Cut]] = {}
        for number, (stored, all_rows) in enumerate(wanted.items()):
            cuts = [rows.cut for rows in all_rows]
            if 2 * sum(cut.stop - cut.start for cut in cuts) > all_rows[0].stored_rows:
                inputs.append(stored)
            else:  # So few rows are cut out where they are, and only they travel.
                inputs.append(self._submit(cluster_tasks.cut_out, stored, pickle.dumps(cuts)))
                cuts = [Cut(table, 0, cut.stop - cut.start) for table, cut in enumerate(cuts)]
            places |= {rows: (number, cut) for rows, cut in zip(all_rows, cuts, strict=True)}

        shared = {work: None for work, _, _ in self.calls if not callable(work)}  # Shared work is a future.
        numbers = {work: number for number, work in enumerate(shared, start=len(inputs))}
        calls = [
            Call(work if callable(work) else numbers[work], item, [places[rows] for rows in tables])
            for work, item, tables in self.calls
        ]
        return calls, [*inputs, *shared]

    @cached_property
    def _answers(self) -> list[Answer]:
        self.send()
        return self._fetch(self._future)

    def result(self, number: int) -> Any:
        """Of one call. For one that stores, each table with its report."""
        result, error = self._answers[number]
        if error:
            raise error
        return self._tables(result) if self.stores else result

    def _tables(self, reports: list[cluster_tasks.TableReport]) -> list[tuple[StoredTable, Any]]:
        stored_rows = sum(table.length for answer in self._answers for table in answer.result or ())
        return [(TableOnWorker(self._stored, stored_rows, table), report) for table, _, report in reports]
