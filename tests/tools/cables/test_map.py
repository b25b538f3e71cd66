import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import gisrisk
from tests.scenes import PLANE, at, drawn, refusal, told
from tests.tools.cables.scenes import JOINT, scored, segments, table, used

ROW = (((0, 50), (400, 50)), ((1000, 50), (400, 50)), ((1000, 50), (1500, 50)))


def raster(values):
    """Cells of 500 m, from x = 0 and y = 500."""
    place = rasterio.Affine(500, 0, 0, 0, -500, 500)
    with rasterio.open("r.tif", "w", "GTiff", len(values), 1, 1, PLANE, place, "float32", -1) as file:
        file.write(np.array([values], dtype="float32"), 1)
    return "r.tif"


def test_polygons_are_averaged_by_length_and_a_gap_is_noted():
    areas = drawn(shapely.box(-10, 0, 100, 99), shapely.box(100, 0, 700, 99), Humidade=[80, 40]).to_crs(4326)
    result = gisrisk.cable_risk(segments(*ROW), soil=areas)
    assert result["inputs"]["soil_pct"].tolist() == pytest.approx([50, 40, 63], abs=1e-3)
    assert result["inputs"]["soil_pct_from"].tolist() == ["derived", "derived", "assumed"]
    assert result["cables"]["note"].str.contains("off the soil map").tolist() == [False, True, True]
    assert "--map traffic.veh_km2=COLUMN" in refusal(scored, segments(*ROW), traffic=areas)


def test_a_raster_is_averaged_by_length_and_people_are_per_km2(folder):
    cables = segments(((250, 50), (1250, 50)), ((1100, 50), (1400, 50)))
    assert used(cables, "veh_km2", traffic=raster([100, 400, -1])) == pytest.approx([300, 62], rel=0.02)
    assert used(cables, "pop_km2", people=raster([10, 10, 10])) == pytest.approx([40, 40], rel=1e-4)
    assert used(cables, "pop_km2", people="r.tif", people_per="ha") == pytest.approx([1000, 1000])
    assert "Rescale it" in refusal(scored, cables, soil=raster([0.3, 0.4, 0.5]))


def test_a_column_comes_before_a_map_and_a_map_before_a_district(folder):
    cables = segments(*ROW, soil_pct=[10, None, None], district="Porto")
    assert used(cables, "soil_pct", soil=raster([50, 50])) == pytest.approx([10, 50, 69.58])


def test_joint_points_count_once_and_chain_the_ends_that_meet_at_them():
    result = gisrisk.cable_risk(segments(*ROW, age_y=5), joints=at((400, 50.5), (1200, 51), (1300, 50), (200, 90)))
    assert result["inputs"]["joints"].tolist() == [0.5, 0.5, 2]
    assert result["cables"]["circuit_no"].tolist() == [1, 1, 2]
    assert result["circuits"]["health_idx"].tolist() == pytest.approx([JOINT, 2 * JOINT], abs=1e-8)
    assert result["circuits"].length.tolist() == pytest.approx([1000, 500])
    assert (result["matrix"]["cables"].sum(), result["matrix"]["km"].sum()) == pytest.approx((2, 1.5))
    assert "1 joint over 2 m from any cable" in told(result)


def test_circuits_in_one_trench_stay_apart():
    pairs = [((x, y), (x + 900, y)) for y in (50, 50.4) for x in (0, 900)]
    assert scored(segments(*pairs), joints=at((900, 50), (900, 50.4)))["circuit_no"].tolist() == [1, 1, 2, 2]
    assert scored(segments(*pairs), chain="ends")["circuit_no"].tolist() == [1, 1, 2, 2]


def test_ends_chain_only_when_asked_and_not_at_a_branch_or_a_station():
    assert "circuit_no" not in scored(segments(*ROW))
    assert gisrisk.cable_risk(segments(*ROW), chain="ends")["circuits"][["segments", "joints"]].to_numpy().tolist() == [
        [3, 2]
    ]
    assert scored(segments(*ROW), chain="ends", stations=at((1001, 50)))["circuit_no"].tolist() == [1, 1, 2]
    assert scored(segments(*ROW, ((400, 50), (400, 300))), chain="ends")["circuit_no"].tolist() == [1, 2, 2, 3]


def test_a_circuit_has_its_worst_severity_and_knows_of_a_part_that_is_not_scored():
    cables = table(circuit=["a", "a", "b", "b", None], safety=[2, None, 1, 1, 4], length_km=[1, 2, 1, -1, 1])
    found = scored(cables)
    assert found["severity"].tolist() == [2, 2, 1, pd.NA, 4]
    assert found["circuit_km"][:3].tolist() == [3, 3, 1]
    assert found["note"].str.contains("too low", na=False).tolist() == [False, False, True, False, False]
    assert scored(cables, chain="none")["circuit_km"][:3].tolist() == [1, 2, 1]


@settings(max_examples=10)
@given(st.integers(0, 10**6), st.sampled_from([4326, 3857, 31983]))
def test_no_index_depends_on_how_a_cable_is_split_ordered_or_projected(seed, crs):
    random = np.random.default_rng(seed)
    xy, values = random.normal(0, 300, (7, 2)).cumsum(axis=0), {"age_y": int(random.integers(60)), "insulation": "oil"}
    soil = drawn(shapely.box(-9e3, -9e3, 9e3, 9e3), soil_pct=60)
    whole = scored(drawn(shapely.LineString(xy), joints=5, **values), soil=soil).iloc[0]
    parts = segments(*(xy[at : at + 2][:: random.choice([1, -1])] for at in random.permutation(6)), **values)
    found = scored(parts.to_crs(crs), joints=at(*xy[1:-1]), soil=soil)
    for name in ("fail_idx", "health_idx", "priority"):
        assert found[name].tolist() == pytest.approx([whole[name]] * 6, rel=1e-7)
    assert found["own_idx"].sum() == pytest.approx(whole["fail_idx"], rel=1e-7)
