"""The distribution that fits an expert's quantiles best (Garcez 2013, section 3.5)."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from gisrisk.catalog.array_types import Floats
from gisrisk.decision.beliefs import Belief

_STRAY = 0.02  # The most of a belief that may lie outside its field's range: what the 1 and 99 % points leave.
_CLOSE = 0.01  # A fit within this, in probability, is not worth two more parameters.
_QUARTILES_SD = 1.349  # A normal distribution's quartiles are this many standard deviations apart.


class Fit(NamedTuple):
    belief: Belief
    miss: float
    """The largest difference between a point's probability and the distribution's."""


def fit_belief(points: Sequence[float], chances: Sequence[float], low: float, high: float) -> Fit:
    """The nearest distribution by least squares in probability, of those that stay between ``low`` and ``high``.

    The points rise, and include the quartiles and the median. A beta with ends of its own has four parameters, so it
    is chosen only where it does far better.
    """
    x = np.array(points, dtype=float)
    p = np.array(chances)

    def judged(belief: Belief) -> Fit:
        distribution = belief.distribution()
        is_inside = distribution.cdf(low) + distribution.sf(high) <= _STRAY and low <= belief.mean <= high
        miss = float(np.abs(distribution.cdf(x) - p).max())
        return Fit(belief, miss if is_inside and math.isfinite(miss) else math.inf)

    simple = [_normal(x, p), _lognormal(x, p)]
    if math.isfinite(high):
        simple.append(_beta(x, p, low, high, own_ends=False))
    best = min(map(judged, simple), key=lambda fit: round(fit.miss, 6))
    if best.miss <= _CLOSE:
        return best
    with_own_ends = judged(_beta(x, p, low, high, own_ends=True))
    return with_own_ends if with_own_ends.miss < best.miss / 2 else best


def _median(x: Floats, p: Floats) -> float:
    return float(np.interp(0.5, p, x))


def _rough_sd(x: Floats, p: Floats) -> float:
    return float(np.ptp(np.interp([0.25, 0.75], p, x))) / _QUARTILES_SD


def _fitted(
    cdf: Callable[[Floats], Floats], p: Floats, guess: list[float], least: list[float], most: list[float]
) -> Floats:
    """The parameters for which ``cdf`` is nearest to ``p``."""
    return optimize.least_squares(lambda t: cdf(t) - p, np.clip(guess, least, most), bounds=(least, most)).x


def _standard_normal(z: Floats, p: Floats, most_shift: float) -> tuple[float, float]:
    """The mean and the sd of points that have been scaled to about 0 and 1."""
    mean, log_sd = _fitted(
        lambda t: special.ndtr((z - t[0]) / np.exp(t[1])), p, [0, 0], [-most_shift, -9], [most_shift, 9]
    )
    return mean, math.exp(log_sd)


def _normal(x: Floats, p: Floats) -> Belief:
    median = _median(x, p)
    unit = _rough_sd(x, p)
    mean, sd = _standard_normal((x - median) / unit, p, 50)
    return Belief("normal", median + mean * unit, unit * sd)


def _lognormal(x: Floats, p: Floats) -> Belief:
    median = _median(x, p)
    logs = np.log(np.maximum(x / median, 1e-300))
    unit = _rough_sd(logs, p)
    log_mean, log_sd = _standard_normal(logs / unit, p, 5)
    variance = min((unit * log_sd) ** 2, 200)
    mean = median * math.exp(log_mean * unit + variance / 2)
    return Belief("lognormal", mean, mean * math.sqrt(math.expm1(variance)))


def _beta(x: Floats, p: Floats, low: float, high: float, *, own_ends: bool) -> Belief:
    """The fit is of the logit of the mean and the log of a + b; and of how far each end lies beyond the points."""
    span = x[-1] - x[0]

    def parameters(t: Floats) -> tuple[float, float, float, float]:
        a = math.exp(t[1]) * special.expit(t[0])
        b = math.exp(t[1]) * special.expit(-t[0])
        if own_ends:
            return a, b, max(x[0] - t[2] * span, low), min(x[-1] + t[3] * span, high)
        return a, b, low, high

    def cdf(t: Floats) -> Floats:
        a, b, start, end = parameters(t)
        return special.betainc(a, b, np.clip((x - start) / (end - start), 0, 1))

    median = _median(x, p)
    _, _, start, end = parameters(np.array([0, 0, 0.1, 0.1]))
    size = max((median - start) * (end - median) / _rough_sd(x, p) ** 2 - 1, 1)
    guess = [math.log((median - start) / (end - median)), math.log(size), 0.1, 0.1]
    count = 4 if own_ends else 2
    a, b, start, end = parameters(_fitted(cdf, p, guess[:count], [-60.0, -3, 0, 0][:count], [60.0, 60, 5, 5][:count]))
    sd = (end - start) * math.sqrt(a * b / (a + b + 1)) / (a + b)
    return Belief("beta", start + (end - start) * a / (a + b), sd, start, end)
