"""Make the map in sample_layers/network from the network mv_oberrhein in the package pandapower.

python -m scripts.network_sample PATH/TO/pandapower/networks/mv_oberrhein.json
"""

import io
import json
import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

TARGET = Path(__file__).parent.parent / "sample_layers" / "network"
CRS = "EPSG:25832"
_RECLOSERS = 26
_INSET_M = 0.5


def main(network: str) -> None:
    stored, random = json.loads(Path(network).read_text(encoding="utf-8"))["_object"], np.random.default_rng(2008)
    buses, lines, switches = (
        pd.read_json(io.StringIO(stored[name]["_object"]), orient="split") for name in ("bus", "line", "switch")
    )
    places, routes = (
        gpd.GeoSeries(shapely.from_geojson(table["geo"].to_numpy(dtype=object)), table.index, crs=4326).to_crs(CRS)
        for table in (buses, lines)
    )
    # Some routes stop short of their buses.
    first, last = (shapely.get_coordinates(places[lines[end]]) for end in ("from_bus", "to_bus"))
    drawn = (shapely.LineString([a, *route.coords, b]) for a, route, b in zip(first, routes, last, strict=True))
    routes = gpd.GeoSeries(list(drawn), lines.index, crs=CRS).remove_repeated_points(0.01)
    columns = {
        "id": [f"L-{number:03}" for number in lines.index],
        "cost": (routes.length * random.uniform(120, 260, len(lines)) + 40_000).round(-3),
        "rate_y": (routes.length / 1000 * random.lognormal(np.log(0.025), 0.6, len(lines))).round(5),
        "source": "cost and rate simulated; route from pandapower's mv_oberrhein",
    }
    closed = switches[(switches["type"] != "CB") & switches["closed"]].drop_duplicates("element")
    switches.loc[random.choice(closed.index, _RECLOSERS, replace=False), "type"] = "recloser"
    kept = switches[(switches["type"] != "LBS") | ~switches["closed"]]
    on, at = routes[kept["element"]].to_numpy(), places[kept["bus"]].to_numpy()
    inset = np.where(shapely.line_locate_point(on, at, normalized=True) < 0.5, _INSET_M, -_INSET_M)
    devices = {
        "id": [f"B-{number:03}" for number in kept.index],
        "type": kept["type"].to_numpy(),
        "open": ~kept["closed"].to_numpy(),
        "p_stuck": np.where(kept["closed"], random.uniform(0.01, 0.12, len(kept)).round(3), np.nan),
        "line": [f"L-{number:03}" for number in kept["element"]],
        "source": np.where(kept["type"] == "recloser", "simulated", "p_stuck simulated; switch from mv_oberrhein"),
    }
    TARGET.mkdir(exist_ok=True)
    layers = {"lines": (columns, routes), "breakers": (devices, shapely.line_interpolate_point(on, inset))}
    for name, (table, shapes) in layers.items():
        layer = gpd.GeoDataFrame(table, geometry=shapes, crs=CRS).reset_index(drop=True)
        layer.to_crs(4326).to_file(TARGET / f"oberrhein_{name}.geojson", RFC7946="YES")


if __name__ == "__main__":
    main(sys.argv[1])
