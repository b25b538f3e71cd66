"""Does the vault ranking make sense? The figures of docs/methods/vaults.md, on the data in GISRISK_TEST_DATA."""

import logging
import os
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.stats import kendalltau, spearmanr

import gisrisk

PUBLISHED = ("V3", "V1", "V6", "V4", "V5", "V7", "V10", "V2", "V8", "V9")
"""The order of the ten vaults in Garcez (2013)."""
_TEN_VAULTS = {  # Its tables 3.2, 3.3 and 3.6. Whatever they lack has our default.
    "id": [f"V{number}" for number in range(1, 11)],
    "placement": ["sidewalk", "road", "sidewalk", "sidewalk", "road", "sidewalk", "road", "road", "road", "road"],
    "cover_m": [1, 1.5, 1.5, 1, 1, 1.5, 1, 1.5, 1, 1],
    "volt_kv": [13.8, *[0.48] * 9],
    "fault_ka": [10.66, 11.85, 25.93, 25.93, 25.93, 25.93, 13.82, 7.75, 9.86, 7.28],
    "ped_per_h": 3600 * np.array([0.25, 0.3, 0.25, 0.05, 0.05, 0.15, 0.05, 0.1, 0.25, 0.2]),
    "revenue": 500_000 * np.array([1, 1, 1, 0.5, 0.5, 0.5, 1, 1.5, 1.5, 1]),  # It gives shares, of which 1 % is usual.
    "down_h": [4, 4, 4, 5, 5, 5, 2, 2.5, 4, 3],
    "lanes": [2, 2, 0, 2, 2, 0, 2, 2, 3, 2],
    "veh_per_h": [500, 650, 0, 200, 200, 0, 900, 100, 3200, 1800],
    "lane_cap": [500, 500, None, 200, 200, None, 750, 750, 1200, 1200],
}
_WAYS_ON_FOOT = ("footway", "cycleway", "path", "steps", "pedestrian", "platform", "trail", "bridleway")


class City(NamedTuple):
    people_share: float
    with_injuries: float
    """Spearman's correlation of loss with injuries."""
    least_of_top_20: float
    """Injuries an event."""
    mean_injuries: float
    after_moving: list[float]
    """Spearman's correlation with the first ranking, for each of five draws of a 1 m error in every point."""


def _manholes(folder: Path) -> gpd.GeoDataFrame:
    return gpd.read_file(folder / "helsinki.gpkg", layer="manholes")[["geometry"]].to_crs(3067)


def helsinki(folder: Path, edition: int) -> City:
    """Edition 1 gets the layer of streets, since it had no extracts."""
    osm = folder / "helsinki.osm.pbf" if edition > 1 else None
    streets = None if osm else folder / "helsinki.gpkg"

    def ranked(vaults: gpd.GeoDataFrame) -> pd.DataFrame:
        return gisrisk.vault_risk(vaults, edition=edition, osm=osm, streets=streets)["vaults"]

    manholes, random = _manholes(folder), np.random.default_rng(0)
    first, xy = ranked(manholes), manholes.get_coordinates().to_numpy()
    moved = [manholes.set_geometry(shapely.points(random.normal(xy, 1)), crs=manholes.crs) for _ in range(5)]
    return City(
        people_share=first["l_human"].sum() / first["loss"].sum(),
        with_injuries=spearmanr(first["loss"], first["injuries"]).statistic,
        least_of_top_20=first.nsmallest(20, "rank", keep="all")["injuries"].min(),
        mean_injuries=first["injuries"].mean(),
        after_moving=[spearmanr(first["loss"], ranked(vaults)["loss"]).statistic for vaults in moved],
    )


def hidden_by_footways(folder: Path, edition: int) -> int:
    """How many vaults lose all their traffic when the ways on foot join the roads."""
    lines = gpd.read_file(folder / "helsinki.osm.pbf", layer="lines").dropna(subset="highway")
    roads = lines[~lines["highway"].isin(_WAYS_ON_FOOT)]
    alone, mixed = (gisrisk.vault_risk(_manholes(folder), streets=one, edition=edition) for one in (roads, lines))
    has_road = alone["inputs"]["curb_m_from"] == "derived"
    return int((has_road & (alone["vaults"]["delay_vh"] > 0) & (mixed["vaults"]["delay_vh"] == 0)).sum())


def thesis(edition: int) -> tuple[list[str], float]:
    """Our order of the ten vaults, and Kendall's tau with the published one."""
    order = gisrisk.vault_risk(pd.DataFrame(_TEN_VAULTS), edition=edition)["vaults"].sort_values("rank")["id"].tolist()
    return order, kendalltau(range(10), [PUBLISHED.index(name) for name in order]).statistic


def main() -> None:
    np.set_printoptions(legacy="1.25")
    logging.getLogger("gisrisk").setLevel(logging.ERROR)
    data = Path(os.environ["GISRISK_TEST_DATA"]) / "data"
    for edition in (1, 2):
        print(f"Edition {edition}\n  {helsinki(data / 'city', edition)}")
        print(f"  Lose their traffic to a footway: {hidden_by_footways(data / 'city', edition)}")
        print(f"  The thesis's vaults, and tau: {thesis(edition)}")
    for path in sorted(data.glob("footfall/*.gpkg")):
        counts, places = gpd.read_file(path, layer="counts"), f"{path}::places"
        guessed = gisrisk.vault_risk(counts[["geometry"]], places=places)["inputs"]["ped_per_h"]
        remarks = gisrisk.vault_risk(counts[["geometry"]], places=places, counts=counts).summary["remarks"]
        print(f"{path.stem}: {spearmanr(guessed, counts['ped_per_h']).statistic:.2f}")
        print(*(f"  {text}" for text in remarks if "level" in text))


if __name__ == "__main__":
    main()
