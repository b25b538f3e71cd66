"""Small inputs whose right answers can be worked out by hand."""

from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import gisrisk

ROOT = Path(__file__).parent.parent
SAMPLE = ROOT / "sample_layers" / "helsinki.gpkg"
REFERENCE = ROOT / "tests" / "reference"
CASES = ROOT / "tests" / "cases"
PLANE = "+proj=tmerc +lat_0=-22.95 +lon_0=-43.18 +k=1 +ellps=WGS84"
"""True metres near its origin, in Rio de Janeiro."""

TABLE = pd.DataFrame(
    {
        "id": ["007", "012", "113", "214"],
        "lon": [-43.171436, -43.188338, -43.18, -43.19],
        "lat": [-22.968592, -22.952081, -22.95, -22.96],
        "rua": ["São João", "Praça Mauá", "Atlântica", "Machado, 12"],
        "volt_kv": [0.48, 13.8, 0.22, 0.48],
        "fault_ka": [31.5, 13.69, 42.125, 20.0],
        "cover_m": [0.8, 0.6, 1.0, 1.25],
        "grounded": ["yes", "no", "yes", "no"],
        "revenue": [1107169.0, 1400775.5, 2500.0, 75000.0],
    }
)


def points():
    return gpd.GeoDataFrame(
        TABLE.drop(columns=["lon", "lat"]), geometry=gpd.points_from_xy(TABLE.lon, TABLE.lat), crs=4326
    )


def sample(layer):
    return gpd.read_file(SAMPLE, layer=layer)


def at(*places, **columns):
    """Vaults at these metres east and north of the origin of PLANE."""
    return gpd.GeoDataFrame(columns, index=range(len(places)), geometry=shapely.points(places), crs=PLANE)


def streets(*northings, **columns):
    """Streets that run from west to east."""
    lines = [shapely.LineString([(-200, y), (200, y)]) for y in northings]
    return gpd.GeoDataFrame(columns, index=range(len(lines)), geometry=lines, crs=PLANE)


def drawn(*shapes, **columns):
    return gpd.GeoDataFrame(columns, index=range(len(shapes)), geometry=list(shapes), crs=PLANE)


def losses(vaults, **arguments):
    return gisrisk.vault_risk(vaults, **arguments)["vaults"]["loss"].to_numpy()


def one(**values):
    """The result row of a single vault with these values."""
    options = values.pop("options", {})
    return gisrisk.vault_risk(pd.DataFrame([{"id": "V", **values}]), **options)["vaults"].iloc[0]


def refusal(function, *positional, **named):
    with pytest.raises(gisrisk.InputError) as caught:
        function(*positional, **named)
    return str(caught.value)


def told(result):
    return "\n".join([*result.summary["warnings"], *result.summary["remarks"]])


def write(name, text, encoding="utf-8"):
    Path(name).write_bytes(text.encode(encoding))
    return name
