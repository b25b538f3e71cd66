"""Run one task in a child process, within the limits on time and memory."""

import json
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from gisrisk.service.config import MB, Config
from gisrisk.service.errors import FAULT, Problem, busy
from gisrisk.service.worker.confinement import environment

_POLL_S = 0.05
_LOGGED = 6000  # Characters from the end of what a faulty child printed.
_MOST_WAITING = 24  # Each holds one of the server's 40 threads.


class Stopped(Exception):
    """Whoever watched the child no longer wanted it."""


class Children:
    def __init__(self, config: Config) -> None:
        self._config, self._environment = config, environment(os.environ)
        self._slots, self._waiting = threading.Semaphore(config.workers), threading.Semaphore(_MOST_WAITING)

    def run_now(self, task: dict[str, Any], folder: Path) -> dict[str, Any]:
        """For uploads and reports, which do not wait behind the jobs."""
        if not self._waiting.acquire(blocking=False):
            raise busy("Too many uploads and reports are waiting.")
        try:
            with self._slots:
                return self.run(task, folder, lambda *_: True)
        finally:
            self._waiting.release()

    def run(self, task: dict[str, Any], folder: Path, watch: Callable[[int, str], bool]) -> dict[str, Any]:
        """The child writes in ``folder`` only. ``watch`` hears of its progress, and says whether it may go on."""
        (folder / "task.json").write_text(json.dumps(task))
        with (folder / "log.txt").open("wb") as log:
            child = subprocess.Popen(
                [sys.executable, "-P", "-m", "gisrisk.service.worker.main"],
                cwd=folder,
                env=self._environment | {"TMPDIR": str(folder)},
                stdin=subprocess.PIPE,  # It closes when this process ends, however that happens. The child then ends.
                stdout=log,
                stderr=log,
                start_new_session=True,  # Ctrl-C is for the server, which puts the job back in the queue.
            )
        with child:
            try:
                self._follow(child, folder, watch)
            finally:
                child.kill()
        crash = (500, "") if task["do"] == "run" else (400, "The file cannot be read. Check that it opens in QGIS.")
        outcome = _read(folder / "outcome.json") or {"problem": crash}
        if "problem" not in outcome:
            return outcome
        if child.returncode:
            said = (folder / "log.txt").read_text("utf-8", errors="replace")[-_LOGGED:]
            print(
                f"gisrisk: {task.get('tool', 'an upload')} ended with status {child.returncode}.\n{said}",
                file=sys.stderr,
            )
        status, detail = outcome["problem"]
        raise Problem(status, detail or FAULT)

    def _follow(self, child: "subprocess.Popen[bytes]", folder: Path, watch: Callable[[int, str], bool]) -> None:
        config, start = self._config, time.monotonic()
        while child.poll() is None:
            if not watch(*(_read(folder / "progress.json") or (0, "Starting"))):
                raise Stopped
            if time.monotonic() - start > config.job_s:
                raise Problem(422, f"It took over {config.job_s:g} s. Split the input, or raise the service's --job-s.")
            if _resident(child.pid) > config.job_mb * MB:
                raise Problem(
                    422,
                    f"It took over {config.job_mb:g} MB of memory. Split the input, or raise the service's --job-mb.",
                )
            time.sleep(_POLL_S)


def _resident(pid: int) -> int:
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        # On Windows, an environment's python.exe only starts the real one.
        family = [process, *(process.children() if os.name == "nt" else ())]
        return sum(member.memory_info().rss for member in family)
    return 0


def _read(path: Path) -> Any:
    try:
        return json.loads(path.read_text("utf-8"))
    except (OSError, ValueError):
        return None
