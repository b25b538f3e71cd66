"""Time strike probabilities beside R's polyCub.iso, and measure ``lightning-risk`` on Catalonia's grid.

The strokes are simulated. The grid comes from the folder in GISRISK_TEST_DATA.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import timeit
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import Transformer

from benchmarks.measuring import measure
from gisrisk.geometry.ellipses import Ellipses, sigmas_in
from gisrisk.geometry.routes import Route
from gisrisk.geometry.targets import Targets
from scripts import lightning_sample as simulation

PAPER_STROKES = 115_430
_LEAST_PD = 0.001
_COMPARED = 400  # Strokes on the line, and as many of the others.


def beside_polycub(folder: Path) -> None:
    line = simulation.lines().query("id == 'L1'")
    record = simulation.strokes(line, PAPER_STROKES, 9, seed=0)
    record[["major_m", "minor_m"]] = record[["major_m", "minor_m"]] / sigmas_in(0.5)
    ellipses = Ellipses(*(record[name].to_numpy(dtype=float) for name in Ellipses._fields))
    route = Route(line.to_crs(4326).geometry.to_numpy())
    corridor = route.plane.to_world(np.array([route.corridor(np.full(len(line), simulation.HALF_M))]))

    def seconds_for(some: Ellipses) -> float:
        return min(timeit.repeat(lambda: Targets(corridor, np.array([0])).chances(some, _LEAST_PD), number=1, repeat=5))

    found = Targets(corridor, np.array([0])).chances(ellipses, 0)
    ours = np.bincount(found.ellipse, found.probability, len(record))
    is_near, random = ours >= _LEAST_PD, np.random.default_rng(0)
    chosen = np.concatenate([random.choice(np.flatnonzero(kind), _COMPARED, False) for kind in (is_near, ~is_near)])
    theirs = _polycub(record.iloc[chosen], shapely.orient_polygons(corridor[0]), folder)

    near_s, far_s = theirs["seconds"].to_numpy().reshape(2, -1).mean(axis=1)
    print(f"{len(record):,} strokes, {is_near.mean():.1%} on a line of {route.length_m / 1000:.0f} km, whose corridor "
          f"has {shapely.get_num_coordinates(corridor[0]) - 1} edges")  # fmt: skip
    for title, some, peer_s in (
        ("All strokes", ellipses, np.where(is_near, near_s, far_s).mean()),
        ("Those on the line", ellipses.take(is_near), near_s),
    ):
        own_s = seconds_for(some) / len(some.lon)
        print(f"{title:<18} {1e6 * own_s:5.1f} µs each; polyCub {1e3 * peer_s:.1f} ms; {peer_s / own_s:,.0f} times")
    print(f"Largest difference in {len(chosen)} strokes: {np.abs(ours[chosen] - theirs['pd']).max():.1e}")


def _polycub(strokes: pd.DataFrame, corridor: shapely.Polygon, folder: Path) -> pd.DataFrame:
    """PROJ puts the corridor in each stroke's level plane, so the peer shares no arithmetic with the engine."""
    (lon, lat), rings = shapely.get_coordinates(corridor)[:-1].T, []
    for number, stroke in enumerate(strokes.itertuples()):
        level = Transformer.from_pipeline(f"+proj=ortho +lat_0={stroke.lat} +lon_0={stroke.lon} +ellps=WGS84")
        rings.append(pd.DataFrame(dict(zip("xy", level.transform(lon, lat), strict=True))).assign(stroke=number))
    strokes[list(Ellipses._fields)].to_csv(folder / "strokes.csv")
    pd.concat(rings).to_csv(folder / "corridors.csv")
    subprocess.run(["Rscript", Path(__file__).with_name("polycub.R").absolute()], cwd=folder, check=True)
    return pd.read_csv(folder / "polycub.csv")


def write_record(grid: Path, count: int, folder: Path) -> None:
    lines = gpd.read_file(grid).to_crs(25831).rename(columns={"line_id": "id"}).assign(true_vuln=0.02)
    record = simulation.strokes(lines, count, 9, seed=0)
    simulation.outages(lines, record, seed=0).to_csv(folder / "log.csv", index=False)
    record.drop(columns=["true_x", "true_y"]).to_csv(folder / "record.csv", index=False)


def on_a_grid(grid: Path, counts: list[int], folder: Path) -> None:
    ours = [sys.executable, "-m", "gisrisk", "lightning-risk", "record.csv", "--lines", str(grid.absolute())]
    ours += ["--outages", "log.csv", "-o", "out.gpkg"]
    peer = [sys.executable, "-c", "import pandas; pandas.read_csv('record.csv', parse_dates=['time'])"]
    for count in counts:
        # In another process: a child's peak memory, as the system reports it, starts from its parent's.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(write_record, grid, count, folder).result()
        (seconds, megabytes), (peer_s, peer_mb) = (measure([words], folder, dict(os.environ)) for words in (ours, peer))
        print(f"Catalonia, {count:,} strokes: {seconds:.1f} s, {megabytes:.0f} MB; {seconds / peer_s:.1f} and "
              f"{megabytes / peer_mb:.2f} of pandas only reading them ({peer_s:.1f} s, {peer_mb:.0f} MB)")  # fmt: skip


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--strokes", type=int, nargs="*", default=[1_000_000, 4_000_000])
    arguments = parser.parse_args()
    grid = Path(os.environ.get("GISRISK_TEST_DATA", ""), "data", "lines", "catalonia_entsoe.geojson")
    if not grid.is_file() or not shutil.which("Rscript"):
        sys.exit("This needs R with polyCub (Debian: r-cran-polycub), and GISRISK_TEST_DATA naming the public data.")
    with tempfile.TemporaryDirectory() as name:
        on_a_grid(grid, arguments.strokes, Path(name))
        beside_polycub(Path(name))


if __name__ == "__main__":
    main()
