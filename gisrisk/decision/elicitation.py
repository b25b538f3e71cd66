"""Curves, weights and beliefs from a person's judgements (Garcez 2013, sections 2.1 and 3.5)."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from gisrisk.catalog.array_types import Floats
from gisrisk.decision.beliefs import Belief
from gisrisk.decision.curves import Curve

_STRAY = 0.02  # The most of a belief that may lie outside its field's range: what the 1 and 99 % points leave.
_CLOSE = 0.01  # A fit within this, in probability, is not worth two more parameters.


def loss_at(curve: Curve, level: float) -> float:
    return float(curve.loss(np.array(float(level))))


def level_at(curve: Curve, loss: float) -> float:
    """The consequence with this loss; infinite if the curve never falls so far.

    >>> level_at(Curve("decay", half=8), 0.75), level_at(Curve("linear", worst=8), 1.5)
    (16.0, inf)
    """
    if curve.shape == "decay":
        return -curve.half * math.log1p(-loss) / math.log(2) if loss < 1 else math.inf
    if not 0 < loss < loss_at(curve, curve.worst):
        return 0.0 if loss <= 0 else curve.worst if math.isclose(loss, 1) else math.inf
    return optimize.bisect(lambda level: loss_at(curve, level) - loss, 0, curve.worst, xtol=1e-300, maxiter=2000)


def curve_through(shape: str, worst: float, even: float) -> Curve:
    """The curve on which ``even`` for certain is as bad as an even chance of none and ``worst``.

    It has the given shape if that can be. A decay curve cannot be neutral or averse, nor a linear one anything else.

    >>> curve_through("power", 16, 1).exponent, round(curve_through("decay", 2, math.log2(1.6)).half, 9)
    (0.25, 1.0)
    """
    part = even / worst
    if math.isclose(part, 0.5):
        return Curve("linear", worst)
    if shape == "power":
        return Curve(shape, worst, exponent=math.log(0.5) / math.log(part))
    if shape == "logistic":
        return Curve(shape, worst, a=math.log(2) * even / (1 - part))
    reach = 1 / min(part, 1 - part)  # The steepest curve halves within ln 2 / |a| of its end.
    bend = optimize.bisect(
        lambda a: loss_at(Curve("exponential", 1.0, a=a), part) - 0.5, -reach, reach, xtol=1e-15, maxiter=2000
    )
    if shape == "decay" and bend < 0:  # Up to its bad level, a decay curve is a prone exponential one rescaled.
        return Curve(shape, half=-math.log(2) * worst / bend)
    return Curve("exponential", worst, a=bend / worst)


def utilities_through(shape: str, worst: float, even: float) -> list[float]:
    """That curve at 101 even steps, scaled as the question has it: from 1 at none to 0 at ``worst``."""
    loss = curve_through(shape, worst, even).loss(np.linspace(0, worst, 101))
    return (1 - loss / loss[-1]).tolist()


def weights_from(
    curves: Mapping[str, Curve], levels: Mapping[str, float], first: str, trades: Mapping[str, float]
) -> dict[str, float]:
    """``kⱼ·(1 − uⱼ(wⱼ)) = k₁·(u₁(Sⱼ) − u₁(w₁))``, with the levels w and the trades S (eq. 3-53 to 3-55).

    >>> weights_from(dict.fromkeys("ab", Curve("linear", 4)), {"a": 4, "b": 4}, "a", {"b": 3})
    {'a': 0.8, 'b': 0.2}
    """
    full = {name: loss_at(curve, levels[name]) for name, curve in curves.items()}
    ratios = {
        name: 1.0 if name == first else max(full[first] - loss_at(curves[first], trades[name]), 0.0) / full[name]
        for name in curves
    }
    return {name: ratio / sum(ratios.values()) for name, ratio in ratios.items()}


class Fit(NamedTuple):
    belief: Belief
    miss: float
    """The largest difference between a point's probability and the distribution's."""


def fit_belief(points: Sequence[float], chances: Sequence[float], low: float, high: float) -> Fit:
    """The nearest distribution by least squares in probability, of those that stay between ``low`` and ``high``.

    The points rise, and include the quartiles and the median. A beta with ends of its own has four parameters, so it
    is chosen only where it does far better.
    """
    x, p = np.array(points, dtype=float), np.array(chances)
    middle, span = float(np.interp(0.5, p, x)), x[-1] - x[0]
    spread = float(np.ptp(np.interp([0.25, 0.75], p, x))) / 1.349  # A normal's quartiles are this many sd apart.

    def solved(cdf: Callable[[Floats], Floats], start: list[float], least: list[float], most: list[float]) -> Floats:
        return optimize.least_squares(lambda t: cdf(t) - p, np.clip(start, least, most), bounds=(least, most)).x

    def normal() -> Belief:
        t = solved(lambda t: special.ndtr(((x - middle) / spread - t[0]) / np.exp(t[1])), [0, 0], [-50, -9], [50, 9])
        return Belief("normal", middle + t[0] * spread, spread * math.exp(t[1]))

    def lognormal() -> Belief:
        logs = np.log(np.maximum(x / middle, 1e-300))
        unit = float(np.ptp(np.interp([0.25, 0.75], p, logs))) / 1.349
        t = solved(lambda t: special.ndtr((logs / unit - t[0]) / np.exp(t[1])), [0, 0], [-5, -9], [5, 9])
        variance = min((unit * math.exp(t[1])) ** 2, 200)
        mean = middle * math.exp(t[0] * unit + variance / 2)
        return Belief("lognormal", mean, mean * math.sqrt(math.expm1(variance)))

    def beta(*, own_ends: bool) -> Belief:
        def shaped(t: Floats) -> tuple[float, float, float, float]:
            start, end = (max(x[0] - t[2] * span, low), min(x[-1] + t[3] * span, high)) if own_ends else (low, high)
            return math.exp(t[1]) * special.expit(t[0]), math.exp(t[1]) * special.expit(-t[0]), start, end

        def cdf(t: Floats) -> Floats:
            a, b, start, end = shaped(t)
            return special.betainc(a, b, np.clip((x - start) / (end - start), 0, 1))

        count, (*_, start, end) = 4 if own_ends else 2, shaped(np.array([0, 0, 0.1, 0.1]))
        size = max((middle - start) * (end - middle) / spread**2 - 1, 1)
        guess = [math.log((middle - start) / (end - middle)), math.log(size), 0.1, 0.1]
        a, b, start, end = shaped(solved(cdf, guess[:count], [-60.0, -3, 0, 0][:count], [60.0, 60, 5, 5][:count]))
        sd = (end - start) * math.sqrt(a * b / (a + b + 1)) / (a + b)
        return Belief("beta", start + (end - start) * a / (a + b), sd, start, end)

    def judged(belief: Belief) -> Fit:
        found = belief.distribution()
        inside = found.cdf(low) + found.sf(high) <= _STRAY and low <= belief.mean <= high
        miss = float(np.abs(found.cdf(x) - p).max())
        return Fit(belief, miss if inside and math.isfinite(miss) else math.inf)

    simple = [normal(), lognormal(), *([beta(own_ends=False)] if math.isfinite(high) else [])]
    best = min(map(judged, simple), key=lambda fit: round(fit.miss, 6))
    if best.miss > _CLOSE and (bounded := judged(beta(own_ends=True))).miss < best.miss / 2:
        return bounded
    return best
