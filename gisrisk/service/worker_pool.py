"""Keep worker processes ready, and run tasks in them within the limits on time, memory and disk.

A job, an upload or a report gets a process that has done nothing else, and that process is then killed. So nothing is
carried from one to the next. To save the wait for Python and its libraries, spare processes are started ahead of need.
On Linux they are forked from one process that has loaded the libraries and never sees a user's data. Elsewhere each is
a new Python, so jobs that come faster than spares can start do wait.

Small batches of strokes come too often for that. A process that has read one without complaint may read the next.
"""

import json
import multiprocessing
import os
import sys
import threading
import time
import traceback
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from gisrisk.service.config import MB, Config
from gisrisk.service.disk_quota import DiskQuota
from gisrisk.service.errors import FAULT, Problem, busy
from gisrisk.service.worker import main
from gisrisk.service.worker.confinement import environment

Task = dict[str, Any]
Outcome = dict[str, Any]
OnProgress = Callable[[int, str], bool]
"""It is told the percentage done and the stage, and returns whether the task may go on."""

_POLL_S = 0.05
_DISK_POLL_S = 1.0
_RETRY_S = 30
_LOGGED_CHARACTERS = 6000  # From the end of what a faulty worker printed.
_MOST_WAITING = 24  # Each holds one of the server's 40 threads.
_SMALL_BATCH_BYTES = 1 * MB  # After a larger batch a process would keep much memory.
_MOST_BATCHES = 1000  # For one process, so that no leak can build up.


class Stopped(Exception):
    """The task is no longer wanted."""


class _DiedWhileIdle(Exception):
    """The worker ended before it began the task, so another can take the task over."""


class Worker:
    """The server's handle on one worker process."""

    def __init__(self, context: Any) -> None:
        self.connection, far_end = context.Pipe()
        with far_end:
            self._process = context.Process(target=main.work, args=(far_end,))
            self._process.start()
        # multiprocessing loses hold of a worker if the process that forked it is killed. psutil does not.
        self._handle = psutil.Process(self._process.pid)
        self.tasks_done = 0

    def memory_bytes(self) -> int:
        try:
            return self._handle.memory_info().rss
        except psutil.Error:
            return 0

    def kill(self) -> int:
        """Returns the exit status, once the process has let go of its files."""
        with suppress(psutil.Error):
            self._handle.kill()
        self._process.join()
        self.connection.close()
        return self._process.exitcode


class WorkerPool:
    def __init__(self, config: Config, quota: DiskQuota) -> None:
        self._config = config
        self._quota = quota
        can_fork = sys.platform == "linux" and not os.environ.get("GISRISK_NO_FORK")
        self._context = multiprocessing.get_context("forkserver" if can_fork else "spawn")
        self._slots = threading.Semaphore(config.workers)
        self._waiting = threading.Semaphore(_MOST_WAITING)
        self._changed = threading.Condition()
        """It guards the three attributes below."""
        self._spares: deque[Worker] = deque()
        self._batch_readers: list[Worker] = []
        self._is_stopping = False
        self._starting = threading.RLock()
        self._supplier = threading.Thread(target=self._supply_spares, daemon=True)

    def start(self) -> None:
        # multiprocessing gives a new process this one's environment, and takes no other.
        confined = environment(os.environ)
        for name in set(os.environ) - set(confined):
            del os.environ[name]
        os.environ.update(confined)
        # A worker imports from where the server does, and never from a folder that holds uploads.
        os.environ["PYTHONPATH"] = os.pathsep.join(str(Path(folder).absolute()) for folder in sys.path)
        os.environ["PYTHONSAFEPATH"] = "1"
        if self._context.get_start_method() == "forkserver":
            self._context.set_forkserver_preload([main.__name__, main.TASKS_MODULE, *main.TOOL_MODULES])
        self._supplier.start()

    def stop(self) -> None:
        """Kill the idle workers. A busy one is killed by the thread that watches it."""
        with self._changed:
            self._is_stopping = True
            self._changed.notify_all()
        if self._supplier.is_alive():
            self._supplier.join()
        with self._changed:
            while self._spares:
                self._spares.pop().kill()
            while self._batch_readers:
                self._batch_readers.pop().kill()

    def run_now(self, task: Task, folder: Path) -> Outcome:
        """For uploads, batches and reports, which do not wait behind the jobs."""
        if not self._waiting.acquire(blocking=False):
            raise busy("Too many uploads and reports are waiting.")
        try:
            with self._slots:
                return self.run(task, folder, lambda *_: True)
        except Stopped:
            raise busy("The service is stopping.") from None
        finally:
            self._waiting.release()

    def run(self, task: Task, folder: Path, on_progress: OnProgress) -> Outcome:
        """The worker writes in ``folder`` only. A task that fails raises a ``Problem``."""
        (folder / main.TASK_FILE).write_text(json.dumps(task))
        try:
            return self._run_in(self._take_worker(task), task, folder, on_progress)
        except _DiedWhileIdle:
            pass
        try:
            return self._run_in(self._new_worker(), task, folder, on_progress)
        except _DiedWhileIdle:
            raise Problem(500, FAULT) from None

    def _run_in(self, worker: Worker, task: Task, folder: Path, on_progress: OnProgress) -> Outcome:
        try:
            outcome = self._watch(worker, folder, on_progress) or _crash(task)
        except BaseException:
            worker.kill()
            raise
        if "problem" not in outcome:
            self._release(worker, task)
            return outcome
        exit_status = worker.kill()
        if outcome.get("fault"):
            _log_fault(task, folder, exit_status if outcome.get("crashed") else 1)
        status, detail = outcome["problem"]
        raise Problem(status, detail or FAULT)

    def _watch(self, worker: Worker, folder: Path, on_progress: OnProgress) -> Outcome | None:
        """Hand the task over and wait for its outcome. None means that the worker died at work."""
        started = disk_checked = time.monotonic()
        progress = None
        with suppress(OSError):  # If the worker is dead, reading from it will show that.
            worker.connection.send_bytes(json.dumps(str(folder)).encode())
        while True:
            try:
                message = json.loads(worker.connection.recv_bytes()) if worker.connection.poll(_POLL_S) else {}
            except (EOFError, OSError):
                if progress is None:
                    raise _DiedWhileIdle from None
                return None
            if "outcome" in message:
                return message["outcome"]
            progress = message.get("progress", progress)
            if self._is_stopping or not on_progress(*(progress or (0, "Starting"))):
                raise Stopped
            self._check_limits(time.monotonic() - started, worker.memory_bytes())
            if time.monotonic() - disk_checked > _DISK_POLL_S:
                self._quota.check_folder(folder)
                disk_checked = time.monotonic()

    def _check_limits(self, elapsed_s: float, memory_bytes: int) -> None:
        most_s = self._config.job_s
        most_mb = self._config.job_mb
        if elapsed_s > most_s:
            raise Problem(422, f"It took over {most_s:g} s. Split the input, or raise the service's --job-s.")
        if memory_bytes > most_mb * MB:
            raise Problem(
                422, f"It took over {most_mb:g} MB of memory. Split the input, or raise the service's --job-mb."
            )

    def _take_worker(self, task: Task) -> Worker:
        with self._changed:
            if self._batch_readers and _is_small_batch(task):
                return self._batch_readers.pop()
        spare = self._take_spare()
        if spare:
            return spare
        with self._starting:  # If a spare is being started, this waits for it.
            return self._take_spare() or self._new_worker()

    def _take_spare(self) -> Worker | None:
        with self._changed:
            self._changed.notify_all()
            return self._spares.popleft() if self._spares else None

    def _release(self, worker: Worker, task: Task) -> None:
        """After a task that went well."""
        worker.tasks_done += 1
        with self._changed:
            if _is_small_batch(task) and worker.tasks_done < _MOST_BATCHES and not self._is_stopping:
                self._batch_readers.append(worker)
                return
        worker.kill()

    def _new_worker(self) -> Worker:
        with self._starting:
            try:
                return Worker(self._context)
            except (EOFError, OSError, psutil.Error):
                # The process that forks the workers may just have been killed. multiprocessing now starts another.
                time.sleep(_POLL_S)
                return Worker(self._context)

    def _supply_spares(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._is_stopping or len(self._spares) < self._config.workers)
                if self._is_stopping:
                    return
            try:
                with self._starting:
                    spare = self._new_worker()
                    with self._changed:
                        self._spares.append(spare)
            except Exception:  # Such as a machine that is out of memory. The thread must outlive it.
                traceback.print_exc()
                with self._changed:
                    self._changed.wait_for(lambda: self._is_stopping, _RETRY_S)


def _is_small_batch(task: Task) -> bool:
    return task["do"] == "index strokes" and task["unpacked_bytes"] <= _SMALL_BATCH_BYTES


def _crash(task: Task) -> Outcome:
    problem = (500, "") if task["do"] == "run" else (400, "The file cannot be read. Check that it opens in QGIS.")
    return {"problem": problem, "fault": True, "crashed": True}


def _log_fault(task: Task, folder: Path, exit_status: int) -> None:
    log = folder / main.LOG_FILE
    printed = log.read_text("utf-8", errors="replace")[-_LOGGED_CHARACTERS:] if log.exists() else ""
    print(f"gisrisk: {task.get('tool', 'an upload')} ended with status {exit_status}.\n{printed}", file=sys.stderr)
