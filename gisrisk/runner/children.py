"""A child process that takes tasks from a pipe. It ends when that closes, and so also when its parent is killed.

``multiprocessing`` would import the user's main script again in each child on Windows, and its pools give up all the
tasks when one process dies.
"""

import gc
import os
import pickle  # nosec B403: it reads only what this process and its own children wrote.
import signal
import subprocess  # nosec B404: it starts only this same Python.
import sys
import threading
import traceback
import warnings
from abc import ABC, abstractmethod
from contextlib import suppress
from io import BufferedReader
from pathlib import Path
from typing import IO, Any

from gisrisk.catalog.errors import InputError
from gisrisk.inputs.workers import Wait
from gisrisk.runner.allocator import reuse_freed_memory
from gisrisk.runner.own_process import LIBRARY_SETTINGS

_START_CODE = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import main; main()"  # not translated
PIPE_ERRORS = (OSError, EOFError, pickle.UnpicklingError)


class Child(ABC):
    _tasks: IO[bytes]
    _answers: IO[bytes]

    def call(self, task: Wait[Any]) -> tuple[Exception | None, Any]:
        """The error that the task raised, or else its result."""
        pickle.dump(task, self._tasks, pickle.HIGHEST_PROTOCOL)
        self._tasks.flush()
        return pickle.load(self._answers)  # nosec B301

    @abstractmethod
    def end(self) -> None:
        """Kill it, and wait until it is gone. Any thread may do so, and more than once."""

    def close(self) -> None:
        self.end()
        self._answers.close()
        with suppress(OSError):
            self._tasks.close()


class NewPython(Child):
    """It must load its own libraries, which takes about a second."""

    def __init__(self) -> None:
        process: Any = subprocess.Popen(  # nosec B603
            [sys.executable, "-P", "-c", _START_CODE, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | LIBRARY_SETTINGS,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._process = process
        self._tasks = process.stdin
        self._answers = process.stdout

    def end(self) -> None:
        self._process.kill()
        self._process.wait()


class Fork(Child):
    """A copy of this process, which is ready at once. See ``can_fork``."""

    def __init__(self) -> None:
        tasks_out, tasks_in = os.pipe()
        answers_out, answers_in = os.pipe()
        self._tasks = os.fdopen(tasks_in, "wb")
        self._answers = os.fdopen(answers_out, "rb")
        self._ending = threading.Lock()
        with os.fdopen(tasks_out, "rb") as tasks, os.fdopen(answers_in, "wb") as answers, warnings.catch_warnings():
            # Python 3.12 warns of the idle threads of Arrow and OpenBLAS. Both libraries make new ones in a copy.
            warnings.filterwarnings("ignore", ".*fork", DeprecationWarning)
            self._pid: int | None = os.fork()
            if self._pid == 0:
                self._live(tasks, answers)

    def _live(self, tasks: BufferedReader, answers: IO[bytes]) -> None:
        """The copy never returns to the parent's code, and runs none of the parent's clean-up."""
        try:
            gc.freeze()  # Collecting the parent's garbage could remove the parent's temporary files.
            self._tasks.close()
            self._answers.close()
            sys.stdout = sys.stderr = Path(os.devnull).open("w", encoding="utf-8")  # noqa: SIM115
            _serve(tasks, answers)
        finally:
            os._exit(0)

    def end(self) -> None:
        with self._ending, suppress(ProcessLookupError, ChildProcessError):
            pid, self._pid = self._pid, None
            if pid:
                os.kill(pid, signal.SIGKILL)
                os.waitpid(pid, 0)


def can_start_python() -> bool:
    """Where Python is embedded, as in QGIS's own console on Windows, the executable is the host program."""
    return Path(sys.executable or "").name.lower().startswith("python")


def can_fork() -> bool:
    """Not beside another thread, whose locks would stay locked in the copy; nor on macOS, whose libraries forbid it."""
    return sys.platform == "linux" and can_start_python() and threading.active_count() == 1


def main() -> None:
    """The whole life of a ``NewPython``."""
    reuse_freed_memory()
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # What a library prints must not get among the answers.
    _serve(os.fdopen(os.dup(sys.stdin.fileno()), "rb"), answers)


def _serve(tasks: BufferedReader, answers: IO[bytes]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent hears Ctrl+C too, and ends its children.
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
