"""One rupture of one section, beside the equations of Medeiros (2015) and adaptive quadrature."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad
from scipy.stats import binom, norm

import gisrisk
from gisrisk.tools.pipelines import fire

SECTION = {
    "diam_m": 0.3, "press_kpa": 5000, "length_m": 2000, "station_m": 4000, "people": 20, "p_exposed": 0.5,
    "veg_frac": 0.05, "flow_m3s": 3, "price_m3": 1.5, "penalty_s": 8, "damage_j": 1e-5, "vapour_pa": 3000,
    "rh_pct": 60, "rupt_cost": 2e6,
}  # fmt: skip
SCENARIO = {"p": 0.001, "hole_m2": 0.05, "burn_ratio": 3, "spread": 1e-7, "quench_hz": 2e-4, "repair_x": 30}

BORE_M2 = math.pi * 0.3**2 / 4
RADIUS_M = 1.512 * math.sqrt(5e6) * 0.3**1.25 / 4000**0.25
GAS_KGS = 0.05 * 5e6 * 5.349e-4  # Friction is at its limit.


def flux_wm2(distance_m):
    return 0.2 * 2.02 * (1800 * distance_m) ** -0.09 * GAS_KGS * 5.002e7 / (4 * math.pi * distance_m**2)


def hurt(distance_m):
    probit = -14.9 + 2.56 * math.log(30 * flux_wm2(distance_m) ** (4 / 3) / 1e4)
    return 0.5 * min(1, 4 * norm.cdf(probit - 5))


def cost(fire_s):
    at_once = 1.5 * (2000 * BORE_M2 + 10 * GAS_KGS / 0.68) + 2e6
    return at_once + fire_s * (8 * 31 + 1.5 * 3 * 30 + 1e-5 * flux_wm2(RADIUS_M) * math.pi * RADIUS_M**2)


def burnt_m2(fire_s):
    return 0.05 * math.pi * RADIUS_M**2 * -math.expm1(-1e-7 * flux_wm2(RADIUS_M) * fire_s)


def mean_over_fires(function):
    return quad(lambda s: math.exp(-s) * function(s / 2e-4), 0, 40, epsabs=0, epsrel=1e-9, limit=300)[0]


def scored(**options):
    scenarios = pd.DataFrame([{"mode": "rupture", "scenario": "jet_fire", **SCENARIO}])
    return gisrisk.pipeline_risk(pd.DataFrame([SECTION]), scenarios=scenarios, **options)["sections"].iloc[0]


def test_losses_where_a_long_fire_passes_the_worst_values():
    def money(fire_s):
        return math.exp(1.03227e7 / 8.2e6 - 1.03227e7 / min(cost(fire_s), 8.2e6))

    def nature(fire_s):
        return math.expm1(2 * min(burnt_m2(fire_s) / 412.0965, 1)) / math.expm1(2)

    assert (money(0) < 0.1, money(20_000), nature(20_000)) == (True, 1, 1)
    counts = np.arange(21)
    expected = {
        "l_human": 0.412293762 * binom.pmf(counts, 20, hurt(RADIUS_M)) @ np.expm1(0.2 * counts) / math.expm1(5),
        "l_money": 0.384260407 * mean_over_fires(money),
        "l_nature": 0.203445831 * mean_over_fires(nature),
    }
    assert (scored(scale="paper")[list(expected)] / 0.001).to_dict() == pytest.approx(expected, rel=1e-6)


def test_injuries_money_and_vegetation_with_the_heat_averaged_over_the_zone():
    injuries = 20 * quad(lambda part: 2 * part * hurt(part * RADIUS_M), 0, 1, epsrel=1e-9)[0]
    expected = {
        "injuries": injuries,
        "cost": cost(1 / 2e-4),
        "burnt_m2": mean_over_fires(burnt_m2),
        "inj_yr": 0.001 * injuries,
        "money_yr": 0.001 * (1_810_000 * injuries + cost(1 / 2e-4)),
    }
    assert scored(flux="disc")[list(expected)].to_dict() == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("edge_wm2", [500, 8000, 30_000, 200_000])
@pytest.mark.parametrize("burn_ratio", [0, 0.1, 3, 60])
def test_the_mean_over_the_disc_from_a_mild_fire_to_one_that_spares_nobody(edge_wm2, burn_ratio):
    def ring(part):
        return 2 * part * fire.hurt_at_edge(edge_wm2 * part**-2.09, burn_ratio)

    expected = quad(ring, 0, 1, points=[0.1, 0.3], epsrel=1e-8, limit=200)[0]
    assert fire.hurt_over_disc(np.array(edge_wm2), np.array(burn_ratio)) == pytest.approx(expected, rel=1e-6)
