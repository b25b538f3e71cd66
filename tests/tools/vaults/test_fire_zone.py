"""How far unconfined gas burns: on the map, among walkers and across the lanes."""

import math

import pandas as pd
import pytest
import shapely

import gisrisk
from tests.scenes import at

GAS = {"p_gas": 1, "p_confined": 0}
SQUARE = {"walk_m": 40, "lanes": 0, "cover_m": 1, "ped_per_h": 1800, "walk_ms": 1.25}
"""So wide that every zone lies wholly where people walk."""


def walkers_within(radius_m):
    """Flow over width and speed is people for each m². Nobody stands on the cover."""
    return 1800 / 3600 / (40 * 1.25) * math.pi * (radius_m**2 - 0.5**2)


def scored(*rows):
    return gisrisk.vault_risk(pd.DataFrame(rows))["vaults"]


def test_the_fire_zone_is_drawn_at_the_farthest_reach_that_can_happen():
    vaults = at(
        *[(0, 0)] * 6,
        id=["fire", "vapour", "only_light", "only_heavy", "no_vapour_m", "confined"],
        fire_m=[9, 4, 4, 9, 7, 9],
        vapour_m=[5, 11, 11, 5, None, 9],
        p_light=[0.5, 0.5, 1, 0, 0, 0.5],
        p_confined=[0, 0, 0, 0, 0, 1],
        p_gas=0.1,
        **SQUARE,
    )
    zones = gisrisk.vault_risk(vaults)["zones"]
    assert set(zones["kind"]) == {"cover", "burn", "fire"}
    fires = zones[zones["kind"] == "fire"]
    radii_m = [9, 11, 4, 5, 7]
    assert fires["id"].tolist() == vaults["id"].tolist()[:5]
    assert fires["radius_m"].tolist() == radii_m
    assert fires.hausdorff_distance(shapely.Point(0, 0)).tolist() == pytest.approx(radii_m, rel=1e-3)
    assert fires["walk_m2"].tolist() == pytest.approx([math.pi * (radius**2 - 0.5**2) for radius in radii_m])


def test_light_gas_burns_out_to_fire_m_and_heavy_gas_to_vapour_m():
    seated = {**SQUARE, **GAS, "p_thrown": 0, "fire_m": 4, "vapour_m": 9}
    found = scored(*({**seated, "p_light": share} for share in (1, 0, 0.25)))
    expected = [walkers_within(4), walkers_within(9), 0.25 * walkers_within(4) + 0.75 * walkers_within(9)]
    assert found["injuries"].tolist() == pytest.approx(expected)


def test_with_a_thrown_cover_the_wider_of_the_flash_and_the_fire_burns():
    """The cover goes straight up and strikes nobody. By Lee, the flash reaches 10 m, and its cone 6 m."""
    flash = {"volt_kv": 25, "fault_ka": 10, "clear_s": 5e8 / (2.142e6 * 250), "depth_m": 2 / 3, "throw_m": 0}
    found = scored(*({**SQUARE, **GAS, **flash, "fire_m": fire_m} for fire_m in (3, 8)))
    assert found["r_burn_m"].tolist() == pytest.approx([6, 6])
    assert found["injuries"].tolist() == pytest.approx([walkers_within(6), walkers_within(8)])


def test_a_fire_closes_the_lanes_that_it_reaches_if_the_cover_is_thrown():
    """From 2 m behind the curb, 4 m reaches one lane of 3 m, and 6 m both. They are closed for an hour.

    With one open lane the queue grows to 100 and drains in 15 minutes. With none it grows to 600 and takes 90.
    """
    street = {"curb_m": 2, "walk_m": 4, "lanes": 2, "lane_m": 3, "veh_per_h": 600, "lane_cap": 500}
    vault = {**street, **GAS, "block_h": 0, "reopen_h": 1, "throw_m": 0, "depth_m": 20}
    found = scored(
        *({**vault, "fire_m": fire_m, "p_thrown": 1} for fire_m in (1.9, 4, 6)), {**vault, "fire_m": 6, "p_thrown": 0}
    )
    assert found["delay_vh"].tolist() == pytest.approx([0, 100 * 1.25 / 2, 600 * 2.5 / 2, 0])
