"""Time strike probabilities beside a plain NumPy kernel and R's polyCub.iso, and ``lightning-risk`` beside that kernel.

The line and the strokes are simulated.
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

from benchmarks.measuring import measure, spread
from benchmarks.plain_kernel import plain_chances
from gisrisk.catalog.array_types import Array
from gisrisk.geometry.ellipses import Ellipses, sigmas_in
from gisrisk.geometry.polygon_probability import PolygonProbability
from gisrisk.geometry.routes import Route
from scripts import lightning_sample as simulation

PAPER_STROKES = 115_430
_LEAST_PD = 0.001
_COMPARED = 400  # Strokes on the line, and as many of the others.


def scene(count: int) -> tuple[gpd.GeoDataFrame, pd.DataFrame, Ellipses, Array]:
    """The line, its strokes, their ellipses and its corridor."""
    line = simulation.lines().query("id == 'L1'")
    record = simulation.strokes(line, count, 9, seed=0)
    sigmas = record.assign(**{name: record[name] / sigmas_in(0.5) for name in ("major_m", "minor_m")})
    route = Route(line.to_crs(4326).geometry.to_numpy())
    corridor = route.plane.to_world(np.array([route.corridor(np.full(len(line), simulation.HALF_M))]))
    return line, record, Ellipses(*(sigmas[name].to_numpy(dtype=float) for name in Ellipses._fields)), corridor


def plain_seconds(ellipses: Ellipses, corridor: Array) -> float:
    """The peer is handed everything already projected."""
    xy = np.column_stack(Transformer.from_crs(4326, simulation.PLANE, always_xy=True).transform(*ellipses[:2]))
    flat = gpd.GeoSeries(corridor, crs=4326).to_crs(simulation.PLANE)[0]
    return timeit.timeit(lambda: plain_chances(flat, xy, *ellipses[2:]), number=1)


def own_seconds(ellipses: Ellipses, corridor: Array) -> float:
    """With the time to build the index."""
    return timeit.timeit(lambda: PolygonProbability(corridor, np.array([0])).chances(ellipses, _LEAST_PD), number=1)


def beside_plain_kernel(ellipses: Ellipses, corridor: Array, rounds: int) -> None:
    taken = [(own_seconds(ellipses, corridor), plain_seconds(ellipses, corridor)) for _ in range(rounds)]
    own_s, plain_s = np.array(taken).T
    print(f"{len(ellipses.lon):,} strokes: {spread(own_s)} s; the plain kernel {spread(plain_s)} s")
    print(f"  which is {spread(plain_s / own_s)} times as long")


def beside_polycub(ellipses: Ellipses, corridor: Array, folder: Path, rounds: int) -> None:
    """polyCub is run once, on a sample of the strokes."""
    record = pd.DataFrame(ellipses._asdict())
    chances = PolygonProbability(corridor, np.array([0])).chances(ellipses, 0)
    ours = np.bincount(chances.ellipse, chances.probability, len(record))
    is_near = ours >= _LEAST_PD
    random = np.random.default_rng(0)
    chosen = np.concatenate([random.choice(np.flatnonzero(kind), _COMPARED, False) for kind in (is_near, ~is_near)])
    theirs = _polycub(record.iloc[chosen], shapely.orient_polygons(corridor[0]), folder)

    near_s, far_s = theirs["seconds"].to_numpy().reshape(2, -1).mean(axis=1)
    edge_count = shapely.get_num_coordinates(corridor[0]) - 1
    print(f"{is_near.mean():.1%} are on the line, whose corridor has {edge_count} edges")
    for title, strokes, peer_s in (
        ("All strokes", ellipses, np.where(is_near, near_s, far_s).mean()),
        ("Those on the line", ellipses.take(is_near), near_s),
    ):
        own_s = np.array([own_seconds(strokes, corridor) for _ in range(rounds)]) / len(strokes.lon)
        times = f"{peer_s / np.median(own_s):,.0f} times"
        print(f"{title:<18} {spread(1e6 * own_s)} µs each; polyCub {1e3 * peer_s:.1f} ms; {times}")
    print(f"Largest difference in {len(chosen)} strokes: {np.abs(ours[chosen] - theirs['pd']).max():.1e}")


def _polycub(strokes: pd.DataFrame, corridor: shapely.Polygon, folder: Path) -> pd.DataFrame:
    """PROJ puts the corridor in each stroke's level plane, so the peer shares no arithmetic with the engine."""
    lon, lat = shapely.get_coordinates(corridor)[:-1].T
    rings = []
    for number, stroke in enumerate(strokes.itertuples()):
        level = Transformer.from_pipeline(f"+proj=ortho +lat_0={stroke.lat} +lon_0={stroke.lon} +ellps=WGS84")
        rings.append(pd.DataFrame(dict(zip("xy", level.transform(lon, lat), strict=True))).assign(stroke=number))
    strokes[list(Ellipses._fields)].to_csv(folder / "strokes.csv")
    pd.concat(rings).to_csv(folder / "corridors.csv")
    subprocess.run(["Rscript", Path(__file__).with_name("polycub.R").absolute()], cwd=folder, check=True)
    return pd.read_csv(folder / "polycub.csv")


def write_record(folder: Path) -> None:
    line, record, _, _ = scene(10 * PAPER_STROKES)
    line.to_crs(4326).to_file(folder / "line.gpkg")
    simulation.outages(line.assign(true_vuln=0.02), record, seed=0).to_csv(folder / "log.csv", index=False)
    record.drop(columns=["true_x", "true_y"]).to_csv(folder / "record.csv", index=False)


def plain_on_the_record() -> float:
    return plain_seconds(*scene(10 * PAPER_STROKES)[2:])


def whole_command(folder: Path, rounds: int) -> None:
    ours = [sys.executable, "-m", "gisrisk", "lightning-risk", "record.csv", "--lines", "line.gpkg"]
    ours += ["--outages", "log.csv", "-o", "out.gpkg"]
    # In another process: a child's peak memory, as the system reports it, starts from its parent's.
    with ProcessPoolExecutor(1) as pool:
        pool.submit(write_record, folder).result()
        taken = [
            (*measure([ours], folder, dict(os.environ)), pool.submit(plain_on_the_record).result())
            for _ in range(rounds)
        ]
    seconds, megabytes, plain_s = np.array(taken).T
    print(f"lightning-risk, {10 * PAPER_STROKES:,} strokes from CSV: {spread(seconds)} s, {spread(megabytes)} MB")
    print(f"  which is {spread(seconds / plain_s)} of the plain kernel alone, {spread(plain_s)} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    rounds = parser.parse_args().rounds
    print(f"Median (range) of {rounds} rounds")
    with tempfile.TemporaryDirectory() as name:
        whole_command(Path(name), rounds)
        _, _, ellipses, corridor = scene(PAPER_STROKES)
        beside_plain_kernel(ellipses, corridor, rounds)
        if shutil.which("Rscript"):
            beside_polycub(ellipses, corridor, Path(name), rounds)
        else:
            print("The comparison with polyCub needs R (Debian: r-cran-polycub).")


if __name__ == "__main__":
    main()
