"""Rank again and again, and keep only counts.

Each parameter has a random stream of its own, in which every run has its fixed place. So neither the size of a chunk
nor the number of workers changes a result.
"""

import hashlib
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats, Ints
from gisrisk.decision import kendall
from gisrisk.decision.models import Model
from gisrisk.decision.preferences import Preferences
from gisrisk.decision.ranking import ranks_of
from gisrisk.decision.variation import Variation

CELLS = 16_000  # Values of one input in a chunk: few enough to stay in the processor's cache.
_BINS = 200


class Runs(NamedTuple):
    ranks: Ints
    tau: Floats
    step_range: dict[str, tuple[float, float]]
    """Each parameter's least and greatest step in the correlated runs."""


def bin_starts(count: int) -> Ints:
    """The first rank of each bin, and one past the last. The worst ranks have a bin each; later bins widen evenly.

    >>> starts = bin_starts(15_391)
    >>> len(starts), starts[:3].tolist(), int(starts[-1])
    (201, [1, 2, 3], 15392)
    """
    starts = [1]
    for bins_left in range(min(count, _BINS), 0, -1):
        starts.append(max(starts[-1] + 1, round(starts[-1] * ((count + 1) / starts[-1]) ** (1 / bins_left))))
    return np.array(starts)


class Counts:
    """The tallies of all runs so far. Their size does not grow with the runs."""

    def __init__(self, base: Ints, top: int) -> None:
        self.runs = 0
        self.tau: Counter[int] = Counter()
        self.step_range: dict[str, tuple[float, float]] = {}
        self._base = base
        self._top = top
        self._starts = bin_starts(len(base))
        self._in_bin = np.zeros((len(base), len(self._starts) - 1), dtype=np.uint32)
        self._kept, self._in_top, self._highest = np.zeros((3, len(base)), dtype=np.int64)
        self._lowest = np.full(len(base), len(base))

    def add(self, runs: Runs) -> None:
        ranks = runs.ranks
        self.runs += len(ranks)
        bins = np.searchsorted(self._starts, ranks, "right") - 1
        np.add.at(self._in_bin, (np.arange(len(self._base)), bins), 1)
        self._kept += (ranks == self._base).sum(axis=0)
        self._in_top += (ranks <= self._top).sum(axis=0)
        self._lowest = np.minimum(self._lowest, ranks.min(axis=0))
        self._highest = np.maximum(self._highest, ranks.max(axis=0))
        self.tau.update(np.rint(runs.tau / kendall.STEP).astype(np.int64).tolist())
        for name, (low, high) in runs.step_range.items():
            earlier_low, earlier_high = self.step_range.get(name, (low, high))
            self.step_range[name] = min(low, earlier_low), max(high, earlier_high)

    def by_asset(self) -> dict[str, Floats | Ints]:
        """The result columns. Within a bin the interval takes the outer edge, so it is never too narrow."""
        passed = np.cumsum(self._in_bin, axis=1, dtype=np.uint32)
        low, high = ((passed < share * self.runs).sum(axis=1) for share in (0.05, 0.95))
        return {
            "p_keep": self._kept / self.runs,
            "p_top": self._in_top / self.runs,
            "rank_p05": np.maximum(self._starts[low], self._lowest),
            "rank_p95": np.minimum(self._starts[high + 1] - 1, self._highest),
        }

    def rank_shares(self) -> pd.DataFrame:
        """A row for each asset and each bin of ranks that it was ever in."""
        asset, rank_bin = np.nonzero(self._in_bin)
        table = {
            "rank": self._starts[rank_bin],
            "rank_to": self._starts[rank_bin + 1] - 1,
            "share": self._in_bin[asset, rank_bin] / self.runs,
        }
        return pd.DataFrame(table, asset)


def runs_per_chunk(model: Model) -> int:
    return max(CELLS // model.values_per_copy, 1)


def replications(
    model: Model,
    preferences: Preferences,
    variation: Variation,
    base: Ints,
    *,
    runs: int,
    seed: int,
    alpha: float,
) -> tuple[Callable[[int], Runs], range]:
    """The work for a chunk of runs, and the first run of each chunk."""
    sizes = variation.draws_per_run(model, preferences)
    step = runs_per_chunk(model)

    def chunk(first: int) -> Runs:
        draws = {name: _draws(seed, name, first, min(step, runs - first), size) for name, size in sizes.items()}
        ranks = ranks_of(variation.losses(model, preferences, draws))
        tau = kendall.taus(base, ranks)
        correlated = kendall.p_values(tau, len(base)) <= alpha
        step_range = {}
        if correlated.any():
            for name, steps in variation.steps(draws).items():
                step_range[name] = float(steps[correlated].min()), float(steps[correlated].max())
        return Runs(ranks, tau, step_range)

    return chunk, range(0, runs, step)


def _draws(seed: int, name: str, first: int, runs: int, size: int) -> Floats:
    stream = np.random.PCG64([seed, int.from_bytes(hashlib.sha256(name.encode()).digest()[:8])])
    return np.random.Generator(stream.advance(first * size)).random((runs, size))
