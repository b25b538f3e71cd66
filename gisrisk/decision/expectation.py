"""Expected loss of utility when the consequence is uncertain."""

import math

import numpy as np
from scipy.special import ndtr

from gisrisk.catalog.arrays import Floats
from gisrisk.decision.curves import Curve

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(64)
_SIGMAS = 8.0  # A normal variable lies beyond this with probability 1e-15.


def lognormal_loss(curve: Curve, mean: Floats, sd: Floats) -> Floats:
    """``1 - E[u]`` for a lognormal consequence with this mean and standard deviation.

    Gauss-Legendre up to the curve's kink at ``worst``, plus the probability beyond it, where the loss is 1.

    >>> round(float(lognormal_loss(Curve("linear", worst=1000), np.array(4.0), np.array(2.0))), 9)
    0.004
    """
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
