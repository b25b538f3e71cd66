"""A model that can be run again on changed values. Each subject makes one, and studies are handed it."""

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
    """Each part is one value, or has a row for each copy and a column for each of the input's values."""

    factor: Any = 1.0
    to: Any = None
    """It takes the place of the value, before the factor, wherever it is not unknown."""

    def flat(self) -> "Change":
        return Change(*(part.ravel() if isinstance(part, np.ndarray) else part for part in self))

    def applied(self, values: Array, spec: Field) -> Array:
        """Values stay in their field's range, and counts stay whole.

        >>> Change(1.3).applied(np.array([2.0, 18]), Field("lanes", "", "integer", high=20)).tolist()
        [3.0, 20.0]
        """
        changed = values if self.to is None else np.where(pd.notna(self.to), np.asarray(self.to, values.dtype), values)
        if spec.kind not in ("number", "integer"):
            return changed
        changed = np.clip(changed * self.factor, np.fmin(spec.low, values), np.fmax(spec.high, values))
        return np.round(changed) if spec.kind == "integer" else changed


class Input(NamedTuple):
    """One value for each asset, or for each of its scenarios."""

    spec: Field
    owner: Ints
    values: Array
    is_free: Mask
    """In use, and not computed from other inputs."""
    is_assumed: Mask
    is_general: Mask
    """Assumed, or set for all."""


@dataclass(frozen=True)
class Model:
    assets: Ints
    """Their positions among the layer's rows, rising."""
    inputs: Mapping[str, Input]
    groups: Mapping[str, tuple[str, ...]]
    run: Callable[[Ints, int, Mapping[str, Change], Preferences], Mapping[str, Floats]]

    def only(self, assets: Ints) -> "Model":
        inputs = {
            name: Input._make((one.spec, *(part[kept] for part in one[1:])))
            for name, one in self.inputs.items()
            for kept in [np.isin(one.owner, assets)]
        }
        return replace(self, assets=assets, inputs=inputs)

    @property
    def width(self) -> int:
        return max(len(one.owner) for one in self.inputs.values())

    def yearly(self, preferences: Preferences, changes: Mapping[str, Change]) -> dict[str, Floats]:
        """Each asset's injuries and money a year; nothing, if the model does not give them."""
        found = self.run(self.assets, 1, changes, preferences)
        return {column.name: np.ravel(found[column.name]) for column in YEARLY if column.name in found}

    def losses(self, preferences: Preferences, changes: Mapping[str, Change], copies: int = 1) -> Floats:
        """Weighted, by dimension, copy and asset."""
        found = self.run(self.assets, copies, changes, preferences)
        losses = np.array([np.reshape(found[name], (copies, len(self.assets))) for name in preferences.weights])
        if not np.isfinite(losses).all():
            raise ArithmeticError("A loss is not a number. No ranking is better than a wrong one.")
        return losses
