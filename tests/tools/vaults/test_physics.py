"""Each formula beside a slow and plain way to the same number."""

import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.stats import poisson

from gisrisk.decision.curves import Curve
from gisrisk.tools.vaults.cross_section import Street, walkable
from gisrisk.tools.vaults.crowd import Crowd, at_least, harm
from gisrisk.tools.vaults.hazards import throw_height
from gisrisk.tools.vaults.traffic import traffic_queue
from tests.scenes import one


def flight(speed, density, duration, diameter, mass, drag):
    factor = drag * math.pi * diameter**2 / 4 / (2 * mass)
    if factor * density * speed**2 <= 9.80665:
        return 0.0

    def motion(jet):
        return lambda _, s: [s[1], factor * (jet * density * (speed - s[1]) ** 2 - 1.225 * s[1] ** 2) - 9.80665]

    def top(_, state):
        return state[1]

    top.terminal = True
    lifted = solve_ivp(motion(1), (0, duration), [0, 0], rtol=1e-10, atol=1e-12).y[:, -1]
    return solve_ivp(motion(0), (0, 1000), lifted, events=top, rtol=1e-10, atol=1e-12).y[0, -1]


@given(
    st.floats(0, 600), st.floats(0.2, 5) | st.just(1.225), st.floats(0.01, 2), st.floats(0.4, 1.5), st.floats(10, 300)
)
def test_the_height_on_a_jet_is_the_integral_of_the_motion(speed, density, duration, diameter, mass):
    values = (speed, density, duration, diameter, mass, 1.17)
    assert throw_height(*values) == pytest.approx(flight(*values), rel=1e-6, abs=1e-8)


def test_a_jet_sets_the_cover_zone_unless_the_height_is_given():
    height = flight(150, 1.2, 0.1, 1, 100, 1.17)
    assert one(jet_ms=150, throw_deg=45)["r_cover_m"] == pytest.approx(height + 0.5)
    assert one(jet_ms=150, throw_deg=45, throw_m=2)["r_cover_m"] == pytest.approx(2.5)


@given(st.booleans(), st.floats(0, 1), st.floats(1, 6), st.integers(1, 4), st.floats(0.6, 20))
def test_the_walkable_area_is_the_disc_on_both_sidewalks_less_the_cover(in_road, part, walk, lanes, radius):
    road = lanes * 3.0
    curb = part * (road if in_road else walk)
    centre = shapely.Point(0, curb if in_road else -curb)
    sidewalks = shapely.union(shapely.box(-99, -walk, 99, 0), shapely.box(-99, road, 99, road + walk))
    expected = centre.buffer(radius, 512).difference(centre.buffer(0.5, 512)).intersection(sidewalks).area
    street = Street(*map(np.array, (in_road, curb, walk, lanes, 3.0)))
    assert walkable(street, radius, 1.0).area_m2 == pytest.approx(expected, rel=1e-4, abs=1e-3)


def balance(load, servers, states=3000):
    """The birth and death chain of an M/M/s queue."""
    weights = np.cumprod([1, *(load / min(n, servers) for n in range(1, states))])
    return weights / weights.sum()


@given(st.floats(0, 0.95), st.integers(1, 30), st.integers(1, 60))
def test_the_crowd_is_the_steady_state_of_the_queue(use, servers, capacity):
    k = np.arange(1, 70)
    expected = np.cumsum(balance(use * servers, servers)[::-1])[::-1][k] * (k <= capacity)
    crowd = Crowd(*map(np.array, (use * servers, float(servers), float(capacity))))
    np.testing.assert_allclose(at_least(crowd, k), expected, atol=1e-12)


def test_harm_is_the_larger_of_the_burnt_and_the_struck():
    k = np.arange(60)
    in_burn, in_cover, blows = balance(1.2, 3)[:60], balance(2.5, 6)[:60], poisson.pmf(k, 0.4)
    chance = in_burn[:, None, None] * in_cover[None, :, None] * blows
    hurt = np.maximum(np.minimum(k, 9)[:, None, None], np.minimum(np.minimum(k, 40)[None, :, None], k))
    found = harm(Crowd(*np.array([2.5, 6, 40])), Crowd(*np.array([1.2, 3, 9])), Curve("power", 3, 1.2))
    assert found == pytest.approx([(chance * hurt).sum(), (chance * (np.minimum(hurt, 3) / 3) ** 1.2).sum()])


def test_an_unstable_queue_packs_the_zone_and_a_free_crowd_does_not():
    busy = {"ped_per_h": 20_000, "volt_kv": 13.8, "clear_s": 2, "throw_m": 0}
    packed, free = one(**busy, options={"crowd": "queue"}), one(**busy, veh_per_h=0)
    assert "unstable" in packed["note"]
    assert packed["injuries"] == packed["a_burn_m2"] // 0.1836
    assert free["injuries"] == pytest.approx(20_000 / 3600 * free["a_burn_m2"] / (3 * 1.3))


@given(st.floats(0, 3000), st.integers(1, 4), st.integers(1, 4), st.integers(0, 300), st.integers(0, 2700))
def test_the_delay_is_the_area_under_the_queue(vehicles, lanes, touched, block, longer):
    touched, block_h, reopen_h = min(touched, lanes), block / 100, (block + longer) / 100
    hours = (np.arange(24_000) + 0.5) / 1000
    capacity = 500 * np.select([hours < block_h, hours < reopen_h], [0, lanes - touched], lanes)
    surplus = np.r_[0, np.cumsum((vehicles - capacity) / 1000)]
    queue = surplus - np.minimum.accumulate(surplus)
    delay, _ = traffic_queue(vehicles, 500, lanes, touched, block_h, reopen_h)
    assert delay == pytest.approx((queue[1:] + queue[:-1]).sum() / 2000, rel=1e-4, abs=0.01)


def test_a_seated_cover_has_only_money_and_outage():
    thrown, half = one(placement="road", curb_m=1), one(placement="road", curb_m=1, p_thrown=0.25)
    for name, part in {"l_human": 0.25, "l_traffic": 0.25, "l_money": 1, "l_outage": 1}.items():
        assert thrown[name] > 0
        assert half[name] == pytest.approx(part * thrown[name])


def test_only_unconfined_gas_burns_above_ground():
    gas = {"p_thrown": 0, "p_gas": 0.5, "p_confined": 0.6, "fire_m": 1.5, "options": {"crowd": "free"}}
    people = 360 / 3600 * math.pi * (1.5**2 - 0.5**2) / (3 * 1.3)
    assert one(**gas)["injuries"] == pytest.approx(0.5 * 0.4 * people)
    assert one(**gas, p_light=0.25, vapour_m=0)["injuries"] == pytest.approx(0.5 * 0.4 * 0.25 * people)
    assert one(**gas | {"p_confined": 1})["injuries"] == 0
