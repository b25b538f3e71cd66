"""Integrals of the standard normal distribution in the plane."""

import numpy as np
from scipy.special import ndtr

from gisrisk.catalog.array_types import Floats

_SHORT = 0.5  # Along an edge of fewer sigmas than this, four Gauss points are exact to 1e-12, and quicker than T.
TINY = 0.08  # And along one of fewer than this, two are to 3e-11.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
_HALF_RULE = np.column_stack(np.polynomial.legendre.leggauss(16))[8:]  # For an even function, from 0 to 1.
_NO_TAIL = 8.5  # Sigmas. The normal tail beyond is 1e-17.
_NEGLIGIBLE = 20  # Sigmas. Farther out, exp would underflow, which is slow.


def triangle_mass(ax: Floats, ay: Floats, bx: Floats, by: Floats) -> Floats:
    """The probability of the triangle from the origin to a to b; negative if that is clockwise.

    >>> triangle_mass(*np.array([[0.0], [-99.0], [99.0], [0.0]])).round(12).tolist()  # A quadrant.
    [0.25]
    """
    return _turn(ax, ay, bx, by) - shadow_mass(ax, ay, bx, by)


def shadow_mass(ax: Floats, ay: Floats, bx: Floats, by: Floats) -> Floats:
    """The probability behind the edge from a to b, seen from the origin: what its triangle lacks of its angle.

    With h the signed distance of the edge from the origin, and s the position along it, this is
    ``T(h, s_b/h) - T(h, s_a/h)``, where T is Owen's function (DiDonato and Hageman's angular regions).
    """
    dx: Floats = bx - ax
    dy: Floats = by - ay
    cross = ax * dy - ay * dx
    length = np.sqrt(dx * dx + dy * dy)
    is_long = (length > _SHORT) & (cross != 0)
    mass = np.empty(len(cross))

    long = np.flatnonzero(is_long)
    ends_along = np.stack([(ax * dx + ay * dy)[long], (bx * dx + by * dy)[long]]) / length[long]
    at_start, at_end = owen(cross[long] / length[long], ends_along)
    mass[long] = at_end - at_start

    short = np.flatnonzero(~is_long)
    ax, ay, bx, by, dx, dy = (values[short] for values in (ax, ay, bx, by, dx, dy))
    along = (_NODES[:, None] + 1) / 2
    squared_distance = (ax + along * dx) ** 2 + (ay + along * dy) ** 2
    mean_ray_mass = np.einsum("i,ij->j", _WEIGHTS / (8 * np.pi), _ray_mass(squared_distance))
    mass[short] = _turn(ax, ay, bx, by) - mean_ray_mass * cross[short]
    return mass


def chain_shadow_mass(x: Floats, y: Floats) -> Floats:
    """The sum of ``shadow_mass`` down each column of vertices. The edges are TINY, and do not go round the origin."""
    squared = x * x + y * y
    cross = x[:-1] * y[1:] - y[:-1] * x[1:]
    # The squared distances of an edge's two Gauss points are the middle, less and plus the offset.
    middle = (squared[:-1] + squared[1:] + x[:-1] * x[1:] + y[:-1] * y[1:]) * (1 / 3)
    offset = (squared[1:] - squared[:-1]) * 12**-0.5
    rays = _ray_mass(middle - offset)
    rays += _ray_mass(middle + offset)
    return _turn(x[0], y[0], x[-1], y[-1]) - np.einsum("ij,ij->j", rays, cross) / (8 * np.pi)


def _ray_mass(squared: Floats) -> Floats:
    """The probability of a thin triangle whose far side is at this squared distance, over its area, times 2π.

    To save time it writes over its argument.
    """
    exponent = np.multiply(squared, -0.5, out=squared)
    exponent -= 1e-100
    return np.divide(np.expm1(exponent), exponent, out=exponent)


def _turn(ax: Floats, ay: Floats, bx: Floats, by: Floats) -> Floats:
    """From a to b, in whole turns. An edge in line with the origin has none, even if it passes through it."""
    cross = ax * (by - ay) - ay * (bx - ax)
    return np.arctan2(cross, ax * bx + ay * by) * (cross != 0) / (2 * np.pi)


def owen(h: Floats, along: Floats) -> Floats:
    """``T(h, along/h)`` to 1e-12, for h other than 0, faster than SciPy's. ``along`` may add an axis.

    T's own integral is smooth for a slope up to 1, and a steeper one follows from ``T(h, a) + T(ah, 1/a)``.
    """
    across_size = np.abs(h)
    along_size = np.abs(along)
    larger = np.maximum(across_size, along_size)
    slope = np.minimum(across_size, along_size) / larger
    slope_squared = slope * slope
    exponent = -0.5 * np.minimum(larger, _NEGLIGIBLE) ** 2
    gentle = np.zeros(larger.shape)
    for node, weight in _HALF_RULE:
        stretch = node * node * slope_squared
        stretch += 1
        term = np.exp(exponent * stretch)
        term /= stretch
        term *= weight
        gentle += term
    gentle *= slope / (2 * np.pi)
    is_steep = along_size > across_size
    tail = ndtr(-across_size)
    along_tail = np.zeros(larger.shape)
    is_needed = is_steep & (along_size < _NO_TAIL)  # ndtr takes twenty times as long as exp.
    along_tail[is_needed] = ndtr(-larger[is_needed])
    steep = tail / 2 + along_tail * (0.5 - tail) - gentle
    return np.copysign(np.where(is_steep, steep, gentle), h * along)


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
    tails = owen(x, (y - correlation * x) / spread) + owen(y, (x - correlation * y) / spread)
    return (ndtr(x) + ndtr(y) - ((x < 0) != (y < 0))) / 2 - tails
