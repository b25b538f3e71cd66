"""CNAIM 2.1 beside its steps written out for one cable, on each side of every limit in them."""

import math
from itertools import product

import pandas as pd
import pytest

import gisrisk

# Factors from 33 kV up and below it, by utilisation; and factors by operating over design voltage.
BY_LOAD = {50: (1, 0.8), 50.5: (1.1, 0.9), 70: (1.1, 0.9), 70.5: (1.3, 1), 100: (1.3, 1), 100.5: (2, 1.8), None: (1, 1)}
BY_VOLTAGE = {40: 0.7, 40.5: 0.8, 55: 0.8, 55.5: 0.9, 70: 0.9, 70.5: 1, None: 1}
CABLE = {"length_km": 1, "life_y": 100, "k_pct": 0.0658}


def test_duty_shortens_or_lengthens_a_cables_life():
    rows = list(product(BY_LOAD, BY_VOLTAGE, [33, 32]))
    cables = pd.DataFrame(rows, columns=["util_pct", "volt_pct", "volt_kv"]).assign(age_y=60, **CABLE)
    duties = [(BY_LOAD[load][volt_kv < 33] + BY_VOLTAGE[voltage]) / 2 for load, voltage, volt_kv in rows]
    found = gisrisk.cable_risk(cables, model="cnaim")["cables"]
    assert found["health_idx"].tolist() == pytest.approx([0.5 * 11 ** (duty * 60 / 100) for duty in duties])


def forecast(age_y, condition, ahead_y):
    normal_rate = math.log(11) / 100
    today = min(0.5 * math.exp(normal_rate * age_y), 5.5) * condition
    rate = min(math.log(today / 0.5) / age_y, 2 * normal_rate)
    slowing = 1 + (min(max(today, 2), 5.5) - 2) / 7
    return min(today * math.exp(rate * ahead_y / slowing), 15)


def test_a_cable_goes_on_ageing_at_its_own_rate_but_slower_once_worn():
    rows = [(0.5, 1.005), (10, 1), (10, 3), (70, 1), (70, 1.5), (110, 1.4)]
    cables = pd.DataFrame(rows, columns=["age_y", "cond_fact"]).assign(volt_kv=66, **CABLE)
    found = gisrisk.cable_risk(cables, model="cnaim", forecast_y=50)["forecast"]
    health = [forecast(*row, ahead_y) for row in rows for ahead_y in range(51)]
    assert found["health_idx"].tolist() == pytest.approx(health)
    powers = [1.087 * max(score, 4) for score in health]
    assert found["pof"].tolist() == pytest.approx([0.000658 * (1 + z + z**2 / 2 + z**3 / 6) for z in powers])
