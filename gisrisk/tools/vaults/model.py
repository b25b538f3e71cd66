"""From a vault's fields and hazard zones to its consequences and losses."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from gisrisk.catalog.array_types import Floats, Mask
from gisrisk.decision.expectation import lognormal_loss
from gisrisk.decision.preferences import Preferences
from gisrisk.inputs.rows import Rows
from gisrisk.tools.vaults.cross_section import Street, lanes_touched
from gisrisk.tools.vaults.crowd import Crowd, crowd_in, harm, riders_hurt
from gisrisk.tools.vaults.event_tree import Outcome, outcomes_above_ground
from gisrisk.tools.vaults.fields import CUSTOMERS
from gisrisk.tools.vaults.traffic import traffic_queue
from gisrisk.tools.vaults.zones import Zone

Position = tuple[Street, Mapping[str, Zone]]
"""A place where the cover may be, with the hazard zones there."""

_NOBODY = Crowd(load=np.zeros(()), servers=np.array(np.inf), capacity=np.zeros(()))


class Assessment(NamedTuple):
    consequences: dict[str, Floats]
    """Of one event, by result column."""
    losses: dict[str, Floats]
    """By dimension, a year, weighted."""
    yearly: dict[str, Floats]
    """Injuries and money, which need no utility to be understood."""
    outage_h: Floats
    jammed: Mask
    reaches_walkers: Mask


class _AboveGround(NamedTuple):
    """All that depends on where the cover is: the means for one event, over the event tree."""

    injuries: Floats
    human_loss: Floats
    delay_vh: Floats
    queue_veh: Floats
    traffic_loss: Floats
    jammed: Floats
    walkable_m2: Floats


def assess(vaults: Rows, positions: Iterable[Position], preferences: Preferences, *, free_flow: bool) -> Assessment:
    """Sum the event tree, and average it over the positions, which are equally likely."""
    outcomes = outcomes_above_ground(vaults["p_gas"], vaults["p_light"], vaults["p_confined"], vaults["p_thrown"])
    total = np.zeros(())
    count = 0
    for street, zones in positions:
        total = total + np.array(_above_ground(vaults, outcomes, street, zones, preferences, free_flow=free_flow))
        count += 1
    above = _AboveGround(*(total / count))

    cost = event_cost(vaults)
    outage_h = vaults["down_h"]
    loss_per_event = {
        "human": above.human_loss,
        "money": preferences.curves["money"].loss(cost * preferences.scale("money")),
        "outage": _outage_loss(vaults, outage_h, preferences),
        "traffic": above.traffic_loss,
    }
    prices = preferences.prices.amounts
    money_per_event = (
        above.injuries * prices["injury"]
        + cost
        + vaults["customers"] * outage_h * prices["customer_h"]
        + above.delay_vh * prices["vehicle_h"]
    )
    p_event = vaults["p_event"]
    return Assessment(
        consequences={
            "injuries": above.injuries,
            "cost": cost,
            "delay_vh": above.delay_vh,
            "queue_veh": above.queue_veh,
        },
        losses={name: p_event * preferences.weights[name] * loss for name, loss in loss_per_event.items()},
        yearly={"inj_yr": p_event * above.injuries, "money_yr": p_event * money_per_event},
        outage_h=outage_h,
        jammed=above.jammed > 0,
        reaches_walkers=above.walkable_m2 > 0,
    )


def event_cost(vaults: Rows) -> Floats:
    """What one event costs the utility: fines, repair and harm to the public (Garcez 2013, eq. 3.17)."""
    share_of_revenue = vaults["f_supply"] + vaults["f_quality"] + vaults["f_repair"] + vaults["f_public"]
    return vaults["revenue"] * share_of_revenue + vaults["fixed_cost"]


def _outage_loss(vaults: Rows, outage_h: Floats, preferences: Preferences) -> Floats:
    """An outage's length is lognormal. It counts in proportion to the customers who are cut off."""
    size = vaults["customers"] / CUSTOMERS * preferences.scale("outage")
    return lognormal_loss(preferences.curves["outage"], outage_h * size, vaults["down_sd_h"] * size)


def _above_ground(
    vaults: Rows,
    outcomes: Mapping[Outcome, Floats],
    street: Street,
    zones: Mapping[str, Zone],
    preferences: Preferences,
    *,
    free_flow: bool,
) -> _AboveGround:
    crowds = {
        name: crowd_in(zone.walkable, vaults["ped_per_h"], vaults["walk_m"], vaults["walk_ms"], free_flow=free_flow)
        for name, zone in zones.items()
    }
    r_cover_m = zones["cover"].radius_m
    veh_lane_h = vaults["veh_per_h"] / np.maximum(street.lanes, 1)
    riders = riders_hurt(lanes_touched(street, r_cover_m), veh_lane_h, r_cover_m, vaults["veh_ms"], vaults["hurt_veh"])

    injuries, human_loss, delay_vh, queue_veh, traffic_loss, jammed = np.zeros((6, vaults.length))
    for outcome, chance in outcomes.items():
        if outcome.thrown:
            under_cover = crowds["cover"]
            burnt, r_burn_m = _widest_burn(zones, crowds, outcome.flame)
            closed_lanes = lanes_touched(street, np.maximum(r_cover_m, r_burn_m))
            delay, queue = traffic_queue(
                vaults["veh_per_h"],
                vaults["lane_cap"],
                street.lanes,
                closed_lanes,
                vaults["block_h"],
                vaults["reopen_h"],
            )
            delay_vh += chance * delay
            queue_veh += chance * queue
            traffic_loss += chance * preferences.curves["traffic"].loss(delay * preferences.scale("traffic"))
        else:
            under_cover = _NOBODY
            burnt = crowds[outcome.flame]
        hurt, loss = harm(under_cover, burnt, preferences.curves["human"], riders if outcome.thrown else 0.0)
        injuries += chance * hurt
        human_loss += chance * loss
        jammed += chance * (under_cover.jammed | burnt.jammed)
    walkable_m2 = np.sum([zone.walkable.area_m2 for zone in zones.values()], axis=0)
    return _AboveGround(injuries, human_loss, delay_vh, queue_veh, traffic_loss, jammed, walkable_m2)


def _widest_burn(zones: Mapping[str, Zone], crowds: Mapping[str, Crowd], flame: str) -> tuple[Crowd, Floats]:
    """The crowd and the radius of the arc's burn zone, or of the burning gas where that is wider."""
    if not flame:
        return crowds["burn"], zones["burn"].radius_m
    gas_is_wider = zones[flame].radius_m > zones["burn"].radius_m
    crowd = Crowd(*np.where(gas_is_wider, crowds[flame], crowds["burn"]))
    return crowd, np.maximum(zones["burn"].radius_m, zones[flame].radius_m)
