"""How many people are in a zone, and how many of them are hurt (Garcez 2013, eq. 3.5 to 3.14)."""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, pdtr, pdtrc, xlogy

from gisrisk.catalog.arrays import Floats, Ints, Mask
from gisrisk.decision.curves import Curve
from gisrisk.vaults.street import Walkable

SHOULDERS_M = 0.51  # The width that one walker takes (section 3.1.3).
PERSON_M2 = 0.1836  # The area that one person takes in a packed crowd.
STRUCK_SHARE = 0.01  # A cover hurts this part of a packed crowd, on average.

_NEGLIGIBLE = 1e-12
_BLOCK_CELLS = 1_000_000
_SLACK = 1e-9  # So that a width of exactly three walkers is not rounded down to two.


class Crowd(NamedTuple):
    load: Floats
    """The offered load λ/μ: the mean number of people if nobody had to wait."""
    servers: Floats
    """How many can walk abreast; infinite for a crowd that flows freely."""
    capacity: Floats

    @property
    def jammed(self) -> Mask:
        """Where the queue has no steady state, and the zone is taken as packed."""
        return (self.load >= self.servers) & (self.capacity > 0)


def crowd_in(zone: Walkable, ped_per_h: Floats, walk_m: Floats, walk_ms: Floats, *, free: bool) -> Crowd:
    servers = np.maximum(1, np.floor(zone.span_m / SHOULDERS_M + _SLACK))
    return Crowd(
        load=ped_per_h / 3600 * zone.area_m2 / (walk_m * walk_ms),
        servers=np.full_like(servers, np.inf) if free else servers,
        capacity=np.where(zone.area_m2 > 0, np.maximum(1, np.floor(zone.area_m2 / PERSON_M2 + _SLACK)), 0),
    )


def at_least(crowd: Crowd, k: Ints) -> Floats:
    """``P(N ≥ k)`` for k of 1 or more, in the steady state of an M/M/s queue cut at the zone's capacity.

    Below s people the distribution is Poisson in shape, and from s on it is geometric.

    >>> at_least(Crowd(np.array(0.5), np.array(1.0), np.array(2.0)), np.array([1, 2, 3])).round(9).tolist()
    [0.5, 0.25, 0.0]
    """
    free = np.isinf(crowd.servers)
    s = np.where(free, 1, crowd.servers)
    load = np.where(crowd.jammed, 0, crowd.load)
    use = np.where(free, 0, load / s)
    waiting = np.exp(xlogy(s, load) - load - gammaln(s + 1)) / (1 - use)
    poisson = pdtrc(k - 1, load)
    walking = np.where(k < s, poisson - pdtrc(s - 1, load), 0)
    queued = (walking + waiting * use ** np.maximum(k - s, 0)) / np.where(free, 1, pdtr(s - 1, load) + waiting)
    return np.where(k <= crowd.capacity, np.where(crowd.jammed, 1, np.where(free, poisson, queued)), 0)


def harm(cover: Crowd, burn: Crowd, curve: Curve) -> tuple[Floats, Floats]:
    """The expected number of people hurt, and the expected loss of utility from it.

    Everyone in the burn zone is hurt; the cover strikes a Poisson number of those in its own. Both expectations are
    sums over ``P(hurt ≥ k)``, taken in growing blocks of k for the vaults whose tail still counts.
    """
    columns = np.broadcast_arrays(*cover, *burn)
    flat = [column.ravel() for column in columns]
    injuries, loss = np.zeros(flat[0].size), np.zeros(flat[0].size)
    active, start = np.arange(flat[0].size), 1
    while active.size:
        k = np.arange(start, start + min(max(start - 1, 4), max(_BLOCK_CELLS // active.size, 1)))
        rows = [column[active, None] for column in flat]
        under_cover = Crowd(*rows[:3])
        struck = pdtrc(k - 1, STRUCK_SHARE * under_cover.capacity) * at_least(under_cover, k)
        burnt = at_least(Crowd(*rows[3:]), k)
        hurt = burnt + struck - burnt * struck
        injuries[active] += hurt.sum(axis=1)
        loss[active] += (hurt * (curve.loss(k * 1.0) - curve.loss(k - 1.0))).sum(axis=1)
        active, start = active[hurt[:, -1] > _NEGLIGIBLE * injuries[active]], int(k[-1]) + 1
    return injuries.reshape(columns[0].shape), loss.reshape(columns[0].shape)
