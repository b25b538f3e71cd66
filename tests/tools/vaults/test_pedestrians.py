"""Places and counts here are simulated, but for those of Melbourne and New York."""

import math

import geopandas as gpd
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod
from scipy import stats

import gisrisk
from gisrisk.geometry.distance_decay import decayed_counts
from gisrisk.tools.vaults.pedestrians import leave_one_out_error
from tests.scenes import at, drawn, refusal, streets, told

HERE = at((0, 0))
CAFES = at((50, 0), (0, 390), (-410, 0), (0, -1590), (1610, 0), amenity="cafe")


def formula(*metres, level=30):
    close, wide = (sum(math.exp(-m / scale) for m in metres if m < 4 * scale) for scale in (100, 400))
    return level * (close + 0.1) ** 0.4 * (wide + 0.1) ** 0.2


def walkers(vaults=HERE, **context):
    return gisrisk.vault_risk(vaults, **context)["inputs"]["ped_per_h"].tolist()


def test_the_formula_by_hand():
    assert walkers(places=CAFES) == pytest.approx([formula(50, 390, 410, 1590, 1610)], rel=1e-5)


@given(st.integers(0, 10**6), st.floats(-180, 180) | st.just(179.999), st.floats(-80, 80))
def test_the_sums_are_those_of_brute_force_anywhere(seed, lon, lat):
    xy = np.random.default_rng(seed).normal((lon, lat), 0.005, (60, 2))
    xy[:, 0] = (xy[:, 0] + 180) % 360 - 180
    here, there = np.broadcast_arrays(xy[:25, None], xy[None, 25:])
    metres = Geod(ellps="WGS84").inv(here[..., 0], here[..., 1], there[..., 0], there[..., 1])[2]
    expected = [np.where(metres < 4 * scale, np.exp(-metres / scale), 0).sum(axis=1) for scale in (100, 400)]
    found = decayed_counts(shapely.points(xy[:25]), shapely.points(xy[25:]), (100, 400), 4)
    np.testing.assert_allclose(found, expected, rtol=1e-6)


@pytest.mark.parametrize(
    "columns",
    [
        {"amenity": ["bank", "bench"]},
        {"fclass": ["fast_food", "park"]},
        {"amenity": ["Farmácia", None]},
        {"amenity": ["bar;nightclub", "barber"]},
        {"other_tags": ['"name"=>"A","amenity"=>"pub"', '"disused:amenity"=>"pub"']},
    ],
)
def test_only_places_of_a_known_class_count(columns):
    assert walkers(places=at((80, 0), (5, 0), **columns)) == pytest.approx([formula(80)], rel=1e-5)


def test_a_layer_with_no_class_counts_whole_and_a_polygon_at_its_middle():
    layer = drawn(shapely.box(70, -10, 90, 10), shapely.box(-5, 195, 5, 205))
    assert walkers(places=layer) == pytest.approx([formula(80, 200)], rel=1e-5)


def test_places_with_no_known_class_are_refused_with_the_classes_that_count():
    message = refusal(gisrisk.vault_risk, HERE, places=at((9, 0), amenity="bench"))
    assert [word for word in ("restaurant", "bench", "--map places.amenity") if word not in message] == []


def test_a_vault_that_the_places_do_not_cover_is_not_made_safe_in_silence():
    result = gisrisk.vault_risk(at((0, 0), (5000, 0)), places=CAFES)
    assert result["vaults"]["note"].str.contains("no place within", na=False).tolist() == [False, True]
    assert "rank too low" in told(result)


def test_a_count_on_the_vault_or_its_street_wins_and_nobody_walks_on_a_motorway():
    layer = streets(0, 100, 200, highway=["primary", "primary", "motorway"], ped_per_h=[None, 77, None])
    found = walkers(
        at((0, 0), (0, 0), (0, 100), (0, 200), ped_per_h=[5, None, None, None]), streets=layer, places=CAFES
    )
    assert found == pytest.approx([5, formula(50, 390, 410, 1590), 77, 10], rel=1e-5)


def test_counts_set_the_level_by_their_median_ratio_and_tell_their_error():
    metres, levels = (100, 200, 300), (50, 100, 400)
    flows = [formula(m, level=level) for m, level in zip(metres, levels, strict=True)]
    result = gisrisk.vault_risk(at((0, 60)), places=HERE, counts=at(*((m, 0) for m in metres), ped_per_h=flows))
    assert result["inputs"]["ped_per_h"][0] == pytest.approx(formula(60, level=100), rel=1e-5)
    assert "leave-one-out error is a factor of 5.00" in told(result)  # Of 250/50, 225/100 and 400/75.


@given(st.lists(st.floats(1, 1000), min_size=2, max_size=12).map(np.array))
def test_the_leave_one_out_error_is_that_of_leaving_each_out(ratios):
    misses = np.array([ratio / np.median(np.delete(ratios, at)) for at, ratio in enumerate(ratios)])
    assert leave_one_out_error(ratios) == pytest.approx(np.median(np.maximum(misses, 1 / misses)))


@pytest.mark.parametrize(("west_m", "words"), [(-15_000, "15.0 km from any vault"), (90_000, "do not overlap")])
def test_counts_far_from_every_vault_are_refused(west_m, words):
    message = refusal(gisrisk.vault_risk, HERE, places=CAFES, counts=at((west_m, 0), (95_000, 0), ped_per_h=200))
    assert words in message
    assert "the same city" in message


def test_without_places_or_counts_the_run_says_that_it_guesses_and_where_to_get_an_extract():
    layer = streets(0, highway="primary")
    assert "download.geofabrik.de" in told(gisrisk.vault_risk(HERE, streets=layer))
    for known in ({"places": CAFES}, {"set": {"ped_per_h": 200}}):
        assert "are a guess" not in told(gisrisk.vault_risk(HERE, streets=layer, **known))


@pytest.mark.parametrize("city", ["melbourne", "new_york"])
def test_places_alone_follow_real_counts(shared, city):
    path = shared / f"data/footfall/{city}.gpkg"
    counts = gpd.read_file(path, layer="counts")
    found = walkers(counts[["geometry"]], places=f"{path}::places")
    assert stats.spearmanr(found, counts["ped_per_h"]).statistic >= 0.6


def test_places_that_are_left_out_are_named_and_can_be_counted():
    layer = at((80, 0), (0, 90), amenity=["cafe", "padaria"])
    assert "1 other row left out, such as padaria" in told(gisrisk.vault_risk(HERE, places=layer))
    assert walkers(places=layer, map={"places.amenity": ""}) == pytest.approx([formula(80, 90)], rel=1e-5)


def test_counts_for_a_whole_day_are_doubted():
    counts = at((0, 9), ped_per_h=24 * formula(50, 390, 410, 1590))
    assert "Are the counts for an hour" in told(gisrisk.vault_risk(HERE, places=CAFES, counts=counts))
