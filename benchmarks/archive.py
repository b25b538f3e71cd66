"""Long records of simulated strokes in Parquet files: ten times the record, more cores, and a cluster.

The lines are Catalonia's, from the folder in GISRISK_TEST_DATA.
"""

import argparse
import json
import logging
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import geopandas as gpd
import numpy as np

import gisrisk
from benchmarks.measuring import in_another_process, measure, spread
from scripts import lightning_sample as simulation

_FILE_ROWS = 100_000
_BILLION = 1e9
_CORES = 32


def write_archives(grid: Path, folder: Path, count: int) -> float:
    """Ten years of strokes as long, their first tenth as short, and all dealt out among the files as mixed.

    It gives the length of the lines in km.
    """
    lines = gpd.read_file(grid).to_crs(25831).rename(columns={"line_id": "id"}).assign(true_vuln=0.002)
    record = simulation.strokes(lines, count, 10, seed=0)
    simulation.outages(lines, record, seed=0).to_csv(folder / "log.csv", index=False)
    record = record.drop(columns=["true_x", "true_y"])
    mixed = record.sample(frac=1, random_state=0)
    for name, strokes in (("short", record[: count // 10]), ("long", record), ("mixed", mixed)):
        (folder / name).mkdir()
        for start in range(0, len(strokes), _FILE_ROWS):
            strokes[start : start + _FILE_ROWS].to_parquet(folder / name / f"{start:012}.parquet", index=False)
    return float(lines.length.sum() / 1000)


def growth(grid: Path, folder: Path, rounds: int, tool: str, *options: str) -> None:
    """The whole command on the long record, against the short one."""
    records = ("short", "long", "mixed") if tool == "lightning-risk" else ("short", "long")
    command = [sys.executable, "-m", "gisrisk", tool, "--lines", str(grid), *options]
    taken = np.array(
        [[measure([[*command, record]], folder, dict(os.environ)) for record in records] for _ in range(rounds)]
    )
    seconds, megabytes = taken.T
    for number, record in enumerate(records):
        print(f"{tool}, {record}: {spread(seconds[number])} s, {spread(megabytes[number])} MB")
    print(f"  long against short: time {spread(seconds[1] / seconds[0])}, memory {spread(megabytes[1] / megabytes[0])}")
    if "mixed" in records:
        print(f"  mixed against long: time {spread(seconds[2] / seconds[1])}")


def _seconds_for(record: Path, grid: Path, **options: Any) -> float:
    start = time.perf_counter()
    gisrisk.lightning_risk(record, lines=grid, outages=record.parent / "log.csv", **options)
    return time.perf_counter() - start


def two_workers(grid: Path, folder: Path, rounds: int) -> None:
    """Beside what the machine gives at best: the gain from two separate runs at once, which share no work."""
    alone = partial(_seconds_for, folder / "long", grid)
    _seconds_for(folder / "short", grid)  # This loads the libraries.

    def without_fork() -> float:
        with mock.patch("gisrisk.runner.processes.can_fork", return_value=False):
            return alone(workers=2)

    def beside_another() -> float:
        with ProcessPoolExecutor(1) as other_process:
            other = other_process.submit(alone)
            return (alone() + other.result()) / 2

    def as_command(workers: int) -> float:
        command = [sys.executable, "-m", "gisrisk", "lightning-risk", "long", "--lines", str(grid)]
        command += ["--outages", "log.csv", "--workers", str(workers), "-o", "out.gpkg"]
        seconds, _ = measure([command], folder, dict(os.environ))
        return seconds

    taken = [
        (alone(), alone(workers=2), without_fork(), beside_another(), as_command(1) / as_command(2))
        for _ in range(rounds)
    ]
    alone_s, shared_s, new_python_s, beside_s, command_gain = np.array(taken).T
    print(f"One process {spread(alone_s)} s; workers=2 {spread(shared_s)} s; it gains {spread(alone_s / shared_s)}")
    print(f"With a new Python in place of a fork, as on Windows, it gains {spread(alone_s / new_python_s)}")
    print(f"The whole command, with starting Python and writing, gains {spread(command_gain)}")
    print(f"Two separate runs at once gain {spread(2 * alone_s / beside_s)}")


class ProcessorSeconds(NamedTuple):
    caller: float
    scheduler: float
    workers: float


@contextmanager
def _cluster(folder: Path) -> Iterator[Any]:
    """A client of a scheduler and two workers on the loopback address, each of which is a process of its own."""
    import distributed

    address_file = folder / "scheduler.json"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:

        def start(program: str, *options: str) -> None:
            command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *options, *local]
            process = stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)

        start("scheduler", "--port", "0", "--scheduler-file", str(address_file))
        client = stack.enter_context(distributed.Client(scheduler_file=address_file, set_as_default=False))
        address = json.loads(address_file.read_text())["address"]
        for _ in range(2):
            start("worker", address, "--nthreads", "1", "--no-nanny", "--local-directory", str(folder))
        client.wait_for_workers(2, timeout=120)
        yield client


def on_a_cluster(grid: Path, folder: Path, rounds: int, count: int) -> None:
    """The processor time of the caller and of the scheduler is the part that no number of workers shortens."""
    with _cluster(folder) as client:

        def used_so_far() -> ProcessorSeconds:
            on_workers = sum(client.run(time.process_time).values())
            return ProcessorSeconds(time.process_time(), client.run_on_scheduler(time.process_time), on_workers)

        def used_for(record: str, output: Path | None = folder / "out.gpkg") -> np.ndarray:
            before = used_so_far()
            _seconds_for(folder / record, grid, cluster=client.scheduler.address, output=output, overwrite=True)
            return np.subtract(used_so_far(), before)

        used_for("short")  # This loads the libraries.
        taken = [
            (used_for("long", output=None), used_for("short"), used_for("long"), used_for("mixed"))
            for _ in range(rounds)
        ]

    unwritten, short, long, mixed = np.array(taken).transpose(1, 0, 2)
    for title, seconds in (("with the result in memory", unwritten), ("with checksums and a GeoPackage", long)):
        print(f"The caller's share of a whole run, {title}: {spread(100 * seconds[:, 0] / seconds.sum(axis=1))} %")
    for title, seconds in (("in order of time", long), ("that each span the record", mixed)):
        # What a run costs whatever its length, such as drawing the corridors, drops out of the difference.
        a_stroke_s = (seconds - short) / (0.9 * count)
        print(f"Each further stroke, from files {title}:")
        for name, part in zip(ProcessorSeconds._fields, a_stroke_s.T, strict=True):
            print(f"  {name:<10} {spread(1e6 * part)} µs, {spread(100 * part / a_stroke_s.sum(axis=1))} %")
    caller_s, scheduler_s, workers_s = ((long - short) / (0.9 * count)).T
    minutes = _BILLION * np.array([caller_s, scheduler_s, workers_s / _CORES]) / 60
    print(f"A billion strokes in order of time, on {_CORES} cores and with no time for the network:")
    print(f"  {spread(minutes.max(axis=0))} min for the busiest of the three, which work at the same time")
    print(f"  {spread(minutes.sum(axis=0))} min if they took turns")
    print(f"  {spread(_BILLION * workers_s / 60)} min on one core")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["risk", "hits", "workers", "cluster"], nargs="?", default="cluster")
    parser.add_argument("--strokes", type=int, default=2_000_000, help="in the long record")
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    grid = Path(os.environ.get("GISRISK_TEST_DATA", ""), "data", "lines", "catalonia_entsoe.geojson").absolute()
    if not grid.is_file():
        sys.exit("This needs GISRISK_TEST_DATA naming the public data.")
    logging.getLogger("gisrisk").disabled = True
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        km = in_another_process(write_archives, grid, folder, arguments.strokes)
        print(f"{arguments.strokes:,} strokes on {km:,.0f} km of line; median (range) of {arguments.rounds} rounds")
        if arguments.part == "risk":
            growth(grid, folder, arguments.rounds, "lightning-risk", "--outages", "log.csv", "-o", "out.gpkg")
        elif arguments.part == "hits":
            growth(grid, folder, arguments.rounds, "stroke-probability", "-o", "out.parquet")
        elif arguments.part == "workers":
            two_workers(grid, folder, arguments.rounds)
        else:
            on_a_cluster(grid, folder, arguments.rounds, arguments.strokes)


if __name__ == "__main__":
    main()
