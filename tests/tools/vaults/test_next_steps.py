"""What to find out next, and where risk gathers."""

import geopandas as gpd
import numpy as np
import pytest
from pyproj import Geod

import gisrisk
from gisrisk.tools.vaults.fields import PLAUSIBLE
from tests.scenes import sample


@pytest.fixture(scope="module")
def bare():
    vaults = sample("vaults")[["id", "fault_ka", "customers", "geometry"]].head(60)
    return vaults.assign(customers=vaults["customers"].mask(vaults.index % 2 == 0))


@pytest.fixture(scope="module")
def asked(bare):
    return gisrisk.vault_risk(bare, streets=sample("streets"))


def test_only_values_that_were_assumed_for_the_worst_are_asked_for(asked, bare):
    rows = asked["to_ask"]
    assert set(rows["id"]) == set(asked["vaults"].nsmallest(20, "rank")["id"])
    assert "fault_ka" not in set(rows["field"])
    lacking = set(bare[bare["customers"].isna()]["id"]) & set(rows["id"])
    assert set(rows.query("field == 'customers'")["id"]) == lacking != set()


@pytest.mark.parametrize("field", ["p_event", "volt_kv", "customers", "reopen_h"])
def test_each_rank_is_what_a_run_gives_once_that_value_is_known(asked, bare, field):
    row, losses = asked["to_ask"].query("field == @field").iloc[2], []
    for end, value in zip(("rank_low", "rank_high"), PLAUSIBLE[field], strict=True):
        known = bare.assign(**{field: np.where(bare["id"] == row["id"], value, bare.get(field, np.nan))})
        found = gisrisk.vault_risk(known, streets=sample("streets"))["vaults"].set_index("id").loc[row["id"]]
        assert row[end] == found["rank"]
        losses.append(found["loss"])
    assert row["loss_ratio"] == pytest.approx(max(losses) / min(losses))


@pytest.mark.parametrize("west", [-51.2, 179.99])
def test_each_cell_has_the_sums_of_the_vaults_in_it(west):
    random = np.random.default_rng(0)
    lon, lat = (west + 0.03 * random.random(5000) + 180) % 360 - 180, -30 + 0.03 * random.random(5000)
    vaults = gpd.GeoDataFrame(
        {"customers": random.integers(1, 900, 5000)}, geometry=gpd.points_from_xy(lon, lat), crs=4326
    )
    result = gisrisk.vault_risk(vaults.to_crs(31982 if west < 0 else 32760))
    cells = result["hotspots"]
    inside = gpd.sjoin(result["vaults"][["money_yr", "geometry"]], cells[["geometry"]]).groupby("index_right")
    assert inside["money_yr"].sum().tolist() == pytest.approx(cells["money_yr"].tolist())
    assert inside.size().tolist() == cells["vaults"].tolist()
    area_m2, _ = Geod(ellps="WGS84").geometry_area_perimeter(cells.to_crs(4326).geometry[0])
    assert abs(area_m2) == pytest.approx(cells["side_m"][0] ** 2, rel=1e-3)
    assert "hotspots" not in gisrisk.vault_risk(vaults.head(100))
