"""Where each value comes from, and what becomes of the user's own rows."""

import hashlib
import json

import geopandas as gpd
import pandas as pd
import pytest
from geopandas.testing import assert_geodataframe_equal

import gisrisk
from tests.scenes import TABLE, at, losses, points, refusal, sample, streets, told, write


def test_a_value_comes_from_the_first_source_that_has_one(folder):
    nan = float("nan")
    vaults = at((0, 1), (0, 2), (0, 3), (0, 99), mine=[1, nan, nan, nan], lanes=[9, 3, nan, nan])
    settings = write("s.toml", "[set]\nlanes = 7\nwalk_m = 5")
    used = gisrisk.vault_risk(
        vaults, streets=streets(0, lanes=4), map={"lanes": "mine"}, set={"lanes": 6}, settings=settings
    )["inputs"]
    assert used["lanes"].tolist() == [1, 3, 4, 6]
    assert used["lanes_from"].tolist() == ["given", "given", "derived", "given"]
    assert (used["walk_m"][0], used["depth_m"][0], used["depth_m_from"][0]) == (5, 2, "assumed")


def test_assumed_values_are_counted_by_row_and_by_field():
    result = gisrisk.vault_risk(TABLE.assign(fault_ka=[30, None, None, 20]))
    origins = result["inputs"].filter(like="_from")
    assert result["vaults"]["assumed"].tolist() == (origins == "assumed").sum(axis=1).tolist()
    assert result.summary["fields"]["fault_ka"] == {"given": 2, "derived": 0, "assumed": 2, "default": "25 kA"}
    assert "Assumed for 2 rows: fault_ka = 25 kA." in repr(result)


def test_the_users_columns_geometry_order_and_crs_come_back_unchanged():
    vaults = sample("vaults").sample(frac=1, random_state=1)
    before = vaults.copy()
    assert_geodataframe_equal(gisrisk.vault_risk(vaults)["vaults"][list(vaults)], before)
    assert_geodataframe_equal(vaults, before)


def test_a_row_with_a_problem_stays_and_changes_no_other():
    dirty = points().assign(cover_m=[0.8, 800, 1.0, 1.25])
    dirty.loc[2, "geometry"] = None
    result = gisrisk.vault_risk(dirty)
    found = result["vaults"]
    assert found["loss"].isna().tolist() == found["rank"].isna().tolist() == [False, True, True, False]
    assert found["loss"][[0, 3]].tolist() == losses(points())[[0, 3]].tolist()
    assert '"cover_m" is 800 in row 2 (012); expected 0.2 to 3 m. Is that value in millimetres?' in found["problem"][1]
    assert "row 3 (113) has no location" in found["problem"][2]
    assert set(result["zones"]["id"]) == set(result["inputs"]["id"]) == {"007", "214"}
    assert "row 2 (012)" in refusal(gisrisk.vault_risk, dirty, strict=True)


def test_a_spreadsheets_total_is_not_ranked_as_a_vault():
    found = gisrisk.vault_risk(pd.DataFrame({"id": ["A", "B", "Total"], "revenue": [1, 2, 3]}))["vaults"]
    assert found["rank"].tolist() == [2, 1, pd.NA]


def test_a_column_with_a_results_name_is_moved_aside():
    found = gisrisk.vault_risk(TABLE.assign(loss="mine", Rank=7))["vaults"]
    assert (found["loss_in"][0], found["Rank_in"][0]) == ("mine", 7)
    assert found["loss"].tolist() == losses(TABLE).tolist()


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "zip", "geojson", "csv", "xlsx", "parquet"])
def test_running_on_an_earlier_result_replaces_it_and_resolves_afresh(folder, suffix):
    if suffix == "parquet":
        pytest.importorskip("pyarrow")
    first = gisrisk.vault_risk(points(), set={"p_event": 0.5}, output=f"first.{suffix}")
    again = gisrisk.vault_risk(f"first.{suffix}")["vaults"]
    assert set(again) - {"lon", "lat"} == set(first["vaults"])
    assert again["loss"].tolist() == pytest.approx(losses(points()), rel=1e-12)
    assert again["id"].tolist() == TABLE["id"].tolist()


def test_a_constant_that_no_row_uses_is_reported():
    assert "set for cover_m was used for 0 of 4 rows" in told(gisrisk.vault_risk(TABLE, set={"cover_m": 2}))


def test_a_misspelt_column_is_pointed_out():
    result = gisrisk.vault_risk(TABLE.rename(columns={"fault_ka": "falt_ka"}))
    assert '--map "fault_ka=falt_ka"' in told(result)


def test_the_geopackage_records_how_it_was_made(folder):
    write("v.csv", "id\nA\n")
    gisrisk.vault_risk("v.csv", set={"cover_m": "800 mm"}, crowd="free", output="out.gpkg")
    record = json.loads(gpd.read_file("out.gpkg", layer="gisrisk_run")["record"][0])
    assert (record["format"], record["gisrisk"]) == (1, gisrisk.__version__)
    assert (record["set"], record["options"]["crowd"]) == ({"vaults": {"cover_m": 0.8}}, "free")
    assert record["inputs"]["vaults"]["sha256"] == {"v.csv": hashlib.sha256(b"id\nA\n").hexdigest()}
    assert str(folder) not in json.dumps(record)
