"""The files in pandapower/ hold one simulated network, as versions 2.14.11 and 3.5.6 wrote it.

    grid - bus 0 - trafo - bus 1 -CB- line 0 - bus 2 -CB- line 1 - bus 3 - dcline - bus 4

Bus 2 has a load, and bus 3 has three, of which one is out of service. Line 0 has a route, and line 1 has none.
"""

import gzip
import json
from pathlib import Path

import pandas as pd
import pytest

import gisrisk
from tests.scenes import refusal, told
from tests.tools.network.test_tables import TABLES, saved

FILES = Path(__file__).with_name("pandapower")


@pytest.fixture(params=["version_2.json", "version_3.json", "version_2.xlsx", "version_3.xlsx"])
def network(request, folder):
    if request.param.endswith(".xlsx"):
        return FILES / request.param
    path = folder / request.param
    path.write_bytes(gzip.decompress((FILES / f"{request.param}.gz").read_bytes()))
    return path


def test_each_version_and_form_keeps_its_map_its_loads_and_its_grid(network):
    found = gisrisk.cascade_risk(network)
    parts = found["components"].set_index("id")
    assert parts.crs == 4326
    assert parts.geometry[["line 0", "line 1"]].to_wkt(rounding_precision=6).tolist() == [
        "LINESTRING (7.8 48.4, 7.805 48.401, 7.81 48.4)",
        "LINESTRING (7.81 48.4, 7.82 48.4)",
    ]
    assert parts["cust_cut"][["trafo 0", "line 0", "line 1"]].tolist() == [3, 3, 2]
    assert "left out 1 dcline" in told(found)
    assert "No source feeds 1 separate part of the network, as at bus 4" in told(found)


def test_edition_1_has_the_first_releases_numbers():
    found = gisrisk.cascade_risk(FILES / "version_2.xlsx", edition=1)["components"]
    assert found["r_total"].sum() == pytest.approx(84166.91288768461, rel=1e-12)


def placed(step):
    points = [json.dumps({"type": "Point", "coordinates": [step * number, 1]}) for number in range(5)]
    return TABLES | {"bus": TABLES["bus"].assign(geo=points)}


@pytest.mark.parametrize(("step", "words"), [(1, "coordinates of a diagram"), (2000, "not degrees")])
def test_coordinates_that_are_no_degrees_give_no_map_unless_a_crs_is_stated(folder, step, words):
    network = saved(folder, "json", placed(step))
    found = gisrisk.cascade_risk(network)
    assert ("geometry" in found["components"], words in told(found)) == (False, True)
    assert gisrisk.cascade_risk(network, crs="EPSG:3857")["components"].crs == 3857


def test_a_load_may_state_its_customers_and_must_be_at_a_bus(folder):
    tables = TABLES | {
        "ext_grid": pd.DataFrame({"bus": [0]}),
        "load": pd.DataFrame({"bus": [2, 1], "customers": [40, 2]}),
    }
    assert gisrisk.cascade_risk(saved(folder, "json", tables))["sectors"]["cust_cut"][:2].tolist() == [42, 40]
    tables["load"] = pd.DataFrame({"bus": [9]})
    assert "load 0 names bus 9" in refusal(gisrisk.cascade_risk, saved(folder, "json", tables))
