"""``lightning-risk`` on Parquet archives of simulated strokes: ten times the record, and a cluster.

The lines are Catalonia's, from the folder in GISRISK_TEST_DATA.
"""

import logging
import os
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

import gisrisk
from benchmarks.measuring import measure
from scripts import lightning_sample as simulation

A_YEAR, YEARS = 2_000_000, 10
_FILES_A_YEAR, _ROUNDS = 10, 3


def write_archives(grid: Path, folder: Path) -> float:
    """One year, and ten of the same. It tells the length of the lines in km."""
    lines = gpd.read_file(grid).to_crs(25831).rename(columns={"line_id": "id"}).assign(true_vuln=0.002)
    record = simulation.strokes(lines, A_YEAR, 1, seed=0)
    simulation.outages(lines, record, seed=0).to_csv(folder / "log.csv", index=False)
    record = record.drop(columns=["true_x", "true_y"])
    for name, years in (("short", 1), ("long", YEARS)):
        (folder / name).mkdir()
        for year in range(years):
            moved = record.assign(time=record["time"] + pd.Timedelta(days=365 * year), id=record["id"] + A_YEAR * year)
            for number, rows in enumerate(np.array_split(np.arange(len(moved)), _FILES_A_YEAR)):
                moved.iloc[rows].to_parquet(folder / name / f"{year}_{number}.parquet", index=False)
    return float(lines.length.sum() / 1000)


def on_a_cluster(grid: Path, folder: Path) -> None:
    """The processor time of this process is the part that no number of workers shortens."""
    import distributed

    arguments: dict[str, Any] = {"lines": grid, "outages": folder / "log.csv"}
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0", "local_directory": folder}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        ways = {"One process": {}, "--workers 2": {"workers": 2}, "--cluster": {"cluster": cluster.scheduler_address}}

        def seconds(way: dict[str, Any]) -> tuple[float, float]:
            start, own = time.perf_counter(), time.process_time()
            gisrisk.lightning_risk(folder / "short", **arguments, **way)
            return time.perf_counter() - start, time.process_time() - own

        rounds = np.median([[seconds(way) for way in ways.values()] for _ in range(_ROUNDS)], axis=0)
    for title, (wall, own) in zip(ways, 1e6 * rounds / A_YEAR, strict=True):
        print(f"{title}: {wall:.1f} µs a stroke, with {own:.1f} µs of processor time in the calling process")


def main() -> None:
    grid = Path(os.environ.get("GISRISK_TEST_DATA", ""), "data", "lines", "catalonia_entsoe.geojson").absolute()
    if not grid.is_file():
        sys.exit("This needs GISRISK_TEST_DATA naming the public data.")
    with tempfile.TemporaryDirectory() as name:
        with ProcessPoolExecutor(1) as pool:  # A child inherits its parent's peak.
            km = pool.submit(write_archives, grid, folder := Path(name)).result()
        words = [sys.executable, "-m", "gisrisk", "lightning-risk", "--lines", str(grid), "--outages", "log.csv"]
        (short_s, short_mb), (long_s, long_mb) = (
            measure([[*words, record, "-o", "out.gpkg"]], folder, dict(os.environ)) for record in ("short", "long")
        )
        print(f"{A_YEAR:,} strokes on {km:,.0f} km of line: {short_s:.0f} s, {short_mb:.0f} MB")
        ratios = f"{long_s / short_s:.1f} and {long_mb / short_mb:.2f} times"
        print(f"{YEARS} times as many: {long_s:.0f} s, {long_mb:.0f} MB; {ratios}", flush=True)
        logging.getLogger("gisrisk").disabled = True
        on_a_cluster(grid, folder)


if __name__ == "__main__":
    main()
