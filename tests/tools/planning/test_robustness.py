from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import gisrisk
from gisrisk.decision import kendall, replications
from gisrisk.decision.variation import Variation
from tests.scenes import TABLE, refusal, sample, told, write
from tests.tools.pipelines.scenes import SAMPLE, route


def of_score(table, criteria="x worst=1000", **options):
    return gisrisk.robustness(pd.DataFrame(table), model="score", criteria=criteria, **{"sobol": 0} | options)


def of_paper(**options):
    return gisrisk.robustness(SAMPLE["sections"], scenarios=SAMPLE["scenarios"], model="pipelines", **options)


@pytest.mark.parametrize("draws", ["uniform", "triangular"])
def test_two_assets_match_their_closed_form(draws):
    """They swap where 110·(1 + a) < 100·(1 + b). For uniform steps that is a corner of the square."""
    step = stats.uniform(-0.2, 0.4) if draws == "uniform" else stats.triang(0.5, -0.2, 0.4)
    swap = (120 - 88) ** 2 / (2 * 44 * 40) if draws == "uniform" else step.expect(lambda a: step.sf(1.1 * (1 + a) - 1))
    found = of_score({"x": [110, 100]}, vary="x=20", draws=draws, runs=200_000, top=1)
    assert found["assets"]["p_keep"].tolist() == pytest.approx([1 - swap] * 2, abs=0.003)
    assert found["assets"]["p_top"].tolist() == pytest.approx([1 - swap, swap], abs=0.003)
    tau = found["tau"].iloc[0]
    assert [tau["mean"], tau["sd"]] == pytest.approx([1 - 2 * swap, 2 * np.sqrt(swap * (1 - swap))], abs=0.006)
    assert tau[["median", "mode", "min", "max", "sig_30"]].tolist() == [1, 1, -1, 1, 0]
    assert found["ranks"]["share"].tolist() == pytest.approx([1 - swap, swap, swap, 1 - swap], abs=0.003)


def test_the_sobol_indices_of_a_linear_score_match_their_closed_form():
    table, criteria = {"x": [10, 30], "y": [40, 10]}, "x worst=100 weight=0.6; y worst=200 weight=0.4"
    found = of_score(table, criteria, vary={"x": 20, "y": 10}, sobol=1024, runs=5)
    variances = np.array([[0.06 * 0.2, 0.08 * 0.1], [0.18 * 0.2, 0.02 * 0.1]]) ** 2
    for index in ("s_first", "s_total"):
        assert found["sobol"][index].tolist() == pytest.approx((variances.T / variances.sum(1)).T.ravel(), abs=0.005)
        assert found["parameters"][index].tolist() == pytest.approx(variances.sum(0) / variances.sum(), abs=0.005)


def test_one_asset_and_one_parameter_are_enough():
    found = of_score({"x": [5]}, vary="x=10", sobol=256, runs=3)
    assert found["sobol"]["s_total"].tolist() == pytest.approx([1], abs=0.02)
    assert found["assets"]["p_keep"].tolist() == [1]


def test_a_seed_gives_one_result_whatever_the_chunks_and_threads(monkeypatch):
    options = {"pattern": 8, "vary": "all=15", "runs": 60, "sobol": 0}
    first, other = of_paper(**options, seed=7), of_paper(**options, seed=8)
    monkeypatch.setattr(replications, "CELLS", 600)
    again = of_paper(**options, seed=7, workers=3)
    for name in first:
        pd.testing.assert_frame_equal(first[name], again[name], check_exact=True)
    assert other["tau"]["mean"][0] != first["tau"]["mean"][0]


@pytest.mark.parametrize(
    ("pattern", "names", "widths"),
    [
        (1, {"diam_m", "people", "p", "repair_x"}, [5, 10, 15, 20]),
        (2, {"diam_m", "press_kpa", "station_m"}, [5, 10, 15, 20]),
        (3, {"rh_pct", "hole_m2"}, [5, 10, 15, 20]),
        (4, {"length_m", "veg_frac"}, [5, 10, 15, 20]),
        (5, {"p", "spread"}, [5, 10, 15, 20]),
        (6, {"people", "price_m3", "veg_frac", "diam_m"}, [5, 10, 15, 20]),
        (7, {"weights", "curves"}, [20]),
        (8, {"weights", "curves", "p"}, [5, 10, 15, 20]),
    ],
)
def test_each_pattern_varies_its_members_within_their_widths(pattern, names, widths):
    found = of_paper(pattern=pattern, runs=30, sobol=0, alpha=1)
    varied = found["parameters"].dropna(subset="width_pct")
    assert names <= set(found["parameters"]["name"])
    assert sorted(set(varied["width_pct"].round(6))) == widths
    assert (
        varied["high_pct"].between(0, varied["width_pct"]) & varied["low_pct"].between(-varied["width_pct"], 0)
    ).all()
    assert found["assets"]["rank"].tolist() == [2, 1, 6, 5, 7, 8, 4, 3]


def first_run(monkeypatch, *positional, **options):
    """The steps and the losses of a single run."""
    seen, losses = {}, Variation.losses

    def watched(self, model, preferences, draws):
        seen.update(steps=self.steps(draws), loss=losses(self, model, preferences, draws))
        return seen["loss"]

    monkeypatch.setattr(Variation, "losses", watched)
    gisrisk.robustness(*positional, runs=1, sobol=0, **options)
    return {name: 1 + step[0] for name, step in seen["steps"].items()}, seen["loss"][0]


def test_a_run_of_vaults_is_the_tool_itself_on_the_changed_values(monkeypatch):
    vaults, streets = sample("vaults")[:60].assign(jet_ms=150.0, cover_kg=90.0), sample("streets")
    vary = "fault_ka=30; clear_s=30; cover_kg=30; down_h=30; cover_m=10"
    factors, loss = first_run(monkeypatch, vaults, streets=streets, model="vaults", vary=vary, arc_model="ieee2018")
    changed = vaults.assign(**{name: vaults[name] * factor for name, factor in factors.items()})
    assert loss == pytest.approx(
        gisrisk.vault_risk(changed, streets=streets, arc_model="ieee2018")["vaults"]["loss"], rel=1e-9
    )


def test_a_run_of_pipelines_is_the_tool_itself_on_the_changed_values(monkeypatch):
    table = pd.DataFrame(
        {"diam_m": [0.3, 0.9], "press_kpa": 5000.0, "length_m": 800.0, "pop_km2": 900.0, "station_m": 9e3}
    )
    options = {"scale": "transmission"}
    factors, loss = first_run(monkeypatch, table, model="pipelines", vary=dict.fromkeys(table, 30), **options)
    assert loss == pytest.approx(
        gisrisk.pipeline_risk(table * pd.DataFrame(factors), **options)["sections"]["loss"], rel=1e-9
    )


def test_values_stay_in_range_and_counts_stay_whole(monkeypatch):
    table = pd.DataFrame({"lanes": [3] * 20, "p_event": 0.9, "placement": "road", "veh_per_h": 900})
    factors, loss = first_run(monkeypatch, table, model="vaults", vary="lanes=50; p_event=50")
    changed = table.assign(lanes=np.round(3 * factors["lanes"]), p_event=np.minimum(0.9 * factors["p_event"], 1))
    assert loss == pytest.approx(gisrisk.vault_risk(changed)["vaults"]["loss"], rel=1e-9)


def test_a_group_leaves_what_is_computed_and_assumed_leaves_what_is_given():
    every, assumed = (
        set(gisrisk.robustness(TABLE, model="vaults", vary=f"{name}=9", runs=2, sobol=0)["parameters"]["name"])
        for name in ("all", "assumed")
    )
    assert not every & {"arc_ka", "down_sd_h", "jet_s"}
    assert every - assumed == {"volt_kv", "fault_ka", "cover_m", "revenue", "gap_mm"}


def test_weights_and_curves_move_ranks_as_often_as_they_should():
    criteria = "x worst=1 weight=0.55; y worst=1"
    found = of_score({"x": [1, 0], "y": [0, 1]}, criteria, vary="weights=20", draws="uniform", runs=40_000)
    swap = ((0.5 - 0.44) / 0.22 + (0.54 - 0.5) / 0.18) / 2
    assert found["assets"]["p_keep"][0] == pytest.approx(1 - swap, abs=0.01)
    found = of_score({"x": [0.5, 0], "y": [0, 0.5]}, "x worst=1 exponent=2; y worst=1", vary="curves", runs=4000)
    assert found["assets"]["p_keep"][0] == pytest.approx(0.5, abs=0.03)


def test_a_belief_is_sampled_where_a_row_has_no_value_of_its_own(folder):
    settings = write("s.toml", '[set]\nx = 100\n[beliefs]\nx = { shape = "normal", mean = 100, sd = 20 }')
    found = of_score({"x": [np.nan, 120]}, vary="beliefs", settings=settings, runs=20_000)
    assert found["assets"]["p_keep"][0] == pytest.approx(stats.norm.cdf(1), abs=0.01)


def test_many_assets_have_ranks_in_bins_and_an_interval_that_holds_the_exact_one():
    random, counts = np.random.default_rng(0), replications.Counts(np.arange(900) + 1, 10)
    ranks = stats.rankdata(np.arange(900) + random.normal(0, 30, (200, 900)), axis=1).astype(int)
    counts.add(replications.Runs(ranks, np.zeros(200), {}))
    found, (low, high) = counts.by_asset(), np.quantile(ranks, [0.05, 0.95], axis=0, method="inverted_cdf")
    assert ((0.97 * low <= found["rank_p05"]) & (found["rank_p05"] <= low)).all()
    assert ((high <= found["rank_p95"]) & (found["rank_p95"] <= 1.03 * high)).all()
    assert counts.rank_shares()["rank"].nunique() == 200


@given(st.integers(0, 10**6), st.sampled_from([3, 8, 150]))
def test_tau_is_scipys_with_ties_too(seed, count):
    base, other = np.random.default_rng(seed).integers(count, size=(2, count))
    expected = np.nan_to_num(stats.kendalltau(base, other).statistic)
    assert kendall.taus(base, other[None])[0] == pytest.approx(expected)


def test_the_test_of_tau_is_exact_for_few_assets_and_normal_for_many():
    every = kendall.taus(np.arange(6), np.array(list(permutations(range(6)))))
    assert kendall.p_values(every.round(6), 6) == pytest.approx((every >= every[:, None] - 1e-9).mean(axis=1))
    order = np.random.default_rng(1).permutation(40)
    found = stats.kendalltau(range(40), order, method="asymptotic", alternative="greater")
    assert kendall.p_values(np.array(found.statistic), 40) == pytest.approx(found.pvalue)


def test_a_ranking_that_was_made_another_way_is_pointed_out():
    ranking = gisrisk.vault_risk(TABLE, set={"depth_m": 0.5, "down_h": 9})["vaults"]
    same, other = (
        gisrisk.robustness(ranking, model="vaults", runs=2, sobol=0, set=given)
        for given in ({"depth_m": 0.5, "down_h": 9}, {})
    )
    assert ["give the same layers" in told(result) for result in (same, other)] == [False, True]


def test_a_row_with_a_problem_stays_and_the_others_are_studied():
    found = of_score({"x": [5, np.nan, 500]}, vary="x=10", runs=20, sobol=16)
    assert found["assets"]["rank_p95"].fillna(0).tolist() == [2, 0, 1]
    assert found["ranks"]["row"].tolist() == found["sobol"]["row"].tolist() == [1, 3]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"vary": "voltage=5"}, ['no parameter "voltage"', "volt_kv", "weights", "p_event"]),
        ({"vary": "volt_kv=lots"}, ["a percent from 0 to 100"]),
        ({"vary": "jet_ms=5"}, ["Nothing would vary"]),
        ({"vary": "beliefs"}, ["gisrisk elicit"]),
        ({"section_km": 1}, ["--section-km is not for the model vaults"]),
    ],
)
def test_what_cannot_be_varied_is_refused_in_words(options, words):
    message = refusal(gisrisk.robustness, TABLE, model="vaults", **options)
    assert [word for word in words if word not in message] == []


@pytest.mark.parametrize("study", ["robustness", "plan"])
def test_a_study_of_a_frame_whose_lines_are_cut_has_a_row_for_each_piece(study):
    lines = route([(0, 0), (2500, 0)]).set_axis(["main"])
    measures = pd.DataFrame({"id": ["wall"], "cost": [1], "changes": ["rupture_km*0.5"]})
    options = {"runs": 2, "sobol": 0} if study == "robustness" else {"measures": measures, "budget": 1}
    result = getattr(gisrisk, study)(lines, model="pipelines", section_km=1, **options)
    assert len(result["assets"]) == 3
    assert result["inputs"]["row"].tolist() == [1, 2, 3]
