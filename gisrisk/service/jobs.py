"""The queue of jobs, from acceptance to expiry."""

import json
import sqlite3
import threading
import time
import traceback
import uuid
from pathlib import Path
from typing import Any

from gisrisk.service.config import Config
from gisrisk.service.errors import FAULT, Problem, busy
from gisrisk.service.store import Store, keep, remove
from gisrisk.service.worker_pool import Children, Stopped

_ATTEMPTS = 2  # A job that is interrupted each time may be what brings the service down.
_INTERRUPTED = "The service was interrupted twice while this job ran. Send it again."
_TICK_S = 1.0


class Jobs:
    def __init__(self, store: Store, children: Children, config: Config) -> None:
        self._store, self._children, self._config = store, children, config
        self._stopping, self._arrived = threading.Event(), threading.Condition(store.lock)
        self._threads = [threading.Thread(target=self._work, daemon=True) for _ in range(config.workers)]
        self._threads.append(threading.Thread(target=self._expire, daemon=True))
        self._dismissed: set[str] = set()
        self.progress: dict[str, tuple[int, str]] = {}

    def start(self) -> None:
        for job in self._store.query("SELECT * FROM jobs WHERE status = 'running' AND attempts >= ?", _ATTEMPTS):
            self._end(job["id"], "failed", {"problem": (500, _INTERRUPTED)})
        self._store.query("UPDATE jobs SET status = 'accepted', started = NULL WHERE status = 'running'")
        for thread in self._threads:
            thread.start()

    def stop(self) -> None:
        self._stopping.set()
        with self._arrived:
            self._arrived.notify_all()
        for thread in self._threads:
            thread.join()

    def folder(self, job_id: str) -> Path:
        return self._store.jobs / job_id

    def get(self, job_id: str) -> sqlite3.Row:
        for job in self._store.query("SELECT * FROM jobs WHERE id = ?", job_id):
            return job
        raise Problem(404, f'There is no job "{job_id}". It may have expired.', "no-such-job")

    def newest(self, limit: int, offset: int) -> list[sqlite3.Row]:
        return self._store.query("SELECT * FROM jobs ORDER BY number DESC LIMIT ? OFFSET ?", limit, offset)

    def accept(self, tool: str, call: dict[str, Any], staged: Path) -> str:
        """``staged`` holds the job's inputs, and becomes its folder."""
        keep(staged, self.folder(job_id := uuid.uuid4().hex))
        with self._arrived:
            if self._store.query("SELECT count(*) FROM jobs WHERE status = 'accepted'")[0][0] >= self._config.queue:
                remove(self.folder(job_id))
                raise busy(f"The queue is full, with {self._config.queue:,} waiting.")
            add = "INSERT INTO jobs (id, tool, call, status, created) VALUES (?, ?, ?, 'accepted', ?)"
            self._store.query(add, job_id, tool, json.dumps(call), time.time())
            self._arrived.notify()
        return job_id

    def dismiss(self, job_id: str) -> None:
        with self._store.lock:
            if self.get(job_id)["status"] == "running":
                self._dismissed.add(job_id)
            self._end(job_id, "dismissed", {})
        remove(self.folder(job_id))

    def _end(self, job_id: str, status: str, outcome: dict[str, Any]) -> None:
        end = "UPDATE jobs SET status = ?, outcome = ?, finished = ? WHERE id = ? AND status != 'dismissed'"
        self._store.query(end, status, json.dumps(outcome), time.time(), job_id)
        remove(self.folder(job_id) / "in")

    def _work(self) -> None:
        while not self._stopping.is_set():
            try:
                if job := self._next():
                    self._run(job)
            except sqlite3.Error:  # Such as a full disk. The thread must outlive it.
                traceback.print_exc()
                self._stopping.wait(_TICK_S)

    def _next(self) -> sqlite3.Row | None:
        with self._arrived:
            for job in self._store.query("SELECT * FROM jobs WHERE status = 'accepted' ORDER BY number LIMIT 1"):
                begin = "UPDATE jobs SET status = 'running', attempts = attempts + 1, started = ? WHERE id = ?"
                self._store.query(begin, time.time(), job["id"])
                return job
            self._arrived.wait(_TICK_S)
        return None

    def _run(self, job: sqlite3.Row) -> None:
        job_id, home = job["id"], self.folder(job["id"])

        def watch(percent: int, text: str) -> bool:
            self.progress[job_id] = percent, text
            return not self._stopping.is_set() and job_id not in self._dismissed

        try:
            with self._store.scratch() as folder:
                task = {"do": "run", "tool": job["tool"], "home": str(home), **json.loads(job["call"])}
                outcome = self._children.run(task, folder, watch)
                remove(home / "out")  # Of an attempt that was interrupted just after this point.
                keep(folder / "out", home / "out")
            self._end(job_id, "successful", outcome)
        except Stopped:
            again = "UPDATE jobs SET status = 'accepted', attempts = attempts - 1, started = NULL"
            self._store.query(f"{again} WHERE id = ? AND status = 'running'", job_id)
        except Problem as problem:
            self._end(job_id, "failed", {"problem": (problem.status, problem.detail)})
        except Exception:
            if job_id not in self._dismissed:
                traceback.print_exc()
            self._end(job_id, "failed", {"problem": (500, FAULT)})
        finally:
            self.progress.pop(job_id, None)
            self._dismissed.discard(job_id)

    def _expire(self) -> None:
        while not self._stopping.wait(min(max(self._config.keep_days * 8640, _TICK_S), 60)):
            oldest = time.time() - self._config.keep_days * 86_400
            try:
                for (job_id,) in self._store.query("SELECT id FROM jobs WHERE finished < ?", oldest):
                    self._store.query("DELETE FROM jobs WHERE id = ?", job_id)
                    remove(self.folder(job_id))
            except sqlite3.Error:
                traceback.print_exc()
