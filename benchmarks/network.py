"""Time ``cascade-risk`` on simulated radial networks, beside pandas copying their tables; and on a mesh."""

import logging
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import gisrisk
from benchmarks.measuring import spread
from gisrisk.catalog.array_types import Floats, Ints

_SIZES = (10_000, 100_000)


def save(folder: Path, count: int, ends: Ints, p_stuck: Floats | float) -> None:
    random = np.random.default_rng(0)
    parts = {"id": range(count), "cost": random.uniform(1e4, 1e6, count), "p_fault": random.uniform(0, 0.1, count)}
    pd.DataFrame(parts).to_csv(folder / "components.csv", index=False)
    pd.DataFrame({"from_id": ends[0], "to_id": ends[1], "p_stuck": p_stuck}).to_csv(folder / "links.csv", index=False)


def timed(folder: Path) -> tuple[float, str, pd.DataFrame]:
    """The median seconds of five rounds, the ratios to the peer, and the sectors."""
    taken = []
    for _ in range(5):
        start = time.perf_counter()
        found = gisrisk.cascade_risk(
            folder / "components.csv", links=folder / "links.csv", output=folder / "out.csv", overwrite=True
        )
        middle = time.perf_counter()
        for name in ("components", "links"):
            pd.read_csv(folder / f"{name}.csv").to_csv(folder / "copy.csv")
        taken.append((middle - start, time.perf_counter() - middle))
    ours, peer = np.transpose(taken)
    return np.median(ours), spread(ours / peer), found["sectors"]


def main() -> None:
    logging.getLogger("gisrisk").setLevel(logging.ERROR)
    random = np.random.default_rng(1)
    with tempfile.TemporaryDirectory() as name:
        for shape, reach in (("Branching", sys.maxsize), ("One feeder", 1)):
            for count in _SIZES:
                child = np.arange(1, count)
                ends = np.array([child - 1 - random.integers(np.minimum(child, reach)), child])
                save(Path(name), count, ends, np.where(random.random(count - 1) < 0.5, 0.05, np.nan))
                ours, ratio, _ = timed(Path(name))
                print(f"{shape}, {count:,}: {ours:.2f} s, {1e6 * ours / count:.0f} us each, {ratio} of pandas")
        node = np.arange(900).reshape(30, 30)
        ends = np.hstack([[node[:-1].ravel(), node[1:].ravel()], [node[:, :-1].ravel(), node[:, 1:].ravel()]])
        for p_stuck in (0.02, 0.05, 0.1, 0.2):
            save(Path(name), 900, ends, p_stuck)
            ours, _, sectors = timed(Path(name))
            root, total = ((sectors[f"err_{kind}"] / sectors[f"r_{kind}"]).max() for kind in ("root", "total"))
            print(f"Mesh, p_stuck {p_stuck}: {ours:.1f} s; bound {root:.2g} of r_root, {total:.2g} of r_total")


if __name__ == "__main__":
    main()
