"""How long a running service takes for a small job and a batch of strokes, against starting Python with GeoPandas.

It measures both ways of starting workers: by forking, as on Linux, and as a new Python, as on Windows and macOS.
"""

import argparse
import gzip
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

import httpx
import psutil

from benchmarks.measuring import spread

SAMPLES = Path(__file__).parent.parent / "sample_layers"
CLIENTS = 20
BATCH_STROKES = 200
VAULT_COUNT = 20
JOBS_IN_A_ROW = 6  # Three times the spare workers.
PATIENCE_S = 900


@contextmanager
def running_service(folder: str | Path, *flags: str, fork: bool = True) -> Iterator[httpx.Client]:
    """A client of a service on a free port of the loopback address."""
    command = [sys.executable, "-m", "gisrisk", "serve", "--port", "0", "--data", str(folder), *flags]
    variables = {"GISRISK_TOKEN": "", "GISRISK_NO_FORK": "" if fork else "1", "PYTHONDONTWRITEBYTECODE": ""}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=os.environ | variables) as server:
        try:
            url = next(iter(server.stdout or ())).split()[2]
            with httpx.Client(base_url=url, timeout=PATIENCE_S, trust_env=False) as client:
                yield client
        finally:
            server.terminate()


def seconds_for(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def wait_until_idle() -> None:
    """Until the service has started its spare workers, so that this slows neither side of a comparison."""
    before_s = -1.0
    while True:
        used_s = 0.0
        for process in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                used_s += sum(process.cpu_times()[:2])
        if abs(used_s - before_s) < 0.025:
            return
        before_s = used_s
        time.sleep(0.4)


def sample_strokes() -> list[bytes]:
    """The lines of a CSV file, with the header first."""
    return gzip.decompress((SAMPLES / "lightning/simulated_strokes.csv.gz").read_bytes()).splitlines(keepends=True)


def import_geopandas() -> None:
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    subprocess.run([sys.executable, "-c", "import geopandas"], check=True, env=environment)


def rank_vaults(client: httpx.Client) -> None:
    """From sending the vaults to having their ranking."""
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [24.94 + number / 1000, 60.17]},
            "properties": {"id": f"V{number}", "p_event": number / 1000},
        }
        for number in range(1, VAULT_COUNT + 1)
    ]
    request = {"inputs": {"vaults": {"type": "FeatureCollection", "features": features}}, "outputs": {"vaults": {}}}
    ranking = client.post("/processes/vault-risk/execution", json=request).raise_for_status().json()
    if [vault["properties"]["rank"] for vault in ranking["features"]] != list(range(VAULT_COUNT, 0, -1)):
        sys.exit("The ranking is wrong.")


def append_at_once(client: httpx.Client, record: str, strokes: list[bytes]) -> list[float]:
    """The seconds that each client waits."""

    def append(number: int) -> None:
        first = 1 + number * BATCH_STROKES
        batch = b"".join([strokes[0], *strokes[first : first + BATCH_STROKES]])
        if client.post(f"/datasets/{record}", content=batch).raise_for_status().json()["added"] != BATCH_STROKES:
            sys.exit("Strokes were lost.")

    with ThreadPoolExecutor(CLIENTS) as clients:
        return list(clients.map(seconds_for, [partial(append, number) for number in range(CLIENTS)]))


def one_round(client: httpx.Client, record: str, strokes: list[bytes]) -> tuple[float, dict[str, float]]:
    """The seconds of the import, and those of each kind of work."""
    wait_until_idle()
    import_s = seconds_for(import_geopandas)
    append_s = append_at_once(client, record, strokes)
    wait_until_idle()
    job_s = [seconds_for(partial(rank_vaults, client)) for _ in range(JOBS_IN_A_ROW)]
    return import_s, {
        f"A job of {VAULT_COUNT} vaults, on an idle service": job_s[0],
        f"Each of {JOBS_IN_A_ROW} such jobs back to back, on average": statistics.mean(job_s),
        f"The slowest of those {JOBS_IN_A_ROW}": max(job_s),
        f"Appending {BATCH_STROKES} strokes, the median of {CLIENTS} clients at once": statistics.median(append_s),
        f"The slowest of those {CLIENTS}": max(append_s),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    rounds = parser.parse_args().rounds
    strokes = sample_strokes()
    for fork in (True, False) if sys.platform == "linux" else (False,):
        seconds = defaultdict(list)
        ratios = defaultdict(list)
        with tempfile.TemporaryDirectory() as folder, running_service(folder, fork=fork) as client:
            rank_vaults(client)
            append_at_once(client, "warm-up", strokes)
            for number in range(rounds):
                import_s, work_s = one_round(client, f"round-{number}", strokes)
                for title, own_s in work_s.items():
                    seconds[title].append(own_s)
                    ratios[title].append(own_s / import_s)
        print(f"Workers {'forked' if fork else 'started as a new Python'}; times the import, median of {rounds} rounds")
        for title, ratio in ratios.items():
            print(f"  {title}: {spread(ratio)}, {statistics.median(seconds[title]):.2f} s")


if __name__ == "__main__":
    main()
