"""Every tool on its sample, and on copies of it side by side. Ten times the input may take ten times as long."""

import argparse
import logging
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

import gisrisk
from benchmarks.measuring import spread
from gisrisk.catalog.samples import sample_folder

_SIDE = 10  # Copies in a row.
_ENDINGS = {"report": "html", "flash_density": "tif", "cable_fit": "toml", "export": "shp"}


def copies(name: str, count: int, step_deg: float, *named: str, layer: str | None = None) -> pd.DataFrame:
    """Each is moved by a step, and has its own values in the ``named`` columns."""
    path = sample_folder() / name
    given = pd.read_csv(path) if ".csv" in name else gpd.read_file(path, layer=layer).to_crs(4326)
    parts = []
    for number in range(count):
        north, east = (step_deg * steps for steps in divmod(number, _SIDE))
        part = given.assign(**{column: given[column].astype("string") + f"/{number}" for column in named})
        if isinstance(part, gpd.GeoDataFrame):
            part = part.set_geometry(part.translate(east, north))
        if "lon" in part:
            part = part.assign(lon=part["lon"] + east, lat=part["lat"] + north)
        parts.append(part)
    return pd.concat(parts, ignore_index=True)


def jobs(count: int, folder: Path) -> Iterator[tuple[str, Any, dict[str, Any]]]:
    """Each tool's function, its first layer, and its other arguments."""
    vaults = copies("helsinki.gpkg", count, 0.04, "id", layer="vaults")
    city = {"streets": copies("helsinki.gpkg", count, 0.04, layer="streets")}
    ranking = folder / "vault_risk.gpkg"
    measures = Path(__file__).parent.parent / "examples" / "vault_measures.csv"
    yield "vault_risk", vaults, city
    yield "score_layer", vaults, {"criteria": "fault_ka worst=60; revenue half=5e5"}
    yield "robustness", vaults, {**city, "model": "vaults", "vary": "all=20", "runs": 100}
    yield "plan", vaults, {**city, "model": "vaults", "measures": measures, "budget": 200_000 * count}
    yield "backtest", ranking, {"events": vaults[::9][["geometry"]]}
    yield "roll_up", ranking, {"map": {"by": "near_st"}}
    yield "export", ranking, {}
    yield "report", ranking, {}

    strokes = copies("lightning/simulated_strokes.csv.gz", count, 1)
    lines = {"lines": copies("lightning/simulated_lines.geojson", count, 1, "id")}
    log = {"outages": copies("lightning/simulated_outages.csv", count, 1, "id", "line"), "timezone": "UTC-3"}
    yield "corridors", lines["lines"], {"sector_km": 2}
    yield "stroke_probability", strokes, lines
    yield "lightning_risk", strokes, lines | log
    yield "storm_risk", strokes, {**lines, "start": "2015-01-01T00:00Z", "end": "2015-02-01T00:00Z"}
    yield "flash_density", strokes, {}

    cables = copies("cables/oberrhein_simulated.geojson", count, 0.4, "id")
    yield "cable_risk", cables, {"as_of": 2025}
    yield "cable_fit", cables, {"failures": copies("cables/simulated_failures.csv", count, 0.4)}
    sections = copies("pipelines/sections_on_simulated_route.geojson", count, 0.4, "id")
    yield "pipeline_risk", sections, {"scenarios": copies("pipelines/scenarios.csv", count, 0, "section")}
    parts, breakers = (copies(f"network/oberrhein_{name}.geojson", count, 0.4, "id") for name in ("lines", "breakers"))
    yield "cascade_risk", parts, {"breakers": breakers}
    history = copies("network/chesf_failures.csv", count, 0, "line")
    yield "line_reliability", copies("network/chesf_lines.csv", count, 0, "id"), {"history": history}


def seconds_for(tool: str, first: Any, arguments: dict[str, Any], folder: Path) -> float:
    output = folder / f"{tool}.{_ENDINGS.get(tool, 'gpkg')}"
    output.unlink(missing_ok=True)
    start = time.perf_counter()
    getattr(gisrisk, tool)(first, **arguments, output=output, overwrite=True)
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tools", nargs="*", help="without any, all; those that take a ranking need vault-risk too")
    parser.add_argument("--copies", type=int, nargs=2, default=[1, 10])
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    few, many = arguments.copies
    logging.getLogger("gisrisk").disabled = True
    print(f"{few} and {many} copies; median (range) of {arguments.rounds} rounds")
    with tempfile.TemporaryDirectory() as small_name, tempfile.TemporaryDirectory() as large_name:
        small_folder = Path(small_name)
        large_folder = Path(large_name)
        for small_job, large_job in zip(jobs(few, small_folder), jobs(many, large_folder), strict=True):
            tool = small_job[0].replace("_", "-")
            if arguments.tools and tool not in arguments.tools:
                continue
            seconds_for(*small_job, small_folder)  # This loads the libraries.
            rounds = [
                (seconds_for(*small_job, small_folder), seconds_for(*large_job, large_folder))
                for _ in range(arguments.rounds)
            ]
            small_s, large_s = np.array(rounds).T
            medians = f"{np.median(small_s):6.2f} s {np.median(large_s):6.2f} s"
            print(f"{tool:<20} {medians}  {spread(large_s / small_s)} times", flush=True)


if __name__ == "__main__":
    main()
