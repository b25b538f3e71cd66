"""The tool corridors."""

import geopandas as gpd
import numpy as np

from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.workers import Workers
from gisrisk.tools.lightning.lines import LineLayout, network_of


def corridors(layout: LineLayout, workers: Workers, feedback: Feedback) -> Frames:
    network = network_of(layout, workers, feedback)
    sectors = network.sectors
    columns = {
        "half_m": np.array([line.half_m for line in network.lines]),
        "length_km": network.sum_by_line(sectors["length_km"].to_numpy()),
        "area_km2": network.sum_by_line(sectors["area_km2"].to_numpy()),
    }
    whole = gpd.GeoDataFrame(columns, geometry=network.corridors(), crs=layout.lines.crs)
    return {"corridors": whole.set_axis(network.first_rows), "sectors": network.with_polygons(sectors)}
