"""Statistics of strokes, kept as sums, so that they need no more memory for a longer record."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import stdtr

from gisrisk.catalog.array_types import Floats
from gisrisk.catalog.language import tr
from gisrisk.tools.lightning.outputs import PERCENTILES, STATISTICS
from gisrisk.tools.lightning.strokes import MEASURED

GROUPS = ("region", "on_line", "others", "candidates", "mp", "mt")
_VARIABLES = (*MEASURED, "positive", "pd")
_ENOUGH = 30  # Values, before a variable is called stuck.


@dataclass
class Pairs:
    """The count, means and co-moments of two variables, merged a part at a time (Chan, Golub and LeVeque)."""

    count: int = 0
    means: Floats = field(default_factory=lambda: np.zeros(2))
    moments: Floats = field(default_factory=lambda: np.zeros((2, 2)))

    def add(self, x: Floats, y: Floats) -> None:
        if (unknown := np.isnan(x + y)).any():
            x, y = x[~unknown], y[~unknown]
        if more := len(x):
            means, total = np.array([x.mean(), y.mean()]), self.count + more
            step, x, y = means - self.means, x - means[0], y - means[1]
            xx, xy, yy = (np.einsum("i,i", *pair) for pair in ((x, x), (x, y), (y, y)))
            self.moments += np.array([[xx, xy], [xy, yy]]) + np.outer(step, step) * self.count * more / total
            self.means, self.count = self.means + step * more / total, total

    @property
    def correlation(self) -> float:
        spreads = np.diag(self.moments)
        varies = (spreads > 1e-20 * self.count * self.means**2).all()
        return float(self.moments[0, 1] / np.sqrt(spreads.prod())) if self.count > 2 and varies else np.nan


@dataclass
class Variable:
    own: Pairs = field(default_factory=Pairs)
    with_next: Pairs = field(default_factory=Pairs)
    with_pd: Pairs = field(default_factory=Pairs)
    tally: Counter[float] = field(default_factory=Counter)
    """Of each value, to three digits."""
    last: float = np.nan

    def add(self, values: Floats, chance: Floats | None) -> None:
        known = values[~np.isnan(values)]
        if len(known):
            self.own.add(known, known)
            self.with_next.add(np.r_[self.last, known[:-1]], known)
            self.last = known[-1]
            different, times = np.unique(known, return_counts=True)
            scale = 10 ** (2 - np.floor(np.log10(np.where(different == 0, 1, np.abs(different)))))
            rounded, at = np.unique(np.round(different * scale) / scale, return_inverse=True)
            self.tally.update(dict(zip(rounded.tolist(), np.bincount(at, times).tolist(), strict=True)))
            if chance is not None:
                self.with_pd.add(values, chance)

    @property
    def counts(self) -> pd.Series:
        return pd.Series(self.tally, dtype=float).sort_index()

    @property
    def variance(self) -> float:
        return float(self.own.moments[0, 0] / (self.own.count - 1)) if self.own.count > 1 else np.nan

    @property
    def doubt(self) -> str | None:
        if self.counts.get(0.0, 0) > self.own.count / 2:
            return tr("mostly zero")
        is_stuck = self.own.count >= _ENOUGH and self.counts.nlargest(3).sum() > 0.8 * self.own.count
        return tr("stuck on a few values") if is_stuck else None


def welch(one: Variable, other: Variable) -> tuple[float, float]:
    """Welch's t, and its two-sided p."""
    counts = np.array([one.own.count, other.own.count])
    if counts.min() < 2 or (errors := np.array([one.variance, other.variance]) / counts).sum() == 0:
        return np.nan, np.nan
    t = (one.own.means[0] - other.own.means[0]) / np.sqrt(errors.sum())
    return t, 2 * stdtr(errors.sum() ** 2 / (errors**2 / (counts - 1)).sum(), -abs(t))


class Climate:
    def __init__(self) -> None:
        self._variables: dict[tuple[str, str], Variable] = defaultdict(Variable)

    def add(self, group: str, strokes: pd.DataFrame) -> None:
        peak_ka = strokes["peak_ka"]
        strokes = strokes.assign(peak_ka=peak_ka.abs(), positive=(peak_ka > 0).astype(float).where(peak_ka.notna()))
        for name in (name for name in _VARIABLES if name in strokes):
            chance = strokes["pd"].to_numpy(dtype=float) if "pd" in strokes and name != "pd" else None
            self._variables[group, name].add(strokes[name].to_numpy(dtype=float), chance)

    def table(self) -> pd.DataFrame:
        keys = [(group, name) for group in GROUPS for name in _VARIABLES if self._variables[group, name].own.count]
        return pd.DataFrame([self._row(*key) for key in keys], columns=[column.name for column in STATISTICS])

    def _row(self, group: str, name: str) -> dict[str, object]:
        found = self._variables[group, name]
        counts = found.counts
        places = np.searchsorted(counts.cumsum() * 100, np.array(PERCENTILES) * found.own.count)
        t, p_value = welch(found, self._variables["others", name]) if group in GROUPS[3:] else (np.nan, np.nan)
        return {
            "group": group,
            "variable": name,
            "n": found.own.count,
            "mean": found.own.means[0],
            "sd": np.sqrt(found.variance),
            **{f"p{percent}": counts.index[at] for percent, at in zip(PERCENTILES, places, strict=True)},
            "autocorr": found.with_next.correlation if group == "region" else np.nan,
            "corr_pd": found.with_pd.correlation,
            "t": t,
            "p_value": p_value,
            "note": None if name in ("positive", "pd") else found.doubt,
        }
