"""Every tool on its sample, and on copies of it side by side. Ten times the input may take ten times as long."""

import argparse
import logging
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

import gisrisk
from gisrisk.catalog.samples import sample_folder

_SIDE = 10  # Copies in a row.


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
        parts.append(part.assign(lon=part["lon"] + east, lat=part["lat"] + north) if "lon" in part else part)
    return pd.concat(parts, ignore_index=True)


def jobs(count: int, folder: Path) -> Iterator[tuple[str, Any, dict[str, Any]]]:
    vaults = copies("helsinki.gpkg", count, 0.04, "id", layer="vaults")
    city = {"streets": copies("helsinki.gpkg", count, 0.04, layer="streets")}
    ranking, measures = folder / "vault_risk.gpkg", Path(__file__).parent.parent / "examples" / "vault_measures.csv"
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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--copies", type=int, nargs=2, default=[1, 10])
    few, many = parser.parse_args().copies
    logging.getLogger("gisrisk").disabled = True
    endings, seconds = {"report": "html", "flash_density": "tif", "cable_fit": "toml", "export": "shp"}, {}
    for count in (1, few, many):  # The first round loads the libraries.
        with tempfile.TemporaryDirectory() as name:
            for tool, first, arguments in jobs(count, Path(name)):
                start = time.perf_counter()
                getattr(gisrisk, tool)(first, **arguments, output=Path(name, f"{tool}.{endings.get(tool, 'gpkg')}"))
                seconds[tool, count] = time.perf_counter() - start
    for tool in dict.fromkeys(tool for tool, _ in seconds):
        small, large = seconds[tool, few], seconds[tool, many]
        print(f"{tool.replace('_', '-'):<20} {small:6.2f} s {large:6.2f} s {large / small:5.1f} times")


if __name__ == "__main__":
    main()
