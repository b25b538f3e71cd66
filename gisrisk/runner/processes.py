"""Run the tasks of a long record in several processes on this machine.

The others are plain child processes that read tasks from a pipe. ``multiprocessing`` would import the user's main
script again in each on Windows, and would give up all the tasks when one process dies.
"""

import itertools
import os
import pickle  # nosec B403: it reads only what this process and its own children wrote.
import signal
import subprocess  # nosec B404: it starts only this same Python.
import sys
import threading
import traceback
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
from gisrisk.runner.pools import Pool, Work, run_task

_ATTEMPTS = 3
_THREADS_WITHOUT_CHILD = 1  # This process is one of the workers: it would otherwise only wait, and it is ready at once.
_START_CODE = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"  # not translated
ONE_BLAS_THREAD = {"OPENBLAS_NUM_THREADS": "1"}
"""For a worker. As NumPy and SciPy load, their other threads would spin on the cores that other workers need."""
_PIPE_ERRORS = (OSError, EOFError, pickle.UnpicklingError)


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
        return self._threads.submit(self._run, partial(run_task, work, item, tables)).result

    def _begin_thread(self) -> None:
        """A thread takes no task until its child has loaded the libraries, so no task waits for that."""
        if next(self._thread_numbers) >= _THREADS_WITHOUT_CHILD and self.may_start_children:
            self._start_child()

    def _start_child(self) -> None:
        # Where Python is embedded, as in QGIS's own console on Windows, the executable is the host program.
        if Path(sys.executable or "").name.lower().startswith("python"):
            try:
                child = self._children[threading.get_ident()] = Child()
                child.call(partial(language.use, language.current().name))
                return
            except _PIPE_ERRORS:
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
            except _PIPE_ERRORS:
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
            child.process.kill()
        self._threads.shutdown(cancel_futures=True)
        for child in self._children.values():
            child.close()


class Child:
    """A process that runs ``serve``. It ends when its input closes, and so also when its parent is killed."""

    def __init__(self) -> None:
        self.process: Any = subprocess.Popen(  # nosec B603
            [sys.executable, "-P", "-c", _START_CODE, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | ONE_BLAS_THREAD,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )

    def call(self, task: Wait[Any]) -> tuple[Exception | None, Any]:
        """The error that the task raised, or else its result."""
        pickle.dump(task, self.process.stdin, pickle.HIGHEST_PROTOCOL)
        self.process.stdin.flush()
        return pickle.load(self.process.stdout)  # nosec B301

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()
        with suppress(OSError):
            self.process.stdin.close()


def serve() -> None:
    """A child's whole life: read a task, run it, and answer."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent hears Ctrl+C too, and ends its children.
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # What a library prints must not get among the answers.
    tasks = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    while tasks.peek(1):
        pickle.dump(_answer(pickle.load(tasks)), answers, pickle.HIGHEST_PROTOCOL)  # nosec B301
        answers.flush()


def _answer(task: Wait[Any]) -> tuple[Exception | None, Any]:
    try:
        return None, task()
    except Exception as error:
        if not isinstance(error, InputError):
            error.add_note(traceback.format_exc())
        return error, None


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
