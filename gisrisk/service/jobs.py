"""The queue of jobs, from acceptance to expiry."""

import json
import sqlite3
import threading
import time
import traceback
import uuid
from concurrent.futures import Future
from pathlib import Path
from typing import Any

from gisrisk.service.config import Config
from gisrisk.service.errors import FAULT, Problem, busy
from gisrisk.service.store import Store, move_durably, remove_folder
from gisrisk.service.worker_pool import Stopped, WorkerPool

UNFINISHED = ("accepted", "running")
_MOST_ATTEMPTS = 2  # A job that is interrupted each time may be what brings the service down.
_INTERRUPTED = "The service was interrupted twice while this job ran. Send it again."
_TICK_S = 1.0
_DAY_S = 86_400
_ROW_BYTES = 8192  # Room for a job's row in the database, beyond its call and its outcome.


class Jobs:
    def __init__(self, store: Store, workers: WorkerPool, config: Config) -> None:
        self._store = store
        self._workers = workers
        self._config = config
        self._stopping = threading.Event()
        self._arrived = threading.Condition(store.lock)
        self._threads = [threading.Thread(target=self._run_jobs, daemon=True) for _ in range(config.workers)]
        self._threads.append(threading.Thread(target=self._expire_jobs, daemon=True))
        self._dismissed: set[str] = set()
        self._endings: dict[str, Future[None]] = {}
        self.progress: dict[str, tuple[int, str]] = {}
        """The percentage done and the stage of each running job."""

    def start(self) -> None:
        """Jobs that were running when the service ended go back in the queue."""
        for job in self._store.query("SELECT * FROM jobs WHERE status = 'running' AND attempts >= ?", _MOST_ATTEMPTS):
            self._end(job["id"], "failed", {"problem": (500, _INTERRUPTED)})
        self._store.query("UPDATE jobs SET status = 'accepted', started = NULL WHERE status = 'running'")
        for thread in self._threads:
            thread.start()

    def stop(self) -> None:
        self._stopping.set()
        with self._arrived:
            self._arrived.notify_all()
        for thread in self._threads:
            if thread.is_alive():
                thread.join()

    def folder(self, job_id: str) -> Path:
        return self._store.jobs / job_id

    def get(self, job_id: str) -> sqlite3.Row:
        rows = self._store.query("SELECT * FROM jobs WHERE id = ?", job_id)
        if not rows:
            raise Problem(404, f'There is no job "{job_id}". It may have expired.', "no-such-job")
        return rows[0]

    def newest(self, limit: int = -1, offset: int = 0) -> list[sqlite3.Row]:
        return self._store.query("SELECT * FROM jobs ORDER BY number DESC LIMIT ? OFFSET ?", limit, offset)

    def ending(self, job_id: str) -> Future[None]:
        """A future that is done once the job has succeeded, failed or been dismissed."""
        ending: Future[None] = Future()
        ending.set_running_or_notify_cancel()  # So that no one who waits can cancel it.
        with self._store.lock:
            if self.get(job_id)["status"] in UNFINISHED:
                return self._endings.setdefault(job_id, ending)
        ending.set_result(None)
        return ending

    def accept(self, tool: str, call: dict[str, Any], staged: Path) -> str:
        """Queue a job, and return its id. ``staged`` holds the job's inputs, and becomes its folder."""
        job_id = uuid.uuid4().hex
        call_json = json.dumps(call)
        with self._store.quota.claim_for(staged, len(call_json) + _ROW_BYTES):
            move_durably(staged, self.folder(job_id))
        with self._arrived:
            waiting = self._store.query("SELECT count(*) FROM jobs WHERE status = 'accepted'")[0][0]
            if waiting >= self._config.queue:
                remove_folder(self.folder(job_id))
                raise busy(f"The queue is full, with {self._config.queue:,} waiting.")
            insert = "INSERT INTO jobs (id, tool, call, status, created) VALUES (?, ?, ?, 'accepted', ?)"
            self._store.query(insert, job_id, tool, call_json, time.time())
            self._arrived.notify()
        return job_id

    def dismiss(self, job_id: str) -> None:
        with self._store.lock:
            if self.get(job_id)["status"] == "running":
                self._dismissed.add(job_id)
            self._end(job_id, "dismissed", {})
        remove_folder(self.folder(job_id))

    def _end(self, job_id: str, status: str, outcome: dict[str, Any]) -> None:
        update = "UPDATE jobs SET status = ?, outcome = ?, finished = ? WHERE id = ? AND status != 'dismissed'"
        with self._store.lock:
            self._store.query(update, status, json.dumps(outcome), time.time(), job_id)
            if job_id in self._endings:
                self._endings.pop(job_id).set_result(None)
        remove_folder(self.folder(job_id) / "in")

    def _run_jobs(self) -> None:
        while not self._stopping.is_set():
            try:
                job = self._take_next()
                if job:
                    self._run(job)
            except sqlite3.Error:  # Such as a full disk. The thread must outlive it.
                traceback.print_exc()
                self._stopping.wait(_TICK_S)

    def _take_next(self) -> sqlite3.Row | None:
        """The oldest waiting job, now marked as running. If there is none, it waits a moment for one to arrive."""
        with self._arrived:
            rows = self._store.query("SELECT * FROM jobs WHERE status = 'accepted' ORDER BY number LIMIT 1")
            if not rows:
                self._arrived.wait(_TICK_S)
                return None
            update = "UPDATE jobs SET status = 'running', attempts = attempts + 1, started = ? WHERE id = ?"
            self._store.query(update, time.time(), rows[0]["id"])
            return rows[0]

    def _run(self, job: sqlite3.Row) -> None:
        job_id = job["id"]
        try:
            self._end(job_id, "successful", self._compute(job))
        except Stopped:
            requeue = "UPDATE jobs SET status = 'accepted', attempts = attempts - 1, started = NULL"
            self._store.query(f"{requeue} WHERE id = ? AND status = 'running'", job_id)
        except Problem as problem:
            self._end(job_id, "failed", {"problem": (problem.status, problem.detail)})
        except Exception:
            if job_id not in self._dismissed:
                traceback.print_exc()
            self._end(job_id, "failed", {"problem": (500, FAULT)})
        finally:
            self.progress.pop(job_id, None)
            self._dismissed.discard(job_id)

    def _compute(self, job: sqlite3.Row) -> dict[str, Any]:
        """Run the job in a worker, store its results, and return its outcome."""
        job_id = job["id"]
        home = self.folder(job_id)

        def on_progress(percent: int, stage: str) -> bool:
            self.progress[job_id] = percent, stage
            return not self._stopping.is_set() and job_id not in self._dismissed

        task = {"do": "run", "tool": job["tool"], "home": str(home), **json.loads(job["call"])}
        remove_folder(home / "out")  # Of an attempt that was interrupted just before it was marked as successful.
        with self._store.scratch() as folder:
            outcome = self._workers.run(task, folder, on_progress)
            with self._store.quota.claim_for(folder / "out", len(json.dumps(outcome)) + _ROW_BYTES):
                move_durably(folder / "out", home / "out")
        return outcome

    def _expire_jobs(self) -> None:
        keep_s = self._config.keep_days * _DAY_S
        interval_s = min(max(keep_s / 10, _TICK_S), 60)
        while not self._stopping.wait(interval_s):
            try:
                for (job_id,) in self._store.query("SELECT id FROM jobs WHERE finished < ?", time.time() - keep_s):
                    self._store.query("DELETE FROM jobs WHERE id = ?", job_id)
                    remove_folder(self.folder(job_id))
            except sqlite3.Error:
                traceback.print_exc()
