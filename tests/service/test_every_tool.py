import json

import geopandas as gpd
import pytest

import gisrisk
from gisrisk.tools import TOOLS
from tests.reading.test_damage import JOBS, STROKES, arguments_for
from tests.service.serving import SAMPLES
from tests.tools.lightning.scenes import line

GIVEN = dict(JOBS.values()) | {
    "stroke-probability": {"strokes": STROKES, "lines": line()},
    "corridors": {"lines": line(), "sector_km": 10},
    "flash-density": {"strokes": STROKES},
    "cable-fit": {
        "cables": gpd.read_file(SAMPLES / "cables/oberrhein_simulated.geojson"),
        "failures": ("f.csv", (SAMPLES / "cables/simulated_failures.csv").read_text()),
    },
}


@pytest.mark.parametrize("name", sorted(GIVEN))
def test_a_job_says_and_gives_what_the_library_does(server, folder, name):
    tool, inputs = TOOLS[name], {}
    arguments = arguments_for(tool, GIVEN[name], None)
    for key, value in GIVEN[name].items():
        if isinstance(value, gpd.GeoDataFrame):
            arguments[key] = value.to_crs(4326)
            inputs[key] = json.loads(arguments[key].to_json(drop_id=True))
        elif isinstance(value, tuple):
            inputs[key] = {"value": value[1], "mediaType": "application/toml" if ".toml" in value[0] else "text/csv"}
    expected = getattr(gisrisk, tool.identifier)(**arguments)
    found = server.execute(name, arguments | inputs).raise_for_status().json()
    summary = found["summary.json"]["value"]
    for key in ("rows", "scored", "fields", "notes", "left_out"):
        assert summary.get(key) == expected.summary.get(key), key
    for layer, frame in expected.items():
        if hasattr(frame, "columns") and len(frame):
            rows = server.rows(found[layer]["href"])
            for column in frame.select_dtypes("float").replace(float("inf"), None).dropna(axis=1):
                assert [row[column] for row in rows] == frame[column].tolist(), (layer, column)


def test_an_uploaded_extract_gives_the_librarys_ranking(server, shared):
    extract, vaults = shared / "data/city/helsinki.osm.pbf", "helsinki.gpkg::vaults"
    server.put("city.osm.pbf", extract).raise_for_status()
    inputs = {"vaults": {"href": f"/datasets/{vaults}"}, "osm": {"href": "/datasets/city.osm.pbf"}}
    found = server.execute("vault-risk", inputs | {"prices": "injury=5e6"}).raise_for_status().json()
    expected = gisrisk.vault_risk(f"{SAMPLES}/{vaults}", osm=extract, prices="injury=5e6")["vaults"]
    assert [row["money_yr"] for row in server.rows(found["vaults"]["href"])] == expected["money_yr"].tolist()
