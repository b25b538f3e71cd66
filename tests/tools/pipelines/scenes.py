import pandas as pd
import shapely

import gisrisk
from tests.scenes import ROOT, drawn

SAMPLE = {
    "sections": ROOT / "sample_layers/pipelines/sections_on_simulated_route.geojson",
    "scenarios": ROOT / "sample_layers/pipelines/scenarios.csv",
}
PIPE = {"diam_m": 0.5, "press_kpa": 5000}


def table(**columns):
    count = max((len(value) for value in columns.values() if isinstance(value, list)), default=1)
    return pd.DataFrame({"id": list("ABCDEFGH"[:count]), **PIPE, **columns}, index=range(count))


def route(*lines, **columns):
    return drawn(*map(shapely.LineString, lines), **{**PIPE, **columns})


def scored(sections, **options):
    return gisrisk.pipeline_risk(sections, **options)["sections"]


def used(sections, name, **options):
    return gisrisk.pipeline_risk(sections, **options)["inputs"][name].tolist()
