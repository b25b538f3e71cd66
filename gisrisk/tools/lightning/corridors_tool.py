"""The tool corridors."""

import geopandas as gpd
import numpy as np

from gisrisk.geometry.globe import drawn_in
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.frames import Frames
from gisrisk.tools.lightning.lines import LineLayout, network_of


def corridors(layout: LineLayout, feedback: Feedback) -> Frames:
    network = network_of(layout, feedback)
    sectors, crs = network.sectors, network.rows.crs
    wholes = network_of(layout, feedback, whole=True) if len(sectors) > len(network.lines) else network
    columns = {
        "half_m": np.array([line.half_m for line in network.lines]),
        **{name: network.by_line(sectors[name].to_numpy()) for name in ("length_km", "area_km2")},
    }
    shapes = drawn_in(wholes.targets.drawn, crs)
    return {
        "corridors": gpd.GeoDataFrame(columns, geometry=shapes, crs=crs).set_axis(network.heads),
        "sectors": network.drawn(sectors),
    }
