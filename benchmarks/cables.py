"""Time ``cable-risk`` beside GeoPandas reading and writing the same simulated segments."""

import argparse
import sys
import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from benchmarks.measuring import in_another_process, in_turn
from scripts import cable_sample

_PEER = "import geopandas; geopandas.read_file('cables.gpkg').to_file('out.{}')"
_KINDS = ("gpkg", "shp")


def make_layer(count: int, folder: Path) -> None:
    """Of five vertices each, over 100 by 100 km."""
    random = np.random.default_rng(0)
    xy = random.uniform((4e5, 5.3e6), (5e5, 5.4e6), (count, 1, 2)) + random.normal(0, 50, (count, 5, 2)).cumsum(axis=1)
    layer = cable_sample.cables(gpd.GeoSeries(shapely.linestrings(xy), crs=cable_sample.CRS), seed=0)
    layer.drop(columns="source").to_file(folder / "cables.gpkg")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--segments", type=int, default=150_000)
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        in_another_process(make_layer, arguments.segments, folder)
        for kind in _KINDS:
            ours = [sys.executable, "-m", "gisrisk", "cable-risk", "cables.gpkg", "-o", f"out.{kind}"]
            ratios = in_turn(ours, [sys.executable, "-c", _PEER.format(kind)], folder, arguments.rounds)
            print(f"{arguments.segments:,} segments to .{kind}: {ratios}")


if __name__ == "__main__":
    main()
