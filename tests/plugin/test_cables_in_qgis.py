import pytest
import shapely

import gisrisk
from gisrisk.catalog.shared import VERDICTS
from tests.scenes import at, drawn
from tests.tools.cables.scenes import LOG, SAMPLE, scored, segments
from tests.tools.cables.test_map import ROW, raster

TEMPORARY = "TEMPORARY_OUTPUT"


def test_a_model_fitted_in_qgis_scores_there_as_on_the_command_line(qgis, folder):
    call = (f"CABLES={SAMPLE}", f"FAILURES={LOG}", "OUT_MODEL=m.toml", "OUT_SKILL=skill.csv")
    ended = qgis.process("run", "gisrisk:cablefit", "--", *call)
    assert ended.returncode == 0, ended.stderr
    calls = [{"CABLES": SAMPLE, "MODEL": model, "OUT_CABLES": TEMPORARY} for model in ("m.toml", "cnaim")]
    found = qgis.inside("runs", calls=calls, algorithm="gisrisk:cablerisk")
    for run, model in zip(found, (gisrisk.cable_fit(SAMPLE, failures=LOG)["model"], "cnaim"), strict=True):
        assert run.get("error") is None
        assert run["OUT_CABLES"]["fail_idx"] == pytest.approx(scored(SAMPLE, model=model)["fail_idx"].tolist())


def test_a_site_factor_is_a_raster_or_polygons_and_joints_a_layer_or_a_box(qgis, folder):
    segments(*ROW, n=[1, None, None]).to_file("c.gpkg")
    drawn(shapely.box(0, 0, 700, 99), wet=80).to_file("soil.gpkg")
    at((400, 50)).to_file("j.gpkg")
    layers = {"soil": "soil.gpkg", "traffic": raster([100, 500, 300]), "joints": "j.gpkg"}
    call = {name.upper(): path for name, path in layers.items()} | {"SOIL_SOIL_PCT": "wet", "CABLES_JOINTS": "n"}
    (found,) = qgis.inside(
        "runs", calls=[{"CABLES": "c.gpkg", "OUT_CABLES": TEMPORARY, **call}], algorithm="gisrisk:cablerisk"
    )
    expected = scored("c.gpkg", map={"soil.soil_pct": "wet", "joints": "n"}, **layers)
    assert found["OUT_CABLES"]["fail_idx"] == pytest.approx(expected["fail_idx"].tolist())


def test_cables_and_circuits_load_styled_by_verdict(qgis, folder):
    call = {"CABLES": SAMPLE, "CHAIN": 1} | {f"OUT_{name}": TEMPORARY for name in ("CABLES", "CIRCUITS", "MATRIX")}
    found = qgis.inside("load_and_draw", parameters=call, algorithm="gisrisk:cablerisk")
    assert sorted(found) == ["Cable risk", "Circuits"]
    for look in found.values():
        assert look["legend"][:3] == ["unacceptable", "moderate", "acceptable"]
        assert VERDICTS["unacceptable"] in look["colours"]
