"""Kendall's tau between rankings, and its test."""

from collections import Counter
from functools import cache, reduce

import numpy as np
from scipy import stats

from gisrisk.catalog.array_types import Floats, Ints

_EXACT = 8  # Up to so many assets, the test uses the exact distribution.
_BY_PAIRS = 100  # Up to so many, comparing every pair is faster than sorting.
STEP = 1e-6
"""Taus are tallied to this, so that memory does not grow with the runs."""


def taus(base: Ints, ranks: Ints) -> Floats:
    """Tau-b of each row with the base; 0 where either is all one tie.

    >>> taus(np.array([1, 2, 3, 4]), np.array([[1, 2, 3, 4], [4, 3, 2, 1], [1, 1, 3, 3]])).round(4).tolist()
    [1.0, -1.0, 0.8165]
    """
    if len(base) > _BY_PAIRS:
        return np.nan_to_num([stats.kendalltau(base, row).statistic for row in ranks])
    first, second = np.triu_indices(len(base), 1)
    was = np.sign(base[first] - base[second])
    now = np.sign(ranks[:, first] - ranks[:, second])
    return now @ was / np.sqrt(np.maximum(np.count_nonzero(was) * np.count_nonzero(now, axis=1), 1))


@cache
def _at_most_swaps(count: int) -> Floats:
    """The chance that a random order has at most so many pairs the wrong way round."""
    return np.cumsum(reduce(np.convolve, (np.full(size, 1 / size) for size in range(1, count + 1))))


def p_values(tau: Floats, count: int) -> Floats:
    """The chance that unrelated rankings agree as well: one-sided, and taking no account of ties.

    >>> (24 * p_values(np.array([1, 2 / 3, -1]), 4)).round(9).tolist()
    [1.0, 4.0, 24.0]
    """
    if count > _EXACT:
        return stats.norm.sf(tau / np.sqrt(2 * (2 * count + 5) / (9 * count * (count - 1))))
    return _at_most_swaps(count)[np.floor((1 - tau) * count * (count - 1) / 4 + 1e-4).astype(np.int64)]


def summary(tally: Counter[int]) -> dict[str, float]:
    """The statistics of a tally of taus. The mode is the mean of the commonest ones to two decimals."""
    steps, runs = np.array(sorted(tally.items())).T
    tau = (steps * STEP).round(6)
    passed = np.cumsum(runs)
    total = int(runs.sum())
    mean = tau @ runs / total
    _, coarse = np.unique(tau.round(2), return_inverse=True)
    modal = coarse == np.bincount(coarse, runs).argmax()
    return {
        "runs": total,
        "mean": mean,
        "median": tau[np.searchsorted(passed, [(total + 1) // 2, total // 2 + 1])].mean(),
        "mode": tau[modal] @ runs[modal] / runs[modal].sum(),
        "min": tau[0],
        "max": tau[-1],
        "p05": tau[np.searchsorted(passed, 0.05 * total)],
        "p95": tau[np.searchsorted(passed, 0.95 * total)],
        "sd": np.sqrt((tau - mean) ** 2 @ runs / total),
    }
