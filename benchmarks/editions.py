"""Time and memory of edition 2 with streets and places, beside edition 1 with streets.

The vaults and the places are simulated along Porto Alegre's streets, from the folder in GISRISK_TEST_DATA.
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from benchmarks.measuring import in_another_process, in_turn
from benchmarks.vaults import make_layers, streets_file

_CENTRES, _SPREAD_M = 40, 300


def make_all(streets: Path, vaults: int, places: int, folder: Path) -> None:
    """Places gather in centres, as restaurants do."""
    make_layers(streets, vaults, folder)
    points, random = gpd.read_file(folder / "vaults.gpkg", rows=_CENTRES), np.random.default_rng(1)
    xy = random.choice(points.get_coordinates().to_numpy(), places) + random.normal(0, _SPREAD_M, (places, 2))
    layer = gpd.GeoDataFrame({"amenity": ["cafe"] * places}, geometry=shapely.points(xy), crs=points.crs)
    layer.to_file(folder / "places.gpkg")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--vaults", type=int, default=275_000)
    parser.add_argument("--places", type=int, default=4000, help="The New York counts have as many around them.")
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    run = [sys.executable, "-m", "gisrisk", "vault-risk", "vaults.gpkg", "--streets", "streets.gpkg", "-o", "out.gpkg"]
    with tempfile.TemporaryDirectory() as name:
        in_another_process(make_all, streets_file(), arguments.vaults, arguments.places, Path(name))
        told = in_turn([*run, "--places", "places.gpkg"], [*run, "--edition", "1"], Path(name), arguments.rounds)
    print(f"{arguments.vaults:,} vaults, {arguments.places:,} places, {os.cpu_count()} cores")
    print(f"Edition 2 against edition 1: {told}")


if __name__ == "__main__":
    main()
