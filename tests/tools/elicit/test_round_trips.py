import io
import sys
import tempfile
import tomllib
from contextlib import redirect_stdout
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import gisrisk
from gisrisk.cli.main import main
from gisrisk.decision.beliefs import belief_from
from tests.scenes import ROOT
from tests.tools.elicit.people import SHAPES, Keyboard, Person, people, utility

CHANCES = {"p01": 0.01, "p12": 0.125, "p25": 0.25, "p37": 0.375, "p50": 0.5, "p62": 0.625, "p75": 0.75, "p87": 0.875,
           "p99": 0.99}  # fmt: skip
EXAMPLE = ROOT / "examples" / "answers_vaults.csv"


def table(answers):
    return pd.DataFrame({"question": list(answers), "answer": list(answers.values())})


def points(name, amounts):
    return {f"{name}.{point}": amount for point, amount in zip(CHANCES, amounts, strict=True)}


def assert_are_hers(found, person):
    assert found["weights"] == pytest.approx(person.weights, rel=1e-5)
    for name, level in person.levels.items():
        for c in level * np.array([0.05, 0.3, 0.8, 1, 2.5]):
            assert utility(found["curves"][name], c) == pytest.approx(utility(person.curves[name], c), abs=1e-6)


@pytest.mark.parametrize("model", SHAPES)
@given(data=st.data())
def test_a_table_of_answers_gives_back_her_curves_and_weights(model, data):
    person = data.draw(people(model))
    result = gisrisk.elicit(table(person.answers()), model=model, strict=True)
    assert_are_hers(result["settings"], person)
    assert result.summary["warnings"] == []
    checks = result["implied"].query("measure == 'check'").set_index("about")["value"]
    assert checks["weights"] == pytest.approx(person.answers()["check"], rel=1e-5)


@pytest.mark.parametrize("model", SHAPES)
@settings(max_examples=10)
@given(data=st.data())
def test_the_terminal_gives_back_her_curves_and_weights(model, data):
    person, columns = data.draw(people(model)), ["--columns", "Repair cost", "Clientes"] * (model == "score")
    with tempfile.TemporaryDirectory() as folder, patch.object(sys, "stdin", Keyboard(person)):
        with redirect_stdout(io.StringIO()):
            assert main(["elicit", "--model", model, *columns, "--strict", "-o", f"{folder}/s.toml"]) == 0
        assert_are_hers(tomllib.loads(Path(folder, "s.toml").read_text()), person)


@settings(max_examples=10)
@given(people("vaults"))
def test_weights_alone_rest_on_the_earlier_curves_and_keep_the_rest(person):
    answers = {k: v for k, v in person.answers().items() if not k.endswith((".even", ".check", "human.worst"))}
    earlier = {"curves": person.curves, "set": {"clear_s": 0.3}, "map": {"streets": {"highway": "CLASSE"}}}
    result = gisrisk.elicit(table(answers), model="vaults", earlier=earlier, strict=True)
    assert_are_hers(result["settings"], person)
    assert [result["settings"][key] for key in ("set", "map")] == [earlier["set"], earlier["map"]]
    assert result.summary["warnings"] == []


@pytest.mark.parametrize(
    ("name", "known", "shape"),
    [
        ("throw_m", stats.lognorm(0.6, scale=4), "lognormal"),
        ("revenue", stats.lognorm(1.5, scale=5e5), "lognormal"),
        ("walk_ms", stats.norm(1.3, 0.2), "normal"),
        ("p_event", stats.beta(2.0, 1800.0), "beta"),  # With 32-bit integers, SciPy's own std overflows.
        ("p_thrown", stats.beta(8, 1.5), "beta"),
        ("down_h", stats.uniform(2, 6), "beta"),
        ("down_h", stats.beta(5, 1.2, 1, 9), "beta"),
    ],
)
def test_a_belief_comes_back_from_a_known_distribution(name, known, shape):
    found = gisrisk.elicit(table(points(name, known.ppf(list(CHANCES.values())))), model="vaults")["settings"]
    belief = found["beliefs"][name]
    assert (belief["shape"], set(found)) == (shape, {"version", "beliefs", "set"})
    assert [belief["mean"], belief["sd"], found["set"][name]] == pytest.approx(
        [known.mean(), known.std(), known.mean()], rel=1e-4
    )
    assert belief_from(belief, "").distribution().ppf(0.9) == pytest.approx(known.ppf(0.9), rel=1e-4)


@given(
    st.sampled_from([("p_gas", 1), ("throw_m", 200), ("revenue", 1e12)]),
    st.lists(st.integers(0, 10**6), min_size=9, max_size=9, unique=True),
    st.sampled_from([1, 2]),
)
def test_any_rising_points_give_a_belief_that_loads_and_a_true_account_of_its_fit(field, steps, power):
    (name, top), chances = field, np.array(list(CHANCES.values()))
    amounts = top * (np.sort(steps) / 10**6) ** power
    result = gisrisk.elicit(table(points(name, amounts)), model="vaults")
    miss = np.abs(belief_from(result["settings"]["beliefs"][name], "").distribution().cdf(amounts) - chances).max()
    assert result["implied"].set_index("measure")["value"]["fit"] == pytest.approx(miss, abs=2e-3)
    assert bool(result.summary["warnings"]) == (miss > 0.05)


def test_the_money_equal_to_one_injury_is_the_closed_form():
    # One injury loses 0.6 / 4 = 0.15, which is 3/8 of money's weight of 0.4.
    answers = {"human.worst": 4, "human.even": 2, "money.worst": 8e6, "money.even": 4e6, "human.order": 1,
               "money.order": 2, "nature.order": 3, "money.trade": 4 / 3, "nature.trade": 4}  # fmt: skip
    result = gisrisk.elicit(table(answers), model="pipelines")
    assert result["settings"]["weights"] == pytest.approx({"human": 0.6, "money": 0.4, "nature": 0})
    (equal,) = result["implied"].query("measure == 'equal'").itertuples()
    assert equal.value == pytest.approx(3e6)
    assert "1 injury is as bad as one with only 3 000 000 in costs" in equal.meaning


def test_an_injury_that_no_money_equals_is_said_to_be_so():
    answers = {"human.worst": 2, "human.even": 1, "human.order": 1, "money.order": 2, "nature.order": 3,
               "money.trade": 1.5, "nature.trade": 2}  # fmt: skip
    (equal,) = gisrisk.elicit(table(answers), model="pipelines")["implied"].query("measure == 'equal'").itertuples()
    assert np.isnan(equal.value)
    assert "worse than any cost" in equal.meaning


@pytest.mark.parametrize(("even", "word"), [(7, "Averse"), (5, "Neutral"), (3, "Prone")])
def test_one_who_accepts_a_sure_loss_above_the_average_is_averse(even, word):
    result = gisrisk.elicit(table({"outage.worst": 10, "outage.even": even}), model="vaults")
    assert result["implied"].query("about == 'outage'")["meaning"].iloc[0].startswith(word)
    curve = result["settings"]["curves"]["outage"]
    assert utility(curve, even) == pytest.approx((1 + utility(curve, 10)) / 2)
    warnings = " ".join(result.summary["warnings"])
    assert ("anything above 10 hours of outage counts as 10" in warnings) == (word != "Prone")
    assert "but the weights are not" in warnings


def test_vault_risk_takes_the_settings_unchanged(cli):
    assert cli("elicit", EXAMPLE, "--model", "vaults", "--strict", "-o", "s.toml").status == 0
    stated = tomllib.loads(Path("s.toml").read_text())
    result = gisrisk.vault_risk(pd.DataFrame({"id": ["a"], "p_event": [0.01]}), settings="s.toml")
    row, person = result["vaults"].iloc[0], Person(stated["curves"], stated["weights"], {})
    assert row["l_money"] == pytest.approx(0.01 * (1 - person.value({"money": row["cost"]})))
    assert result["inputs"]["throw_m"].iloc[0] == stated["beliefs"]["throw_m"]["mean"]


def test_pipeline_risk_takes_the_settings_unchanged(folder):
    answers = {"human.order": 1, "money.order": 2, "nature.order": 3, "money.trade": 10, "nature.trade": 25}
    answers |= points("pop_km2", stats.lognorm(0.5, scale=80).ppf(list(CHANCES.values())))
    gisrisk.elicit(table(answers), model="pipelines", output="s.toml")
    result = gisrisk.pipeline_risk(pd.DataFrame({"id": ["a"]}), settings="s.toml")
    assert result.summary["edition"] == 1  # Edition 2 would have asked for a bad level of each harm.
    assert result["sections"]["l_nature"].iloc[0] == 0 < result["sections"]["l_human"].iloc[0]
    assert result["inputs"]["pop_km2"].iloc[0] == pytest.approx(80 * np.exp(0.125))
