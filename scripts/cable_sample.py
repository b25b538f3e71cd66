"""Make sample_layers/cables from the network mv_oberrhein in the package pandapower, with simulated attributes.

python -m scripts.cable_sample PATH/TO/pandapower/networks/mv_oberrhein.json
"""

import io
import json
import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

TARGET = Path(__file__).parent.parent / "sample_layers" / "cables"
CRS = "EPSG:25832"
LOG_YEARS = (2010, 2024)
_SOURCE = "attributes simulated; route from pandapower's mv_oberrhein"


def routes(network: str) -> gpd.GeoSeries:
    tables = json.loads(Path(network).read_text(encoding="utf-8"))["_object"]
    lines = pd.read_json(io.StringIO(tables["line"]["_object"]), orient="split").query("type == 'cs'")
    shapes = [shapely.from_geojson(geo if isinstance(geo, str) else json.dumps(geo)) for geo in lines["geo"]]
    return gpd.GeoSeries(shapes, crs=4326).to_crs(CRS)


def cables(shapes: gpd.GeoSeries, seed: int) -> gpd.GeoDataFrame:
    random, count = np.random.default_rng(seed), len(shapes)
    installed = random.integers(1958, 2010, count)
    is_paper = random.random(count) < (1990 - installed) / 30
    columns = {
        "id": [f"C-{number:03}" for number in range(1, count + 1)],
        "installed": installed,
        "insulation": np.where(is_paper, "NAKBA", np.where(installed < 1985, "PE", "NA2XS2Y")),
        "joints": random.poisson(shapes.length / 1000 * (2025 - installed) / 12),
        "soil_pct": random.uniform(35, 75, count).round(),
        "safety": random.choice([1, 2, 3, 4], count, p=[0.45, 0.35, 0.15, 0.05]),
        "tiepi_min": random.lognormal(np.log(0.2), 1.1, count).round(2),
        "source": _SOURCE,
    }
    return gpd.GeoDataFrame(columns, geometry=shapes.to_numpy(), crs=shapes.crs)


def true_rate_km(age_y: np.ndarray, is_paper: np.ndarray) -> np.ndarray:
    return 0.02 * np.exp(0.035 * age_y) * np.where(is_paper, 1.8, 1)


def failures(layer: gpd.GeoDataFrame, seed: int) -> gpd.GeoDataFrame:
    """Failures from age at ``true_rate_km``, and from digging at any age, each placed a little off its cable."""
    random, months = np.random.default_rng([seed, 1]), np.arange(12 * LOG_YEARS[0], 12 * (LOG_YEARS[1] + 1))
    age_y = (months + 0.5) / 12 - (layer["installed"].to_numpy()[:, None] + 0.5)
    rate = true_rate_km(age_y, (layer["insulation"] == "NAKBA").to_numpy()[:, None])
    counts = random.poisson(np.stack([rate, 0 * rate + 0.02]) * (age_y > 0) * layer.length.to_numpy()[:, None] / 12_000)
    cause, cable, month = (np.repeat(index, counts[counts > 0]) for index in np.nonzero(counts))
    on_route = shapely.line_interpolate_point(
        layer.geometry.to_numpy()[cable], random.random(len(cable)), normalized=True
    )
    day = random.integers(28, size=len(cable)).astype("timedelta64[D]")
    columns = {
        "date": (months[month] - 12 * 1970).astype("datetime64[M]") + day,
        "cause": np.array(["insulation breakdown", "digging"])[cause],
        "source": "simulated",
    }
    points = shapely.points(shapely.get_coordinates(on_route) + random.normal(0, 0.5, (len(cable), 2)))
    return gpd.GeoDataFrame(columns, geometry=points, crs=layer.crs).sort_values("date", ignore_index=True)


def main(network: str) -> None:
    layer = cables(routes(network), seed=2016)
    log = failures(layer, seed=2016).to_crs(4326)
    TARGET.mkdir(exist_ok=True)
    layer.to_crs(4326).to_file(TARGET / "oberrhein_simulated.geojson", RFC7946="YES")
    table = pd.DataFrame(log.drop(columns="geometry")).assign(lon=log.geometry.x.round(7), lat=log.geometry.y.round(7))
    table.to_csv(TARGET / "simulated_failures.csv", index=False)


if __name__ == "__main__":
    main(sys.argv[1])
