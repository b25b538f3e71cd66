"""Ofgem's Common Network Asset Indices Methodology 2.1 for cables, as the R package CNAIM states it."""

import numpy as np

from gisrisk.catalog.array_types import Floats

LEAST_KV = 33
K_PCT = {"dry": 0.0658, "paper": 0.0658, "oil": 2.0944, "gas": 4.5036}  # Paper that is not under pressure is solid.
LIFE_Y = {"dry": 100, "paper": 100, "oil": 75, "gas": 65}
_NEW_SCORE = 0.5
_END_OF_LIFE_SCORE = 5.5
_HIGHEST_FUTURE_SCORE = 15
_FLOOR_SCORE = 4  # Any better score has the failure rate of this one.
_C = 1.087  # The shape of the curve from health score to failure rate.


def duty_factor(util_pct: Floats, volt_pct: Floats, volt_kv: Floats) -> Floats:
    """The mean of a factor for the load and one for the voltage, each 1 where it is unknown.

    >>> duty_factor(np.array([80.0, 80.0]), np.array([60.0, np.nan]), np.array([132.0, 10.0])).round(9).tolist()
    [1.1, 1.0]
    """
    step = np.searchsorted((50, 70, 100), util_pct)
    by_load = np.where(volt_kv >= LEAST_KV, np.take((1, 1.1, 1.3, 2), step), np.take((0.8, 0.9, 1, 1.8), step))
    by_voltage = np.take((0.7, 0.8, 0.9, 1), np.searchsorted((40, 55, 70), volt_pct))
    return (np.where(np.isnan(util_pct), 1, by_load) + np.where(np.isnan(volt_pct), 1, by_voltage)) / 2


def ageing_rate(duty: Floats, life_y: Floats) -> Floats:
    """β₁, the rate at which a new cable reaches the end-of-life score after its expected life."""
    return np.log(_END_OF_LIFE_SCORE / _NEW_SCORE) * duty / life_y


def health_score(age_y: Floats, beta: Floats, condition: Floats, cap: Floats, collar: Floats) -> Floats:
    by_age = np.minimum(_NEW_SCORE * np.exp(beta * age_y), _END_OF_LIFE_SCORE)
    return np.maximum(np.minimum(by_age * condition, cap), collar)


def failure_rate(score: Floats, k_pct: Floats) -> Floats:
    """Failures a year for one km.

    The R package's present-day functions leave out the floor, which its forecasts apply.

    >>> round(float(failure_rate(np.array(1.0), np.array(0.0658))), 7)
    0.0187533
    """
    z = _C * np.maximum(score, _FLOOR_SCORE)
    return k_pct / 100 * (1 + z + z**2 / 2 + z**3 / 6)


def future_health(score: Floats, age_y: Floats, beta: Floats, ahead_y: Floats) -> Floats:
    """The score in so many years, at the rate of ageing so far. A new cable has shown none, so it takes β₁."""
    observed_rate = np.where(age_y > 0, np.log(score / _NEW_SCORE) / np.maximum(age_y, 1e-9), beta)
    ageing_reduction = np.clip(1 + (score - 2) / 7, 1, 1.5)
    rate = np.minimum(observed_rate, 2 * beta)
    return np.minimum(score * np.exp(rate * ahead_y / ageing_reduction), _HIGHEST_FUTURE_SCORE)
