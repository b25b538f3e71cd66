"""Which line is a vault's street, where the cover may be across it, and who rides over it."""

import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import gisrisk
from tests.scenes import CASES, at, drawn, one, streets

OFFSETS = stats.norm.ppf((np.arange(7) + 0.5) / 7)
ROAD = {"lanes": 4, "lane_m": 3, "ped_per_h": 900, "veh_per_h": 1600, "lane_cap": 900}


def test_riders_by_hand():
    """Nobody walks, and the zone lies in one lane, so the count is plain Poisson."""
    stated = {"placement": "road", "curb_m": 6, "lanes": 3, "lane_m": 4, "veh_per_h": 1800, "ped_per_h": 0}
    row = one(veh_ms=5, hurt_veh=0.4, **stated)
    assert row["injuries"] == pytest.approx(600 / 3600 * (4.5 + 2 * row["r_cover_m"]) / 5 * 0.4)
    assert one(p_thrown=0, **stated)["injuries"] == one(hurt_veh=0, **stated)["injuries"] == 0


def test_consequences_are_the_mean_over_seven_offsets():
    past_curb = 0.4 + 1.5 * OFFSETS
    fixed = [one(placement="road" if m < 0 else "sidewalk", curb_m=abs(m), **ROAD) for m in past_curb if m < 3]
    found = gisrisk.vault_risk(at((0, 6.4)), streets=streets(0, highway="primary", **ROAD))["vaults"].iloc[0]
    assert len(fixed) == 7
    for name in ("injuries", "delay_vh", "loss"):
        assert found[name] == pytest.approx(np.mean([row[name] for row in fixed]), rel=1e-4)


def test_there_is_doubt_only_where_the_distance_comes_from_a_centreline():
    layer = streets(0, highway="primary", **ROAD)
    found = gisrisk.vault_risk(at((0, 7), (0, 7), curb_m=[1, None]), streets=layer)["vaults"]
    assert found["loss"][0] == pytest.approx(one(curb_m=1, **ROAD)["loss"])
    assert found["loss"][1] != pytest.approx(found["loss"][0], rel=0.01)


def test_a_stated_placement_keeps_the_cover_on_its_side_of_the_curb():
    past_curb = stats.truncnorm(-0.4 / 1.5, math.inf, 0.4, 1.5).ppf((np.arange(7) + 0.5) / 7)
    expected = np.mean([one(curb_m=metres, walk_m=6, **ROAD)["injuries"] for metres in past_curb])
    vault = at((0, 6.4), placement="sidewalk", walk_m=6)
    found = gisrisk.vault_risk(vault, streets=streets(0, highway="primary", **ROAD))["vaults"]
    assert found["injuries"][0] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("case", ["crossing-hides-road", "stream-beside-street"])
def test_the_cases_where_a_line_hid_the_road(case):
    result = gisrisk.vault_risk(CASES / f"{case}/vaults.gpkg", streets=CASES / f"{case}/streets.gpkg")
    assert result["inputs"]["lanes"].tolist() == [4]
    assert result["inputs"]["veh_per_h"][0] > 1000


@given(st.floats(0, 9), st.floats(-1, 1), st.sampled_from(["footway", "cycleway", "pedestrian", "steps", None]))
@settings(max_examples=12)
def test_no_footway_or_stream_takes_a_roads_traffic_away(north_m, beside_m, kind):
    road = shapely.LineString([(-900, 0), (900, 0)])
    other = shapely.LineString([(beside_m, -30), (beside_m, 500)])
    layers = drawn(road, highway="primary", lanes=4), drawn(road, other, highway=["primary", kind], lanes=[4, None])
    alone, crossed = (gisrisk.vault_risk(at((0, north_m)), streets=layer)["vaults"]["delay_vh"][0] for layer in layers)
    assert crossed == pytest.approx(alone)
    assert alone > 0


def test_a_path_far_from_the_road_has_no_traffic():
    found = gisrisk.vault_risk(at((0, 20)), streets=streets(0, 21, highway=["primary", "footway"]))
    assert (found["inputs"]["lanes"][0], found["vaults"]["delay_vh"][0]) == (0, 0)


def test_a_driveway_does_not_hide_the_avenue_that_the_cover_lies_in():
    layer = streets(0, 5, highway=["primary", "service"], lanes=[4, None])
    assert gisrisk.vault_risk(at((0, 4)), streets=layer)["inputs"]["lanes"][0] == 4


def test_a_driveway_does_not_hide_the_sidewalk_that_crosses_it():
    lines = shapely.linestrings([[(0, -300), (0, 300)], [(-300, 0), (300, 0)]])
    layer = drawn(*lines, highway=["footway", "service"], lanes=[None, 2])
    alone, crossed = (
        gisrisk.vault_risk(at((0, 1), pos_m=0), streets=lines)["vaults"].iloc[0] for lines in (layer[:1], layer)
    )
    assert crossed["injuries"] == pytest.approx(alone["injuries"], rel=0.02)  # A few ride over it too.
    assert crossed["delay_vh"] > 0


@pytest.mark.parametrize(
    ("highway", "oneway", "lanes"),
    [
        ("residential", "yes", 1),
        ("residential", "-1", 1),
        ("residential", "no", 2),
        ("service", None, 1),
        ("primary", "yes", 2),
    ],
)
def test_a_one_way_minor_street_or_a_service_road_has_one_lane(highway, oneway, lanes):
    layer = streets(0, highway=highway, oneway=oneway)
    assert gisrisk.vault_risk(at((0, 1)), streets=layer)["inputs"]["lanes"][0] == lanes
