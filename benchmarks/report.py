"""Time ``report`` on a large ranking of vaults, beside GeoPandas reading the ranked layer.

The vaults are simulated along Porto Alegre's streets, from the folder in GISRISK_TEST_DATA.
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path

from benchmarks.measuring import in_another_process, in_turn, measure
from benchmarks.vaults import make_layers, streets_file

_GISRISK = [sys.executable, "-m", "gisrisk"]
_RANK = [*_GISRISK, "vault-risk", "vaults.gpkg", "--streets", "streets.gpkg", "-o", "ranking.gpkg"]
_REPORT = [*_GISRISK, "report", "ranking.gpkg", "-o", "page.html", "--overwrite"]
_PEER = [sys.executable, "-c", "import geopandas; geopandas.read_file('ranking.gpkg', layer='vaults')"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--vaults", type=int, default=275_000)
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        in_another_process(make_layers, streets_file(), arguments.vaults, folder)
        measure([_RANK], folder, dict(os.environ))
        print(f"{arguments.vaults:,} vaults: {in_turn(_REPORT, _PEER, folder, arguments.rounds)}")
        print(f"The page has {(folder / 'page.html').stat().st_size / 1e6:.1f} MB")


if __name__ == "__main__":
    main()
