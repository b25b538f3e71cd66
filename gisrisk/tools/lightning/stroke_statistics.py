"""Statistics of strokes. They are kept as sums, so those of the parts of a record add up to those of the whole."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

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
_JOINED_AT_ONCE = 32  # Parts. Joining so many takes far less than joining them two at a time.
_LEAST_TO_BE_STUCK = 30  # Values.


class Moments(NamedTuple):
    """The size and means of a sample of two variables, and the sums of the products of their deviations."""

    size: int = 0
    mean_x: float = 0.0
    mean_y: float = 0.0
    xx: float = 0.0
    xy: float = 0.0
    yy: float = 0.0

    @classmethod
    def of(cls, x: Floats, y: Floats) -> "Moments":
        if not len(x):
            return cls()
        mean_x = float(x.mean())
        mean_y = float(y.mean())
        x = x - mean_x
        y = y - mean_y
        return cls(len(x), mean_x, mean_y, _dot(x, x), _dot(x, y), _dot(y, y))

    @classmethod
    def of_one(cls, x: Floats) -> "Moments":
        """As ``of(x, x)``, in a third of the time."""
        mean = float(x.mean())
        x = x - mean
        squares = _dot(x, x)
        return cls(len(x), mean, mean, squares, squares, squares)

    @classmethod
    def pooled(cls, parts: Sequence["Moments"]) -> "Moments":
        """The sums within the parts, plus those between their means."""
        sizes, x, y, xx, xy, yy = np.array(parts).T
        if not sizes.any():
            return cls()
        mean_x = _dot(sizes, x) / sizes.sum()
        mean_y = _dot(sizes, y) / sizes.sum()
        x = x - mean_x
        y = y - mean_y
        sums = (float((within + sizes * between).sum()) for within, between in ((xx, x * x), (xy, x * y), (yy, y * y)))
        return cls(int(sizes.sum()), mean_x, mean_y, *sums)

    @property
    def squares(self) -> Floats:
        """Each variable's sum of squared deviations. That of a constant is 0, and not what rounding leaves."""
        squares = np.array([self.xx, self.yy])
        return np.where(squares > 1e-20 * self.size * np.square([self.mean_x, self.mean_y]), squares, 0)

    @property
    def correlation(self) -> float:
        if self.size <= 2 or not self.squares.all():
            return np.nan
        return float(self.xy / np.sqrt(self.squares.prod()))


def _dot(x: Floats, y: Floats) -> float:
    return float(np.einsum("i,i", x, y))  # np.dot would start threads.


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
            Moments.of_one(values),
            Moments.of(values[:-1], values[1:]),
            Moments() if chance is None else Moments.of(values, chance),
            *_counted(np.round(different * scale) / scale, counts),
            first=float(values[0]),
            last=float(values[-1]),
        )

    @classmethod
    def joined(cls, parts: Sequence["Variable"]) -> "Variable":
        """Of parts that follow each other in time."""
        if len(parts) == 1:
            return parts[0]
        across = Moments.of(np.array([part.last for part in parts[:-1]]), np.array([part.first for part in parts[1:]]))
        rounded = np.concatenate([part.rounded for part in parts])
        counts = np.concatenate([part.counts for part in parts])
        return cls(
            Moments.pooled([part.own for part in parts]),
            Moments.pooled([across, *(part.with_next for part in parts)]),
            Moments.pooled([part.with_pd for part in parts]),
            *_counted(rounded, counts),
            first=parts[0].first,
            last=parts[-1].last,
        )

    @property
    def mean(self) -> float:
        return self.own.mean_x

    @property
    def variance(self) -> float:
        return float(self.own.squares[0] / (self.own.size - 1)) if self.own.size > 1 else np.nan

    @property
    def percentiles(self) -> Floats:
        return self.rounded[np.searchsorted(self.counts.cumsum() * 100, np.array(PERCENTILES) * self.own.size)]

    @property
    def doubt(self) -> str | None:
        if self.counts[self.rounded == 0].sum() > self.own.size / 2:
            return tr("mostly zero")
        in_commonest = np.sort(self.counts)[-3:].sum()
        is_stuck = self.own.size >= _LEAST_TO_BE_STUCK and in_commonest > 0.8 * self.own.size
        return tr("stuck on a few values") if is_stuck else None


def _counted(values: Floats, counts: Array) -> tuple[Floats, Floats]:
    different, which = np.unique(values, return_inverse=True)
    return different, np.bincount(which, counts).astype(float)


def welch(sample: Variable, other: Variable | None) -> tuple[float, float]:
    """Welch's t, and its two-sided p."""
    if other is None:
        return np.nan, np.nan
    counts = np.array([sample.own.size, other.own.size])
    squared_errors = np.array([sample.variance, other.variance]) / counts
    if counts.min() < 2 or squared_errors.sum() == 0:
        return np.nan, np.nan
    t = (sample.mean - other.mean) / np.sqrt(squared_errors.sum())
    degrees_of_freedom = squared_errors.sum() ** 2 / (squared_errors**2 / (counts - 1)).sum()
    return t, 2 * stdtr(degrees_of_freedom, -abs(t))


class StrokeStatistics:
    def __init__(self) -> None:
        self._parts: dict[tuple[str, str], list[Variable]] = {}
        """By group and variable."""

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
        for key, parts in later._parts.items():
            for part in parts:
                self._append(key, part)

    def _append(self, key: tuple[str, str], later: Variable) -> None:
        parts = self._parts.setdefault(key, [])
        parts.append(later)
        if len(parts) >= _JOINED_AT_ONCE:
            parts[:] = [Variable.joined(parts)]

    def table(self) -> pd.DataFrame:
        variables = {key: Variable.joined(parts) for key, parts in self._parts.items()}
        rows = [
            _row(group, name, variables[group, name], variables.get(("others", name)))
            for group, name in product(_GROUPS, _VARIABLES)
            if (group, name) in variables
        ]
        return pd.DataFrame(rows, columns=[column.name for column in STATISTICS])


def _row(group: str, name: str, variable: Variable, in_others: Variable | None) -> dict[str, object]:
    t, p_value = welch(variable, in_others if group in _CANDIDATE_GROUPS else None)
    return {
        "group": group,
        "variable": name,
        "n": variable.own.size,
        "mean": variable.mean,
        "sd": np.sqrt(variable.variance),
        **{f"p{percent}": value for percent, value in zip(PERCENTILES, variable.percentiles, strict=True)},
        "autocorr": variable.with_next.correlation if group == "region" else np.nan,
        "corr_pd": variable.with_pd.correlation,
        "t": t,
        "p_value": p_value,
        "note": None if name in ("positive", "pd") else variable.doubt,
    }
