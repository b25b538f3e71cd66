"""From a vault's values and zones to its consequences and losses. Everything here broadcasts."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from gisrisk.catalog.arrays import Array, Floats, Mask
from gisrisk.decision.expectation import lognormal_loss
from gisrisk.decision.preferences import Preferences
from gisrisk.vaults.crowd import Crowd, crowd_in, harm
from gisrisk.vaults.event_tree import scenarios
from gisrisk.vaults.street import Street, Walkable, lanes_touched
from gisrisk.vaults.traffic import traffic_queue


class Zone(NamedTuple):
    radius_m: Floats
    walkable: Walkable


class Assessment(NamedTuple):
    consequences: dict[str, Floats]
    """Given an event."""
    losses: dict[str, Floats]
    """By dimension, a year, weighted."""
    jammed: Mask


def assess(
    values: Mapping[str, Array], street: Street, zones: Mapping[str, Zone], preferences: Preferences, *, free: bool
) -> Assessment:
    """Sum the event tree. ``zones`` has cover and burn, and fire and vapour wherever gas can burn above ground."""
    curves = preferences.curves
    crowds = {
        name: crowd_in(zone.walkable, values["ped_per_h"], values["walk_m"], values["walk_ms"], free=free)
        for name, zone in zones.items()
    }
    nobody = Crowd(np.zeros(()), np.ones(()), np.zeros(()))
    injuries = human = delay = queue = traffic = np.zeros_like(values["p_event"])
    jammed = np.zeros(injuries.shape, dtype=bool)
    for (thrown, flame), chance in _outcomes(values).items():
        if thrown:
            cover, burn = crowds["cover"], crowds["burn"]
            reach = np.maximum(zones["cover"].radius_m, zones["burn"].radius_m)
            if flame:
                wider = zones[flame].radius_m > zones["burn"].radius_m
                burn = Crowd(*(np.where(wider, a, b) for a, b in zip(crowds[flame], burn, strict=True)))
                reach = np.maximum(reach, zones[flame].radius_m)
            touched = lanes_touched(street, reach)
            hours, length = traffic_queue(
                values["veh_per_h"], values["lane_cap"], street.lanes, touched, values["block_h"], values["reopen_h"]
            )
            delay, queue = delay + chance * hours, queue + chance * length
            traffic = traffic + chance * curves["traffic"].loss(hours)
        else:
            cover, burn = nobody, crowds[flame]
        hurt, loss = harm(cover, burn, curves["human"])
        injuries, human = injuries + chance * hurt, human + chance * loss
        jammed = jammed | ((cover.jammed | burn.jammed) & (chance > 0))

    fractions = values["f_supply"] + values["f_quality"] + values["f_repair"] + values["f_public"]
    cost = values["revenue"] * fractions + values["fixed_cost"]  # eq. 3.17
    per_event = {
        "human": human,
        "money": curves["money"].loss(cost),
        "outage": lognormal_loss(curves["outage"], values["down_h"], values["down_sd_h"]),
        "traffic": traffic,
    }
    return Assessment(
        {"injuries": injuries, "cost": cost, "delay_vh": delay, "queue_veh": queue},
        {name: values["p_event"] * preferences.weights[name] * loss for name, loss in per_event.items()},
        jammed,
    )


def _outcomes(values: Mapping[str, Array]) -> dict[tuple[bool, str], Floats]:
    """The chance of each distinct outcome above ground. Money and outage follow every scenario alike."""
    chances: dict[tuple[bool, str], Floats] = {}
    for scenario in scenarios(values["p_gas"], values["p_light"], values["p_confined"], values["p_thrown"]):
        if (scenario.thrown or scenario.flame) and np.any(scenario.chance > 0):
            key = (scenario.thrown, scenario.flame)
            chances[key] = chances.get(key, np.zeros(())) + scenario.chance
    return chances
