from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gisrisk
from gisrisk.decision import budget
from tests.scenes import ROOT, TABLE, points, refusal, told

EXAMPLE = ROOT / "examples" / "vault_measures.csv"


def measures(*rows, **columns):
    return pd.DataFrame(rows, columns=["measure", "cost", "changes"]).assign(**columns)


def random_offers(seed, assets=5):
    random = np.random.default_rng(seed)
    count = random.integers(1, 3 * assets)
    table = {"asset": random.integers(assets, size=count), "cost": 1.0 * random.integers(0, 9, count)}
    return pd.DataFrame({**table, "gain": random.choice([1e-7, 1]) * random.integers(-1, 12, count)})


def most(offers, money):
    """By trying every choice."""
    each = [[(0, 0), *group[["cost", "gain"]].to_numpy()] for _, group in offers.groupby("asset")]
    sums = np.array([np.sum([(0, 0), *picks], axis=0) for picks in product(*each)])
    return sums[sums[:, 0] <= money, 1].max()


@settings(max_examples=150)
@given(st.integers(0, 10**6), st.integers(0, 25))
def test_the_choice_is_that_of_brute_force(seed, money):
    offers = budget.undominated(every := random_offers(seed))
    found = budget.Knapsack(offers).best(money, 10)
    chosen = offers.iloc[found.offers]
    assert [chosen["gain"].sum(), found.gain, found.bound] == pytest.approx([most(every, money)] * 3, rel=1e-8)
    assert chosen["cost"].sum() <= money
    assert chosen["asset"].is_unique


@given(st.integers(0, 10**6), st.integers(0, 25), st.sampled_from([0, 10]))
def test_the_bound_holds_when_the_solver_sees_only_some_assets_or_none(seed, money, seconds):
    every = random_offers(seed)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(budget, "_MOST_OPEN", 2)
        found = budget.Knapsack(budget.undominated(every)).best(money, seconds)
    assert found.gain * (1 - 1e-9) <= most(every, money) <= found.bound * (1 + 1e-9)


@pytest.mark.parametrize("money", [0, 2000, 7000, 15_000, 1e6])
def test_a_plan_equals_brute_force_with_the_vault_tool_itself(money):
    table = TABLE.assign(p_event=0.001, placement="road")
    edits = [
        (1800, lambda t: t.assign(throw_m=0.3)),
        (2500, lambda t: t.assign(p_event=t["p_event"] * 0.7)),
        (4000, lambda t: t.assign(p_event=t["p_event"] * 0.5, revenue=t["revenue"] * 0.8)),
    ]
    offers, before = [], gisrisk.vault_risk(table)["vaults"]["loss"]
    for package in (package for size in (1, 2, 3) for package in combinations(edits, size)):
        changed = table
        for _, edit in package:
            changed = edit(changed)
        gain = before - gisrisk.vault_risk(changed)["vaults"]["loss"]
        offers.append(pd.DataFrame({"asset": range(4), "cost": sum(cost for cost, _ in package), "gain": gain}))
    given = measures(("a", 1800, "throw_m = 30 cm"), ("b", 2500, "p_event*0,7"), ("c", 4000, "p_event*.5, revenue*0.8"))
    found = gisrisk.plan(table, model="vaults", measures=given, budget=money)
    totals, best = found["totals"].iloc[0], most(pd.concat(offers), money)
    assert totals[["loss", "removed", "loss_after", "gap"]].tolist() == pytest.approx(
        [before.sum(), best, before.sum() - best, 0]
    )
    assert found["work"]["spend"].sum() == totals["spend"] <= money


def of_score(given, money, x=(90, 60, 30)):
    table = pd.DataFrame({"id": list("ABC"), "x": x, "Owner": ["São", "b", None], "n": [1, 2, 3]})
    return gisrisk.plan(table, model="score", criteria="x worst=100", measures=given, budget=money)


def test_the_curve_sets_the_plan_beside_going_down_the_ranking():
    found = of_score(measures(("dear", 10, "x=0"), ("cheap", 2, "x*0.4")), 10)
    assert found["work"][["id", "measures", "priority"]].to_numpy().tolist() == [
        [i, "cheap", n] for n, i in enumerate("ABC", 1)
    ]
    curve = found["curve"].set_index("budget").loc[[2, 10, 14, 20]]
    assert curve["removed"].tolist() == pytest.approx([0.54, 1.08, 1.44, 1.5])
    assert curve["by_rank"].tolist() == pytest.approx([0, 0.9, 0.9, 1.5])


@pytest.mark.parametrize(
    ("where", "ids"),
    [
        ("x>=60", "AB"),
        ("owner = sao|B", "AB"),
        ("Owner != b", "A"),
        ("rank>1 and n<3", "B"),
        ("n<>2", "AC"),
        ("all", "ABC"),
    ],
)
def test_a_measure_applies_where_its_conditions_hold(where, ids):
    assert "".join(of_score(measures(("m", 1, "x=0"), where=where), 9)["work"]["id"]) == ids


def test_measures_of_one_group_exclude_each_other():
    halving = measures(("a", 1, "x*0.5"), ("b", 1, "x*0.4"))
    assert of_score(halving, 9)["assets"]["loss_after"][0] == pytest.approx(0.18)
    assert of_score(halving.assign(group="g"), 9)["assets"]["loss_after"][0] == pytest.approx(0.36)


def test_a_pipeline_measure_costs_by_the_km_and_can_change_a_scenario():
    table = pd.DataFrame({"diam_m": 0.3, "press_kpa": 5000, "length_m": [2000, 5000]})
    found = gisrisk.plan(table, model="pipelines", measures=measures(("patrol", 5, "p*0.25"), cost_km=10), budget=30)
    loss = gisrisk.pipeline_risk(table)["sections"]["loss"][0]
    assert found["work"][["row", "spend", "removed"]].to_numpy().tolist() == [[1, 25, pytest.approx(0.75 * loss)]]


def test_a_measure_can_change_a_choice():
    found = gisrisk.plan(
        TABLE, model="vaults", measures=measures(("move", 1, "placement=road")), budget=9, set={"placement": "sidewalk"}
    )
    expected = np.minimum(
        *(gisrisk.vault_risk(TABLE.assign(placement=at))["vaults"]["loss"] for at in ("road", "sidewalk"))
    )
    assert found["assets"]["loss_after"].tolist() == pytest.approx(expected.tolist())
    assert len(found["work"])


def test_the_example_gives_a_work_list_as_a_shapefile(cli):
    points().to_file("v.gpkg")
    done = cli("plan", "v.gpkg", "--model", "vaults", "--measures", EXAMPLE, "--budget", 9000, "-o", "w.shp", "--json")
    assert done.json["outputs"]["work"].endswith("w.shp")
    assert 0 < pd.read_csv("w_totals.csv")["spend"][0] <= 9000


def test_an_idle_measure_and_an_empty_plan_are_told():
    message = told(
        of_score(measures(("worse", 1, "x*2"), ("dear", 50, "x=0"), ("no", 1, "x=0"), where=[None, None, "x>99"]), 9)
    )
    assert [word in message for word in ("loss: worse", "helps costs 50", '"no" applies to no asset')] == [True] * 3


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ({"changes": "y=0"}, 'no field "y"'),
        ({"changes": "halve it"}, "FIELD=VALUE"),
        ({"changes": "x=-4"}, "expected 0 or more"),
        ({"where": "colour=red"}, 'no field or column "colour"'),
        ({"where": "owner>3"}, "a column of numbers"),
        ({"cost": None}, "has no cost"),
        ({"measure": "a"}, "a name of its own"),
    ],
)
def test_a_wrong_measure_stops_the_plan(row, words):
    given = pd.DataFrame(
        [{"measure": "a", "cost": 1, "changes": "x=0"}, {"measure": "b", "cost": 1, "changes": "x=1"} | row]
    )
    message = refusal(of_score, given, 9, x=(1, 2, None))
    assert "measures: row 2" in message
    assert words in message
