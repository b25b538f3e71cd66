"""High-consequence stretches: where the impact circle holds many buildings."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from gisrisk.catalog.array_types import Floats
from gisrisk.geometry.globe import drawn_in, in_space
from gisrisk.geometry.linear_referencing import Walk
from gisrisk.inputs.rows import Rows

HCA_BUILDINGS = 20  # 49 CFR 192.903.
_STEP_M = 10


def high_consequence(sections: Rows, buildings: Rows, impact_m: Floats) -> tuple[pd.DataFrame, gpd.GeoDataFrame]:
    """Each section's result columns, and the layer of stretches. A building counts by its centre."""
    walk = Walk(np.asarray(sections.shapes))
    section, along_m, places = walk.samples(np.where(sections.accepted, _STEP_M, np.inf))
    tree = KDTree(in_space(*shapely.get_coordinates(buildings.shapes).T))
    count = tree.query_ball_point(in_space(*places.T), impact_m[section], return_length=True, workers=-1)
    step_m = walk.length_m / np.maximum(np.bincount(section, minlength=sections.length), 1)

    crowded = np.flatnonzero(count >= HCA_BUILDINGS)
    starts_stretch = (np.diff(crowded, prepend=-2) > 1) | (np.diff(section[crowded], prepend=-1) > 0)
    samples = pd.DataFrame({"section": section[crowded], "along_m": along_m[crowded], "count": count[crowded]})
    stretches = samples.groupby(np.cumsum(starts_stretch))
    owner = stretches["section"].first().to_numpy()
    from_m = stretches["along_m"].min().to_numpy() - step_m[owner] / 2
    to_m = stretches["along_m"].max().to_numpy() + step_m[owner] / 2
    shapes = drawn_in(walk.stretches(owner, from_m, to_m), sections.crs) if len(owner) else np.full(0, None)
    table = {"from_m": from_m, "to_m": to_m, "n_build": stretches["count"].max().to_numpy()}

    columns = {
        "n_build": pd.Series(count).groupby(section).max().reindex(range(sections.length), fill_value=0),
        "hca_m": np.bincount(owner, to_m - from_m, sections.length).astype(float),
    }
    return pd.DataFrame(columns), gpd.GeoDataFrame(table, geometry=shapes, crs=sections.crs).set_axis(owner)
