"""Lay the eight sections of Medeiros (2015) on a simulated route, at their published lengths.

python -m scripts.pipeline_sample SECTIONS.csv SCENARIOS.csv
"""

import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
import shapely.ops

TARGET = Path(__file__).parent.parent / "sample_layers" / "pipelines"
PLANE = "+proj=tmerc +lat_0=-8.2 +lon_0=-35.3 +ellps=WGS84"


def main(sections_file: str, scenarios_file: str) -> None:
    sections, random = pd.read_csv(sections_file), np.random.default_rng(2015)
    heading = 0.7 * np.sin(np.arange(40) / 3) + random.normal(0, 0.2, 40)
    route = shapely.LineString(700 * np.column_stack([np.cos(heading), np.sin(heading)]).cumsum(axis=0))
    ends = sections["length_m"].cumsum()
    lines = [
        shapely.ops.substring(route, end - length, end) for end, length in zip(ends, sections["length_m"], strict=True)
    ]
    layer = gpd.GeoDataFrame(
        sections.assign(source="values from Medeiros (2015); route simulated"), geometry=lines, crs=PLANE
    )
    TARGET.mkdir(exist_ok=True)
    layer.to_crs(4326).to_file(TARGET / "sections_on_simulated_route.geojson", RFC7946="YES")
    pd.read_csv(scenarios_file).to_csv(TARGET / "scenarios.csv", index=False)


if __name__ == "__main__":
    main(*sys.argv[1:])
