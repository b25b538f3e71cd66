"""Sobol indices: which parameter's variation makes the variance of each asset's loss."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from gisrisk.catalog.array_types import Floats
from gisrisk.decision.models import Model
from gisrisk.decision.preferences import Preferences
from gisrisk.decision.replications import CELLS
from gisrisk.decision.variation import Variation

_MOST_SLOTS = 200  # Scenarios of an asset that get draws of their own; SciPy's sequence has 21,201 dimensions.


class Indices(NamedTuple):
    names: list[str]
    first: Floats
    """By asset and parameter."""
    total: Floats
    variance: Floats


def indices(
    model: Model,
    preferences: Preferences,
    variation: Variation,
    samples: int,
    seed: int,
    report: Callable[[float], None],
) -> Indices:
    """A parameter is all its values on one asset. Assets do not affect each other's loss, so they share their draws."""
    columns, used = {}, 0
    for name, size in variation.sizes(model, preferences).items():
        owner = model.inputs[name].owner if name in model.inputs else np.zeros(size)
        columns[name] = used + pd.Series(owner).groupby(owner).cumcount().to_numpy() % _MOST_SLOTS
        used = columns[name].max() + 1
    points = stats.qmc.Sobol(2 * used, seed=seed).random_base2(max(samples - 1, 1).bit_length())
    step = max(CELLS // model.width, 1)

    def losses(*swapped: str) -> Floats:
        parts = (
            {name: points[start : start + step, 2 * at + (name in swapped)] for name, at in columns.items()}
            for start in range(0, len(points), step)
        )
        return np.vstack([variation.losses(model, preferences, draws) for draws in parts]).T

    plain, other = losses(), losses(*columns)
    mixed: list[Floats] = []
    for name in columns:
        report(len(mixed) / len(columns))
        mixed.append(losses(name))
    variance = np.hstack([plain, other]).var(axis=1)
    variance[np.sqrt(variance) <= 1e-12 * plain.mean(axis=1)] = 0
    with np.errstate(all="ignore"):
        values = {"f_A": plain, "f_B": other, "f_AB": np.array(mixed)}
        # Each asset twice, since SciPy fails on one output of one parameter.
        found = stats.sobol_indices(func={key: one.repeat(2, axis=-2) for key, one in values.items()}, n=len(points))
    first, total = (
        np.where(variance[:, None] > 0, np.clip(index, 0, 1).reshape(2 * len(plain), -1)[::2], np.nan)
        for index in (found.first_order, found.total_order)
    )
    return Indices([*columns], first, total, variance)
