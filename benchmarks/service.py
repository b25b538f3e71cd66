"""Twenty clients at once against one service on the loopback address. It fails if a job or a stroke is lost."""

import gzip
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import httpx
import numpy as np

import gisrisk

SAMPLES = Path(__file__).parent.parent / "sample_layers"
CLIENTS, JOBS_EACH, QUEUE, BATCH = 20, 3, 10, 200
DEADLINE_S = 900
LAYERS = ("vaults", "streets")


class Load:
    def __init__(self, url: str) -> None:
        self.http = httpx.Client(base_url=url, timeout=DEADLINE_S, trust_env=False)
        self.seconds: dict[str, list[float]] = defaultdict(list)
        self.statuses: list[int] = []
        self._deadline = time.monotonic() + DEADLINE_S
        self._strokes = gzip.decompress((SAMPLES / "lightning/simulated_strokes.csv.gz").read_bytes()).splitlines(True)

    def ask(self, what: str, method: str, path: str, **more: Any) -> Any:
        """It waits as long as a 429 tells it to, and asks again."""
        while (start := time.monotonic()) < self._deadline:
            response = self.http.request(method, path, **more)
            self.statuses.append(response.status_code)
            if response.status_code != 429:
                self.seconds[what].append(time.monotonic() - start)
                return response.raise_for_status().json()
            time.sleep(float(response.headers["retry-after"]))
        raise TimeoutError

    def client(self, number: int) -> list[list[float]]:
        """The losses of each of its jobs. Half of its strokes are the next client's too."""
        first = 1 + number * BATCH // 2
        batch = b"".join([self._strokes[0], *self._strokes[first : first + BATCH]])
        self.ask("Append strokes", "POST", "/datasets/live", content=batch)
        return [self._job(p_event(number, turn)) for turn in range(JOBS_EACH)]

    def _job(self, chance: float) -> list[float]:
        inputs: dict[str, Any] = {name: {"href": f"/datasets/helsinki.gpkg::{name}"} for name in LAYERS}
        body = {"inputs": inputs | {"map": {"p_event": ""}, "set": {"p_event": chance}}}
        path, headers = "/processes/vault-risk/execution", {"Prefer": "respond-async"}
        job, start = self.ask("Submit a job", "POST", path, json=body, headers=headers), time.monotonic()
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
    return gisrisk.vault_risk(vaults, streets=streets, map={"p_event": ""}, set={"p_event": chance})["vaults"][
        "loss"
    ].tolist()


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "gisrisk", "serve", "--port", "0", "--data", folder, "--queue", str(QUEUE)]
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, text=True, env=os.environ | {"GISRISK_TOKEN": ""}
        ) as server:
            try:
                load = Load(next(iter(server.stdout or ())).split()[2])
                load.http.put("/datasets/helsinki.gpkg", content=(SAMPLES / "helsinki.gpkg").read_bytes())
                start = time.monotonic()
                with ThreadPoolExecutor(CLIENTS) as clients:
                    found = list(clients.map(load.client, range(CLIENTS)))
                seconds = time.monotonic() - start
                jobs = Counter(job["status"] for job in load.http.get("/jobs").json()["jobs"])
                strokes = load.http.get("/datasets/live").json()["layers"][0]["rows"]
            finally:
                server.terminate()
    right = sum(
        losses == expected(p_event(number, turn)) for number, own in enumerate(found) for turn, losses in enumerate(own)
    )
    print(f"{seconds:.0f} s; jobs {dict(jobs)}, {right} right; {strokes:,} strokes; {dict(Counter(load.statuses))}")
    for what, taken in load.seconds.items():
        print(f"{what}: {len(taken):,} times, median {np.median(taken):.3f} s, 95 % {np.percentile(taken, 95):.3f} s")
    if (jobs, right, strokes) != ({"successful": CLIENTS * JOBS_EACH}, CLIENTS * JOBS_EACH, (CLIENTS + 1) * BATCH // 2):
        sys.exit("Something was lost.")


if __name__ == "__main__":
    main()
