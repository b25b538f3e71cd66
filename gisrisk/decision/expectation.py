"""Expected loss of utility when the consequence is uncertain."""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.special import bdtrc, ndtr

from gisrisk.catalog.array_types import Floats
from gisrisk.decision.curves import Curve

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(64)
_FEW_NODES, _FEW_WEIGHTS = np.polynomial.legendre.leggauss(32)
_MEANS = 25.0  # An exponential variable lies beyond this many with probability 1e-11.
_SIGMAS = 8.0  # A normal variable lies beyond this with probability 1e-15.


def lognormal_loss(curve: Curve, mean: Floats, sd: Floats) -> Floats:
    """``1 - E[u]`` for a lognormal consequence with this mean and standard deviation.

    Gauss-Legendre up to the curve's kink at ``worst``, plus the probability beyond it, where the loss is 1.

    >>> round(float(lognormal_loss(Curve("linear", worst=1000), np.array(4.0), np.array(2.0))), 9)
    0.004
    """
    # The integral is slow, and many assets are alike, so it is taken once for each distinct pair.
    # pandas finds those quickest when each pair is packed into one complex number.
    packed = np.asarray(mean + 1j * sd)
    pair_of_cell, pairs = pd.factorize(packed.ravel(), use_na_sentinel=False)
    return _lognormal_integral(curve, pairs.real, pairs.imag)[pair_of_cell].reshape(packed.shape)


def _lognormal_integral(curve: Curve, mean: Floats, sd: Floats) -> Floats:
    certain = (sd <= 1e-9 * mean) | (mean <= 0)
    centre = np.where(certain, 1.0, mean)
    sigma = np.sqrt(np.log1p((np.where(certain, 1.0, sd) / centre) ** 2))
    mu = np.log(centre) - sigma**2 / 2
    top = np.clip((math.log(curve.worst) - mu) / sigma, -_SIGMAS, _SIGMAS)
    half = (top + _SIGMAS) / 2
    total = np.zeros_like(half)
    for node, weight in zip(_NODES, _WEIGHTS, strict=True):
        z = half * (node + 1) - _SIGMAS
        total += weight * np.exp(-z * z / 2) * curve.loss(np.exp(mu + sigma * z))
    spread = total * half / math.sqrt(2 * math.pi) + ndtr(-top)
    return np.where(certain, curve.loss(mean), np.minimum(spread, 1.0))


def exponential_loss(curve: Curve, consequence: Callable[[Floats], Floats], kink: Floats) -> Floats:
    """``1 - E[u]`` for a consequence that rises with a standard exponential variable, and is ``worst`` at ``kink``.

    Gauss-Legendre up to the kink, in the cube root so that a curve that is steep at first is followed too.

    >>> round(float(exponential_loss(Curve("decay", half=math.log(2)), lambda s: s, np.array(np.inf))), 9)
    0.5
    """
    top = np.clip(kink, 0, _MEANS)
    total = np.exp(-top) * np.where(kink <= _MEANS, 1.0, curve.loss(consequence(top)))
    for node, weight in zip((_FEW_NODES + 1) / 2, _FEW_WEIGHTS / 2, strict=True):
        x = top * node**3
        total += (3 * node**2 * weight) * top * np.exp(-x) * curve.loss(consequence(x))
    return np.minimum(total, 1.0)


def binomial_loss(curve: Curve, trials: Floats, chance: Floats) -> Floats:
    """``1 - E[u]`` for a binomial count. A fractional number of trials mixes its two whole neighbours.

    >>> round(float(binomial_loss(Curve("linear", worst=100), np.array(2.5), np.array(0.2))), 9)
    0.005
    """
    shape = np.broadcast_shapes(np.shape(trials), np.shape(chance))
    trials, chance = (np.broadcast_to(values, shape).ravel() for values in (trials, np.minimum(chance, 1 - 1e-15)))
    whole = np.floor(trials)
    extra_chance = (trials - whole) * chance  # The fraction is one more trial, whose chance is that much smaller.
    mean = whole * chance
    last_count = np.minimum(whole, mean + _SIGMAS * np.sqrt(mean) + 12)

    total = np.zeros(len(trials))
    active = np.flatnonzero(chance > 0)
    count = 0
    log_mass = whole[active] * np.log1p(-chance[active])
    while len(active) and count < curve.worst:
        loss, next_loss = curve.loss(np.array([count, count + 1.0]))
        mass = np.exp(log_mass)
        total[active] += mass * (loss + extra_chance[active] * (next_loss - loss))
        # A small chance needs few terms: once they fall, and are nothing beside the sum, the rest are too.
        goes_on = (count < last_count[active]) & ((count <= mean[active]) | (mass > 1e-14 * total[active]))
        active = active[goes_on]
        count += 1
        log_mass = log_mass[goes_on] + np.log(
            (whole[active] - count + 1) / count * chance[active] / (1 - chance[active])
        )
    total[active] += bdtrc(count - 1, whole[active].astype(np.int64), chance[active])
    return total.reshape(shape)
