import math

import numpy as np
import pytest
import rasterio
import shapely
from rasterio.transform import Affine

import gisrisk
from tests.scenes import PLANE, at, drawn, refusal, streets, told, write

R_COVER = 4 * math.tan(math.radians(15)) + 0.5
WHOLE_M2 = math.pi * (R_COVER**2 - 0.25)


def test_placement_and_curb_follow_from_the_distance_to_the_centreline():
    street = streets(0, highway="primary", lanes="2;4", width="12 m", name="Rua A")
    result = gisrisk.vault_risk(at((0, 1), (0, -7.5)), streets=street)
    used = result["inputs"]
    assert used["placement"].tolist() == ["road", "sidewalk"]
    assert used["curb_m"].tolist() == pytest.approx([5, 1.5], abs=1e-3)
    assert (used["lanes"].tolist(), used["lane_m"].tolist()) == ([4, 4], [3, 3])
    assert set(used["curb_m_from"]) == {"derived"}
    assert result["vaults"]["near_st"].tolist() == ["Rua A", "Rua A"]


@pytest.mark.parametrize("tags", [{"tunnel": "building_passage"}, {"bridge": "viaduct"}, {"highway": "proposed"}])
def test_a_street_that_is_not_on_the_ground_is_passed_over(tags):
    columns = {"name": ["near", "far"], "highway": "primary"} | {key: [value, None] for key, value in tags.items()}
    assert gisrisk.vault_risk(at((0, 1)), streets=streets(0, 20, **columns))["vaults"]["near_st"][0] == "far"


def test_a_cover_beyond_the_sidewalk_or_on_a_mall_is_as_exposed_as_one_on_the_sidewalk():
    layer = streets(0, 100, highway=["residential", "pedestrian"], lanes=[2, 2])
    found = gisrisk.vault_risk(at((0, 4.8), (0, 25), (0, 108)), streets=layer)["vaults"]
    assert found["a_cover_m2"].tolist() == pytest.approx([found["a_cover_m2"][0]] * 3, rel=1e-5)
    assert found["note"].str.contains("centred", na=False).tolist() == [False, True, True]
    assert found["delay_vh"][2] == 0


def test_a_vault_with_no_street_in_reach_keeps_the_defaults_and_is_counted():
    result = gisrisk.vault_risk(at((0, 31), (0, 29)), streets=streets(0, highway="primary"))
    assert result["inputs"]["ped_per_h"].tolist() == [360, 900]
    assert result.summary["notes"]["no street within 30 m"] == 1


@pytest.mark.parametrize("order", [[0, 1], [1, 0]])
def test_at_a_junction_the_busier_street_wins_in_any_row_order(order):
    lines = drawn(*shapely.linestrings([[(-9, 0), (9, 0)], [(0, -9), (0, 9)]]), highway=["service", "primary"])
    assert gisrisk.vault_risk(at((0, 0)), streets=lines.iloc[order])["inputs"]["ped_per_h"][0] == 900


def test_the_table_of_classes_can_be_edited_and_an_unknown_class_is_reported(folder):
    layer = streets(0, 100, highway=["Via Arterial", "beco"])
    settings = write("s.toml", '[street_classes]\n"via arterial" = { ped_per_h = 77, veh_lane_h = 100 }')
    result = gisrisk.vault_risk(at((0, 4), (0, 104)), streets=layer, settings=settings)
    assert result["inputs"][["ped_per_h", "veh_per_h"]].to_numpy().tolist() == [[77, 200], [360, 500]]
    assert "unknown class (beco)" in told(result)


def test_tags_that_gdal_packs_into_one_column_are_understood():
    layer = streets(0, highway="primary", other_tags='"oneway"=>"yes","lanes"=>"3"')
    assert gisrisk.vault_risk(at((0, 1)), streets=layer)["inputs"]["lanes"][0] == 3


def test_sidewalk_polygons_are_intersected_and_overlaps_count_once():
    halves = drawn(shapely.box(-50, 0, 50, 20), shapely.box(-50, 0, 50, 9))
    found = gisrisk.vault_risk(at((0, 8), (0, 1e-4)), sidewalks=halves)["vaults"]
    assert found["a_cover_m2"].tolist() == pytest.approx([WHOLE_M2, WHOLE_M2 / 2], rel=1e-3)


def test_a_bow_tie_keeps_both_halves():
    bow_tie = drawn(shapely.Polygon([(-20, -20), (20, 20), (20, -20), (-20, 20)]))
    result = gisrisk.vault_risk(at((-10, 0), (10, 0)), sidewalks=bow_tie)
    assert result["vaults"]["a_cover_m2"].tolist() == pytest.approx([WHOLE_M2] * 2, rel=1e-3)
    assert "repaired 1 invalid polygon" in told(result)


def test_missing_the_mapped_sidewalks_or_lying_on_a_sliver_is_not_harmless():
    sidewalks = drawn(shapely.box(-50, 0, 50, 3), shapely.box(-0.1, 59.9, 0.1, 60.1))
    found = gisrisk.vault_risk(at((0, 12), (0, 60)), sidewalks=sidewalks)["vaults"]
    plain = gisrisk.vault_risk(at((0, 12)))["vaults"]
    assert found["injuries"].tolist() == pytest.approx([plain["injuries"][0]] * 2)
    assert found["note"].str.contains("off the mapped sidewalks").all()


def people(values, *, south_up=False, crs=PLANE, origin=(0, 500), cell=250):
    west, north = origin
    values = np.array(values, dtype="float32")
    place = Affine(cell, 0, west, 0, -cell, north)
    if south_up:
        values, place = values[::-1], Affine(cell, 0, west, 0, cell, north - cell * len(values))
    shape = {"height": len(values), "width": values.shape[1], "count": 1}
    with rasterio.open("people.tif", "w", dtype="float32", crs=crs, transform=place, nodata=-1, **shape) as file:
        file.write(values, 1)
    return "people.tif"


@pytest.mark.parametrize("south_up", [False, True])
def test_people_scale_the_flow_and_no_data_is_unknown_not_zero(folder, south_up):
    # 625 people in 250 m square are 10,000 a km².
    raster = people([[625, 1250], [-1, 312.5]], south_up=south_up)
    result = gisrisk.vault_risk(at((100, 400), (400, 400), (100, 100), (400, 100), (900, 100)), people=raster)
    assert result["inputs"]["ped_per_h"].tolist() == pytest.approx([360, 720, 360, 180, 360], rel=1e-4)
    assert result["inputs"]["ped_per_h_from"].tolist() == ["derived", "derived", "assumed", "derived", "assumed"]
    assert result.summary["notes"]["no people data here"] == 2


def test_a_cell_in_degrees_has_its_true_area(folder):
    raster = people([[20_000]], crs="EPSG:4326", origin=(-43.185, -22.945), cell=0.01)
    cell = drawn(shapely.box(-43.185, -22.955, -43.175, -22.945)).set_crs(4326, allow_override=True).to_crs(PLANE)
    flow = gisrisk.vault_risk(at((0, 0)), people=raster)["inputs"]["ped_per_h"][0]
    assert flow == pytest.approx(360 * 20_000 / (cell.area[0] / 1e6) / 10_000, rel=1e-3)


def test_a_raster_of_another_place_is_refused(folder):
    assert "do not overlap" in refusal(gisrisk.vault_risk, at((0, 0)), people=people([[5]], origin=(90_000, 0)))
