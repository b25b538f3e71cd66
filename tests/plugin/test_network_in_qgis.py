import shutil

import pytest

import gisrisk
from gisrisk.catalog.shared import CLASSES, DISTINCT
from tests.scenes import ROOT, write
from tests.tools.network import feeder
from tests.tools.network.test_tables import LINKS, PARTS, saved

TEMPORARY, SAMPLE = "TEMPORARY_OUTPUT", ROOT / "sample_layers" / "network"
MAP = {"COMPONENTS": str(SAMPLE / "oberrhein_lines.geojson"), "BREAKERS": str(SAMPLE / "oberrhein_breakers.geojson")}


def test_a_map_tables_and_pandapower_give_the_command_lines_numbers(qgis, folder):
    tables, net = {"COMPONENTS": write("c.csv", PARTS), "LINKS": write("l.csv", LINKS)}, saved(folder, "csv")
    calls = [{**call, "OUT_COMPONENTS": TEMPORARY} for call in (MAP, tables, {"COMPONENTS_FOLDER": net})]
    found = qgis.inside("runs", calls=calls, algorithm="gisrisk:cascaderisk")
    for run, call in zip(found, (MAP, tables, {"COMPONENTS": net}), strict=True):
        expected = gisrisk.cascade_risk(**{name.lower(): path for name, path in call.items()})["components"]
        assert run["OUT_COMPONENTS"]["r_total"] == pytest.approx(expected["r_total"].tolist(), rel=1e-9)


def test_the_results_load_styled(qgis, folder):
    call = MAP | {f"OUT_{name}": TEMPORARY for name in ("COMPONENTS", "SECTORS", "BREAKERS", "FIXES")}
    found = qgis.inside("load_and_draw", parameters=call, algorithm="gisrisk:cascaderisk")
    assert CLASSES[5][1] in found["Breakers to improve"]["colours"]
    assert len({*DISTINCT} & {*found["Sectors"]["colours"]}) > 4
    assert found["Places to check"]["legend"] == ["dangling end"]


def test_line_reliability_gives_the_command_lines_numbers(qgis, folder):
    lines, history = str(SAMPLE / "chesf_lines.csv"), str(SAMPLE / "chesf_failures.csv")
    call = {"LINES": lines, "HISTORY": history, "MONTHS": "6", "OUT_LINES": TEMPORARY, "OUT_CURVES": TEMPORARY}
    (found,) = qgis.inside("runs", calls=[call], algorithm="gisrisk:linereliability")
    expected = gisrisk.line_reliability(lines, history=history, months="6")["curves"]
    assert found["OUT_CURVES"]["reliab"] == pytest.approx(expected["reliab"].tolist())


def test_the_bdgd_preset_reads_the_whole_file_from_any_of_its_layers(qgis, folder):
    gdb = feeder.saved(folder / "feeder.gdb", underground=True)
    zipped = shutil.make_archive(str(gdb), "zip", folder, gdb.name)
    ways = [
        {"COMPONENTS": f"{gdb}|layername=SSDMT"},
        {"COMPONENTS": f"{gdb}|layername=UNSEMT"},
        {"COMPONENTS": zipped},
        {"COMPONENTS_FILE": zipped},
    ]
    calls = [{**way, "PRESET": 0, "OUT_COMPONENTS": TEMPORARY} for way in ways]
    found = qgis.inside("runs", calls=calls, algorithm="gisrisk:cascaderisk")
    assert [run.get("error") or run["OUT_COMPONENTS"]["cust_cut"] for run in found] == [feeder.CUST_CUT] * len(ways)


def test_one_feeder_can_be_selected_in_a_zipped_bdgd(qgis, folder, shared):
    path, call = shared / "data/bdgd/Mux_Energia_401_2024.gdb.zip", {"PRESET": 0, "OUT_COMPONENTS": TEMPORARY}
    found = qgis.inside("from_dropped_file", path=path, name="SSDMT", where="CTMT = '2_TAP2_1'", parameters=call)
    assert set(found["OUT_COMPONENTS"]["CTMT"]) == {"2_TAP2_1"}
    assert max(found["OUT_COMPONENTS"]["cust_cut"]) == 5315


def test_the_bdgd_preset_finds_cables_and_vaults(qgis, folder):
    layer = f"{feeder.saved(folder / 'feeder.gdb', underground=True)}|layername=SSDMT"
    call = {"CABLES": layer, "PRESET": 0, "OUT_CABLES": TEMPORARY}
    (found,) = qgis.inside("runs", calls=[call], algorithm="gisrisk:cablerisk")
    assert found["OUT_CABLES"]["circuit_km"] == pytest.approx([0.4, 0.4, 0.2, 0.2])
    (found,) = qgis.inside("runs", calls=[{"VAULTS": layer, "PRESET": 0}])
    assert found["OUT_VAULTS"]["COD_ID"] == ["P1", "X2"]


def test_a_real_bdgd_loads_as_a_styled_map(qgis, folder, shared):
    layer = f"{shared}/data/bdgd/Mux_Energia_401_2024.gdb.zip|layername=SSDMT"
    call = {"COMPONENTS": layer, "PRESET": 0, "OUT_COMPONENTS": TEMPORARY}
    found = qgis.inside("load_and_draw", parameters=call, algorithm="gisrisk:cascaderisk")
    assert CLASSES[5][1] in found["Cascade risk"]["colours"]
