"""Time ``robustness`` on the paper's pipeline beside a loop over ``pipeline_risk``, and take its memory on a city.

The vaults are simulated along Porto Alegre's streets, from the folder in GISRISK_TEST_DATA.
"""

import logging
import statistics
import sys
import tempfile
import time
from pathlib import Path

import geopandas as gpd
import pandas as pd

import gisrisk
from benchmarks.measuring import in_another_process, in_turn, spread
from benchmarks.vaults import RIO_VAULTS, make_layers, streets_file
from gisrisk.catalog.samples import samples_by_name
from gisrisk.tools import TOOLS

_RUNS = 20_000
_LOOPED = 40


def pipeline() -> str:
    logging.getLogger("gisrisk").setLevel(logging.ERROR)
    paths = samples_by_name(TOOLS.values())["pipelines"][0][1].paths
    sections = pd.DataFrame(gpd.read_file(paths["sections"], ignore_geometry=True))
    scenarios = pd.read_csv(paths["scenarios"])
    gisrisk.pipeline_risk(sections, scenarios=scenarios)
    seconds = []
    ratios = []
    for _ in range(5):
        start = time.perf_counter()
        for _ in range(_LOOPED):
            gisrisk.pipeline_risk(sections, scenarios=scenarios)
        middle = time.perf_counter()
        gisrisk.robustness(sections, scenarios=scenarios, model="pipelines", vary="all=10", runs=_RUNS)
        seconds.append(time.perf_counter() - middle)
        ratios.append((middle - start) * _RUNS / _LOOPED / seconds[-1])
    return f"{_RUNS:,} runs of the pipeline: {statistics.median(seconds):.1f} s; the loop {spread(ratios)} times that"


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        print(in_another_process(pipeline), flush=True)
        in_another_process(make_layers, streets_file(), RIO_VAULTS, Path(name))
        layers = ["vaults.gpkg", "--streets", "streets.gpkg", "-o", "out.gpkg"]
        study = ["robustness", "--model", "vaults", "--vary", "all=20", "--runs"]
        ours, peer = ([sys.executable, "-m", "gisrisk", *words, *layers] for words in ([*study, "100"], ["vault-risk"]))
        print(f"100 runs of {RIO_VAULTS:,} vaults, against vault-risk: {in_turn(ours, peer, Path(name), 5)}")


if __name__ == "__main__":
    main()
