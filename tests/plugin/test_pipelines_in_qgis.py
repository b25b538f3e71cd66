import pytest

from gisrisk.catalog.shared import CLASSES
from tests.scenes import at
from tests.tools.pipelines.scenes import SAMPLE, route, scored
from tests.tools.pipelines.test_map import ALONG, raster

TEMPORARY, ALGORITHM = "TEMPORARY_OUTPUT", "gisrisk:pipelinerisk"


def test_qgis_gives_the_command_lines_numbers(qgis, folder):
    route(ALONG, P=60).drop(columns="press_kpa").to_file("l.gpkg")
    people = raster([[10, 400, 0]], 1000)
    calls = [
        {name.upper(): path for name, path in SAMPLE.items()},
        {"SECTIONS": "l.gpkg", "PRESS_KPA": "P bar", "PEOPLE": people, "SECTION_KM": 1, "SCALE": 1},
    ]
    found = qgis.inside("runs", calls=[{**call, "OUT_SECTIONS": TEMPORARY} for call in calls], algorithm=ALGORITHM)
    cut = scored("l.gpkg", map={"press_kpa": "P bar"}, people=people, section_km=1, scale="transmission")
    for run, expected in zip(found, (scored(**SAMPLE), cut), strict=True):
        assert run["OUT_SECTIONS"]["loss"] == pytest.approx(expected["loss"].tolist(), rel=1e-9)


def test_qgis_follows_the_edition_and_the_price_of_an_injury(qgis, folder):
    route(ALONG, pop_km2=3000).to_file("l.gpkg")
    choices = [{}, {"edition": 1}, {"prices": "injury=9000000"}]
    calls = [
        {"SECTIONS": "l.gpkg", "OUT_SECTIONS": TEMPORARY} | {k.upper(): v for k, v in one.items()} for one in choices
    ]
    for run, chosen in zip(qgis.inside("runs", calls=calls, algorithm=ALGORITHM), choices, strict=True):
        expected = scored("l.gpkg", **chosen)
        for name in ("loss", "inj_yr", "money_yr", "gr_edition"):
            assert run["OUT_SECTIONS"][name] == pytest.approx(expected[name].tolist(), rel=1e-9)


def test_sections_zones_and_stretches_load_styled(qgis, folder):
    route(ALONG).to_file("l.gpkg")
    at(*[(1000, 550)] * 20).to_file("b.gpkg")
    call = {"SECTIONS": "l.gpkg", "BUILDINGS": "b.gpkg", "SECTION_KM": 1}
    call |= {f"OUT_{name}": TEMPORARY for name in ("SECTIONS", "ZONES", "HCA")}
    found = qgis.inside("load_and_draw", parameters=call, algorithm=ALGORITHM)
    assert CLASSES[5][1] in found["Pipeline risk"]["colours"]
    assert found["Danger zones"]["legend"] == ["Danger zone", "Potential impact"]
    assert len(found["High-consequence stretches"]["colours"]) > 1
