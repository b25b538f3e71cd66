"""Have the workers read and check a long record.

The caller only divides the files into pieces. It takes the workers' reports in the order of those pieces, so the
messages and the first error are the same whoever did the reading.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import NamedTuple

from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.workers import Wait, read_ahead
from gisrisk.reading.chunks import Piece, is_in_file, rows_in
from gisrisk.reading.parquet import Partition
from gisrisk.runner.chunk_checks import KEPT_MESSAGES, ChunkChecker, ChunkReport, PieceToCheck
from gisrisk.runner.loading import time_settings_for
from gisrisk.runner.pools import Pool, StoredTable
from gisrisk.runner.repeated_ids import RepeatedIds

_MOST_CHUNKS = 12  # In a piece that a cluster's worker reads, and so holds whole. Arrow's own row groups make 11.

CheckedChunk = tuple[StoredTable, ChunkReport]


class _Step(NamedTuple):
    """One step through the files: what the reader said on the way, and what it came to."""

    messages: Feedback
    piece_number: int = 0
    piece: Piece | None = None
    error: InputError | None = None
    """It waits for its turn, since an earlier piece may have an error too."""


class _Started(NamedTuple):
    task: PieceToCheck
    wait: Wait[list[CheckedChunk]]


class RecordReader:
    def __init__(self, checker: ChunkChecker, given: object, pool: Pool, feedback: Feedback) -> None:
        self.messages = Feedback()
        """The first few about the record's content."""
        self.ids = RepeatedIds()
        self._checker = checker
        self._feedback = feedback
        self._date_order = time_settings_for(checker.config, checker.chunker.layer).order
        self._workers_see_files = True

        steps = self._steps(given)
        first_steps = list(islice(steps, 2))
        is_one_chunk = first_steps[-1].piece is None and not self._has_over(1, first_steps[0].piece)
        self._all_steps = chain(iter(first_steps), steps)  # An iterator lets go of the list once it is through it.
        self.pool = pool.for_one_task() if is_one_chunk else pool

    def checked_chunks(self) -> Iterator[CheckedChunk]:
        """Where each chunk's sound rows are stored, and its report."""
        started_steps = ((step, self._start(step)) for step in self._steps_as_sent())
        for step, started in read_ahead(started_steps, self.pool.tasks_ahead):
            self._keep_messages(step.messages)
            if step.error:
                raise step.error
            for table, report in self._results(started) if started else ():
                self._keep_messages(report.messages)
                if report.date_order != "auto":
                    self._date_order = report.date_order
                if report.sound and report.sound.ids:
                    self.ids.add(report.sound.ids)
                yield table, report

    def _steps(self, given: object) -> Iterator[_Step]:
        messages = Feedback()
        try:
            for number, piece in enumerate(replace(self._checker.chunker, feedback=messages).pieces(given)):
                self.ids.expect(rows_in(piece))
                yield _Step(messages.taken(), number, piece)
        except InputError as error:
            yield _Step(messages, error=error)
        else:
            yield _Step(messages)

    def _steps_as_sent(self) -> Iterator[_Step]:
        """A piece that a cluster's workers cannot read themselves is read here, and sent a chunk at a time."""
        for step in self._all_steps:
            workers_can_read = self._workers_see_files and not self._has_over(_MOST_CHUNKS, step.piece)
            if self.pool.is_remote and not workers_can_read:
                yield from self._read_here(step)
            else:
                yield step

    def _has_over(self, chunks: int, piece: Piece | None) -> bool:
        return isinstance(piece, Partition) and piece.rows > chunks * self._checker.chunker.size

    def _read_here(self, step: _Step) -> Iterator[_Step]:
        if step.piece is None:
            yield step
            return
        messages = step.messages
        try:
            for chunk in replace(self._checker.chunker, feedback=messages).chunks_of(step.piece):
                yield _Step(messages.taken(), step.piece_number, chunk)
        except InputError as error:
            yield _Step(messages, error=error)
        else:
            yield _Step(messages)

    def _start(self, step: _Step) -> _Started | None:
        return None if step.piece is None else self._start_piece(step.piece_number, step.piece)

    def _start_piece(self, number: int, piece: Piece) -> _Started:
        task = PieceToCheck(number, piece, self._date_order, self.ids.largest_hash)
        # The checker is not shared, since Dask would then queue every piece on the one worker that holds it.
        return _Started(task, self.pool.start_storing(self._checker, task))

    def _results(self, started: _Started) -> Iterator[CheckedChunk]:
        """A task's results, as they would be had it been started only now, and on this machine."""
        task = started.task
        is_outdated = task.date_order != self._date_order  # An earlier piece has since proved the order.
        try:
            results = started.wait()
        except InputError:
            if is_outdated:
                yield from self._results(self._start_piece(task.number, task.piece))
            elif self.pool.is_remote and is_in_file(task.piece):
                yield from self._results_if_read_here(task)
            else:
                raise
            return
        if any(report.date_order not in ("auto", self._date_order) for _, report in results) and is_outdated:
            yield from self._results(self._start_piece(task.number, task.piece))
        else:
            yield from results

    def _results_if_read_here(self, task: PieceToCheck) -> Iterator[CheckedChunk]:
        """If this raises no error, the worker's was that it has no such file, or another one."""
        for chunk in replace(self._checker.chunker, feedback=self.messages).chunks_of(task.piece):
            yield from self._start_piece(task.number, chunk).wait()
        self._workers_see_files = False
        self._feedback.remark(
            tr(
                "A worker did not find the same {layer} under the same path, so they were read here. "
                "A shared folder is quicker.",
                layer=self._checker.chunker.layer.name,
            )
        )

    def _keep_messages(self, messages: Feedback) -> None:
        self.messages.take_in(messages, KEPT_MESSAGES)
        del self.messages.warnings[KEPT_MESSAGES:]
        del self.messages.remarks[KEPT_MESSAGES:]
