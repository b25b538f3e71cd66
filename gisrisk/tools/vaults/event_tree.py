"""The twelve ways in which an arc can develop (Garcez 2013, figure 2.17)."""

from itertools import product
from typing import NamedTuple

import numpy as np

from gisrisk.catalog.array_types import Floats


class Scenario(NamedTuple):
    gas: str
    """none, light or heavy."""
    confined: bool
    thrown: bool
    chance: Floats
    """Given an event."""

    @property
    def flame(self) -> str:
        """The zone that burns above ground: fire for a flash fire, vapour for a cloud explosion, or none."""
        return "" if self.confined else {"none": "", "light": "fire", "heavy": "vapour"}[self.gas]


class Outcome(NamedTuple):
    """What a scenario does above ground."""

    thrown: bool
    flame: str


def scenarios(p_gas: Floats, p_light: Floats, p_confined: Floats, p_thrown: Floats) -> list[Scenario]:
    """Each path through the tree, with the product of its branches.

    >>> [s.chance for s in scenarios(0.5, 0.5, 0.5, 1) if s.flame == "fire"]
    [0.125, 0.0]
    """
    gases = {"light": p_gas * p_light, "heavy": p_gas * (1 - p_light), "none": 1 - p_gas}
    confinements = {True: p_confined, False: 1 - p_confined}
    covers = {True: p_thrown, False: 1 - p_thrown}
    return [
        Scenario(gas, confined, thrown, gases[gas] * confinements[confined] * covers[thrown])
        for gas, confined, thrown in product(gases, confinements, covers)
    ]


def outcomes_above_ground(
    p_gas: Floats, p_light: Floats, p_confined: Floats, p_thrown: Floats
) -> dict[Outcome, Floats]:
    """The chance of each outcome that can hurt someone. Money and outage follow every scenario alike."""
    chances: dict[Outcome, Floats] = {}
    for scenario in scenarios(p_gas, p_light, p_confined, p_thrown):
        if (scenario.thrown or scenario.flame) and np.any(scenario.chance > 0):
            outcome = Outcome(scenario.thrown, scenario.flame)
            chances[outcome] = chances.get(outcome, np.zeros(())) + scenario.chance
    return chances
