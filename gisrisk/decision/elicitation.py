"""Curves and weights from a person's judgements (Garcez 2013, sections 2.1 and 3.5)."""

import math
from collections.abc import Mapping

import numpy as np
from scipy import optimize

from gisrisk.decision.curves import Curve


def loss_at(curve: Curve, level: float) -> float:
    return float(curve.loss(np.array(float(level))))


def level_at(curve: Curve, loss: float) -> float:
    """The consequence with this loss; infinite if the curve never falls so far.

    >>> level_at(Curve("decay", half=8), 0.75), level_at(Curve("linear", worst=8), 1.5)
    (16.0, inf)
    """
    if curve.shape == "decay":
        return -curve.half * math.log1p(-loss) / math.log(2) if loss < 1 else math.inf
    if loss <= 0:
        return 0.0
    if not loss < loss_at(curve, curve.worst):
        return curve.worst if math.isclose(loss, 1) else math.inf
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
    ratios = dict.fromkeys(curves, 1.0)  # Of each weight to the first.
    for name in curves:
        if name != first:
            ratios[name] = max(full[first] - loss_at(curves[first], trades[name]), 0.0) / full[name]
    return {name: ratio / sum(ratios.values()) for name, ratio in ratios.items()}
