"""Statistics of strokes. They are kept as sums, so those of the parts of a record add up to those of the whole."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import stdtr

from gisrisk.catalog.array_types import Array, Floats
from gisrisk.catalog.language import tr
from gisrisk.tools.lightning.outputs import PERCENTILES, STATISTICS
from gisrisk.tools.lightning.strokes import MEASURED

_CANDIDATE_GROUPS = ("candidates", "mp", "mt")
_GROUPS = ("region", "on_line", "others", *_CANDIDATE_GROUPS)
_VARIABLES = (*MEASURED, "positive", "pd")
_LEAST_TO_BE_STUCK = 30  # Values.


@dataclass(frozen=True)
class Moments:
    """The count and means of two variables, and the sums of the products of their deviations."""

    count: int = 0
    means: Floats = field(default_factory=lambda: np.zeros(2))
    products: Floats = field(default_factory=lambda: np.zeros((2, 2)))

    @classmethod
    def of(cls, x: Floats, y: Floats) -> "Moments":
        if not len(x):
            return cls()
        means = np.array([x.mean(), y.mean()])
        x = x - means[0]
        y = y - means[1]
        xx, xy, yy = (np.einsum("i,i", *pair) for pair in ((x, x), (x, y), (y, y)))  # np.dot would start threads.
        return cls(len(x), means, np.array([[xx, xy], [xy, yy]]))

    def __add__(self, other: "Moments") -> "Moments":
        """By the formula of Chan, Golub and LeVeque."""
        if not self.count or not other.count:
            return self if self.count else other
        count = self.count + other.count
        step = other.means - self.means
        between = np.outer(step, step) * self.count * other.count / count
        return Moments(count, self.means + step * other.count / count, self.products + other.products + between)

    @property
    def squares(self) -> Floats:
        """Each variable's sum of squared deviations. That of a constant is 0, and not what rounding leaves."""
        squares = np.diag(self.products)
        return np.where(squares > 1e-20 * self.count * self.means**2, squares, 0)

    @property
    def correlation(self) -> float:
        if self.count <= 2 or not self.squares.all():
            return np.nan
        return float(self.products[0, 1] / np.sqrt(self.squares.prod()))


@dataclass(frozen=True)
class Variable:
    """The known values of one variable, in one group of strokes. There is at least one."""

    own: Moments
    with_next: Moments
    with_pd: Moments
    rounded: Floats
    """The different values, to three digits, in order."""
    counts: Floats
    """Of each of those."""
    first: float
    last: float

    @classmethod
    def of(cls, values: Floats, chance: Floats | None) -> "Variable":
        different, counts = np.unique(values, return_counts=True)
        scale = 10 ** (2 - np.floor(np.log10(np.where(different == 0, 1, np.abs(different)))))
        return cls(
            Moments.of(values, values),
            Moments.of(values[:-1], values[1:]),
            Moments() if chance is None else Moments.of(values, chance),
            *_counted(np.round(different * scale) / scale, counts),
            first=values[0],
            last=values[-1],
        )

    def followed_by(self, later: "Variable") -> "Variable":
        across = Moments(1, np.array([self.last, later.first]))
        return Variable(
            self.own + later.own,
            self.with_next + across + later.with_next,
            self.with_pd + later.with_pd,
            *_counted(np.concatenate([self.rounded, later.rounded]), np.concatenate([self.counts, later.counts])),
            first=self.first,
            last=later.last,
        )

    @property
    def mean(self) -> float:
        return float(self.own.means[0])

    @property
    def variance(self) -> float:
        return float(self.own.squares[0] / (self.own.count - 1)) if self.own.count > 1 else np.nan

    @property
    def percentiles(self) -> Floats:
        return self.rounded[np.searchsorted(self.counts.cumsum() * 100, np.array(PERCENTILES) * self.own.count)]

    @property
    def doubt(self) -> str | None:
        if self.counts[self.rounded == 0].sum() > self.own.count / 2:
            return tr("mostly zero")
        in_commonest = np.sort(self.counts)[-3:].sum()
        is_stuck = self.own.count >= _LEAST_TO_BE_STUCK and in_commonest > 0.8 * self.own.count
        return tr("stuck on a few values") if is_stuck else None


def _counted(values: Floats, counts: Array) -> tuple[Floats, Floats]:
    different, which = np.unique(values, return_inverse=True)
    return different, np.bincount(which, counts).astype(float)


def welch(sample: Variable, other: Variable | None) -> tuple[float, float]:
    """Welch's t, and its two-sided p."""
    if other is None:
        return np.nan, np.nan
    counts = np.array([sample.own.count, other.own.count])
    squared_errors = np.array([sample.variance, other.variance]) / counts
    if counts.min() < 2 or squared_errors.sum() == 0:
        return np.nan, np.nan
    t = (sample.mean - other.mean) / np.sqrt(squared_errors.sum())
    degrees_of_freedom = squared_errors.sum() ** 2 / (squared_errors**2 / (counts - 1)).sum()
    return t, 2 * stdtr(degrees_of_freedom, -abs(t))


class StrokeStatistics:
    def __init__(self) -> None:
        self._variables: dict[tuple[str, str], Variable] = {}

    def add(self, group: str, measured: Mapping[str, Floats], chance: Floats | None = None) -> None:
        """Add strokes that are later than those that the group has. ``chance`` is the pd of each."""
        peak_ka = measured["peak_ka"]
        variables = {**measured, "peak_ka": np.abs(peak_ka), "positive": np.heaviside(peak_ka, 0)}
        for name, values in variables.items():
            is_known = ~np.isnan(values)
            if is_known.any():
                known = slice(None) if is_known.all() else is_known
                self._append((group, name), Variable.of(values[known], None if chance is None else chance[known]))
        if chance is not None and len(chance):
            self._append((group, "pd"), Variable.of(chance, None))

    def extend(self, later: "StrokeStatistics") -> None:
        for key, variable in later._variables.items():
            self._append(key, variable)

    def _append(self, key: tuple[str, str], later: Variable) -> None:
        self._variables[key] = self._variables[key].followed_by(later) if key in self._variables else later

    def table(self) -> pd.DataFrame:
        rows = [self._row(group, name) for group in _GROUPS for name in _VARIABLES if (group, name) in self._variables]
        return pd.DataFrame(rows, columns=[column.name for column in STATISTICS])

    def _row(self, group: str, name: str) -> dict[str, object]:
        variable = self._variables[group, name]
        t, p_value = welch(variable, self._variables.get(("others", name)) if group in _CANDIDATE_GROUPS else None)
        return {
            "group": group,
            "variable": name,
            "n": variable.own.count,
            "mean": variable.mean,
            "sd": np.sqrt(variable.variance),
            **{f"p{percent}": value for percent, value in zip(PERCENTILES, variable.percentiles, strict=True)},
            "autocorr": variable.with_next.correlation if group == "region" else np.nan,
            "corr_pd": variable.with_pd.correlation,
            "t": t,
            "p_value": p_value,
            "note": None if name in ("positive", "pd") else variable.doubt,
        }
