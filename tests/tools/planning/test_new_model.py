"""A tool that declares a simulation gets robustness and plan."""

from dataclasses import replace

import pandas as pd
import pytest

from gisrisk.catalog import Dimension, Field, Layer, Option, Output, Tool, shared
from gisrisk.inputs.rerun import model_of
from gisrisk.runner.request import Request
from gisrisk.runner.run import run
from gisrisk.tools.planning.declaration import MODELS, PLAN, ROBUSTNESS
from gisrisk.tools.planning.model_tools import with_models

POLE_RISK = Tool(
    name="pole-risk",
    title="Pole risk",
    group="Poles",
    help="",
    function="",
    simulation=f"{__name__}.pole_model",
    layers=(Layer("poles", "Poles", "point", "", (shared.ID, Field("lean", "Lean")), role="rows", required=True),),
    options=(Option("wind", "Wind", "number", "", default=2),),
    dimensions=(Dimension("fall", "falls", "", 1.0, {"shape": "linear", "worst": 100}),),
    outputs=(Output("poles", "Poles", "point", "", (), of="poles"),),
)
POLES = pd.DataFrame({"id": ["A", "B", "C"], "lean": [1, 30, 10]})


def pole_model(poles, wind, preferences):
    def losses(rows, _positions, preferences):
        return {"fall": preferences.curves["fall"].loss(wind * rows["lean"])}

    losses(poles, None, preferences)
    return model_of(poles, losses)


def with_model(study, model):
    """The study as it would be declared if this tool were in the list of tools."""
    theirs = {"assets", "model", *(part.name for tool in MODELS.values() for part in (*tool.layers, *tool.options))}
    own = {kind: tuple(p for p in getattr(study, kind) if p.name not in theirs) for kind in ("layers", "options")}
    return with_models(replace(study, **own), {**MODELS, "poles": model})


def test_the_models_keep_the_positions_by_which_qgis_stores_them():
    assert list(MODELS)[:3] == ["vaults", "pipelines", "score"]


def test_robustness_runs_a_new_tools_model():
    options = {"model": "poles", "wind": 3, "vary": "lean=10", "runs": 20, "sobol": 0}
    result = run(Request(with_model(ROBUSTNESS, POLE_RISK), {"assets": POLES}, options)).frames["assets"]
    assert result["loss"].tolist() == pytest.approx([0.03, 0.9, 0.3])
    assert result["p_keep"].tolist() == [1, 1, 1]


def test_plan_runs_a_new_tools_model():
    layers = {"assets": POLES, "measures": pd.DataFrame({"id": ["brace"], "cost": [5], "changes": ["lean*0.5"]})}
    work = run(Request(with_model(PLAN, POLE_RISK), layers, {"model": "poles", "budget": 10})).frames["work"]
    assert work["id"].tolist() == ["B", "C"]
    assert work["removed"].tolist() == pytest.approx([0.3, 0.1])


@pytest.mark.parametrize(
    ("option", "message"),
    [
        (Option("reach_m", "Reach", "number", "", default=5), "already means something else"),
        (Option("seed", "Seed", "number", "", default=0), "already means something else"),
        (Option("wind", "Wind", "number", "", required=True), "cannot be required"),
    ],
)
def test_an_option_that_the_models_cannot_share_is_refused(option, message):
    with pytest.raises(TypeError, match=message):
        with_model(ROBUSTNESS, replace(POLE_RISK, options=(option,)))
