"""How age and condition change the chance of an event.

It is Ofgem's model for an underground link box (CNAIM 2.1, tables 35, 36, 38 and 39), the nearest that is published.
Applying it to a vault is our assumption.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Array, Floats
from gisrisk.inputs.rows import Rows
from gisrisk.tools.vaults.fields import CONDITION

FACTORS = {
    "cond_cover": {"none": 0.9, "minor": 1.0, "some": 1.2, "substantial": 1.4},
    "cond_water": {"none": 1.0, "some": 1.1, "substantial": 1.3},
    "cond_insul": {"none": 0.9, "some": 1.0, "substantial": 1.3},
    "cond_heat": {"none": 0.9, "some": 1.0, "substantial": 1.5},
}
LEAST_IF_SUBSTANTIAL = {"cond_insul": 8.0, "cond_heat": 5.5}
NEW, SOUND, END_OF_LIFE, WORST = 0.5, 4.0, 5.5, 10.0
"""Health indices. Up to SOUND the chance of an event does not rise."""
LIFE_Y = 55.0
_DIVIDER = 1.5
_STEEPNESS = 1.087


def combined(factors: Floats) -> Floats:
    """One factor from several, which are along the first axis.

    >>> combined(np.array([[1.4, 0.9], [1.3, 0.9], [1.0, 1.0]])).round(4).tolist()
    [1.6, 0.8333]
    """
    rising = np.sort(factors, axis=0)
    worse = rising[-1] + np.maximum(rising[-3:-1] - 1, 0).sum(axis=0) / _DIVIDER
    better = rising[0] + (rising[1] - 1) / _DIVIDER
    return np.where(rising[-1] > 1, worse, better)


def health_index(age_y: Floats, conditions: Mapping[str, Array]) -> Floats:
    """From 0.5 for new to 10. An unknown condition changes nothing, and a vault of unknown age is sound."""
    factors = [pd.Series(conditions[name]).map(table).fillna(1.0).to_numpy(float) for name, table in FACTORS.items()]
    by_age = np.minimum(NEW * (END_OF_LIFE / NEW) ** (age_y / LIFE_Y), END_OF_LIFE)
    health = combined(np.array(factors)) * np.where(np.isnan(age_y), SOUND, by_age)
    for name, least in LEAST_IF_SUBSTANTIAL.items():
        health = np.where(conditions[name] == "substantial", np.maximum(health, least), health)
    return np.minimum(health, WORST)


def relative_rate(health: Floats) -> Floats:
    """The chance of an event, over that of a sound vault. It is 1 where the health is unknown.

    >>> relative_rate(np.array([np.nan, 2, 10])).round(2).tolist()
    [1.0, 1.0, 10.0]
    """

    def curve(index: Floats) -> Floats:
        z = _STEEPNESS * index
        return 1 + z + z**2 / 2 + z**3 / 6

    return curve(np.fmax(health, SOUND)) / curve(np.array(SOUND))


def health_of(vaults: Rows) -> Floats:
    """Each vault's health index. It is unknown for a vault that states neither its age nor any condition."""
    if not any(vaults.is_known(spec.name) for spec in CONDITION):
        return np.full(vaults.length, np.nan)
    stated = {spec.name: vaults.stated(spec.name) for spec in CONDITION}
    is_known = np.any([pd.notna(values) for values in stated.values()], axis=0)
    return np.where(is_known, health_index(stated["age_y"], stated), np.nan)
