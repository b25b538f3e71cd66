"""Run the tasks of a long record in several processes on this machine."""

import itertools
import pickle  # nosec B403: it reads only what this process and its own children wrote.
import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from gisrisk.catalog import language
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.workers import Wait
from gisrisk.runner.children import PIPE_ERRORS, Child, Fork, NewPython, can_fork, can_start_python
from gisrisk.runner.pools import Pool, Work, run_task

_ATTEMPTS = 3
_THREADS_WITHOUT_CHILD = 1  # Unless it forks, this process is one of the workers, since only it is ready at once.


class ProcessPool(Pool):
    """Each of its threads hands tasks to a child of its own, or does them itself if it has none."""

    may_start_children = True
    """False in a process that is confined, since its children would not be."""

    def __init__(self, folder: Path, count: int, feedback: Feedback) -> None:
        super().__init__(folder, count)
        self._feedback = feedback
        self._threads = ThreadPoolExecutor(count, initializer=self._begin_thread)
        self._thread_numbers = itertools.count()
        self._children: dict[int, Child] = {}
        """By thread."""
        self._forks: list[Child] = []
        self._has_begun = False
        self._is_closed = False

    @property
    def tasks_ahead(self) -> int:
        return 2 * self.count

    def for_one_task(self) -> Pool:
        return Pool(self.folder)

    def shared(self, work: Work) -> Work:
        path = self.new_path()
        path.write_bytes(pickle.dumps(work))
        return _SharedWork(path, work)

    def start(self, work: Work, item: Any, tables: Sequence[Any] = ()) -> Wait[Any]:
        if not self._has_begun:
            self._fork()
        return self._threads.submit(self._run, partial(run_task, work, item, tables)).result

    def _fork(self) -> None:
        """Fork now, while this process has its libraries and still has no thread of this pool."""
        self._has_begun = True
        if self.may_start_children and can_fork():
            with suppress(OSError):
                for _ in range(self.count):
                    self._forks.append(Fork())

    def _begin_thread(self) -> None:
        """A thread takes no task until its child has loaded the libraries, so no task waits for that."""
        number = next(self._thread_numbers)
        if number < len(self._forks):
            self._children[threading.get_ident()] = self._forks[number]
        elif number >= _THREADS_WITHOUT_CHILD and self.may_start_children:
            self._start_child()

    def _start_child(self) -> None:
        if can_start_python():
            try:
                child = self._children[threading.get_ident()] = NewPython()
                child.call(partial(language.use, language.current().name))
                return
            except PIPE_ERRORS:
                self._end_child()
                if self._is_closed:
                    return
        self._feedback.remark(tr("No other process could be started, so --workers used threads, which gain less."))

    def _end_child(self) -> None:
        child = self._children.pop(threading.get_ident(), None)
        if child:
            child.close()

    def _run(self, task: Wait[Any]) -> Any:
        for _ in range(_ATTEMPTS):
            child = self._children.get(threading.get_ident())
            if child is None:
                return task()
            try:
                error, result = child.call(task)
            except PIPE_ERRORS:
                self._end_child()
                if self._is_closed:
                    return None
                self._start_child()
                continue
            if error is not None:
                raise error
            return result
        raise InputError(tr("One part of the work killed several workers in turn. Give them more memory."))

    def close(self) -> None:
        """End every child, so that none has a file of the temporary folder open."""
        self._is_closed = True
        for child in list(self._children.values()):
            child.end()
        self._threads.shutdown(cancel_futures=True)
        for child in (*self._children.values(), *self._forks):
            child.close()


@dataclass(frozen=True)
class _SharedWork:
    """Work that a child is sent only the path of, and reads once."""

    path: Path
    work: Work

    def __call__(self, *arguments: Any) -> Any:
        return self.work(*arguments)

    def __reduce__(self) -> tuple[Any, ...]:
        return _work_in, (self.path,)


@lru_cache(maxsize=1)
def _work_in(path: Path) -> Work:
    return pickle.loads(path.read_bytes())  # nosec B301
