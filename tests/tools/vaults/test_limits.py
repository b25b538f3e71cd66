"""The vault's formulas by hand, at the edges that the reference cases do not reach."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm, truncnorm

import gisrisk
from gisrisk.tools.vaults.condition import combined
from gisrisk.tools.vaults.cover_position import Doubt, likely_positions
from gisrisk.tools.vaults.cross_section import Street, lanes_touched, walkable
from gisrisk.tools.vaults.traffic import traffic_queue
from tests.scenes import one

SEVENTHS = (np.arange(7) + 0.5) / 7


@pytest.mark.parametrize(
    ("veh_per_h", "touched", "block_h", "reopen_h", "delay_vh", "queue_hours"),
    [
        (500, 1, 0, 2, 0, 1),  # The open lane just copes.
        (500, 1, 1, 3, 250 + 1000 + 250, 4),  # It copes, but the queue of the first hour stands until both open.
        (500.5, 1, 0, 1, 0.25 * (1 + 0.5 / 499.5), 1 + 0.5 / 499.5),  # Half a vehicle an hour too many.
        (1000, 1, 0, 1, 250 + 23 * 500, 24),  # The whole street just copes, so the queue never drains.
    ],
)
def test_a_street_at_the_edge_of_its_capacity(veh_per_h, touched, block_h, reopen_h, delay_vh, queue_hours):
    found = traffic_queue(veh_per_h, 500, 2, touched, block_h, reopen_h)
    assert found == pytest.approx((delay_vh, delay_vh / queue_hours))


@pytest.mark.parametrize(
    ("factors", "expected"),
    [([1.4, 1.1, 1.3, 1.5], 1.5 + (0.4 + 0.3) / 1.5), ([1, 0.9, 1, 1], 0.9), ([0.9, 1, 0.9, 0.9], 0.9 - 0.1 / 1.5)],
)
def test_only_the_three_worst_conditions_count_or_the_two_best(factors, expected):
    assert combined(np.array(factors)) == pytest.approx(expected)


def test_the_notes_on_crowds_are_only_where_they_are_true():
    """The cover's zone has a radius of 1.5 m, and the flash stays underground."""
    vaults = pd.DataFrame({"curb_m": [1.4, 1.6]}).assign(placement="road", throw_m=1, throw_deg=45, depth_m=20)
    notes = gisrisk.vault_risk(vaults, crowd="queue")["vaults"]["note"]
    assert notes.str.contains("out of reach of walkers", na=False).tolist() == [False, True]
    assert not notes.str.contains("unstable", na=False).any()


def test_a_sidewalk_of_exactly_three_shoulders_lets_three_walk_abreast():
    """The load on the cover's zone is between two and three walkers, so with two abreast the queue would not settle."""
    vault = {"lanes": 0, "throw_m": 5, "throw_deg": 45, "depth_m": 20, "ped_per_h": 1200, "options": {"crowd": "queue"}}
    assert ["unstable" in str(one(walk_m=width, **vault)["note"]) for width in (1.52, 1.53)] == [True, False]


@pytest.mark.parametrize("in_road", [False, True])
@pytest.mark.parametrize("keeps_side", [False, True])
def test_the_likely_positions_are_quantiles_of_the_error_across_the_street(in_road, keeps_side):
    """The cover is 1 m from the curb of a road 2.4 m wide. Metres count from that curb toward its sidewalk."""
    street = Street(*np.array([[in_road]]), *np.array([[1.0], [3], [2], [1.2], [0.5]]))
    positions = list(likely_positions(street, Doubt(np.array([1.5]), np.array([keeps_side]))))
    mean_m = -1 if in_road else 1
    side_m = (-2.4, 0) if in_road else (0, np.inf)
    low_m, high_m = side_m if keeps_side else (-np.inf, np.inf)
    moved_m = truncnorm.ppf(SEVENTHS, (low_m - mean_m) / 1.5, (high_m - mean_m) / 1.5, mean_m, 1.5)
    assert [position.in_road[0] for position in positions] == [-2.4 < metres < 0 for metres in moved_m]
    from_curb_m = [abs(metres + 2.4) if metres < -2.4 else abs(metres) for metres in moved_m]
    assert [position.curb_m[0] for position in positions] == pytest.approx(from_curb_m)
    assert [position.footway_m[0] for position in positions] == pytest.approx(abs(norm.ppf(SEVENTHS, 0.5, 1.5)))


def test_the_mean_over_positions_leaves_alone_what_no_position_changes():
    square = {"walk_m": 40, "lanes": 2, "curb_m": 20}
    assert one(**square, pos_m=0.5)["injuries"] == pytest.approx(one(**square)["injuries"])


def test_half_a_metre_of_doubt_can_put_a_cover_within_reach_of_the_road():
    vault = {"curb_m": 1.7, "throw_m": 1, "throw_deg": 45, "depth_m": 20}
    assert [one(**vault, pos_m=pos_m)["delay_vh"] > 0 for pos_m in (0, 0.5)] == [False, True]


@pytest.mark.parametrize(
    ("curb_m", "radius_m", "lanes"), [(7.5, 1, 1), (7.5, 1.6, 3), (11, 1.5, 1), (4.1, 1.1, 1), (4.1, 1.2, 2)]
)
def test_a_cover_far_out_in_the_road_touches_only_the_lanes_around_it(curb_m, radius_m, lanes):
    assert lanes_touched(Street(*map(np.array, (True, curb_m, 3.0, 4, 3.0))), radius_m) == lanes


@pytest.mark.parametrize(("in_road", "footway_m"), [(False, np.nan), (True, 1.0)])
def test_a_cover_beyond_the_sidewalk_or_under_a_footway_has_the_sidewalk_centred_on_it(in_road, footway_m):
    """That is the first case of table 3.4 in Garcez (2013)."""
    street = Street(*map(np.array, (in_road, 5.0, 3.0, 4, 3.3, footway_m)))
    assert walkable(street, 1.774, 1).area_m2 == pytest.approx(8.397, abs=0.005)
