"""What a study of robustness varies, and the losses that follow from a set of uniform draws."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from gisrisk.catalog.array_types import Floats
from gisrisk.catalog.prices import INJURY
from gisrisk.decision.models import Change, Model
from gisrisk.decision.preferences import Preferences

WEIGHTS, CURVES = "weights", "curves"
_LEAST = 1e-9  # Of a price's factor, which is divided by.


def together(name: str) -> str:
    """What a value is called as a parameter when one factor holds for every asset."""
    return f"{name} (together)"


@dataclass(frozen=True)
class Variation:
    widths: Mapping[str, Floats]
    """For each input that varies, the half-width of each of its values, as a fraction."""
    beliefs: Mapping[str, Any]
    """Distributions, which take the place of values that are assumed or set for all."""
    weights: float = 0.0
    """The half-width of the factor on one weight in each run."""
    curves: bool = False
    """Whether each curve is swapped for its opposite in half of the runs."""
    triangular: bool = True
    common: Mapping[str, Floats] = field(default_factory=dict)
    """As ``widths``, for inputs that have one draw a run for all their values."""
    prices: Mapping[str, float] = field(default_factory=dict)

    @property
    def half_widths(self) -> dict[str, Floats]:
        """Those of every parameter that is a factor."""
        half_widths = dict(self.widths)
        half_widths |= {together(name): width for name, width in self.common.items()}
        half_widths |= {name: np.array([width]) for name, width in self.prices.items()}
        if self.weights:
            half_widths[WEIGHTS] = np.array([self.weights])
        return half_widths

    def draws_per_run(self, model: Model, preferences: Preferences) -> dict[str, int]:
        """By parameter."""
        draws = {name: len(model.inputs[name].owner) for name in (*self.widths, *self.beliefs)}
        draws |= dict.fromkeys((*map(together, self.common), *self.prices), 1)
        if self.weights:
            draws[WEIGHTS] = 2
        if self.curves:
            draws[CURVES] = len(preferences.curves)
        return draws

    def within(self, model: Model, part: Model) -> "Variation":
        """The same variation, for a model that has only some of the assets."""

        def kept(widths: Mapping[str, Floats]) -> dict[str, Floats]:
            return {name: width[np.isin(model.inputs[name].owner, part.assets)] for name, width in widths.items()}

        return replace(self, widths=kept(self.widths), common=kept(self.common))

    def steps(self, draws: Mapping[str, Floats]) -> dict[str, Floats]:
        """Each factor, less 1. The second draw of the weights only picks which of them changes."""
        return {name: width * self._spread(draws[name][:, : len(width)]) for name, width in self.half_widths.items()}

    def _spread(self, uniform: Floats) -> Floats:
        """From draws between 0 and 1 to the chosen distribution between -1 and 1."""
        even = 2 * uniform - 1
        return np.sign(even) * (1 - np.sqrt(1 - np.abs(even))) if self.triangular else even

    def losses(self, model: Model, preferences: Preferences, draws: Mapping[str, Floats]) -> Floats:
        """By run and asset. Each dimension's loss rests on its own curve and weight alone, so those are varied last."""
        runs = len(next(iter(draws.values())))
        steps = self.steps(draws)
        changes = self._changes(model, draws, steps)
        scales = self._scales(preferences, steps, len(model.assets))
        unweighted = replace(preferences, weights=dict.fromkeys(preferences.weights, 1.0), scales=scales)
        copies = runs if changes or scales else 1
        losses = model.losses(unweighted, changes, copies)
        if self.curves:
            opposite = replace(
                unweighted, curves={name: curve.opposite() for name, curve in preferences.curves.items()}
            )
            losses = np.where(draws[CURVES].T[:, :, None] < 0.5, losses, model.losses(opposite, changes, copies))
        weights = np.tile([*preferences.weights.values()], (runs, 1))
        if self.weights:
            weights = _shifted(weights, draws[WEIGHTS][:, 1], 1 + steps[WEIGHTS][:, 0])
        return (weights.T[:, :, None] * losses).sum(axis=0)

    def _changes(self, model: Model, draws: Mapping[str, Floats], steps: Mapping[str, Floats]) -> dict[str, Change]:
        changes = {name: Change(1 + steps[name]) for name in self.widths}
        for name, belief in self.beliefs.items():
            is_believed = model.inputs[name].is_general
            drawn = np.where(is_believed, belief.ppf(np.clip(draws[name], 1e-12, 1 - 1e-12)), np.nan)
            step = steps.get(name, np.zeros_like(drawn))
            changes[name] = Change(np.where(is_believed, 1.0, 1 + step), drawn)
        for name in self.common:
            own = changes.get(name, Change())
            changes[name] = own._replace(factor=own.factor * (1 + steps[together(name)]))
        return changes

    def _scales(self, preferences: Preferences, steps: Mapping[str, Floats], assets: int) -> dict[str, Floats]:
        """The factor on each consequence that has the same effect as the changed prices.

        A curve's half is in proportion to the price of an injury over the harm's own price, and halving the half is
        the same as doubling the consequence.
        """
        factors = {name: np.repeat(np.maximum(1 + steps[name][:, 0], _LEAST), assets) for name in self.prices}
        return {
            name: np.asarray(factors.get(price, 1.0) / factors.get(INJURY, 1.0))
            for name, price in preferences.priced.items()
            if price in factors or INJURY in factors
        }


def _shifted(weights: Floats, which: Floats, factor: Floats) -> Floats:
    """One weight changes in each run, and the others keep their proportions.

    >>> _shifted(np.array([[0.5, 0.4, 0.1]]), np.array([0.0]), np.array([1.2])).round(9).tolist()
    [[0.6, 0.32, 0.08]]
    """
    is_chosen = np.arange(weights.shape[1]) == (which[:, None] * weights.shape[1]).astype(np.int64)
    others = (weights * ~is_chosen).sum(axis=1, keepdims=True)
    chosen = np.where(others > 0, np.minimum(weights[is_chosen] * factor, 1)[:, None], 1)
    return np.where(is_chosen, chosen, weights * (1 - chosen) / np.where(others > 0, others, 1))
