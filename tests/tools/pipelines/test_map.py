import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import Geod

import gisrisk
from tests.scenes import PLANE, at, drawn, refusal, told
from tests.tools.pipelines.scenes import PIPE, route, scored, used

ALONG = [(0, 500), (3000, 500)]


def raster(values, size):
    """Its south-west corner is the origin."""
    values = np.array(values, dtype="float32")
    place = rasterio.Affine(size, 0, 0, 0, -size, size * len(values))
    with rasterio.open("r.tif", "w", "GTiff", *values.shape[::-1], 1, PLANE, place, "float32", -1) as file:
        file.write(values, 1)
    return "r.tif"


def test_a_route_is_cut_into_equal_sections_that_make_it_up():
    bent = shapely.MultiLineString([[(0, 500), (700, 500), (700, 1500)], [(700, 1600), (2000, 1600)]])
    layer = drawn(bent, None, id=["A", "B"], **PIPE).to_crs(3857)
    result = gisrisk.pipeline_risk(layer, section_km=1)
    found = result["sections"].to_crs(PLANE)
    assert (found["id"].tolist(), found["part"][:3].tolist()) == (["A", "A", "A", "B"], [1, 2, 3])
    assert found.length[:3].tolist() == pytest.approx([1000] * 3, abs=0.05)
    assert found.union_all().hausdorff_distance(bent) < 0.05
    assert result["inputs"]["station_m"].tolist() == pytest.approx([500, 1500, 2500], abs=0.05)
    assert "has no location" in found["problem"][3]


def test_rows_of_one_route_follow_on_in_any_order_and_past_a_row_with_a_problem():
    ends = [[(3000, 500), (3400, 500)], [(0, 500), (1000, 500)], [(1000, 500), (3000, 500)], [(3400, 500), (4000, 500)]]
    lines = route(*ends, route=["R", "R", "R", "other"], diam_m=[0.5, 0.6, -1, 0.5])
    assert used(lines, "station_m") == pytest.approx([3200, 500, 300], abs=0.01)
    broken = scored(route(ends[0], ends[1], route="R"))
    assert broken["note"].str.contains("has a gap").all()
    ring = route([(0, 500), (900, 500)], [(900, 500), (0, 500)], route="R")
    assert used(ring, "station_m") == pytest.approx([450, 450], abs=0.01)


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.sampled_from([0.01, 0.05, 1.5]), st.floats(-75, 75), st.sampled_from([4326, 3857]))
def test_a_zone_is_the_true_buffer_however_the_line_bends_and_wherever_it_is(seed, bend, lat, crs):
    random, plane = np.random.default_rng(seed), f"+proj=aeqd +lat_0={lat:.2f} +lon_0=11 +ellps=WGS84"
    heading = random.normal(0, bend, 12).cumsum()
    line = shapely.LineString(
        (random.uniform(5, 900, (12, 1)) * np.c_[np.cos(heading), np.sin(heading)]).cumsum(axis=0)
    )
    zones = gisrisk.pipeline_risk(gpd.GeoDataFrame([PIPE], geometry=[line], crs=plane).to_crs(crs))["zones"].to_crs(
        plane
    )
    assert zones.is_valid.all()
    for zone in zones.itertuples():
        outline = shapely.points(shapely.get_coordinates(zone.geometry.boundary.segmentize(20)))
        assert shapely.distance(outline, line) == pytest.approx(zone.radius_m, rel=1e-3)
        assert zone.geometry.contains(line)


def test_a_zone_stays_whole_across_the_antimeridian():
    line = gpd.GeoDataFrame([PIPE], geometry=[shapely.LineString([(179.98, -17), (-179.98, -17)])], crs=4326)
    result = gisrisk.pipeline_risk(line, section_km=3)
    assert result["inputs"]["length_m"].tolist() == pytest.approx([2129.7] * 2, abs=0.1)
    assert (result["zones"].bounds.eval("maxx - minx") < 0.03).all()


def test_europes_network_runs_in_one_call_with_true_zones_from_portugal_to_norway(shared):
    result = gisrisk.pipeline_risk(shared / "data/gas/gas_scigrid_europe.gpkg", scale="transmission")
    found, zones, geod = result["sections"], result["zones"], Geod(ellps="WGS84")
    assert (len(found), found["loss"].count()) == (2136, 2135)  # One has no length.
    assert zones.is_valid.all()
    assert found["loss_km"].corr(found["diameter_mm"], method="spearman") > 0.5
    lines = found.geometry[zones["row"] - 1]
    assert shapely.contains(zones.geometry.to_numpy(), lines.to_numpy()).all()
    straight = zones[shapely.get_num_coordinates(lines.to_numpy()) == 2]
    length = np.array([geod.geometry_length(line.segmentize(0.01)) for line in found.geometry[straight["row"] - 1]])
    area = [abs(geod.geometry_area_perimeter(zone)[0]) for zone in straight.geometry]
    assert area == pytest.approx(
        (straight["radius_m"] * (2 * length + np.pi * straight["radius_m"])).tolist(), rel=1e-3
    )
    assert straight.total_bounds[0] < -8 and straight.total_bounds[3] > 60


def test_people_are_those_of_the_worst_circle_by_the_part_of_each_cell(folder):
    result = gisrisk.pipeline_risk(route(ALONG, station_m=5000), people=raster([[10, 400, 0]], 1000))
    assert result["inputs"]["people"][0] == pytest.approx(
        400 * np.pi * result["sections"]["cdr_m"][0] ** 2 / 1e6, rel=1e-5
    )
    beside = route([(400, 950), (600, 950)], station_m=5000)
    cap = shapely.Point(500, 950).buffer(result["sections"]["cdr_m"][0], quad_segs=999) & shapely.box(
        0, 1000, 999, 2000
    )
    assert used(beside, "people", people=raster([[5000], [0]], 1000)) == pytest.approx([cap.area * 5e-3], rel=1e-5)
    assert used(beside.assign(people=3), "people", people="r.tif") == [3]


def test_a_section_off_the_raster_is_unknown_and_never_empty(folder):
    lines = route([(400, 500), (600, 500)], [(5000, 500), (5200, 500)])
    result = gisrisk.pipeline_risk(lines, people=raster([[7]], 1000))
    assert result["inputs"]["pop_km2"].tolist() == pytest.approx([7, 100], rel=1e-5)
    assert "off the people raster" in result["sections"]["note"][1]


@pytest.mark.parametrize(
    ("north", "south", "options"),
    [(23, 2, {}), (312, 112, {}), (10, 50, {}), (7, 8, {"vegetated": "3, 6-7"}), (30, 40, {"vegetated": "30"})],
)
def test_vegetation_by_each_legend(folder, north, south, options):
    cover = raster([[north] * 6] * 1 + [[south] * 6] * 1, 500)
    lines = route([(500, 500), (2500, 500)], [(500, 250), (2500, 250)], station_m=9000)
    assert used(lines, "veg_frac", cover=cover, **options) == pytest.approx([0.5, 0], abs=1e-3)


def test_an_unknown_legend_is_refused(folder):
    assert "--vegetated" in refusal(scored, route(ALONG), cover=raster([[81, 82, 90]], 1000))


def test_north_up_and_south_up_land_cover_give_the_same_vegetation(shared):
    lines = gpd.read_file(shared / "data/gas/gas_scigrid_europe.gpkg", bbox=(5.7, 50.4, 6.8, 51.1))
    north, south = (
        gisrisk.pipeline_risk(lines, section_km=2, cover=shared / f"data/gas/corine_aachen{way}.tif")
        for way in ("", "_south_up")
    )
    derived = north["inputs"].query("veg_frac_from == 'derived'")["veg_frac"]
    assert len(derived) > 200 and derived.min() < 0.5 < derived.median()
    assert south["inputs"]["veg_frac"].tolist() == pytest.approx(north["inputs"]["veg_frac"].tolist(), abs=1e-9)
    assert "those of corine" in told(north)


def test_a_stretch_is_of_high_consequence_where_the_circle_holds_twenty_buildings(folder):
    buildings = at(*[(1000, 600)] * 20, *[(2500, 510)] * 19)
    result = gisrisk.pipeline_risk(route(ALONG), buildings=buildings.set_geometry(buildings.buffer(4)))
    half = np.sqrt(result["sections"]["pir_m"][0] ** 2 - 100**2)
    assert result["hca"].total_bounds[[0, 2]] == pytest.approx([1000 - half, 1000 + half], abs=5)
    assert result["sections"].loc[0, ["n_build", "hca_m"]].tolist() == pytest.approx([20, 2 * half], abs=10)
    none = gisrisk.pipeline_risk(route(ALONG), buildings=buildings[1:], output="a.shp")
    assert (len(none["hca"]), none["sections"]["n_build"][0]) == (0, 19)
