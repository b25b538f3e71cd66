"""A model that can be run again on changed values. A tool makes one, and robustness and plan run it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gisrisk.catalog import Field
from gisrisk.catalog.array_types import Array, Floats, Ints, Mask
from gisrisk.catalog.prices import YEARLY
from gisrisk.decision.preferences import Preferences


class Change(NamedTuple):
    """What a study does to one input.

    A run can score several copies of the assets at once. Each part is one value for all, or an array with a row for
    each copy and a column for each of the input's values.
    """

    factor: Any = 1.0
    to: Any = None
    """It takes the place of the value, before the factor, wherever it is not unknown."""

    def flat(self) -> "Change":
        """With the copies end to end."""
        return Change(*(part.ravel() if isinstance(part, np.ndarray) else part for part in self))

    def applied(self, values: Array, spec: Field) -> Array:
        """The changed values. They stay in their field's range, and counts stay whole.

        >>> Change(1.3).applied(np.array([2.0, 18]), Field("lanes", "", "integer", high=20)).tolist()
        [3.0, 20.0]
        """
        changed = values
        if self.to is not None:
            changed = np.where(pd.notna(self.to), np.asarray(self.to, values.dtype), values)
        if spec.kind not in ("number", "integer"):
            return changed
        changed = np.clip(changed * self.factor, np.fmin(spec.low, values), np.fmax(spec.high, values))
        return np.round(changed) if spec.kind == "integer" else changed


class Input(NamedTuple):
    """A field as the model used it: one value for each asset, or for each scenario of each asset."""

    spec: Field
    owner: Ints
    """The asset that each value belongs to."""
    values: Array
    is_free: Mask
    """In use, and not computed from other inputs."""
    is_assumed: Mask
    is_general: Mask
    """Assumed, or set for all."""

    @property
    def is_numeric(self) -> bool:
        return self.spec.kind in ("number", "integer")

    def only(self, assets: Ints) -> "Input":
        kept = np.isin(self.owner, assets)
        return Input._make((self.spec, *(array[kept] for array in self[1:])))


@dataclass(frozen=True)
class Model:
    """``inputs.rerun.model_of`` makes one from a tool's own function."""

    assets: Ints
    """Their positions among the layer's rows, rising."""
    inputs: Mapping[str, Input]
    groups: Mapping[str, tuple[str, ...]]
    """Names for sets of inputs, which can be varied together."""
    run: Callable[[Ints, int, Mapping[str, Change], Preferences], Mapping[str, Floats]]
    """It takes assets, a number of copies, changes by input, and preferences. It gives each dimension's weighted loss,
    and perhaps inj_yr and money_yr, by copy and asset."""

    def only(self, assets: Ints) -> "Model":
        if np.array_equal(assets, self.assets):
            return self
        inputs = {name: model_input.only(assets) for name, model_input in self.inputs.items()}
        return replace(self, assets=assets, inputs=inputs)

    @property
    def numeric_inputs(self) -> dict[str, Input]:
        return {name: model_input for name, model_input in self.inputs.items() if model_input.is_numeric}

    @property
    def values_per_copy(self) -> int:
        """Of its longest input."""
        return max(len(model_input.owner) for model_input in self.inputs.values())

    def yearly(self, preferences: Preferences, changes: Mapping[str, Change]) -> dict[str, Floats]:
        """Each asset's injuries and money a year; nothing, if the model does not give them."""
        results = self.run(self.assets, 1, changes, preferences)
        return {column.name: np.ravel(results[column.name]) for column in YEARLY if column.name in results}

    def losses(self, preferences: Preferences, changes: Mapping[str, Change], copies: int = 1) -> Floats:
        """The weighted losses, by dimension, copy and asset."""
        results = self.run(self.assets, copies, changes, preferences)
        losses = np.array([np.reshape(results[name], (copies, len(self.assets))) for name in preferences.weights])
        if not np.isfinite(losses).all():
            raise ArithmeticError("A loss is not a number. No ranking is better than a wrong one.")
        return losses

    def total_loss(self, preferences: Preferences, changes: Mapping[str, Change]) -> Floats:
        """Each asset's loss."""
        return self.losses(preferences, changes).sum(axis=0)[0]
