"""The short cuts of the strike probability, against the long way round."""

import itertools
from unittest import mock

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod, Transformer
from scipy.special import ndtr, owens_t

from gisrisk.geometry import gaussian
from gisrisk.geometry.box_batches import box_batches
from gisrisk.geometry.distance_bound import Clearance
from gisrisk.geometry.ellipses import Ellipses
from gisrisk.geometry.polygon_probability import PolygonProbability


def scene(seed, lat):
    """A winding corridor, a large area with a hole, and a yard so small that its outline is one run."""
    random = np.random.default_rng(seed)
    shapes = [
        shapely.LineString(random.normal(0, 1500, (6, 2)).cumsum(axis=0)).buffer(random.uniform(20, 400), quad_segs=32),
        shapely.box(-30_000, 4000, -12_000, 22_000).difference(shapely.Point(-20_000, 12_000).buffer(3000)),
        shapely.box(0, 0, 30, 20),
    ]
    to_world = Transformer.from_crs(f"+proj=aeqd +lat_0={lat} +lon_0=10 +ellps=WGS84", 4326, always_xy=True)
    xy = np.r_[random.normal(0, 2500, (25, 2)), random.uniform(-35_000, 25_000, (15, 2)), random.normal(10, 30, (4, 2))]
    sigmas = 10 ** random.uniform(1.5, 3.8, (2, len(xy)))
    ellipses = Ellipses(*to_world.transform(*xy.T), *sigmas, random.uniform(0, 180, len(xy)))
    return shapely.transform(np.array(shapes), to_world.transform, interleaved=False), ellipses


def every_edge(polygon, lon, lat, major_m, minor_m, azimuth):
    level = Transformer.from_pipeline(f"+proj=ortho +lat_0={lat} +lon_0={lon} +ellps=WGS84")
    total, sin, cos = 0, np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))
    for ring in shapely.get_rings(shapely.orient_polygons(polygon)):
        east, north = level.transform(*shapely.get_coordinates(ring).T)
        points = (east * cos - north * sin) / minor_m + 1j * (east * sin + north * cos) / major_m
        way = np.diff(points) / np.abs(np.diff(points))
        for sign, seen in ((-1, points[:-1] / way), (1, points[1:] / way)):
            h, s = -seen.imag, seen.real
            total += sign * (np.arctan(s / h) / (2 * np.pi) - owens_t(h, s / h)).sum()
    return total


@pytest.mark.parametrize(("seed", "lat"), list(enumerate([0, -23, 45, 60, -70, 80])))
def test_every_pair_has_the_sum_over_all_its_edges_and_none_over_the_threshold_is_lost(seed, lat):
    polygons, ellipses = scene(seed, lat)
    expected = np.array([[every_edge(one, *stroke) for one in polygons] for stroke in zip(*ellipses, strict=True)])
    assert (expected > 0.001).sum() > 10
    for least in (0, 0.001, 0.2):
        found, chances = np.zeros(expected.shape), PolygonProbability(polygons, np.arange(3)).chances(ellipses, least)
        found[chances.ellipse, chances.polygon] = chances.probability
        assert found == pytest.approx(np.where(expected >= least, expected, 0), abs=3e-9)


@given(st.floats(-40, 40).filter(lambda h: abs(h) > 1e-12), st.floats(-1e4, 1e4))
def test_owens_t_is_scipys(h, along):
    assert gaussian.owen(np.array([h]), np.array([along]))[0] == pytest.approx(owens_t(h, along / h), abs=1e-12)


@pytest.mark.parametrize(("seed", "lat"), list(enumerate([0, 45, -70, 88])))
def test_a_clearance_is_never_more_than_the_distance_and_not_much_less(seed, lat):
    whole = shapely.union_all(polygons := scene(seed, lat)[0])
    random, geod = np.random.default_rng(seed), Geod(ellps="WGS84")
    lon, north, _ = geod.fwd([10] * 300, [lat] * 300, random.uniform(0, 360, 300), random.uniform(0, 50_000, 300))
    outline = shapely.get_coordinates(shapely.segmentize(whole, 0.002))
    true_m = [
        geod.inv(*np.broadcast_to(one, outline.shape).T, *outline.T)[2].min() for one in zip(lon, north, strict=True)
    ]
    true_m = np.where(shapely.contains_xy(whole, lon, north), 0, true_m)
    least_m = Clearance(polygons, lambda *xy: shapely.contains_xy(whole, *xy)).least_m(np.array(lon), np.array(north))
    assert (least_m <= true_m).all()
    assert np.median(least_m[true_m > 2000] / true_m[true_m > 2000]) > 0.4


@given(st.integers(0, 10_000), st.sampled_from([1, 30, 3000]))
def test_every_box_is_in_one_batch_with_all_that_it_meets(seed, pairs):
    random = np.random.default_rng(seed)
    corners = random.uniform(0, 50, (2, 2, 60))
    boxes, others = np.concatenate([corners, corners + random.exponential(4, corners.shape)], axis=1)
    with mock.patch("gisrisk.geometry.box_batches._PAIRS", pairs):
        batches = list(box_batches(boxes, others))
    assert sorted(np.concatenate([rows for rows, _ in batches])) == list(range(60))
    meeting = shapely.STRtree(shapely.box(*others)).query(shapely.box(*boxes))
    assert set(zip(*meeting, strict=True)) <= {pair for batch in batches for pair in itertools.product(*batch)}


def test_a_polygon_on_the_far_side_of_the_globe_is_not_seen_through_it():
    yards = np.array([shapely.box(-0.01, 39.99, 0.01, 40.01), shapely.box(179.97, -40.4, 179.99, -40.36)])
    lon, lat = np.array([[0, 40], [179.98, -40.38], [-0.02, 40]]).T  # The last is straight above the second yard.
    ellipses = Ellipses(lon, lat, *np.full((2, 3), 2000.0), np.zeros(3))
    chances = PolygonProbability(yards, np.arange(2)).chances(ellipses, 0)
    assert (chances.ellipse.tolist(), chances.polygon.tolist()) == ([0, 1, 2], [0, 1, 0])


@pytest.mark.parametrize("sigma_m", [0.001, 0.3, 5])
def test_single_precision_loses_no_small_ellipse_in_a_batch_as_wide_as_a_country(sigma_m):
    """Each is one sigma outside the west side of its yard, which is a meridian."""
    lon, lat = np.random.default_rng(0).uniform((-55, -25), (-40, -10), (40, 2)).T
    outside, _, _ = Geod(ellps="WGS84").fwd(lon, lat, np.full(40, 270), np.full(40, sigma_m))
    yards = shapely.box(lon, lat - 0.001, lon + 0.002, lat + 0.001)
    ellipses = Ellipses(outside, lat, *np.full((2, 40), sigma_m), np.zeros(40))
    chances = PolygonProbability(yards, np.arange(40)).chances(ellipses, 0.001)
    assert chances.probability == pytest.approx(np.full(40, ndtr(-1)), abs=1e-5)


@given(st.floats(-180, 180), st.floats(-89, 89), st.floats(1, 200_000), st.floats(0, 360))
def test_an_outline_is_at_its_geodesic_distances_and_bearings(lon, lat, major_m, azimuth):
    ellipse = Ellipses(*np.array([[lon], [lat], [major_m], [major_m / 3], [azimuth]]))
    corners = shapely.get_coordinates(ellipse.outlines(1))[:48:12]
    bearings, metres = azimuth - 90 * np.arange(4), np.tile([major_m, major_m / 3], 2)
    geod = Geod(ellps="WGS84")
    expected = geod.fwd([lon] * 4, [lat] * 4, bearings, metres)[:2]
    assert max(geod.inv(*corners.T, *expected)[2]) < 1e-5 * major_m
