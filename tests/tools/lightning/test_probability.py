import json
from itertools import product

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import Geod
from scipy.stats import ncx2

import gisrisk
from tests.scenes import REFERENCE, drawn, told
from tests.tools.lightning.scenes import K, across, hits, line, strokes

LEVEL = "+proj=ortho +lat_0=-23 +lon_0=-43 +ellps=WGS84"
"""The plane that touches the ground at its origin."""


def in_plane(polygon, x, y, major_m, minor_m, azimuth):
    """pd for a polygon that is given in a stroke's own level plane."""
    area = gpd.GeoDataFrame(geometry=[shapely.affinity.translate(polygon, -x, -y)], crs=LEVEL)
    stroke = pd.DataFrame([{"lon": -43, "lat": -23, "major_m": major_m, "minor_m": minor_m, "azimuth": azimuth}])
    return hits(stroke, area, min_pd=0)["pd"].sum()


def test_the_reference_polygons():
    shapes = json.loads((REFERENCE / "gaussian_polygons.json").read_text())
    cases = [(shapely.from_wkt(shape["wkt"]), case) for shape in shapes for case in shape["cases"]]
    found = [
        in_plane(area, *(case[key] for key in ("x", "y", "major_m", "minor_m", "azimuth"))) for area, case in cases
    ]
    assert len(cases) > 50
    assert found == pytest.approx([case["probability"] for _, case in cases], abs=1e-10)


@pytest.mark.parametrize("crs", [4326, 3857, 3413])
def test_the_arctic_reference_in_any_crs(crs):
    route = gpd.read_file(REFERENCE / "arctic_line.geojson").to_crs(crs)
    expected = pd.read_csv(REFERENCE / "arctic_strokes.csv").set_index("id")["expected_pd"]
    found = hits(REFERENCE / "arctic_strokes.csv", route, min_pd=0).set_index("stroke")["pd"]
    assert found.reindex(expected.index, fill_value=0).tolist() == pytest.approx(expected.tolist(), abs=2e-4)


def test_published_collision_probabilities_for_circles(shared):
    for case in pd.read_csv(shared / "reference/outside/bvn_circle_vectors.csv", comment="#").itertuples():
        circle = shapely.Point(0, 0).buffer(case.radius, quad_segs=256)
        found = in_plane(circle, case.mean_x, case.mean_y, case.sigma_y * K, case.sigma_x * K, 0)
        assert found == pytest.approx(case.p_published, rel=1e-3, abs=1e-8), case.case


def test_polycubs_published_polygons(shared):
    hexagon, disc = pd.read_csv(shared / "reference/outside/bvn_polygon_vectors.csv", comment="#").itertuples()
    shapes = [
        shapely.from_wkt(f"LINESTRING ({hexagon.vertices.replace(';', ',')})").convex_hull,
        shapely.Point(3, 2).buffer(5, quad_segs=32),
    ]
    for case, shape in zip((hexagon, disc), shapes, strict=True):
        large = shapely.transform(shape, lambda xy: 100 * xy)
        found = in_plane(large, 100 * case.mean_x, 100 * case.mean_y, *[100 * case.sigma * K] * 2, 0)
        assert found == pytest.approx(case.p_published, abs=1e-8)


@pytest.mark.parametrize(("x", "y", "expected"), [(0, 0, 0.25), (5000, 0, 0.5), (5000, 5000, 1), (0, -1e-7, 0.25)])
def test_a_centre_on_a_vertex_or_an_edge(x, y, expected):
    assert in_plane(shapely.box(0, 0, 10_000, 10_000), x, y, 300, 300, 0) == pytest.approx(expected, abs=1e-8)


def test_a_substation_with_a_hole_is_the_difference_of_two_noncentral_chi_squares():
    ring = shapely.Point(0, 0).buffer(900, quad_segs=512).difference(shapely.Point(0, 0).buffer(400, quad_segs=512))
    outer, inner = ncx2.cdf([3**2, (4 / 3) ** 2], 2, (500 / 300) ** 2)
    assert hits(strokes((500, 0), sigma=300), drawn(ring))["pd"][0] == pytest.approx(outer - inner, abs=2e-6)


def test_the_confidence_of_the_ellipse_sets_its_sigma():
    record = strokes((0, 400), major_m=1000.0, minor_m=1000.0)
    assert hits(record, confidence=0.99)["pd"][0] == pytest.approx(across(400, 1000 / 3.034854), abs=1e-5)


def test_an_ellipse_of_50_km_is_not_dropped_from_40_km_away():
    record = strokes((0, 40_000), (0, 40_000), major_m=50_000.0, minor_m=500.0, azimuth=[0, 90])
    found = hits(record)
    assert found["stroke"].tolist() == [1]
    assert found["pd"][0] == pytest.approx(across(40_000, 50_000 / K), rel=1e-4)


@pytest.mark.parametrize("start", [(-50, -10), (176, 62)])
def test_a_line_of_1000_km_is_true_from_end_to_end_and_over_the_antimeridian(start):
    geod, along = Geod(ellps="WGS84"), np.linspace(20e3, 980e3, 25)
    lon, lat, back = geod.fwd(*np.broadcast_arrays(*start, 80.0, along))
    lon, lat, _ = geod.fwd(lon, lat, back + 90, 0 * lon + 400)
    record = pd.DataFrame({"lon": lon, "lat": lat, "major_m": 3000, "minor_m": 300 * K, "azimuth": back})
    route = shapely.LineString([start, geod.fwd(*start, 80, 1e6)[:2]])
    found = hits(record, gpd.GeoDataFrame({"buffer_m": [250]}, geometry=[route], crs=4326))
    assert found["pd"].tolist() == pytest.approx([across(400, 300)] * 25, abs=2e-4)


def test_parallel_circuits_each_get_the_stroke():
    both = pd.concat([line(id="A"), line(id="B").set_geometry(line().translate(0, 30))])
    found = hits(strokes((0, 300), sigma=400), both)
    assert dict(zip(found["line"], found["pd"], strict=True)) == pytest.approx(
        {"A": across(300, 400), "B": across(270, 400)}, abs=1e-5
    )


def test_ground_that_two_parts_of_a_line_share_counts_once():
    twice = drawn(shapely.MultiLineString([[(-20_000, 0), (20_000, 0)], [(-20_000, 100), (20_000, 100)]]), buffer_m=250)
    assert hits(strokes((0, 50), sigma=400), twice)["pd"][0] == pytest.approx(across(0, 400, 300), abs=1e-5)


def test_each_filter_is_counted():
    record = strokes(*[(0, 0)] * 5, (0, 9000), seconds=[0, 0, 1, 2, 3, 4], cloud=[0, 0, 1, 0, 0, 0])
    record["peak_ka"] = [-20, -20, -20, 9.9, -10, 30]
    result = gisrisk.stroke_probability(record, lines=line())
    assert result["hits"]["stroke"].tolist() == [1, 5]
    assert result.summary["left_out"] == {
        "cloud pulses": 1,
        "strokes under 10 kA": 1,
        "duplicate strokes": 1,
        "strokes with pd under 0.001 on every line": 1,
    }


def test_an_incomplete_ellipse_is_filled_in_and_that_is_said():
    record = strokes(*[(0, 280)] * 3, major_m=[900, 900, None], minor_m=[100, 0, None], azimuth=[None, 90, None])
    result = gisrisk.stroke_probability(record, lines=line())
    assert result["hits"]["pd"].tolist() == pytest.approx(across(280, np.array([300, 50, 1300]) / K), abs=1e-5)
    assert [result.summary["fields"][name]["assumed"] for name in ("major_m", "azimuth")] == [1, 1]
    assert result.summary["notes"] == {
        "an axis of 0, taken as 50 m": 1,
        "no azimuth: taken as a circle of equal area": 1,
    }


def test_the_ellipses_are_drawn_with_their_size_and_bearing():
    record = strokes((0, 0), major_m=2000.0, minor_m=500.0, azimuth=90)
    drawing = gisrisk.stroke_probability(record, lines=line())["ellipses"]
    assert drawing.total_bounds == pytest.approx([-2000, -500, 2000, 500], abs=0.01)


def test_no_hit_and_no_stroke_give_empty_layers(folder):
    for record, name in product((strokes((0, 9000)), strokes((0, 0), peak_ka=5)), ("a.gpkg", "a.shp", "a.csv")):
        result = gisrisk.stroke_probability(record, lines=line(), output=name, overwrite=True)
        assert (len(result["hits"]), len(result["ellipses"]), len(gpd.read_file(name, layer=0))) == (0, 0, 0)
    assert "No stroke of strokes is left" in told(result)


def scene(seed):
    """A crooked line in sectors, which may cross itself, among strokes of every size."""
    random = np.random.default_rng(seed)
    xy = np.cumsum(random.normal(0, 1500, (9, 2)), axis=0)
    route = drawn(*(shapely.LineString(xy[at : at + 3]) for at in (0, 2, 4, 6)), id="L", sector=list("abca"))
    major_m = random.lognormal(7, 1.2, 40)
    ellipses = {"major_m": major_m, "minor_m": major_m * random.uniform(0.1, 1, 40), "azimuth": random.random(40) * 360}
    return route, strokes(*(random.choice(xy, 40) + random.normal(0, 1200, (40, 2))), **ellipses)


def chances(record, route, **options):
    return hits(record, route, **{"min_pd": 0, **options}).set_index("stroke")["pd"].reindex(range(1, 41), fill_value=0)


SEEDS = given(st.integers(0, 10**6))
FEW = settings(max_examples=8)


@FEW
@SEEDS
def test_sectors_add_up_to_their_line(seed):
    route, record = scene(seed)
    whole = chances(record, route).sum()
    for options in ({}, {"sector_km": 0.7}):
        result = gisrisk.lightning_risk(record, lines=route, min_pd=0, **options)
        assert result["sectors"]["strikes"].sum() == pytest.approx(whole, abs=1e-5)
        assert result["lines"]["strikes"][0] == pytest.approx(whole, abs=1e-5)


@FEW
@SEEDS
def test_pd_does_not_depend_on_crs_vertex_order_or_row_order(seed):
    route, record = scene(seed)
    expected = pytest.approx(chances(record, route).tolist(), abs=1e-5)
    assert chances(record.to_crs(3857), route.to_crs(2263)).tolist() == expected
    assert chances(record[::-1], route.set_geometry(route.reverse())[::-1]).tolist() == expected


@FEW
@given(st.integers(0, 10**6), st.floats(0, 360), st.floats(-80, 80))
def test_pd_does_not_depend_on_a_turn_of_the_scene_or_its_latitude(seed, turn, lat):
    route, record = scene(seed)
    plane = f"+proj=aeqd +lat_0={lat:.3f} +lon_0=179.99 +ellps=WGS84"

    def moved(layer):
        return layer.set_geometry(layer.rotate(-turn, origin=(0, 0))).set_crs(plane, allow_override=True)

    def with_true_bearings(layer, bearing):
        ahead = shapely.points(layer.get_coordinates() + np.c_[np.sin(bearing), np.cos(bearing)])
        ends = (gpd.GeoSeries(points, crs=layer.crs).to_crs(4326) for points in (layer.geometry, ahead))
        return layer.assign(azimuth=Geod(ellps="WGS84").inv(*np.hstack([end.get_coordinates() for end in ends]).T)[0])

    bearing = np.radians(record["azimuth"].to_numpy())
    turned = chances(with_true_bearings(moved(record), bearing + np.radians(turn)), moved(route))
    assert turned.tolist() == pytest.approx(chances(with_true_bearings(record, bearing), route).tolist(), abs=1e-5)


@FEW
@SEEDS
def test_the_threshold_drops_only_what_is_under_it(seed):
    route, record = scene(seed)
    everything = chances(record, route)
    for least in (0.001, 0.05):
        assert chances(record, route, min_pd=least).tolist() == pytest.approx(everything * (everything >= least))
