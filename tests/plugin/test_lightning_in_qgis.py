import geopandas as gpd
import pandas as pd
import pytest

import gisrisk
from gisrisk.catalog.shared import CHANCES, CLASSES, DISTINCT
from tests.reading.test_earth_networks import FORMS
from tests.reading.test_records import UALF
from tests.scenes import write
from tests.tools.lightning.scenes import SAMPLE, hits, line, risk, strokes

TEMPORARY = "TEMPORARY_OUTPUT"


def test_qgis_process_gives_the_command_lines_numbers(qgis, folder):
    given = {name.upper(): path for name, path in SAMPLE.items()} | {"TIMEZONE": "America/Sao_Paulo"}
    given |= {f"OUT_{name}": "q.gpkg" for name in ("LINES", "SECTORS", "OUTAGES", "MONTHS")}
    ended = qgis.process("run", "gisrisk:lightningrisk", "--", *(f"{key}={value}" for key, value in given.items()))
    assert ended.returncode == 0, ended.stderr
    gisrisk.lightning_risk(**SAMPLE, timezone="America/Sao_Paulo", output="c.gpkg")
    for name in ("lines", "sectors", "outages", "months"):
        ours, theirs = (gpd.read_file(file, layer=name) for file in ("q.gpkg", "c.gpkg"))
        pd.testing.assert_frame_equal(ours[list(theirs)], theirs)


def test_a_vendors_file_or_folder_takes_the_place_of_a_layer(qgis, folder):
    (folder / "days").mkdir()
    write("days/a.ualf", UALF)
    line().to_file("l.gpkg")
    usual = {"LINES": "l.gpkg", "OUT_HITS": TEMPORARY}
    calls = [{name: path} for name, path in (("STROKES_FILE", "days/a.ualf"), ("STROKES_FOLDER", "days"))]
    calls += [{"STROKES": "days/a.ualf"}, {**calls[0], "MINOR_M": "0.1 km"}, {}, calls[0] | calls[1]]
    *found, narrow, neither, both = qgis.inside(
        "runs", calls=[usual | call for call in calls], algorithm="gisrisk:strokeprobability"
    )
    assert [run["OUT_HITS"]["pd"] for run in found] == [pytest.approx(hits("days")["pd"].tolist())] * 3
    expected = hits("days", map={"minor_m": ""}, set={"minor_m": 100})["pd"].tolist()
    assert narrow["OUT_HITS"]["pd"] == pytest.approx(expected)
    assert (neither["error"], both["error"]) == (
        "Give the strokes as a layer, a file or a folder.",
        "Give the strokes in one way only.",
    )


def test_earth_networks_forms_are_read_as_a_file_or_as_a_layer(qgis, folder):
    write("a.json", FORMS["flashes with their pulses"])
    write("a.csv", FORMS["table in km"])
    line().to_file("l.gpkg")
    usual = {"LINES": "l.gpkg", "OUT_HITS": TEMPORARY}
    calls = [usual | {"STROKES_FILE": "a.json"}, usual | {"STROKES": "a.csv"}]
    found = qgis.inside("runs", calls=calls, algorithm="gisrisk:strokeprobability")
    assert [run["OUT_HITS"]["pd"] for run in found] == [pytest.approx(hits("a.json")["pd"].tolist())] * 2


@pytest.mark.parametrize("provider", ["ogr", "delimitedtext"])
def test_an_outages_offset_survives_qgis(qgis, folder, provider):
    strokes((0, 0), (0, 0), seconds=[0, 7200]).to_file("s.gpkg")
    line().to_file("l.gpkg")
    log = folder / write("o.csv", "id,time\nA,2020-01-15T09:00:00-03:00\nB,2020-01-15T16:00:00+02:00\n")
    uri = f"{log.as_uri()}?type=csv&geomType=none" if provider == "delimitedtext" else str(log)
    addresses = {"STROKES": ("s.gpkg", "ogr"), "OUTAGES": (uri, provider)}
    parameters = {"LINES": "l.gpkg", "TIMEZONE": "Asia/Tokyo", "OUT_LINES": TEMPORARY, "OUT_OUTAGES": TEMPORARY}
    found = qgis.inside("lightning_from_layers", addresses=addresses, parameters=parameters)
    assert found["OUT_OUTAGES"]["stroke_mt"] == risk("s.gpkg", log)["outages"]["stroke_mt"].tolist() == [1, 2]


def test_a_filter_on_the_strokes_is_kept(qgis, folder):
    strokes((0, 0), (0, 0), (0, 0)).to_file("s.gpkg")
    line().to_file("l.gpkg")
    addresses = {"STROKES": ('s.gpkg|layername=s|subset="id" > 1', "ogr")}
    found = qgis.inside(
        "lightning_from_layers", addresses=addresses, parameters={"LINES": "l.gpkg", "OUT_LINES": TEMPORARY}
    )
    assert found["OUT_LINES"]["strikes"] == pytest.approx([2], abs=1e-5)


def test_every_result_loads_styled(qgis, folder):
    strokes((-9000, 0), (9000, 900), (9500, 0), seconds=[0.5, 9, 20], sigma=[100, 2000, 100]).to_file("s.gpkg")
    line(0, sector=["a", "b"]).to_file("l.gpkg")
    log = write("o.csv", "time\n2020-01-15T12:00Z\n")
    tools = {
        "corridors": ({}, "CORRIDORS SECTORS"),
        "strokeprobability": ({}, "HITS ELLIPSES"),
        "lightningrisk": ({"OUTAGES": log}, "LINES SECTORS CANDIDATES OUTAGES MONTHS STATISTICS"),
        "stormrisk": ({"START": "2020-01-15", "END": "2020-01-15"}, "LINES SECTORS CURRENTS"),
        "flashdensity": ({}, "DENSITY"),
    }
    calls = {
        f"gisrisk:{name}": {"STROKES": "s.gpkg", "LINES": "l.gpkg", **more}
        | {f"OUT_{output}": TEMPORARY for output in outputs.split()}
        for name, (more, outputs) in tools.items()
    }
    found = {
        name: look for looks in qgis.inside("load_and_draw_each", calls=calls).values() for name, look in looks.items()
    }
    assert len(found) == 10
    for name in ("Line risk", "Sector risk", "Storm risk of lines", "Storm risk of sectors"):
        assert CLASSES[5][1] in found[name]["colours"], name
    assert found["Sectors"]["legend"] == ["a", "b"]
    assert set(DISTINCT[:2]) <= set(found["Sectors"]["colours"])
    assert CHANCES[0.5] in found["Hits"]["colours"]
    assert {found[name]["legend"][0] for name in ("Error ellipses", "Candidate strokes")} == {
        "50 to 100 % chance of a strike"
    }
    assert found["Flash density"]["renderer"] == "singlebandpseudocolor"
    assert len(found["Flash density"]["colours"]) > 3
