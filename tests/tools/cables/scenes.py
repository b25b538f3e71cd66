import pandas as pd
import shapely

import gisrisk
from tests.scenes import ROOT, drawn

SAMPLE = ROOT / "sample_layers/cables/oberrhein_simulated.geojson"
LOG = ROOT / "sample_layers/cables/simulated_failures.csv"
JOINT = 0.0199 / 3


def table(**columns):
    """One km of cable for each value of the longest list."""
    count = max((len(value) for value in columns.values() if isinstance(value, list)), default=1)
    return pd.DataFrame({"length_km": 1.0, **columns}, index=range(count))


def segments(*ends, **columns):
    """Each from (x, y) to (x, y)."""
    return drawn(*(shapely.LineString(pair) for pair in ends), **columns)


def scored(cables, **options):
    return gisrisk.cable_risk(cables, **options)["cables"]


def used(cables, name, **options):
    return gisrisk.cable_risk(cables, **options)["inputs"][name].tolist()


def from_scores(rows):
    """Cables that have the annexes' scores, each value on the upper limit of its step."""
    steps = {"age_y": ("x_age", 15, 10), "soil_pct": ("x_soil", 40, 10), "veh_km2": ("x_traffic", 100, 100)}
    steps["pop_km2"] = ("x_mains", 150, 150)
    columns = {name: first + step * rows[score] / 25 for name, (score, first, step) in steps.items()}
    return pd.DataFrame(columns).assign(insulation=(rows["x_insulation"] > 50).map({True: "dry", False: "oil"}))
