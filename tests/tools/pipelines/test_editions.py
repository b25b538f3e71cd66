import math

import numpy as np
import pandas as pd
import pytest

import gisrisk
from benchmarks.ruptures import beside_the_record
from tests.scenes import at, told, write
from tests.tools.pipelines.scenes import SAMPLE, route, scored, table
from tests.tools.pipelines.test_map import ALONG

LINES = table(diam_m=[0.76, 0.76, 0.2], press_kpa=[7000, 7000, 3432], pop_km2=[0, 3000, 100])
RELEASED = {  # As 23b6934 gives them.
    None: [0.000160529365610591, 0.0001917164309203291, 9.77471722620593e-05],
    "transmission": [2.4838766714631426e-06, 8.106267451165067e-05, 1.9069698697280893e-07],
}


def outcomes(sections, **options):
    return gisrisk.pipeline_risk(sections, by_scenario=True, **options)["outcomes"].set_index(["mode", "scenario"])


@pytest.mark.parametrize("scale", RELEASED)
def test_edition_1_keeps_the_released_numbers(scale):
    assert scored(LINES, edition=1, scale=scale)["loss"].tolist() == pytest.approx(RELEASED[scale], rel=1e-12, abs=0)


def test_with_scenarios_both_editions_agree_even_where_values_are_assumed():
    scenarios = pd.DataFrame({"section": ["A"], "scenario": ["dispersion"], "p": [1e-4]})
    first, second = (scored(LINES, scenarios=scenarios, flux="disc", edition=edition) for edition in (1, 2))
    pd.testing.assert_frame_equal(first.drop(columns="gr_edition"), second.drop(columns="gr_edition"))
    assert second["loss"][1:].tolist() == pytest.approx(RELEASED[None][1:], rel=1e-12, abs=0)


@pytest.mark.parametrize("press_kpa", [3432, 7000])
@pytest.mark.parametrize("station_m", [500, 10_000, 100_000])
def test_a_town_has_far_more_loss_than_a_field_and_most_of_it_is_people(press_kpa, station_m):
    field, town = scored(table(diam_m=0.76, press_kpa=press_kpa, station_m=station_m, pop_km2=[0, 3000])).itertuples()
    assert town.loss > 2.5 * field.loss
    assert town.l_human > town.loss / 2


@pytest.mark.parametrize("diam_m", [0.1, 1.2])
def test_ruptures_have_the_records_rate_and_ignite_by_their_size(diam_m):
    found = outcomes(table(diam_m=diam_m, length_m=2000))
    unignited = 1 - 1 / (1 + math.exp(-0.545 - 1.39 * math.log(diam_m)))
    assert found.loc["rupture", "p"].sum() == pytest.approx(2 * 2.8e-5)
    assert found.loc[("rupture", "dispersion"), "p"] == pytest.approx(2 * 2.8e-5 * unignited)
    assert found.loc["puncture", "p"].sum() == pytest.approx(2 * 2.995e-4, rel=1e-3)


def test_gas_that_does_not_ignite_burns_nothing_unless_the_paper_is_asked_for():
    cold, hot = (outcomes(table(), unignited=word).xs("dispersion", level=1) for word in (None, "burns"))
    assert not cold[["injuries", "burnt_m2", "flux_wm2"]].any(axis=None)
    assert (hot["injuries"] > 0).all()


def test_a_failure_has_its_cost_and_heat_and_unsold_gas_count_where_they_are_given():
    bare = outcomes(table(price_m3=0, penalty_s=0))["cost"]
    assert (set(bare["rupture"]), set(bare["puncture"])) == ({440_000}, {44_000})
    usual, heated, supplying = scored(table(damage_j=[None, 1e-4, None], flow_m3s=[None, None, 50]))["cost"]
    assert usual < min(heated, supplying) / 1.5


def test_her_own_rates_win_and_one_without_effect_is_pointed_out(folder):
    own = table(rupture_km=1e-4, p_ignite=0.25)
    write("s.toml", "[outcomes.rupture_jet_fire]\nrate_km = 0.002\n")
    found = outcomes(own, settings="s.toml").loc["rupture", "p"]
    assert found[["dispersion", "jet_fire"]].tolist() == pytest.approx([7.5e-5, 0.002])
    assert "rupture_km" in told(gisrisk.pipeline_risk(own, scenarios=pd.DataFrame({"p": [1e-4]})))


def test_yearly_figures_are_sums_over_the_outcomes_and_small_harms_cost_their_price():
    small = table(diam_m=0.1, penalty_s=0, rupt_cost=900, punc_cost=100)
    result = gisrisk.pipeline_risk(small, by_scenario=True, prices={"injury": 5e6})
    each, row = result["outcomes"], result["sections"].iloc[0]
    injuries, cost = each["p"] @ each["injuries"], each["p"] @ each["cost"]
    assert [row["inj_yr"], row["money_yr"]] == pytest.approx([injuries, 5e6 * injuries + cost])
    assert row["l_human"] / row["l_money"] == pytest.approx(5e6 * injuries / cost, rel=1e-3)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"prices": "injury=9000000 currency=BRL"}, "are not converted"),
        ({"prices": "vehicle_h=3"}, "no use for the price vehicle_h"),
        ({"scale": "transmission"}, "money counts for almost nothing"),
        ({"map": {"pop_km2": ""}}, "a town ranks like a field"),
        ({"set": {"p_exposed": 1}}, "near the worst value of human"),
    ],
)
def test_a_default_that_may_not_suit_is_pointed_out(options, words):
    assert words in told(gisrisk.pipeline_risk(LINES, **options))
    assert gisrisk.pipeline_risk(LINES).summary["warnings"] == []


def test_stored_settings_may_state_a_part_of_the_papers_curve(folder):
    write("part.toml", "[curves]\nhuman = { worst = 50 }\n")
    write("whole.toml", '[curves]\nhuman = { shape = "exponential", worst = 50, a = 0.2 }\n')
    part, whole, usual = (scored(LINES, settings=name)["loss"].tolist() for name in ("part.toml", "whole.toml", None))
    assert part == whole != usual


@pytest.mark.parametrize("edition", [1, 2])
def test_studies_and_totals_follow_the_edition_of_a_result(folder, edition):
    at((1000, 550)).to_file("b.gpkg")
    scored(route(ALONG, pop_km2=2000), buildings="b.gpkg", edition=edition, output="r.gpkg")
    measures = pd.DataFrame({"id": ["patrol"], "cost": [1], "changes": ["p*0.25"]})
    plan = gisrisk.plan("r.gpkg", model="pipelines", measures=measures, budget=100)
    study = gisrisk.robustness("r.gpkg", model="pipelines", runs=5, sobol=0)
    assert "which this run lacks" not in told(study)
    assert (plan.summary["edition"], study.summary["edition"]) == (edition, edition)
    ranking = scored("r.gpkg")
    totals = gisrisk.roll_up("r.gpkg", map={"by": "driver"})["totals"]
    assert totals["money_yr"].sum() == pytest.approx(ranking["money_yr"].sum())
    assert study["assets"]["loss"].tolist() == pytest.approx(ranking["loss"].tolist(), rel=1e-9)
    assert plan["totals"].loc[0, ["inj_cut", "money_cut"]].tolist() == pytest.approx(
        0.75 * ranking[["inj_yr", "money_yr"]].sum().to_numpy()
    )


@pytest.mark.parametrize("change", ["diam_m=0.9", "rupture_km=0.00001", "p_ignite=0.05", "rupt_cost=0"])
def test_a_measure_gives_what_the_changed_pipe_would(change):
    name, value = change.split("=")
    before = table(diam_m=1.2, pop_km2=500)
    measures = pd.DataFrame({"id": ["m"], "cost": [1], "changes": [change]})
    after = gisrisk.plan(before, model="pipelines", measures=measures, budget=1)["assets"]["loss_after"]
    assert after[0] == pytest.approx(scored(before.assign(**{name: float(value)}))["loss"][0], rel=1e-9)


def test_the_price_of_an_injury_can_swap_a_costly_section_and_a_peopled_one():
    sections = table(pop_km2=[0, 300], length_m=[1230.0, 1000])
    sections.loc[0, "length_m"] *= np.divide(*scored(sections)["loss"][::-1])
    found = gisrisk.robustness(sections, model="pipelines", vary="injury=50", runs=200, sobol=0)["assets"]
    assert found["p_keep"].between(0.3, 0.7).all()


def test_the_report_gives_injuries_and_money_a_year(folder):
    gisrisk.pipeline_risk(**SAMPLE, output="r.gpkg")
    gisrisk.report("r.gpkg", output="r.html")
    page = (folder / "r.html").read_text(encoding="utf-8")
    assert "one injury in" in page
    assert "Cost a year" in page


def test_a_rupture_is_of_the_size_that_the_record_shows(shared):
    record = pd.read_csv(shared / "data/gas/phmsa_ruptures.csv")
    model = beside_the_record(record, 2)
    hurt = record["killed"] + record["injured"]
    assert model["ignited"].sum() == pytest.approx((record["ignited"] == "YES").sum(), rel=0.05)
    assert hurt.drop(hurt.idxmax()).mean() / 2 < model["injuries"].mean() < hurt.mean()
    assert record["cost_usd"].median() < model["cost"].mean() < record["cost_usd"].mean()
