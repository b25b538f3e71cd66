"""How many people are in a zone, and how many of them are hurt (Garcez 2013, eq. 3.5 to 3.14)."""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, pdtr, pdtrc, xlogy

from gisrisk.catalog.array_types import Floats, Ints, Mask
from gisrisk.decision.curves import Curve
from gisrisk.tools.vaults.cross_section import Walkable

SHOULDERS_M = 0.51  # The width that one walker takes (section 3.1.3).
PERSON_M2 = 0.1836  # The area that one person takes in a packed crowd.
STRUCK_SHARE = 0.01  # A cover hurts this part of a packed crowd, on average.
VEHICLE_M = 4.5  # The length of a car; our assumption.

_NEGLIGIBLE = 1e-12
_FIRST_TERMS = 8  # Enough for most vaults.
_TERMS_BY_PRODUCT = 8  # Then one is worked out anew, since in a large crowd the early ones underflow to 0.
_BLOCK_ROWS = 8192  # Few enough to stay in the processor's cache.
_BLOCK_CELLS = 1_000_000
_SLACK = 1e-9  # So that a width of exactly three walkers is not rounded down to two.


class Crowd(NamedTuple):
    load: Floats
    """The offered load λ/μ: the mean number of people if nobody had to wait."""
    servers: Floats
    """How many can walk abreast; infinite for a crowd that flows freely."""
    capacity: Floats
    """How many fit in the zone."""

    @property
    def jammed(self) -> Mask:
        """Where the queue has no steady state, and the zone is taken as packed."""
        return (self.load >= self.servers) & (self.capacity > 0)


def crowd_in(zone: Walkable, ped_per_h: Floats, walk_m: Floats, walk_ms: Floats, *, free_flow: bool) -> Crowd:
    servers = np.maximum(1, np.floor(zone.span_m / SHOULDERS_M + _SLACK))
    return Crowd(
        load=ped_per_h / 3600 * zone.area_m2 / (walk_m * walk_ms),
        servers=np.full_like(servers, np.inf) if free_flow else servers,
        capacity=np.where(zone.area_m2 > 0, np.maximum(1, np.floor(zone.area_m2 / PERSON_M2 + _SLACK)), 0),
    )


def poisson_at_least(mean: Floats, k: Ints) -> Floats:
    """``P(N ≥ k)`` for a run of consecutive k from 1 up, which lies along the first axis.

    Only the first needs the gamma function, which is slow. Each later one is the last less one term, and each
    term follows from the last.

    >>> poisson_at_least(np.array(np.log(2)), np.array([1, 2])).round(4).tolist()
    [0.5, 0.1534]
    """
    least = int(k.flat[0])
    tails = np.empty((len(k), *np.shape(mean)))
    tails[0] = -np.expm1(-mean) if least == 1 else pdtrc(least - 1, mean)
    with np.errstate(divide="ignore"):
        log_mean = np.log(mean)
    for step in range(len(k) - 1):
        count = least + step
        if step % _TERMS_BY_PRODUCT == 0:
            term = np.exp(count * log_mean - mean - gammaln(count + 1))
        else:
            term = term * mean / count
        tails[step + 1] = tails[step] - term
    return np.maximum(tails, 0, out=tails)


def at_least(crowd: Crowd, k: Ints) -> Floats:
    """``P(N ≥ k)`` for such a run of k, in the steady state of an M/M/s queue cut at the zone's capacity.

    Below s people the distribution is Poisson in shape, and from s on it is geometric.

    >>> at_least(Crowd(np.array(0.5), np.array(1.0), np.array(2.0)), np.array([1, 2, 3])).round(9).tolist()
    [0.5, 0.25, 0.0]
    """
    if np.isinf(crowd.servers).all():
        return poisson_at_least(crowd.load, k) * (k <= crowd.capacity)
    free = np.isinf(crowd.servers)
    s = np.where(free, 1, crowd.servers)
    load = np.where(crowd.jammed, 0, crowd.load)
    utilisation = np.where(free, 0, load / s)
    waiting = np.exp(xlogy(s, load) - load - gammaln(s + 1)) / (1 - utilisation)
    poisson = pdtrc(k - 1, load)
    walking = np.where(k < s, poisson - pdtrc(s - 1, load), 0)
    queued = (walking + waiting * utilisation ** np.maximum(k - s, 0)) / np.where(free, 1, pdtr(s - 1, load) + waiting)
    return np.select([k > crowd.capacity, crowd.jammed, free], [0.0, 1.0, poisson], queued)


def riders_hurt(lanes_hit: Floats, veh_lane_h: Floats, r_cover_m: Floats, veh_ms: Floats, hurt_veh: Floats) -> Floats:
    """The mean number hurt in the vehicles that are in the cover zone.

    >>> float(riders_hurt(2, 900, 1.75, 8, 0.15))
    0.075
    """
    vehicles = lanes_hit * veh_lane_h / 3600 * (VEHICLE_M + 2 * r_cover_m) / veh_ms
    return vehicles * hurt_veh


def harm(cover: Crowd, burn: Crowd, curve: Curve, riders: Floats | float = 0.0) -> tuple[Floats, Floats]:
    """The expected number of people hurt, and the expected loss of utility from it.

    Everyone in the burn zone is hurt. The cover strikes a Poisson number of those in its own, and a Poisson number in
    vehicles, whose mean is ``riders``. The largest of the three counts is the number hurt.
    """
    columns = np.broadcast_arrays(*cover, *burn, riders)
    flat = [column.ravel() for column in columns]
    sums = np.empty((2, flat[0].size))
    for start in range(0, flat[0].size, _BLOCK_ROWS):
        block = slice(start, start + _BLOCK_ROWS)
        sums[:, block] = _sums([column[block] for column in flat], curve)
    injuries, loss = sums.reshape(2, *columns[0].shape)
    return injuries, loss


def _sums(columns: list[Floats], curve: Curve) -> Floats:
    """Both expectations are sums over ``P(hurt ≥ k)``, in growing runs of k for the vaults whose tail still counts."""
    injuries, loss = sums = np.zeros((2, columns[0].size))
    active = np.arange(len(injuries))
    start = 1
    while active.size:
        terms = min(max(start - 1, _FIRST_TERMS), _BLOCK_CELLS // active.size)
        k = np.arange(start, start + terms)[:, None]
        rows = [column[active] for column in columns]
        cover, burn, riders = Crowd(*rows[:3]), Crowd(*rows[3:6]), rows[6]
        capacities, of_row = np.unique(cover.capacity, return_inverse=True)  # A city has few.
        struck = poisson_at_least(STRUCK_SHARE * capacities, k).take(of_row, axis=1) * at_least(cover, k)
        hurt = _either(at_least(burn, k), struck)
        if riders.any():
            hurt = _either(hurt, poisson_at_least(riders, k))
        injuries[active] += hurt.sum(axis=0)
        loss[active] += (hurt * (curve.loss(k * 1.0) - curve.loss(k - 1.0))).sum(axis=0)
        active = active[hurt[-1] > _NEGLIGIBLE * injuries[active]]
        start += terms
    return sums


def _either(p: Floats, q: Floats) -> Floats:
    """The chance of at least one of two independent events."""
    return p + q - p * q
