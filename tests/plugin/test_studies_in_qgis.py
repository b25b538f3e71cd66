import pytest

import gisrisk
from gisrisk.catalog.shared import CHANCES
from tests.scenes import points
from tests.tools.planning.test_plan import EXAMPLE

TEMPORARY = "TEMPORARY_OUTPUT"


def test_a_study_takes_the_models_fields_by_name(qgis, folder):
    points().rename(columns={"cover_m": "LID"}).to_file("v.gpkg")
    call = {"ASSETS": "v.gpkg", "MODEL": 0, "VARY": "all=30", "RUNS": 50, "MAP": "cover_m=LID", "SET": "down_h=9"}
    (found,) = qgis.inside("runs", calls=[{**call, "OUT_ASSETS": TEMPORARY}], algorithm="gisrisk:robustness")
    expected = gisrisk.robustness(points(), model="vaults", vary="all=30", runs=50, set={"down_h": 9})["assets"]
    for name in ("loss", "p_keep"):
        assert found["OUT_ASSETS"][name] == pytest.approx(expected[name].tolist())


def test_each_result_loads_styled(qgis, folder):
    points().to_file("v.gpkg")

    def drawn(algorithm, **call):
        return qgis.inside("load_and_draw", parameters={"ASSETS": "v.gpkg", **call}, algorithm=f"gisrisk:{algorithm}")

    assert CHANCES[0.5] in drawn("robustness", MODEL=0, RUNS=5, SOBOL=0, OUT_ASSETS=TEMPORARY)["Robustness"]["colours"]
    work = drawn("plan", MODEL=0, MEASURES=str(EXAMPLE), BUDGET=2500, OUT_WORK=TEMPORARY)["Work list"]
    assert len(work["legend"]) == 1
    assert "5 highest" in drawn("scorelayer", CRITERIA="fault_ka worst=50", OUT_ASSETS=TEMPORARY)["Scores"]["legend"]
