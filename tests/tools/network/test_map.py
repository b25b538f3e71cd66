import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import LineString as Line
from shapely import MultiLineString, Point, box

import gisrisk
from tests.scenes import at, drawn, refusal

WEST, EAST, NORTH = Line([(-900, 0), (0, 0)]), Line([(0, 0), (1000, 0)]), Line([(0, 0), (0, 500)])


def run(shapes, breakers=None, **options):
    lines = drawn(*shapes, id=list("ABCDEF")[: len(shapes)], cost=1000, p_fault=0.19)
    return gisrisk.cascade_risk(lines, breakers=breakers, **options)


def sectors(result):
    return result["components"]["sector"].tolist()


def to_fix(result):
    return result["fixes"].query("kind != 'dangling end'")["kind"].tolist()


def test_a_breaker_in_mid_line_splits_its_cost_and_its_chance():
    found = run([EAST], at((250, 0.5), p_stuck=0.1))
    assert found["sectors"]["cost"].tolist() == pytest.approx([250, 750], rel=1e-5)
    assert found["sectors"]["p_fault"].tolist() == pytest.approx([1 - 0.81**0.25, 1 - 0.81**0.75], rel=1e-5)
    assert found["sectors"].length.tolist() == pytest.approx([250, 750], abs=0.01)
    assert found["components"][["sector", "note"]].to_numpy().tolist() == [[2, "split by a breaker: see the sectors"]]
    assert found["components"].geometry[0] == EAST


@pytest.mark.parametrize("gap", [0, 0.9])
def test_a_breaker_where_two_lines_meet_is_between_them(gap):
    found = run([Line([(-900, 0), (-gap, 0)]), Line([(gap, 0), (900, 0)])], at((0, 0), p_stuck=0.1))
    assert found["sectors"]["r_root"].tolist() == pytest.approx([0.19 * 1100] * 2)
    assert sorted(found["breakers"].loc[0, ["from_id", "to_id"]]) == ["A", "B"]
    assert found["fixes"]["kind"].tolist() == ["dangling end"] * 2


def test_ends_meet_within_the_tolerance_and_lines_that_cross_do_not():
    shapes = [WEST, Line([(1.5, 0), (900, 0)]), Line([(400, -50), (400, 50)])]
    assert (sectors(run(shapes)), sectors(run(shapes, snap_m=2))) == ([1, 2, 3], [1, 1, 2])


def test_a_tap_a_point_and_a_substation_join_the_part_that_they_touch():
    shapes = [EAST, Line([(800, 0.5), (800, 90)]), Point(100, 0), box(1000, -9, 1020, 9), Line([(1020, 0), (1500, 0)])]
    found = run(shapes, at((500, 0)))
    assert sectors(found)[1:] == [2, 1, 2, 2]
    assert len(found["fixes"]) == 3


def test_a_line_that_runs_past_a_junction_is_pointed_out():
    found = run([WEST, EAST, Line([(0, -90), (0, 90)])])
    assert (sectors(found), to_fix(found)) == ([1, 1, 2], ["passing line"])


@pytest.mark.parametrize(
    ("breakers", "expected", "kinds", "scored"),
    [
        (at((0, 0)), [1, 1, 1], ["on several lines"], 0),
        (at((0, 0), line="C"), [1, 1, 2], [], 1),
        (at((0, 0.6)), [1, 1, 2], ["near other lines"], 1),
        (at((50, 50)), [1, 1, 1], ["on no line"], 0),
        (at((0, 0), line="Z"), [1, 1, 1], ["on no line"], 0),
        (at((0, 0), (0, 0), line="C"), [1, 1, 2], ["on another breaker"], 1),
        (at((0, 0), line="C", type="LBS"), [1, 1, 1], [], 1),
    ],
)
def test_a_breaker_that_is_in_doubt_comes_back_to_be_fixed(folder, breakers, expected, kinds, scored):
    found = run([WEST, EAST, NORTH], breakers, output=folder / "o.gpkg")
    assert (sectors(found), to_fix(found), found.summary["layers"]["breakers"]["scored"]) == (expected, kinds, scored)


def test_of_a_breaker_entered_twice_the_weaker_counts():
    assert run([WEST, EAST], at((0, 0), (0, 0), p_stuck=[0.01, 0.3]))["breakers"]["p_stuck"].tolist() == [0.3]


def test_a_junction_between_breakers_carries_a_fault_on():
    found = run([WEST, EAST, NORTH], at(*[(0, 0)] * 3, line=list("ABC"), p_stuck=0.1))
    assert found["components"]["r_root"].tolist() == pytest.approx([0.19 * 1000 * (1 + 2 * 0.01)] * 3)


def test_an_open_switch_opens_a_ring_whose_breaker_is_otherwise_bypassed():
    ring = [EAST, Line([(1000, 0), (500, 400), (0, 0)])]
    assert to_fix(run(ring, at((0, 0)))) == ["bypassed"]
    opened = run(ring, at((0, 0), (1000, 0), open=[False, True], p_stuck=[0.1, None]))
    assert opened["components"]["r_root"].tolist() == pytest.approx([0.19 * 1100] * 2)


def test_a_breaker_at_the_end_of_the_network_changes_nothing():
    found = run([EAST], at((0, 0)))
    assert found["sectors"][["r_root", "r_external"]].to_numpy().tolist() == [[pytest.approx(190), 0]]
    assert found["breakers"]["note"].tolist() == ["at an end of the network"]


def test_a_multipart_line_is_one_conductor_and_a_row_without_a_line_is_left_out():
    found = run([MultiLineString([WEST, [(50, 0), (90, 0)]]), Line([(90, 0), (200, 0)]), None])
    assert sectors(found)[:2] == [1, 1]
    assert "left out of the network" in found["components"]["problem"][2]


def test_a_wrong_chance_on_a_breaker_stops_the_run():
    assert '"p_stuck" is 7 in row 2' in refusal(run, [EAST], at((9, 0), (99, 0), p_stuck=[0.1, 7]))


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.sampled_from([4326, 3857, 31983]))
def test_a_map_gives_the_risks_of_its_table_in_any_crs_order_and_direction(seed, crs):
    random, count = np.random.default_rng(seed), 12
    parent, xy = (random.random(count) * np.arange(1, count + 1)).astype(int), random.uniform(0, 3000, (count + 1, 2))
    ends = np.array([xy[parent], xy[1:]]).transpose(1, 0, 2)
    lines = drawn(*(Line(pair[:: random.choice([1, -1])]) for pair in ends), id=range(1, count + 1))
    lines = lines.assign(cost=random.random(count), p_fault=random.random(count))
    p_stuck = np.r_[0.3, np.where(random.random(count - 1) < 0.5, random.random(count - 1), np.nan)]
    links = pd.DataFrame({"from_id": parent, "to_id": lines["id"], "p_stuck": p_stuck})
    table = pd.concat([lines[["id", "cost", "p_fault"]], pd.DataFrame({"id": [0], "cost": 0.0, "p_fault": 0.0})])
    breakers = at(*xy[parent], line=lines["id"], p_stuck=p_stuck).dropna()
    expected = gisrisk.cascade_risk(table, links=links)["components"][:count]
    found = gisrisk.cascade_risk(lines.sample(frac=1, random_state=seed).to_crs(crs), breakers=breakers, snap_m=0.05)
    for name in ("r_root", "r_total"):
        assert found["components"].sort_index()[name].tolist() == pytest.approx(expected[name].tolist(), rel=1e-9)


def test_the_map_of_a_real_network_has_the_sectors_of_its_tables(shared):
    net = shared / "data/networks/mv_oberrhein"
    switches = pd.read_csv(net / "switch.csv").rename(columns={"element": "line"})
    buses = gpd.read_file(net / "bus.geojson").set_index("id").geometry
    breakers = gpd.GeoDataFrame(switches, geometry=buses[switches["bus"]].to_numpy(), crs=4326)
    drawn_in = gisrisk.cascade_risk(net / "line.geojson", breakers=breakers)["components"]["sector"]
    listed = gisrisk.cascade_risk(net)["components"].query("kind == 'line'")["sector"]
    assert pd.factorize(drawn_in)[0].tolist() == pd.factorize(listed)[0].tolist()
