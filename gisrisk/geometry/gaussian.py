"""Integrals of the standard normal distribution in the plane."""

import numpy as np
from scipy.special import exprel, ndtr, owens_t

from gisrisk.catalog.arrays import Floats

_SHORT = 0.5  # Along an edge of fewer sigmas than this, four Gauss points are exact to 1e-12, and quicker than T.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)


def triangle_mass(ax: Floats, ay: Floats, bx: Floats, by: Floats) -> Floats:
    """The probability of the triangle from the origin to a to b; negative if that is clockwise.

    With h the signed distance of the edge from the origin, and s the position along it, this is ``F(s_b) - F(s_a)``
    for ``F(s) = atan(s/h)/2π - T(h, s/h)``, where T is Owen's function (DiDonato and Hageman's angular regions).

    >>> triangle_mass(*np.array([[0.0], [-99.0], [99.0], [0.0]])).round(12).tolist()  # A quadrant.
    [0.25]
    """
    dx, dy = bx - ax, by - ay
    cross, length = ax * dy - ay * dx, np.sqrt(dx * dx + dy * dy)
    mass = np.zeros(len(cross))
    for node, weight in zip((_NODES + 1) / 2, _WEIGHTS / 2, strict=True):
        mass += weight * exprel(-((ax + node * dx) ** 2 + (ay + node * dy) ** 2) / 2)
    mass *= cross / (4 * np.pi)

    long = np.flatnonzero((length > _SHORT) & (cross != 0))
    h = cross[long] / length[long]
    start = (ax[long] * dx[long] + ay[long] * dy[long]) / length[long]
    with np.errstate(over="ignore"):
        first, last = start / h, (start + length[long]) / h
    mass[long] = (np.arctan(last) - np.arctan(first)) / (2 * np.pi) - owens_t(h, last) + owens_t(h, first)
    return mass


def distance_squared(ax: Floats, ay: Floats, bx: Floats, by: Floats) -> Floats:
    """From the origin to the nearest point of each edge."""
    dx, dy = bx - ax, by - ay
    along = np.clip(-(ax * dx + ay * dy) / np.maximum(dx * dx + dy * dy, 1e-300), 0, 1)
    return (ax + along * dx) ** 2 + (ay + along * dy) ** 2


def corner_mass(x: Floats, y: Floats, correlation: Floats) -> Floats:
    """``P(X < x, Y < y)`` for standard normal variables (Owen 1956).

    >>> round(float(corner_mass(np.array(0.0), np.array(0.0), np.array(0.5))), 9)
    0.333333333
    """
    x, y = np.where(x == 0, 1e-30, x), np.where(y == 0, 1e-30, y)
    spread = np.sqrt(np.maximum(1 - correlation**2, 1e-30))
    tails = owens_t(x, (y / x - correlation) / spread) + owens_t(y, (x / y - correlation) / spread)
    return (ndtr(x) + ndtr(y) - ((x < 0) != (y < 0))) / 2 - tails
