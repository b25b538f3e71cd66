"""An expert's belief about a value, as a distribution."""

import math
from dataclasses import dataclass
from typing import Any

from gisrisk.catalog.errors import InputError, unknown
from gisrisk.catalog.language import tr

SHAPES = {"normal": ("mean", "sd"), "lognormal": ("mean", "sd"), "beta": ("mean", "sd", "low", "high")}


@dataclass(frozen=True)
class Belief:
    """``mean`` and ``sd`` are of the value itself, in its field's unit."""

    shape: str
    mean: float
    sd: float
    low: float = 0.0
    high: float = 1.0

    @property
    def is_possible(self) -> bool:
        """Whether a distribution of this shape can have this mean and sd."""
        if self.shape == "beta":
            widest_variance = (self.mean - self.low) * (self.high - self.mean)
            return self.low < self.high and self.sd > 0 and self.sd**2 < widest_variance
        return self.sd > 0 and (self.shape == "normal" or self.mean > 0)

    def distribution(self) -> Any:
        """A frozen distribution of SciPy's.

        >>> [round(float(x), 9) for x in Belief("beta", 3, 1, 2, 10).distribution().stats()]
        [3.0, 1.0]
        """
        from scipy import stats  # It is slow to load, and most runs only check a belief.

        if self.shape == "normal":
            return stats.norm(self.mean, self.sd)
        if self.shape == "lognormal":
            spread = 1 + (self.sd / self.mean) ** 2
            return stats.lognorm(math.sqrt(math.log(spread)), scale=self.mean / math.sqrt(spread))
        span = self.high - self.low
        part = (self.mean - self.low) / span
        size = (self.mean - self.low) * (self.high - self.mean) / self.sd**2 - 1
        return stats.beta(part * size, (1 - part) * size, self.low, span)


def belief_from(stated: object, where: str) -> Belief:
    """Check a belief as the settings file states it."""
    if not isinstance(stated, dict):
        raise InputError(
            tr('{where} must be a table, such as {{ shape = "lognormal", mean = 4, sd = 2 }}.', where=where)
        )
    shape = stated.get("shape")
    if not isinstance(shape, str) or shape not in SHAPES:
        raise InputError(f"{where}: {unknown(tr('shape'), shape, SHAPES)}")
    numbers = {name: value for name, value in stated.items() if name != "shape"}
    are_numbers = all(type(number) in (int, float) and math.isfinite(number) for number in numbers.values())
    if set(numbers) != set(SHAPES[shape]) or not are_numbers:
        raise InputError(
            tr(
                "{where}: a {shape} belief takes the numbers {names}.",
                where=where,
                shape=shape,
                names=", ".join(SHAPES[shape]),
            )
        )
    belief = Belief(shape, **numbers)
    if not belief.is_possible:
        raise InputError(
            tr("{where}: no {shape} distribution has that mean and sd. Correct them.", where=where, shape=shape)
        )
    return belief
