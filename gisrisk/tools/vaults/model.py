"""From a vault's values and zones to its consequences and losses. Everything here broadcasts."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from gisrisk.catalog.array_types import Array, Floats, Mask
from gisrisk.decision.expectation import lognormal_loss
from gisrisk.decision.preferences import Preferences
from gisrisk.tools.vaults.cross_section import Street, Walkable, lanes_touched
from gisrisk.tools.vaults.crowd import Crowd, crowd_in, harm, riders_hurt
from gisrisk.tools.vaults.event_tree import scenarios
from gisrisk.tools.vaults.fields import CUSTOMERS
from gisrisk.tools.vaults.traffic import traffic_queue


class Zone(NamedTuple):
    radius_m: Floats
    walkable: Walkable


Position = tuple[Street, Mapping[str, Zone]]
"""A place where the cover may be. The zones are cover and burn, and fire and vapour where gas can burn above ground."""


class Assessment(NamedTuple):
    consequences: dict[str, Floats]
    """Given an event."""
    losses: dict[str, Floats]
    """By dimension, a year, weighted."""
    yearly: dict[str, Floats]
    """Injuries and money, which need no utility to be understood."""
    jammed: Mask
    reaches_walkers: Mask


class _AboveGround(NamedTuple):
    """Given an event: the means over the event tree of all that depends on where the cover is."""

    injuries: Floats
    human_loss: Floats
    delay_vh: Floats
    queue_veh: Floats
    traffic_loss: Floats
    jammed: Floats
    walkable_m2: Floats


def assess(
    values: Mapping[str, Array], positions: Iterable[Position], preferences: Preferences, *, free: bool
) -> Assessment:
    """Sum the event tree, and average it over the positions, which are equally likely."""
    outcomes, total, count = _outcomes(values), np.zeros(()), 0
    for street, zones in positions:
        total = total + np.array(_above_ground(values, outcomes, street, zones, preferences, free=free))
        count += 1
    above = _AboveGround(*(total / count))

    fractions = values["f_supply"] + values["f_quality"] + values["f_repair"] + values["f_public"]
    cost = values["revenue"] * fractions + values["fixed_cost"]  # eq. 3.17
    curves, scales = preferences.curves, preferences.scales
    outage_size = values["customers"] / CUSTOMERS * scales.get("outage", 1.0)
    per_event = {
        "human": above.human_loss,
        "money": curves["money"].loss(cost * scales.get("money", 1.0)),
        "outage": lognormal_loss(curves["outage"], values["down_h"] * outage_size, values["down_sd_h"] * outage_size),
        "traffic": above.traffic_loss,
    }
    price, p_event = preferences.prices.amounts, values["p_event"]
    money = (
        above.injuries * price["injury"]
        + cost
        + values["customers"] * values["down_h"] * price["customer_h"]
        + above.delay_vh * price["vehicle_h"]
    )
    return Assessment(
        {"injuries": above.injuries, "cost": cost, "delay_vh": above.delay_vh, "queue_veh": above.queue_veh},
        {name: p_event * preferences.weights[name] * loss for name, loss in per_event.items()},
        {"inj_yr": p_event * above.injuries, "money_yr": p_event * money},
        above.jammed > 0,
        above.walkable_m2 > 0,
    )


def _above_ground(
    values: Mapping[str, Array],
    outcomes: Mapping[tuple[bool, str], Floats],
    street: Street,
    zones: Mapping[str, Zone],
    preferences: Preferences,
    *,
    free: bool,
) -> _AboveGround:
    curves, cover_m = preferences.curves, zones["cover"].radius_m
    crowds = {
        name: crowd_in(zone.walkable, values["ped_per_h"], values["walk_m"], values["walk_ms"], free=free)
        for name, zone in zones.items()
    }
    nobody = Crowd(np.zeros(()), np.array(np.inf), np.zeros(()))
    veh_lane_h = values["veh_per_h"] / np.maximum(street.lanes, 1)
    riders = riders_hurt(lanes_touched(street, cover_m), veh_lane_h, cover_m, values["veh_ms"], values["hurt_veh"])
    injuries = human = delay = queue = traffic = jammed = np.zeros_like(values["p_event"])
    for (thrown, flame), chance in outcomes.items():
        if thrown:
            cover, burn = crowds["cover"], crowds["burn"]
            reach = np.maximum(cover_m, zones["burn"].radius_m)
            if flame:
                wider = zones[flame].radius_m > zones["burn"].radius_m
                burn = Crowd(*(np.where(wider, a, b) for a, b in zip(crowds[flame], burn, strict=True)))
                reach = np.maximum(reach, zones[flame].radius_m)
            touched = lanes_touched(street, reach)
            hours, length = traffic_queue(
                values["veh_per_h"], values["lane_cap"], street.lanes, touched, values["block_h"], values["reopen_h"]
            )
            delay, queue = delay + chance * hours, queue + chance * length
            traffic = traffic + chance * curves["traffic"].loss(hours * preferences.scales.get("traffic", 1.0))
        else:
            cover, burn = nobody, crowds[flame]
        hurt, loss = harm(cover, burn, curves["human"], riders if thrown else 0.0)
        injuries, human = injuries + chance * hurt, human + chance * loss
        jammed = jammed + chance * (cover.jammed | burn.jammed)
    walkable_m2 = np.sum([zone.walkable.area_m2 for zone in zones.values()], axis=0)
    return _AboveGround(injuries, human, delay, queue, traffic, jammed, walkable_m2)


def _outcomes(values: Mapping[str, Array]) -> dict[tuple[bool, str], Floats]:
    """The chance of each distinct outcome above ground. Money and outage follow every scenario alike."""
    chances: dict[tuple[bool, str], Floats] = {}
    for scenario in scenarios(values["p_gas"], values["p_light"], values["p_confined"], values["p_thrown"]):
        if (scenario.thrown or scenario.flame) and np.any(scenario.chance > 0):
            key = (scenario.thrown, scenario.flame)
            chances[key] = chances.get(key, np.zeros(())) + scenario.chance
    return chances
