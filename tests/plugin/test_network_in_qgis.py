import pytest

import gisrisk
from gisrisk.catalog.shared import CLASSES, DISTINCT
from tests.network.test_tables import LINKS, PARTS, saved
from tests.scenes import ROOT, write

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
