import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import gisrisk
from gisrisk.decision.curves import Curve
from gisrisk.decision.expectation import binomial_loss, exponential_loss
from gisrisk.decision.preferences import preferences_from
from gisrisk.tools.pipelines import fire, model
from gisrisk.tools.pipelines.declaration import DIMENSIONS
from tests.scenes import REFERENCE, told
from tests.tools.pipelines.scenes import scored, table

CURVES = [
    Curve("exponential", 25, a=0.2),
    Curve("logistic", 300, a=400),
    Curve("decay", half=10),
    Curve("power", 2.5, 1.2),
]


@pytest.fixture
def paper():
    sections, scenarios = (REFERENCE / f"pipeline_{name}.csv" for name in ("sections", "scenarios"))
    return gisrisk.pipeline_risk(sections, scenarios=scenarios, by_scenario=True)


def test_the_published_radii_and_fluxes(paper):
    published = pd.read_csv(REFERENCE / "pipeline_published.csv")
    flux = paper["outcomes"].groupby(["mode", "id"])["flux_wm2"].mean()
    assert paper["sections"]["cdr_m"].tolist() == pytest.approx(published["cdr_m"].tolist(), rel=2e-6)
    assert flux["rupture"].tolist() == pytest.approx(published["flux_rupture"].tolist(), rel=1e-5)
    assert flux["puncture"].tolist() == pytest.approx(published["flux_puncture"].tolist(), rel=2.5e-3)


def test_the_reference_losses_and_the_ranking_that_follows_from_the_inputs(paper):
    expected, found = pd.read_csv(REFERENCE / "pipeline_expected.csv"), paper["sections"]
    for name in ("l_human", "l_money", "l_nature", "loss"):
        assert found[name].tolist() == pytest.approx(expected[name].tolist(), rel=1e-6, abs=0)
    assert " ".join(found.sort_values("rank")["id"]) == "S2 S1 S8 S7 S4 S3 S5 S6"
    assert (paper.summary["warnings"], found["assumed"].max()) == ([], 0)


@given(st.sampled_from(CURVES), st.floats(0, 3000), st.floats(-14, 0))
def test_a_binomial_loss_is_the_sum_over_every_count(curve, trials, power):
    counts, chance, part = np.arange(3002.0), 10**power, trials % 1
    mass = (1 - part) * stats.binom.pmf(counts, int(trials), chance) + part * stats.binom.pmf(
        counts, int(trials) + 1, chance
    )
    assert binomial_loss(curve, trials, chance) == pytest.approx(mass @ curve.loss(counts), rel=1e-8, abs=1e-25)


@given(st.sampled_from(CURVES), st.floats(0, 20), st.floats(0, 4))
def test_an_exponential_loss_matches_adaptive_quadrature(curve, start, power):
    kink = np.array((curve.worst - start) / 10**power)
    breaks = sorted({*np.geomspace(1e-5, 30, 12), float(np.clip(kink, 1e-9, 59))})
    expected = integrate.quad(
        lambda s: np.exp(-s) * curve.loss(start + 10**power * s), 0, 60, points=breaks, limit=200
    )[0]
    assert exponential_loss(curve, lambda s: start + 10**power * s, kink) == pytest.approx(
        expected, rel=1e-4, abs=1e-11
    )


@given(st.floats(0, 4), st.floats(1.5, 3), st.sampled_from([0, 3, 60, 1e9]))
def test_the_mean_over_the_disc_matches_rings_summed_one_by_one(gas_power, radius_power, burn_ratio):
    gas_kgs, radius = 10**gas_power, 10**radius_power
    edges = radius * np.r_[0, np.geomspace(1e-4, 1, 40_000)]
    hurt = fire.hurt_at_edge(fire.heat_flux(gas_kgs, (edges[1:] + edges[:-1]) / 2, 2000), burn_ratio)
    found = fire.hurt_over_disc(fire.heat_flux(gas_kgs, radius, 2000), np.array(burn_ratio))
    assert found == pytest.approx(hurt @ np.diff(edges**2) / radius**2, rel=1e-5)


DEFAULTS = [{}, {"edition": 1}, {"edition": 1, "scale": "transmission"}]
RANGES = {"diam_m": (0.05, 1.45), "press_kpa": (400, 22_000), "length_m": (10, 800_000), "pop_km2": (0.1, 30_000)}


@given(st.integers(0, 10**6), st.sampled_from(list(RANGES)), st.sampled_from(DEFAULTS))
def test_with_the_defaults_loss_never_falls_as_a_pipe_or_its_population_grows(seed, rising, options):
    random = np.random.default_rng(seed)
    sections = pd.DataFrame({name: np.exp(random.uniform(*np.log(span))) for name, span in RANGES.items()}, range(150))
    sections[rising], sections["station_m"] = np.geomspace(*RANGES[rising], 150), 10 ** random.uniform(2, 5.5)
    if rising == "length_m" and seed % 2:  # As on a map, where a longer line's middle is further along.
        sections["station_m"] = sections["length_m"] / 2
    loss = scored(sections, **options)["loss"]
    assert (loss.diff()[1:] >= -1e-9 * loss[1:]).all()
    assert loss.iloc[-1] > loss[0]


def test_a_fraction_of_a_person_counts():
    human = scored(table(people=[0, 0.25, 1]))["l_human"]
    assert (human[0], human[1]) == (0, pytest.approx(human[2] / 4, rel=1e-9))
    assert human[2] > 0


def test_the_formulas_take_a_leading_axis():
    values = {"diam_m": 0.5, "press_kpa": np.array([3000.0, 7000]), "length_m": 1000, "station_m": 5000, "people": 12.5}
    values |= {"p_exposed": 0.04, "veg_frac": 0.3, "flow_m3s": 20, "price_m3": 1, "penalty_s": 9, "damage_j": 1e-4}
    values |= {"vapour_pa": 3000, "rh_pct": 60, "hole_m2": 0.02, "leak_m3s": np.nan, "burn_ratio": 60, "spread": 5e-8}
    values |= {"quench_hz": 1e-3, "repair_x": 30, "rupt_cost": 4e5, "punc_cost": 4e4, "burns": 1, "is_puncture": 0}
    preferences, factors = preferences_from(DIMENSIONS, {}, ""), np.array([[0.8], [1], [1.3]])
    for name in values:
        together = model.assess(values | {name: factors * values[name]}, preferences, over_disc=True).losses
        for run, factor in enumerate(factors):
            alone = model.assess(values | {name: factor * values[name]}, preferences, over_disc=True).losses
            for dimension, loss in alone.items():
                assert np.broadcast_to(together[dimension], (3, 2))[run] == pytest.approx(loss, rel=1e-12), name


def test_transmission_lines_pass_the_papers_worst_values_and_the_second_scale_tells_them_apart():
    large = table(diam_m=[0.9, 1.4], press_kpa=7000)
    small, wide = (gisrisk.pipeline_risk(large, scale=scale, edition=1) for scale in ("paper", "transmission"))
    assert ["--scale transmission" in told(result) for result in (small, wide)] == [True, False]
    assert wide["sections"]["score"].min() < 60 < small["sections"]["score"].min()


def test_next_to_a_compressor_the_distance_is_floored_and_flagged():
    found = scored(table(station_m=[0, 100]))
    assert found["cdr_m"][0] == found["cdr_m"][1]
    assert ["next to the compressor" in str(note) for note in found["note"]] == [True, False]
