"""Each step of day_on_desktop.py gives what the library does for the same data."""

import json
import re
import tomllib
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest

import gisrisk
from tests.plugin.visiting import as_shown, visit
from tests.scenes import sample


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("day")


@pytest.fixture(scope="module")
def seen(home, plugin_zip):
    vaults = sample("vaults")
    pd.DataFrame({"id": vaults["id"], "TAMPA": 1000 * vaults["cover_m"]}).to_csv(home / "operations.csv", index=False)
    vaults.drop(columns=["cover_m", "revenue", "clear_s"]).to_file(home / "city.gpkg", layer="vaults")
    sample("streets").to_file(home / "city.gpkg", layer="streets")
    return visit("day_on_desktop.py", home, plugin_zip)


def ranking(*, corrected, **more):
    vaults = sample("vaults").assign(revenue=750_000, clear_s=0.25)
    vaults.loc[(vaults["id"] == "V-200") & corrected, "customers"] = 90_000
    prices = {"injury": 3_200_000, "customer_h": 2.5, "vehicle_h": 40, "currency": "BRL"}
    return gisrisk.vault_risk(vaults, streets=sample("streets"), prices=prices, **more)["vaults"].sort_values(
        "rank", kind="stable"
    )


@pytest.fixture(scope="module")
def first():
    return ranking(corrected=False)


@pytest.fixture(scope="module")
def weighted(seen, home):
    return ranking(corrected=True, settings=home / "weights.toml")


def test_one_screen_takes_a_loaded_table_a_unit_and_brazilian_numbers(seen, first, home):
    assert seen["dialog"]["height"] < 690
    assert Path(seen["dialog"]["file"]).parent == home / "gisrisk"
    assert seen["question"] == ['"Prices" has 2.500. Which do you mean?', "2.5", "2500"]
    assert seen["first"]["ids"] == first["id"].tolist()
    assert "750,000 BRL" in seen["first"]["card"]
    assert "0.25 s" in seen["first"]["card"]


def test_the_panel_says_what_to_find_out(seen, home):
    assert "Depth of the arc" in seen["first"]["to_ask"]
    assert "Clearing time" not in seen["first"]["to_ask"]
    assert {"id", "field", "rank_low", "rank_high"} <= set(pd.read_excel(home / "request.xlsx"))


def test_a_click_on_the_map_opens_that_vaults_card(seen, first):
    assert seen["clicked"].startswith(f"{first['id'].iloc[6]}\nRank 7 of 397")


def test_the_list_is_searched_filtered_and_sorted(seen, first):
    assert seen["searched"] == [label for label in first["id"] if label.startswith("V-01")]
    assert seen["filtered"] == first.query("`class` == 4 and driver == 'human'")["id"].tolist() != []
    assert seen["sorted"] == sorted(first["id"], reverse=True)
    assert seen["on_zones"] == first["id"].tolist()


def test_run_again_takes_the_correction_and_says_what_moved(seen, first):
    again = ranking(corrected=True)
    was, now = (one.set_index("id")["rank"]["V-200"] for one in (first, again))
    assert {key: seen["again"][key] for key in ("ids", "colours")} == as_shown(again)
    assert f"V-200 moved most, from {was} to {now}" in seen["again"]["moved"]
    assert seen["again"]["layers"] == 1


def test_the_values_used_are_there_after_reopening(seen):
    assert "750,000 BRL" in seen["reopened"].partition("Values used")[2]


def test_an_export_has_the_selection_the_weights_and_a_dictionary(seen, home, weighted):
    expected = weighted[weighted["id"].str.startswith("V-1")]
    assert seen["selection"] == expected["id"].tolist()
    exported, columns = gpd.read_file(home / "selection.shp"), ["id", "rank", "class", "loss", "driver", "gap"]
    pd.testing.assert_frame_equal(
        exported[columns], expected.sort_index()[columns].reset_index(drop=True), check_dtype=False
    )
    record = json.loads((home / "selection_shp_run.json").read_text())
    assert (record["weights"]["human"], record["selected_only"]) == (0.8, True)
    assert str(home) not in json.dumps(record)
    meanings = pd.read_csv(home / "selection_fields.csv").set_index("field")
    assert meanings.loc[["rank", "inj_yr", "volt_kv"], "meaning"].notna().all()
    assert meanings.loc["volt_kv", "unit"] == "kV"


def test_the_report_follows_the_sliders(seen, home, weighted):
    page = (home / "report.html").read_text("utf-8")
    assert (
        list(dict.fromkeys(re.findall(r"V-\d{3}", page.partition('id="worst"')[2])))[:10]
        == weighted["id"][:10].tolist()
    )
    assert "other weights than those of the run" in page


def test_saved_weights_are_settings_with_which_a_run_moves_nothing(seen, home, weighted):
    assert tomllib.loads((home / "weights.toml").read_text())["weights"]["human"] == 0.8
    assert seen["weighted"] == seen["with_settings"]["ids"] == weighted["id"].tolist()
    assert "no rank changed" in seen["with_settings"]["moved"]
    assert not seen["with_settings"]["own"]


def test_robustness_starts_from_the_run_and_the_panel_opens_on_its_ranking(seen, weighted):
    assert seen["study"]["loss"] == pytest.approx(weighted.sort_index()["loss"].tolist(), rel=1e-9)
    assert seen["study"]["ids"] == weighted["id"].tolist()


def test_the_geopackage_alone_can_be_run_again_and_her_edits_in_it_are_kept(seen):
    assert "was edited after its run" in seen["edited"]
    assert seen["alone"]["kept"] == 7
    assert "vault_risk.gpkg" not in seen["alone"]["file"]


def test_qgis_quits_cleanly(seen, home):
    assert (seen["status"], (home / "on_quitting.txt").exists(), "Traceback" in seen["stderr"]) == (0, False, False)


def test_the_plugin_follows_a_qgis_in_portuguese(tmp_path, plugin_zip):
    for name in ("vaults", "streets"):
        sample(name).drop(columns="revenue", errors="ignore").to_file(tmp_path / "city.gpkg", layer=name)
    (tmp_path / "profiles/default/QGIS").mkdir(parents=True)
    locale = "[locale]\noverrideFlag=true\nuserLocale=pt_BR\nglobalLocale=pt_BR\n"
    (tmp_path / "profiles/default/QGIS/QGIS3.ini").write_text(locale)
    found = visit("portuguese_on_desktop.py", tmp_path, plugin_zip)
    assert "Posição 1 de 397" in found["card"]
    assert re.search(r"0,00\d+", found["tip"])
    assert "750.000 GBP" in found["own_card"]
    assert "V-200" in found["moved"].splitlines()[0]
    shown = " ".join([found["card"], found["moved"], *found["labels"], *found["legend"]])
    shown = shown.replace(tmp_path.parent.as_posix(), "")  # As in pytest-of-USER.
    assert re.findall(r"\b(?:the|and|of|highest|assumed|given|Voltage)\b", shown) == []
