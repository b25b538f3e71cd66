"""The published indices and their levels (the EDP Distribuição dissertation, chapter 6, as its annexes apply it)."""

from collections.abc import Mapping, Sequence

import numpy as np

from gisrisk.catalog.array_types import Floats, Ints

LIMITS = {
    "age": (15, 25, 35, 45),
    "soil": (40, 50, 60, 70),
    "traffic": (100, 200, 300, 400),
    "people": (150, 300, 450, 600),
}
"""Where each factor's score steps up: in years, % of soil water, vehicles per km² and people per km²."""
DRY_SCORE = 63.34045899
OIL_SCORE = 36.65954101
REGRESSION = {
    "intercept": 0.33477422097945,
    "age": 0.00124657775551382,
    "soil": 0.0012961940227946,
    "traffic": 0.00186317647557681,
    "people": -0.00301227593404161,
    "insulation": -0.00580797067016164,
    "fail_shift": 0.050800701,
    "health_shift": 0.367879528,  # Annex F. Eq. 6.7 prints 0.317078827.
}
PER_JOINT = 0.0199 / 3  # Eq. 6.3 prints the figure for three years. Annexes D and G use a third of it.
CIRCUIT_KM = 0.184255852264576  # The network's mean, which every failure was given when the limits were set.
FAIL_LIMITS = (0.03049336, 0.083955645, 0.143014596, 0.293245248)
SUPPLY_LIMITS_MIN = (0.17, 0.5, 1.33, 3)
MONEY_LIMITS_K = (250, 750, 2000, 4500)


def level(amount: Floats, limits: Sequence[float]) -> Ints:
    """From 1 to 5. A value on a limit takes the lower, even after the rounding of a mean or a change of unit.

    >>> level(np.array([15.0, 15.1, 99.0]), LIMITS["age"]).tolist()
    [1, 2, 5]
    """
    return np.searchsorted(np.array(limits) * (1 + 1e-9), amount) + 1


def scores(factors: Mapping[str, Floats]) -> dict[str, Floats]:
    """The regression's variables: 0, 25, 50, 75 or 100 for each factor, and a score for the insulation."""
    by_level = {name: 25.0 * (level(factors[name], limits) - 1) for name, limits in LIMITS.items()}
    return by_level | {"insulation": np.where(factors["oil"], OIL_SCORE, DRY_SCORE)}


def rates_km(factor_scores: Mapping[str, Floats], coefficients: Mapping[str, float]) -> tuple[Floats, Floats]:
    """The failure and the health index of one km without joints. The first is not yet floored at 0."""
    terms = {name: coefficients[name] * score for name, score in factor_scores.items()}
    fail = coefficients["intercept"] + coefficients["fail_shift"] + np.sum(list(terms.values()), axis=0)
    health = np.maximum(terms["age"] + terms["insulation"] + coefficients["health_shift"], 0)
    return fail, health


def priority(fail_idx: Floats, limits: Sequence[float]) -> Floats:
    """Linear from 0 to 4 over the limits, and 5 above the last.

    >>> priority(np.array([0.5, 3.0, 4.5]), (1, 2, 3, 4)).tolist()
    [0.5, 3.0, 5.0]
    """
    return np.where(level(fail_idx, limits) == 5, 5.0, np.interp(fail_idx, (0, *limits), range(5)))
