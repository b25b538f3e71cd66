"""One visit to the QGIS desktop under Xvfb, from installing the zip to unloading it. It leaves screenshots too."""

import sys
import tomllib

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest

import gisrisk
from tests.plugin.visiting import as_shown, visit
from tests.scenes import SAMPLE, points

MARKUP = "<b>x</b> & <img src=y>"
CITY = {name: f"{SAMPLE}::{name}" for name in ("vaults", "streets", "places")}


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("desktop")


@pytest.fixture(scope="module")
def seen(home, plugin_zip):
    mine = points().assign(id=[MARKUP, "b", "c", "d"], DIAM_MM=1000 * points()["cover_m"]).drop(columns="cover_m")
    mine.to_file(home / "mine.gpkg")
    mine[:0:-1].assign(DIAM_MM=[1900, 300, 500], more=1).to_file(home / "fewer.gpkg")
    return visit("on_desktop.py", home, plugin_zip)


def test_one_click_gives_the_sample_citys_map_and_list(seen):
    assert seen["city"] == {**as_shown(gisrisk.vault_risk(**CITY)["vaults"]), "zones": False}


def test_a_click_zooms_to_the_asset_and_its_card_explains_it(seen):
    first, second = gisrisk.vault_risk(**CITY)["vaults"].nsmallest(2, "rank").itertuples()
    assert seen["asset"]["centre"] == pytest.approx([first.geometry.x, first.geometry.y], abs=0.01)
    assert seen["asset"]["zones"]
    words = (first.id, "Rank 1 of 397", f"{100 * first.gap / first.loss:.2g} % less", second.id, "Thrown cover")
    words += (f"{first.fault_ka:.3g} kA", "given", "derived", "assumed")
    assert [word for word in words if word not in seen["asset"]["card"]] == []


def test_a_slider_gives_the_engines_ranking_on_the_map_in_the_list_and_in_the_export(seen, home):
    others = {"money": 0.4423, "outage": 0.0944, "traffic": 0.1247}
    lines = [f"{name} = {0.2 * weight / sum(others.values())}" for name, weight in others.items()]
    (home / "w.toml").write_text("\n".join(["[weights]", "human = 0.8", *lines]))
    expected, exported = (
        gisrisk.vault_risk(**CITY, settings=home / "w.toml")["vaults"],
        gpd.read_file(home / "weighted.shp"),
    )
    assert seen["weighted"] == as_shown(expected) != seen["reset"]
    columns = ["id", "rank", "class", "score", "driver", "loss", "risk", "l_human"]
    pd.testing.assert_frame_equal(exported[columns], expected[columns], check_dtype=False)
    assert exported["why"][0].partition("%")[0] == expected["why"][0].partition("%")[0]
    pd.testing.assert_frame_equal(exported[["gap", "g_human"]], expected[["gap", "g_human"]])
    times = (0.8 / 0.3386) / (0.2 / sum(others.values()))
    assert f"one injury counts as much as {round(1_810_000 * times, -5):,.0f} GBP" in seen["implied_by_slider"]


def test_manholes_and_a_raw_extract_give_a_map_and_a_shapefile_twice_in_one_project(shared, seen):
    city = shared / "data/city"
    for number, (run, injury) in enumerate(zip(seen["extract"], (1_810_000, 500_000), strict=True), 1):
        given = {"osm": city / "helsinki.osm.pbf", "prices": {"injury": injury}}
        expected = gisrisk.vault_risk(f"{city}/helsinki.gpkg::manholes", **given)["vaults"]
        assert run["loss"] == pytest.approx(expected["loss"].tolist(), rel=1e-9)
        years = 1 / expected.nsmallest(1, "rank")["inj_yr"].iloc[0]
        assert f"Expected: one injury in {float(f'{years:.3g}'):,.0f} years" in run["card"]
        assert f"{injury:,} GBP" in run["implied"]
        assert run["has_names"] == [True] * number


def test_back_at_the_runs_weights_one_button_exports_and_one_reports(seen, home):
    expected = gisrisk.vault_risk(**CITY)["vaults"]
    assert seen["reset"] == as_shown(expected)
    assert gpd.read_file(home / "plain.shp")["loss"].tolist() == pytest.approx(expected["loss"].tolist(), rel=1e-12)
    assert "<html" in seen["report"]
    assert seen["cleared"] == []


def test_the_dialog_shows_its_matches_before_it_is_run(seen):
    assert seen["hints"] == {
        "COVER_M": "Found: DIAM_MM, in mm",
        "CLEAR_S": "No column found; failing other layers, 0.5 s",
    }


def test_markup_in_a_name_shows_as_text_and_a_result_has_its_inputs(seen):
    assert MARKUP in seen["own"]["ids"]
    assert seen["own"]["card"].startswith(MARKUP)
    assert seen["own"]["tip"].startswith(MARKUP)
    assert "0.8 m" in seen["own"]["card"].partition("Values used")[2]


def test_a_run_onto_a_loaded_geopackage_shows_on_the_map_in_the_list_and_on_the_card(seen, home):
    for run, source in zip(seen["again"], ("mine.gpkg", "fewer.gpkg"), strict=True):
        expected = gisrisk.vault_risk(home / source)["vaults"]
        first = expected.nsmallest(1, "rank").iloc[0]
        assert {key: run[key] for key in ("ids", "colours")} == as_shown(expected)
        assert f"{first['DIAM_MM'] / 1000:.3g} m" in run["card"].partition("Values used")[2]


def test_a_valid_unit_is_not_red(seen):
    assert seen["red"] == {"DIAM_MM mm": False, "DIAM_MM kg": True}


def test_the_full_dialog_writes_one_geopackage_and_opens_on_the_ranking(seen):
    assert (seen["loaded"]["order"][:2], seen["loaded"]["active"]) == (["Vault risk", "Hazard zones"], "Vault risk")
    assert {"vaults", "zones", "inputs", "to_ask"} <= set(pyogrio.list_layers(seen["loaded"]["file"])[:, 0])


def test_a_batch_runs_each_row_with_an_output_left_blank(seen, home):
    assert (seen["batch_log"].count("correctly executed"), "failed" in seen["batch_log"]) == (2, False)
    for row in (0, 1):
        expected = gisrisk.vault_risk(home / "mine.gpkg", set={"clear_s": row + 1})["vaults"]["flash_m"]
        assert pd.read_csv(home / f"batch{row}.csv")["flash_m"].tolist() == pytest.approx(expected.tolist())


def test_every_sample_opens_and_an_outage_shows_its_strokes(seen):
    assert ["Rank 1 of" in card and "Values used" in card for card in seen["samples"].values()] == [True] * 4
    assert "Candidate strokes" in seen["outage"]["card"]
    count = int(seen["outage"]["card"].partition("Candidates\n")[2].split()[0])
    assert seen["outage"]["outlines"] == 2 * count > 0
    assert 2000 < seen["first_stroke"] < 2030


def test_the_interview_draws_the_curve_and_writes_settings_that_a_tool_takes(seen, home):
    assert seen["curve"][::25] == pytest.approx([1 - part**2.409421 for part in (0, 0.25, 0.5, 0.75, 1)], abs=1e-6)
    assert tomllib.loads((home / "asked.toml").read_text())["curves"]["human"]["worst"] == 4
    assert gisrisk.vault_risk(points(), settings=home / "asked.toml").summary["scored"] == 4
    assert "Averse" in seen["implied"][0]


def test_without_libraries_it_offers_to_set_up_and_diagnostics_name_the_python(seen):
    assert seen["at_second_start"] == ""
    assert seen["offer"].count("libraries are needed") == 1
    assert "holds no libraries" in seen["empty_bundle"]
    assert f"{sys.executable}\nIn use." in seen["diagnostics"]
    assert f"pandas {pd.__version__}" in seen["diagnostics"]


def test_unloading_during_a_run_leaves_nothing(seen):
    assert seen["running_at_unload"]
    assert seen["left"] == []
