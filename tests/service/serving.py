"""A real ``gisrisk serve`` on a free port of the loopback address."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import httpx
import psutil

from tests.scenes import ROOT

SAMPLES = ROOT / "sample_layers"
PATIENCE_S = 300  # Only so that a test that is broken ends.


def points(*rows):
    """Each row is lon, lat and its properties."""
    features = [
        {"type": "Feature", "geometry": {"type": "Point", "coordinates": [lon, lat]}, "properties": properties}
        for lon, lat, properties in rows
    ]
    return {"type": "FeatureCollection", "features": features}


VAULTS = points(*((24.94 + n / 1000, 60.17, {"id": f"V{n}", "p_event": 0.001 * n}) for n in (1, 3, 2)))
ENDLESS = {"assets": VAULTS, "model": "vaults", "runs": 5e6}


def until(look):
    deadline = time.monotonic() + PATIENCE_S
    while not (found := look()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return found


def has_ended(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Server:
    def __init__(self, folder, *flags, token="", fork=True):
        self.folder = folder
        self.process = subprocess.Popen(
            [sys.executable, "-m", "gisrisk", "serve", "--port", "0", "--data", folder, *map(str, flags)],
            stdout=subprocess.PIPE,
            text=True,
            env={**os.environ, "GISRISK_TOKEN": token, "GISRISK_NO_FORK": "" if fork else "1"},
        )
        self.url = self.process.stdout.readline().split()[2]
        self.http = httpx.Client(base_url=self.url, timeout=PATIENCE_S, trust_env=False)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.http.close()
        self.process.terminate()
        self.process.communicate(timeout=PATIENCE_S)

    def get(self, path, **query):
        return self.http.get(path, params=query or None).raise_for_status().json()

    def put(self, name, content):
        content = content.read_bytes() if hasattr(content, "read_bytes") else content
        return self.http.put(f"/datasets/{name}", content=content)

    def execute(self, tool, inputs, headers=None, **more):
        body = {"inputs": inputs, "response": "document", **more}
        return self.http.post(f"/processes/{tool}/execution", json=body, headers=headers)

    def submit(self, tool, inputs, **more):
        """The address of the job."""
        response = self.execute(tool, inputs, {"Prefer": "respond-async"}, **more)
        assert response.status_code == 201, response.text
        return response.headers["location"].removeprefix(self.url)

    def ended(self, job):
        return until(lambda: (found := self.get(job))["status"] not in ("accepted", "running") and found)

    def append(self, name, batch):
        """How many strokes were new."""
        return self.http.post(f"/datasets/{name}", content=batch).raise_for_status().json()["added"]

    def descendants(self):
        return [child for child in psutil.Process(self.process.pid).children(recursive=True) if not has_ended(child)]

    def workers(self):
        """A worker is a new Python, or a child of the process that forks."""
        workers = set()
        for process in self.descendants():
            with suppress(psutil.Error, OSError):  # On Windows, one that is starting or ending cannot be read.
                if "--multiprocessing-fork" in process.cmdline() or (
                    os.name != "nt" and process.ppid() != self.process.pid
                ):
                    workers.add(process)
        return workers

    def worker_of(self, job):
        """The process of the only running job, once the tool reports."""
        until(lambda: self.get(job)["progress"] > 0)
        (worker,) = (worker for worker in self.workers() if Path(worker.cwd()).parent.name == "scratch")
        return worker

    def rows(self, path, **query):
        return [feature["properties"] for feature in self.get(path, **query)["features"]]


def refusal(response, status):
    """The detail of a problem document."""
    assert (response.status_code, response.headers["content-type"]) == (status, "application/problem+json"), (
        response.text
    )
    assert response.json()["status"] == status
    return response.json()["detail"]
