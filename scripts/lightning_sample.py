"""Simulate lines, strokes and outages whose truth is known, and write sample_layers/lightning.

The strokes follow the statistics in Leite et al. (2009). Nothing here calls the engine, so tests can judge it by this.

python -m scripts.lightning_sample
"""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

TARGET = Path(__file__).parent.parent / "sample_layers" / "lightning"
PLANE = "+proj=tmerc +lat_0=-22.8 +lon_0=-43.6 +ellps=WGS84"
ZONE = "America/Sao_Paulo"
START = pd.Timestamp("2015-01-01", tz="UTC")
STROKES_A_YEAR = 115_430 / 9
HALF_M = 250
MARGIN_M = 10_000
CLOCK_S = 20  # The error of the log's clock.
_SIGMAS = 1.17741  # In the semi-axis of a 50 % ellipse.

_ROUTES_KM = {
    ("L1", "west", 0.03): [(-27, 11), (-21, 10), (-16, 6), (-10, 6.5)],
    ("L1", "ridge", 0.12): [(-10, 6.5), (-3, 2), (3, 2.5), (9, -3)],
    ("L1", "east", 0.01): [(9, -3), (15, -4), (20, -9), (27.5, -10)],
    ("L2", "south", 0.02): [(-22, -9), (-12, -7), (-7, -2)],
    ("L2", "north", 0.06): [(-7, -2), (-5, 5), (2, 11)],
    ("L3", "whole", 0.002): [(8, 10), (17, 7), (25, 0)],
}


def lines() -> gpd.GeoDataFrame:
    """L1 is 60 km long, as the paper's line is."""
    table = pd.DataFrame(list(_ROUTES_KM), columns=["id", "sector", "true_vuln"])
    shapes = [shapely.LineString(1000 * np.array(route)) for route in _ROUTES_KM.values()]
    return gpd.GeoDataFrame(table.assign(buffer_m=HALF_M, source="simulated"), geometry=shapes, crs=PLANE)


def strokes(routes: gpd.GeoDataFrame, count: int, years: int, seed: int) -> pd.DataFrame:
    """Storms that drift over the lines' box on summer afternoons. ``true_x`` and ``true_y`` are in the lines' CRS."""
    random, low, high = (
        np.random.default_rng(seed),
        routes.total_bounds[:2] - MARGIN_M,
        routes.total_bounds[2:] + MARGIN_M,
    )
    storms, drawn = max(count // 20, 1), 4 * count + 1000
    storm = random.choice(storms, drawn, p=(size := random.lognormal(0, 1, storms)) / size.sum())
    day = random.integers(years, size=storms) * 365.25 + (20 + random.vonmises(0, 1.3, storms) * 58.1) % 365
    after_s = random.normal(0, 1200, drawn)
    seconds = (day // 1 * 86_400 + 3600 * random.uniform(16, 22, storms))[storm] + after_s
    # Storms start well outside the box too, so that it is evenly covered.
    centre, drift = random.uniform(low - 15_000, high + 15_000, (storms, 2)), random.normal(0, 3, (storms, 2))
    true = centre[storm] + drift[storm] * after_s[:, None] + random.normal(0, 6000, (drawn, 2))

    wide = random.random(drawn) < 0.012
    major_m = np.where(wide, random.lognormal(9.7, 0.8, drawn), random.lognormal(np.log(1290), 0.5, drawn))
    major_m = np.clip(major_m.round(-2), 300, 50_000)
    minor_m = np.minimum(np.maximum(random.lognormal(np.log(550), 0.3, drawn).round(-2), 200), major_m)
    azimuth = random.integers(180, size=drawn)
    along, across = random.normal(size=(2, drawn)) * [major_m, minor_m] / _SIGMAS
    sin, cos = np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))
    seen = true + np.column_stack([along * sin + across * cos, along * cos - across * sin])
    sign = np.where(random.random(drawn) < 0.068, 1, -1)
    table = pd.DataFrame(
        {
            "time": START + pd.to_timedelta((seconds * 1e6).astype("int64"), unit="us"),
            "peak_ka": (sign * (10 + random.gamma(0.985, 13, drawn))).round(1),
            "major_m": major_m.astype(int),
            "minor_m": minor_m.astype(int),
            "azimuth": azimuth,
            "rise_us": random.gamma(4.97, 1.03, drawn).round(1),
            "true_x": true[:, 0],
            "true_y": true[:, 1],
        }
    )
    kept = np.flatnonzero(((seen > low) & (seen < high)).all(axis=1))[:count]
    places = gpd.GeoSeries.from_xy(*seen[kept].T, crs=routes.crs).to_crs(4326)
    table = table.iloc[kept].assign(lon=places.x.to_numpy().round(4), lat=places.y.to_numpy().round(4))
    return table.sort_values("time").set_axis(pd.RangeIndex(1, len(kept) + 1, name="id")).reset_index()


def true_strikes(routes: gpd.GeoDataFrame, record: pd.DataFrame) -> pd.DataFrame:
    """Each stroke that fell within HALF_M of a line, with the nearest sector of that line."""
    points = gpd.GeoSeries.from_xy(record["true_x"], record["true_y"], crs=routes.crs)
    stroke, row = routes.sindex.query(points, predicate="dwithin", distance=HALF_M)
    found = routes.iloc[row].reset_index(drop=True).rename(columns={"id": "line"})
    found = found.assign(stroke=record["id"].to_numpy()[stroke], time=record["time"].array[stroke])
    found["away_m"] = shapely.distance(points.to_numpy()[stroke], found.geometry.to_numpy())
    return found.sort_values("away_m").drop_duplicates(["stroke", "line"]).sort_values(["stroke", "line"])


def outages(routes: gpd.GeoDataFrame, record: pd.DataFrame, seed: int, clock_s: float = CLOCK_S) -> pd.DataFrame:
    """A strike trips its line with its sector's ``true_vuln``. As in the paper, there are 21 other outages to 26."""
    random, strikes = np.random.default_rng([seed, 1]), true_strikes(routes, record)
    trips = strikes[random.random(len(strikes)) < strikes["true_vuln"]]
    error = pd.to_timedelta(random.normal(0, clock_s, len(trips)), unit="s")
    planted = pd.DataFrame({"line": trips["line"], "time": trips["time"] + error, "true_stroke": trips["stroke"]})
    count, span = round(len(trips) * 21 / 26), record["time"].max() - START
    others = pd.DataFrame({"line": random.choice(routes["id"], count), "time": START + span * random.random(count)})
    table = pd.concat([planted, others]).sort_values("time", ignore_index=True).astype({"true_stroke": "Int64"})
    return table.set_axis(pd.Index([f"O-{number + 1:02}" for number in table.index], name="id")).reset_index()


def main() -> None:
    routes, years = lines(), 3
    record = strokes(routes, round(years * STROKES_A_YEAR), years, seed=1)
    log = outages(routes, record, seed=1)
    TARGET.mkdir(exist_ok=True)
    routes.to_crs(4326).to_file(TARGET / "simulated_lines.geojson", RFC7946="YES")
    record["time"] = record["time"].dt.strftime("%Y-%m-%dT%H:%M:%S.%f").str[:-3] + "Z"
    columns = ["id", "time", "lon", "lat", "peak_ka", "major_m", "minor_m", "azimuth", "rise_us"]
    record[columns].to_csv(TARGET / "simulated_strokes.csv.gz", index=False, compression={"method": "gzip", "mtime": 0})
    log["time"] = log["time"].dt.tz_convert(ZONE).dt.strftime("%Y-%m-%d %H:%M:%S")
    log.assign(source="simulated").to_csv(TARGET / "simulated_outages.csv", index=False)


if __name__ == "__main__":
    main()
