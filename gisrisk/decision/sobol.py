"""Sobol indices: which parameter's variation makes the variance of each asset's loss."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from gisrisk.catalog.array_types import Floats
from gisrisk.decision.models import Model
from gisrisk.decision.preferences import Preferences
from gisrisk.decision.replications import runs_per_chunk
from gisrisk.decision.variation import Variation

_MOST_SLOTS = 200  # Scenarios of an asset that get draws of their own; SciPy's sequence has 21,201 dimensions.


class Indices(NamedTuple):
    names: list[str]
    first: Floats
    """By asset and parameter."""
    total: Floats
    variance: Floats


def sobol_indices(
    model: Model,
    preferences: Preferences,
    variation: Variation,
    samples: int,
    seed: int,
    report: Callable[[float], None],
) -> Indices:
    """A parameter is all its values on one asset. Assets do not affect each other's loss, so they share their draws."""
    slots = {}  # For each parameter, the dimension of the sequence that each of its values draws from.
    slots_used = 0
    for name, size in variation.draws_per_run(model, preferences).items():
        owner = model.inputs[name].owner if name in model.inputs else np.zeros(size)
        slots[name] = slots_used + pd.Series(owner).groupby(owner).cumcount().to_numpy() % _MOST_SLOTS
        slots_used = slots[name].max() + 1
    # Each slot has two columns: one for Saltelli's sample A, and one for B.
    points = stats.qmc.Sobol(2 * slots_used, seed=seed).random_base2(max(samples - 1, 1).bit_length())
    step = runs_per_chunk(model)

    def losses(*from_b: str) -> Floats:
        """By asset and sample, with these parameters drawn from B and the others from A."""
        chunks = []
        for start in range(0, len(points), step):
            draws = {name: points[start : start + step, 2 * slot + (name in from_b)] for name, slot in slots.items()}
            chunks.append(variation.losses(model, preferences, draws))
        return np.vstack(chunks).T

    all_a = losses()
    all_b = losses(*slots)
    mixed = []
    for number, name in enumerate(slots):
        report(number / len(slots))
        mixed.append(losses(name))
    variance = np.hstack([all_a, all_b]).var(axis=1)
    variance[np.sqrt(variance) <= 1e-12 * all_a.mean(axis=1)] = 0

    # Each asset is given twice, since SciPy fails on one output of one parameter.
    outputs = {"f_A": all_a, "f_B": all_b, "f_AB": np.array(mixed)}
    with np.errstate(all="ignore"):
        result = stats.sobol_indices(
            func={key: loss.repeat(2, axis=-2) for key, loss in outputs.items()}, n=len(points)
        )

    def by_asset(index: Floats) -> Floats:
        once = np.clip(index, 0, 1).reshape(2 * len(all_a), -1)[::2]
        return np.where(variance[:, None] > 0, once, np.nan)

    return Indices([*slots], by_asset(result.first_order), by_asset(result.total_order), variance)
