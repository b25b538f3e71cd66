"""How many events the top of a ranking holds, and how often chance would do as well.

An asset's events stand or fall together, so ten at one vault are one piece of evidence and not ten.
"""

import numpy as np
import pandas as pd
from scipy import fft
from scipy.special import betaincinv

from gisrisk.catalog.array_types import Floats, Ints

LEAST_P = 1e-9  # Well above the rounding of the transform.
_STEPS = 200_000


def curve(rank: Floats, size: Floats, count: Ints) -> pd.DataFrame:
    """Sums from the worst rank down to each. ``size`` is 1 for each asset, or its length."""
    sums = pd.DataFrame({"size": size, "assets": 1, "events": count}).groupby(rank).sum().cumsum()
    chance = sums["size"] / sums["size"].iloc[-1]
    return sums.assign(rank=sums.index, top_pct=100 * chance, chance=chance, share=sums["events"] / count.sum())


def inside(rank: Floats, size: Floats, top: float) -> Floats:
    """Each asset's part in this top fraction. Those of the rank that the cut runs through all have the same.

    >>> inside(np.array([1.0, 2, 2, 4]), np.ones(4), 0.5).tolist()
    [1.0, 0.5, 0.5, 0.0]
    """
    level = np.unique(rank, return_inverse=True)[1]
    sizes = np.bincount(level, size)
    return np.clip((top * sizes.sum() - (np.cumsum(sizes) - sizes)) / sizes, 0, 1).round(12)[level]


def interval(share: float, count: Ints) -> tuple[float, float]:
    """Clopper and Pearson's at 95 %, for as many independent events as these are worth: ``(Σc)² / Σc²``."""
    worth = count.sum() ** 2 / np.square(count, dtype=float).sum()
    hits, misses = worth * share, worth * (1 - share)
    low = betaincinv(hits, misses + 1, 0.025) if hits > 0 else 0
    high = betaincinv(hits + 1, misses, 0.975) if misses > 0 else 1
    return float(low), float(high)


def p_value(part: Floats, size: Floats, count: Ints) -> float:
    """The chance of as many events in the top, if each asset's events fell together on a random asset, drawn by size.

    With no tie at the cut and no repeat, this is the binomial tail. The distribution is exact, from its generating
    function, once the part at the cut is rounded to a hundredth (more coarsely above 2,000 events).
    """
    steps = int(np.clip(_STEPS // count.sum(), 2, 100))
    score = np.rint(part * steps).astype(np.int64)
    length = fft.next_fast_len(steps * int(count.sum()) + 1, real=True)
    of_one_event = fft.fft(np.bincount(score, size) / size.sum(), length)
    frequency = np.arange(length // 2 + 1)
    together = np.ones(len(frequency), dtype=complex)
    for events, assets in zip(*np.unique(count[count > 0], return_counts=True), strict=True):
        together *= of_one_event[frequency * events % length] ** assets
    return float(np.clip(fft.irfft(together, length)[score @ count :].sum(), LEAST_P, 1))
