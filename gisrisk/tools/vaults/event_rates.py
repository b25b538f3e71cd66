"""Each vault's rate of events, from the counts of past ones, by empirical Bayes.

Counts are Poisson. The rates of a group's vaults are gamma about the group's mean, and those means are gamma about the
mean of all vaults. A vault's exposure is the number of average vaults that it counts as, by its condition.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from gisrisk.catalog.array_types import Floats, Ints

# Our assumption: a gamma's shape is lognormal, within 0.1 to 38 at 95 %. Events are so rare that without this one
# repeat would swing the shape from infinite, where no vault's record counts, to nearly 0, where nothing else does.
USUAL_SHAPE = 2.0
SHAPE_SD = 1.5
_MOST_P = 0.999


class Rates(NamedTuple):
    """The rates are expected events over the whole period."""

    of_vault: Floats
    of_group: Floats
    shape: float
    """Within groups. It is the number of expected events at which a vault's own record has half the weight."""
    group_shape: float


def chance_in_a_year(rate: Floats) -> Floats:
    return np.minimum(-np.expm1(-rate), _MOST_P)


def shrunk(count: Floats, expected: Floats | float, shape: Floats | float) -> Floats:
    """The posterior mean of a Poisson count whose mean is gamma about ``expected``.

    >>> shrunk(np.array([0.0, 4.0]), 2.0, 2.0).tolist()
    [1.0, 3.0]
    """
    return expected * (shape + count) / (shape + expected)


def rates(count: Floats, group: Ints, exposure: Floats | None = None) -> Rates:
    """Estimate the rates of vaults that were all watched equally long, and had at least one event between them."""
    exposure = np.ones(len(count)) if exposure is None else exposure / exposure.mean()
    size = np.bincount(group, exposure)
    total = np.bincount(group, count)
    mean = float(count.mean())
    struck = count[count > 0]
    struck_exposure = exposure[count > 0]

    def likelihood_within(shape: float) -> float:
        """Given a group's total, its counts are Dirichlet-multinomial whatever its mean."""
        vaults = gammaln(struck + shape * struck_exposure) - gammaln(shape * struck_exposure)
        return float(vaults.sum() - (gammaln(size * shape + total) - gammaln(size * shape)).sum())

    shape = _likeliest_shape(likelihood_within)
    # Events that repeat at one vault say less about its group than as many at different vaults.
    inflation = 1 + mean / shape
    seen = total / inflation
    expected = size * mean / inflation

    def likelihood_between(shape: float) -> float:
        """The negative binomial."""
        terms = gammaln(seen + shape) - gammaln(shape) - seen * np.log(shape + expected)
        return float((terms - shape * np.log1p(expected / shape)).sum())

    group_shape = _likeliest_shape(likelihood_between)
    of_group = mean * shrunk(seen, expected, group_shape) / expected
    return Rates(shrunk(count, of_group[group] * exposure, shape * exposure), of_group, shape, group_shape)


def _likeliest_shape(log_likelihood: Callable[[float], float]) -> float:
    def cost(log_shape: float) -> float:
        return ((log_shape - np.log(USUAL_SHAPE)) / SHAPE_SD) ** 2 / 2 - log_likelihood(np.exp(log_shape))

    from scipy.optimize import minimize_scalar  # It is slow to load, and a run without events does not need it.

    start = min(np.arange(-12, 12, 0.5), key=cost)
    return float(np.exp(minimize_scalar(cost, bounds=(start - 0.5, start + 0.5), options={"xatol": 1e-8}).x))
