import geopandas as gpd
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import Geod

import gisrisk
from tests.scenes import losses, sample

FEET = "+proj=tmerc +lon_0=27 +k=0.9996 +x_0=500000 +ellps=GRS80 +units=us-ft"


def check_nobody_is_harmless(result):
    vaults = result["vaults"]
    assert vaults["problem"].isna().all()
    on_sidewalk = result["inputs"]["placement"] == "sidewalk"
    assert (vaults["l_human"][on_sidewalk] > 0).all()
    assert (vaults["l_traffic"][~on_sidewalk] > 0).all()


def test_helsinkis_bare_manholes_in_edition_1(shared):
    city = shared / "data/city/helsinki.gpkg"
    result = gisrisk.vault_risk(
        f"{city}::manholes", streets=city, people=city.with_name("helsinki_population_250m.tif"), edition=1
    )
    assert len(result["vaults"]) == 397
    check_nobody_is_harmless(result)
    assert result["vaults"].query("rank == 1")["near_st"].iloc[0] == "Mannerheimintie"  # The city's main street.


def test_porto_alegres_main_roads_outrank_its_side_streets(shared):
    streets = gpd.read_file(shared / "data/city/porto_alegre.gpkg", layer="streets")
    level = streets[streets["bridge"].isna() & streets["tunnel"].isna()].to_crs(31982).iloc[::6]
    result = gisrisk.vault_risk(
        level[["geometry"]].set_geometry(level.interpolate(0.5, normalized=True)), streets=streets
    )
    check_nobody_is_harmless(result)
    medians = result["vaults"]["loss"].groupby(level["highway"]).median()
    assert medians["primary"] > medians["tertiary"] > medians["residential"] > medians["service"]


def test_cambridges_sidewalk_polygons(shared):
    path = shared / "data/city/BASEMAP_Sidewalks.topojson"
    polygons = gpd.read_file(path).set_crs(4326).to_crs(26986).make_valid()
    vaults = gpd.GeoDataFrame(geometry=polygons[polygons.area > 0].representative_point().iloc[::10])
    result = gisrisk.vault_risk(vaults, streets=path.with_name("TRANS_Centerlines.geojson"), sidewalks=path, crs=4326)
    check_nobody_is_harmless(result)
    found = result["vaults"][~result["vaults"]["note"].str.contains("off the mapped", na=False)].head(40)
    rings = found.buffer(found["r_cover_m"], 64).difference(found.buffer(0.5, 64))
    expected = [shapely.union_all(polygons.clip(ring)).area for ring in rings]
    np.testing.assert_allclose(found["a_cover_m2"], expected, atol=0.02)


@pytest.mark.parametrize("crs", [4326, 3857, FEET])
def test_losses_and_zones_on_the_ground_do_not_depend_on_the_crs(crs):
    base = gisrisk.vault_risk(sample("vaults"), streets=sample("streets"), places=sample("places"))
    moved = gisrisk.vault_risk(
        sample("vaults").to_crs(crs), streets=sample("streets").to_crs(3857), places=sample("places").to_crs(FEET)
    )
    np.testing.assert_allclose(moved["vaults"]["loss"], base["vaults"]["loss"], rtol=1e-6)
    assert moved["vaults"]["rank"].tolist() == base["vaults"]["rank"].tolist()
    assert moved["vaults"].crs == moved["zones"].crs == crs
    assert moved["zones"].to_crs(3067).hausdorff_distance(base["zones"]).max() < 1e-4


@settings(max_examples=25)
@given(st.floats(-180, 180) | st.just(179.999999), st.floats(-84, 84), st.sampled_from([4326, 3857]))
def test_a_zone_has_its_true_radius_anywhere(lon, lat, crs):
    vault = gpd.GeoDataFrame(geometry=[shapely.Point(lon, lat or 1)], crs=4326)
    zone = gisrisk.vault_risk(vault.to_crs(crs))["zones"]
    assert zone.is_valid.all()
    x, y = zone.iloc[:1].to_crs(4326).get_coordinates().to_numpy().T
    metres = Geod(ellps="WGS84").inv(np.full_like(x, lon), np.full_like(x, lat or 1), x, y)[2]
    np.testing.assert_allclose(metres, zone["radius_m"][0], rtol=1e-3)


@settings(max_examples=8)
@given(st.randoms(use_true_random=False), st.integers(1, 397))
def test_a_loss_depends_on_neither_row_order_nor_the_other_vaults(random, count):
    vaults, context = sample("vaults"), {name: sample(name) for name in ("streets", "places")}
    chosen = np.random.default_rng(random.getrandbits(32)).permutation(397)[:count]
    shuffled = {name: layer.sample(frac=1, random_state=count) for name, layer in context.items()}
    found = losses(vaults.iloc[chosen], **shuffled)
    np.testing.assert_allclose(found, losses(vaults, **context)[chosen], rtol=1e-10)
