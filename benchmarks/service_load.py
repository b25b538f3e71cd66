"""Twenty clients at once against one service on the loopback address. It fails if a job or a stroke is lost."""

import logging
import sys
import tempfile
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import httpx
import numpy as np

import gisrisk
from benchmarks.service import BATCH_STROKES, CLIENTS, PATIENCE_S, SAMPLES, running_service, sample_strokes

JOBS_EACH = 3
QUEUE = 10
LAYERS = ("vaults", "streets")


class Load:
    def __init__(self, http: httpx.Client) -> None:
        self.http = http
        self.seconds: dict[str, list[float]] = defaultdict(list)
        self.statuses: list[int] = []
        self._deadline = time.monotonic() + PATIENCE_S
        self._strokes = sample_strokes()

    def ask(self, what: str, method: str, path: str, **more: Any) -> Any:
        """It waits as long as a 429 tells it to, and asks again."""
        while time.monotonic() < self._deadline:
            start = time.monotonic()
            response = self.http.request(method, path, **more)
            self.statuses.append(response.status_code)
            if response.status_code != 429:
                self.seconds[what].append(time.monotonic() - start)
                return response.raise_for_status().json()
            time.sleep(float(response.headers["retry-after"]))
        raise TimeoutError

    def client(self, number: int) -> list[list[float]]:
        """The losses of each of its jobs. Half of its strokes are the next client's too."""
        first = 1 + number * BATCH_STROKES // 2
        batch = b"".join([self._strokes[0], *self._strokes[first : first + BATCH_STROKES]])
        self.ask("Append strokes", "POST", "/datasets/live", content=batch)
        return [self._job(p_event(number, turn)) for turn in range(JOBS_EACH)]

    def _job(self, chance: float) -> list[float]:
        inputs: dict[str, Any] = {name: {"href": f"/datasets/helsinki.gpkg::{name}"} for name in LAYERS}
        body = {"inputs": inputs | {"map": {"p_event": ""}, "set": {"p_event": chance}}}
        headers = {"Prefer": "respond-async"}
        job = self.ask("Submit a job", "POST", "/processes/vault-risk/execution", json=body, headers=headers)
        start = time.monotonic()
        while job["status"] in ("accepted", "running"):
            time.sleep(0.5)
            job = self.ask("Read a status", "GET", f"/jobs/{job['jobID']}")
        self.seconds["From acceptance to result"].append(time.monotonic() - start)
        page = self.ask("Read a result's features", "GET", f"/collections/job:{job['jobID']}:vaults/items")
        return [feature["properties"]["loss"] for feature in page["features"]]


def p_event(number: int, turn: int) -> float:
    """One of its own for each job, so that a result that went to the wrong client shows."""
    return (1 + number * JOBS_EACH + turn) / 10_000


def expected(chance: float) -> list[float]:
    vaults, streets = (f"{SAMPLES}/helsinki.gpkg::{name}" for name in LAYERS)
    result = gisrisk.vault_risk(vaults, streets=streets, map={"p_event": ""}, set={"p_event": chance})
    return result["vaults"]["loss"].tolist()


def main() -> None:
    logging.getLogger("gisrisk").disabled = True
    with tempfile.TemporaryDirectory() as folder, running_service(folder, "--queue", str(QUEUE)) as http:
        load = Load(http)
        http.put("/datasets/helsinki.gpkg", content=(SAMPLES / "helsinki.gpkg").read_bytes())
        start = time.monotonic()
        with ThreadPoolExecutor(CLIENTS) as clients:
            losses_by_client = list(clients.map(load.client, range(CLIENTS)))
        seconds = time.monotonic() - start
        jobs = Counter(job["status"] for job in http.get("/jobs").json()["jobs"])
        strokes = http.get("/datasets/live").json()["layers"][0]["rows"]
    right = 0
    for number, client_losses in enumerate(losses_by_client):
        right += sum(losses == expected(p_event(number, turn)) for turn, losses in enumerate(client_losses))
    print(f"{seconds:.0f} s; jobs {dict(jobs)}, {right} right; {strokes:,} strokes; {dict(Counter(load.statuses))}")
    for what, taken in load.seconds.items():
        print(f"{what}: {len(taken):,} times, median {np.median(taken):.3f} s, 95 % {np.percentile(taken, 95):.3f} s")
    job_count = CLIENTS * JOBS_EACH
    if jobs != {"successful": job_count} or right != job_count or strokes != (CLIENTS + 1) * BATCH_STROKES // 2:
        sys.exit("Something was lost.")


if __name__ == "__main__":
    main()
