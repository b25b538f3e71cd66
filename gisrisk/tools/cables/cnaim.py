"""Ofgem's Common Network Asset Indices Methodology 2.1 for cables, as the R package CNAIM states it."""

import numpy as np

from gisrisk.catalog.array_types import Floats

LEAST_KV = 33
K_PCT = {"dry": 0.0658, "paper": 0.0658, "oil": 2.0944, "gas": 4.5036}  # Paper that is not under pressure is solid.
LIFE_Y = {"dry": 100, "paper": 100, "oil": 75, "gas": 65}
_NEW, _WORN, _MOST_AHEAD = 0.5, 5.5, 15
_C, _FLOOR = 1.087, 4


def duty(util_pct: Floats, volt_pct: Floats, volt_kv: Floats) -> Floats:
    """The mean of two factors, each 1 where it is unknown.

    >>> duty(np.array([80.0, 80.0]), np.array([60.0, np.nan]), np.array([132.0, 10.0])).round(9).tolist()
    [1.1, 1.0]
    """
    step = np.searchsorted((50, 70, 100), util_pct)
    by_load = np.where(volt_kv >= LEAST_KV, np.take((1, 1.1, 1.3, 2), step), np.take((0.8, 0.9, 1, 1.8), step))
    by_voltage = np.take((0.7, 0.8, 0.9, 1), np.searchsorted((40, 55, 70), volt_pct))
    return (np.where(np.isnan(util_pct), 1, by_load) + np.where(np.isnan(volt_pct), 1, by_voltage)) / 2


def ageing(duty_factor: Floats, life_y: Floats) -> Floats:
    """β₁, at which a new cable is worn at the end of its life."""
    return np.log(_WORN / _NEW) * duty_factor / life_y


def health(age_y: Floats, beta: Floats, condition: Floats, cap: Floats, collar: Floats) -> Floats:
    return np.maximum(np.minimum(np.minimum(_NEW * np.exp(beta * age_y), _WORN) * condition, cap), collar)


def failure_rate(score: Floats, k_pct: Floats) -> Floats:
    """A year, for one km. The R package's present-day functions leave out the floor, which its forecasts apply.

    >>> round(float(failure_rate(np.array(1.0), np.array(0.0658))), 7)
    0.0187533
    """
    z = _C * np.maximum(score, _FLOOR)
    return k_pct / 100 * (1 + z + z**2 / 2 + z**3 / 6)


def future_health(score: Floats, age_y: Floats, beta: Floats, ahead_y: Floats) -> Floats:
    """A cable of no age has shown no rate of its own, so it takes β₁."""
    own = np.where(age_y > 0, np.log(score / _NEW) / np.maximum(age_y, 1e-9), beta)
    slowing = np.clip(1 + (score - 2) / 7, 1, 1.5)
    return np.minimum(score * np.exp(np.minimum(own, 2 * beta) * ahead_y / slowing), _MOST_AHEAD)
