"""Time to read and check a clean layer of 275,000 simulated vaults, beside another checkout of gisrisk."""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import geopandas as gpd

from benchmarks.measuring import spread
from benchmarks.vaults import make_layers, streets_file

_TIMED = """
import sys, time
from gisrisk.runner.loading import load
from gisrisk.runner.request import Request
try:
    from gisrisk.inputs.feedback import Feedback
    from gisrisk.runner.run import resolve
    from gisrisk.tools import TOOLS
except ImportError:  # As they were in 23b6934.
    from gisrisk.catalog import TOOLS
    from gisrisk.job.feedback import Feedback
    from gisrisk.runner.request import plan_from, with_fields
    def resolve(request, feedback):
        return with_fields(plan_from(request, feedback), feedback)
tool = TOOLS["vault-risk"]
config = resolve(Request(tool, {"vaults": sys.argv[1]}), Feedback())
start = time.process_time()
load(config, tool.layers[0], Feedback())
print(time.process_time() - start)
"""


def seconds(checkout: Path, file: Path) -> float:
    environment = os.environ | {"PYTHONPATH": str(checkout.absolute())}
    command = [sys.executable, "-c", _TIMED, str(file)]
    return float(subprocess.run(command, env=environment, cwd=file.parent, capture_output=True, check=True).stdout)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="As made by: git worktree add FOLDER 23b6934")
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        make_layers(streets_file(), 275_000, folder)
        vaults = gpd.read_file(folder / "vaults.gpkg")
        vaults.to_file(folder / "vaults.shp")
        places = vaults.to_crs(4326).get_coordinates().set_axis(["lon", "lat"], axis=1)
        vaults.drop(columns="geometry").join(places).to_csv(folder / "vaults.csv", index=False)
        for file in (folder / f"vaults.{ending}" for ending in ("gpkg", "shp", "csv")):
            ours = Path(__file__).parent.parent
            ratios = [seconds(ours, file) / seconds(arguments.other, file) for _ in range(arguments.rounds)]
            print(f"{file.name}: {spread(ratios)} of the other's processor time", flush=True)


if __name__ == "__main__":
    main()
