import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import gisrisk
from tests.scenes import PLANE, at, drawn, refusal, told
from tests.tools.lightning.scenes import line
from tests.tools.lightning.test_probability import scene


@pytest.mark.parametrize(
    ("columns", "options", "half_m"),
    [
        ({}, {}, 250.95),
        ({"tower_m": 50, "cloud_m": 1500}, {}, (1500**2 - 1450**2) ** 0.5),
        ({}, {"width_model": "eriksson"}, 112.0),
        ({"buffer_m": 80, "tower_m": 50}, {}, 80),
    ],
)
def test_the_width_is_in_true_metres_even_in_web_mercator(columns, options, half_m):
    route = line().drop(columns="buffer_m").assign(**columns).to_crs(3857)
    found = gisrisk.corridors(route, **options)["corridors"]
    assert found.crs == route.crs
    assert found.to_crs(PLANE).total_bounds[[1, 3]] == pytest.approx([-half_m, half_m], abs=0.06)
    assert found.loc[0, ["half_m", "length_km", "area_km2"]].tolist() == pytest.approx(
        [half_m, 40, (80_000 * half_m + np.pi * half_m**2) / 1e6], rel=1e-4
    )


def test_sectors_come_from_a_field_from_points_or_from_a_length():
    ways = (
        gisrisk.corridors(line(-5000, 10_000, sector=["1", "2", "3"])),
        gisrisk.corridors(line(), cuts=at((10_000, 40), (-5000, -100))),
        gisrisk.corridors(line(), sector_km=15),
    )
    for sectors in (result["sectors"] for result in ways):
        assert sectors["sector"].tolist() == ["1", "2", "3"]
        assert sectors["length_km"].tolist() == pytest.approx([15, 15, 10], rel=1e-5)
        assert sectors.bounds["maxx"].tolist() == pytest.approx([-5000, 10_000, 20_250], abs=0.3)


def test_a_cut_point_in_no_corridor_is_reported():
    result = gisrisk.corridors(line(), cuts=at((0, 0), (3000, 900)))
    assert len(result["sectors"]) == 2
    assert "1 point in no corridor" in told(result)


def test_at_a_bend_the_border_is_the_bisector():
    legs = shapely.LineString([(-5000, 0), (0, 0)]), shapely.LineString([(0, 0), (0, 9000)])
    first, second = gisrisk.corridors(drawn(*legs, id="L", sector=["a", "b"], buffer_m=250))["sectors"].geometry
    assert shapely.contains_xy(first, [-200, 100], [190, -110]).all()
    assert shapely.contains_xy(second, [-190, 110], [200, -100]).all()


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.sampled_from([None, 0.3, 2]))
def test_sectors_fill_the_corridor_with_no_gap_and_no_overlap(seed, sector_km):
    route, _ = scene(seed)
    sectors = gisrisk.corridors(route.assign(buffer_m=250), sector_km=sector_km)["sectors"]
    buffer = shapely.union_all(shapely.buffer(route.geometry.to_numpy(), 250, quad_segs=64))
    assert sectors.is_valid.all()
    assert sectors.area.sum() == pytest.approx(buffer.area, rel=1e-3)
    assert sectors.area.sum() == pytest.approx(sectors.union_all().area, rel=1e-5)
    assert sectors["length_km"].sum() == pytest.approx(route.length.sum() / 1000, rel=1e-5)


def test_a_branching_line_is_cut_branch_by_branch():
    tee = shapely.MultiLineString([[(-4000, 0), (0, 0)], [(0, 0), (4000, 0)], [(0, 0), (0, 3000)]])
    sectors = gisrisk.corridors(drawn(tee), sector_km=2)["sectors"]
    assert sorted(sectors["length_km"].round(3)) == [1, 2, 2, 2, 2, 2]
    assert set(shapely.get_num_geometries(sectors.geometry)) == {1}


def test_rows_of_one_id_are_one_line_and_a_bad_row_spoils_only_its_own():
    route = line(-5000, 0, 5000, id=["A", "A", "B", "B"], owner=["x", "x", "y", "z"], buffer_m=[250, 250, 250, -1])
    found = gisrisk.corridors(route)["corridors"]
    assert found["id"].tolist() == ["A", "B"]
    assert (found["owner"][0], found["length_km"][0]) == ("x", pytest.approx(20, rel=1e-5))
    assert np.isnan(found["length_km"][1])
    assert '"buffer_m" is -1 in row 4 (B)' in found["problem"][1]


def test_points_are_no_lines():
    assert "points" in refusal(gisrisk.corridors, at((0, 0)))
