"""Time ``vault-risk`` beside QGIS and GeoPandas, which each only join the nearest street and buffer twice.

The vaults are simulated: seeded points along Porto Alegre's streets, from the folder in GISRISK_TEST_DATA.
"""

import argparse
import os
import shutil
import sys
import tempfile
import zipfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from benchmarks.measuring import in_another_process, in_turn, measure, spread
from scripts.build_plugin import FOLDER, build

RIO_VAULTS = 15_391
UTM_22S = "EPSG:31982"  # QGIS's algorithms need metres.
_OURS = [sys.executable, "-m", "gisrisk", "vault-risk", "vaults.gpkg", "--streets", "streets.gpkg", "-o"]
_PEER = [sys.executable, str(Path(__file__).with_name("plain_vaults.py").absolute())]


def streets_file() -> Path:
    path = Path(os.environ.get("GISRISK_TEST_DATA", ""), "data", "city", "porto_alegre.gpkg").absolute()
    if not path.is_file():
        sys.exit("This needs GISRISK_TEST_DATA naming a folder with data/city/porto_alegre.gpkg.")
    return path


def make_layers(streets_file: Path, count: int, folder: Path) -> None:
    streets = gpd.read_file(streets_file, layer="streets").to_crs(UTM_22S)
    random = np.random.default_rng(0)
    lines = random.choice(streets.geometry.to_numpy(), count, p=streets.length / streets.length.sum())
    xy = shapely.get_coordinates(shapely.line_interpolate_point(lines, random.random(count), normalized=True))
    columns = {
        "id": [f"V-{number}" for number in range(count)],
        "fault_ka": random.uniform(10, 60, count).round(1),
        "clear_s": random.uniform(0.1, 1.5, count).round(2),
        "revenue": random.uniform(1e5, 2e6, count).round(),
    }
    points = shapely.points(xy + random.normal(0, 4, xy.shape))
    gpd.GeoDataFrame(columns, geometry=points, crs=UTM_22S).to_file(folder / "vaults.gpkg")
    streets.to_file(folder / "streets.gpkg")


def contenders(qgis: str) -> dict[str, list[list[str]]]:
    def algorithm(name: str, *parameters: str) -> list[str]:
        return [qgis, "run", name, "--", *parameters]

    layers = ("VAULTS=vaults.gpkg", "STREETS=streets.gpkg")
    return {
        "QGIS: join by nearest, two buffers": [
            algorithm("native:joinbynearest", "INPUT=vaults.gpkg", "INPUT_2=streets.gpkg", "OUTPUT=out.gpkg"),
            algorithm("native:buffer", "INPUT=out.gpkg", "DISTANCE=1.6", "OUTPUT=out_cover.gpkg"),
            algorithm("native:buffer", "INPUT=out.gpkg", "DISTANCE=0.8", "OUTPUT=out_burn.gpkg"),
        ],
        "GeoPandas, the same": [_PEER],
        "gisrisk vault-risk": [[*_OURS, "out.gpkg"]],
        "The same, to shapefiles": [[*_OURS, "out.shp"]],
        "gisrisk:vaultrisk in QGIS": [
            algorithm("gisrisk:vaultrisk", *layers, "OUT_VAULTS=out.gpkg", "OUT_ZONES=out.gpkg")
        ],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--vaults", type=int, default=RIO_VAULTS)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--short", action="store_true", help="Only vault-risk to a GeoPackage, beside GeoPandas.")
    arguments = parser.parse_args()
    streets, qgis = streets_file(), shutil.which("qgis_process.bin") or shutil.which("qgis_process")
    if qgis is None:
        sys.exit("This needs QGIS.")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        in_another_process(make_layers, streets, arguments.vaults, folder)
        if arguments.short:
            print(f"{arguments.vaults:,} vaults: {in_turn([*_OURS, 'out.gpkg'], _PEER, folder, arguments.rounds)}")
            return
        build(folder / "plugin.zip", {})
        zipfile.ZipFile(folder / "plugin.zip").extractall(folder / "plugins")
        environment = {
            "PATH": os.defpath,
            "HOME": name,
            "QT_QPA_PLATFORM": "offscreen",
            "QGIS_PLUGINPATH": str(folder / "plugins"),
            "GISRISK_PYTHON": sys.executable,
        }
        measure([[qgis, "plugins", "enable", FOLDER]], folder, environment)
        runs = contenders(qgis)
        rounds = [
            [measure(commands, folder, environment) for commands in runs.values()] for _ in range(arguments.rounds)
        ]
    print(f"{arguments.vaults:,} vaults; median of {arguments.rounds} rounds, taken in turn; {os.cpu_count()} cores")
    seconds, megabytes = np.moveaxis(np.array(rounds), 2, 0)
    for at, title in enumerate(runs):
        of_qgis, of_geopandas = (spread(seconds[:, at] / seconds[:, peer]) for peer in (0, 1))
        taken = f"{np.median(seconds[:, at]):6.1f} s, {np.median(megabytes[:, at]):5.0f} MB"
        print(f"{title:<36} {taken}; {of_qgis} of QGIS, {of_geopandas} of GeoPandas")


if __name__ == "__main__":
    main()
