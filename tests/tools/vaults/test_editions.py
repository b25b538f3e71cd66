"""Edition 1 is the release 23b6934, and what that release wrote still opens. Its files are in tests/released."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import gisrisk
from tests.scenes import ROOT, TABLE, losses, refusal, sample, told, write

RELEASED = ROOT / "tests/released/23b6934"
LIMITS = "[classes]\nlimits = [1e-5, 2e-5, 3e-5, 4e-5]\n"


def test_edition_1_gives_the_released_numbers_on_the_sample():
    """The released sample gave p_event. Today's has customers and condition, which edition 1 never read."""
    expected = pd.read_csv(RELEASED / "sample_ranking.csv")
    vaults = sample("vaults").assign(p_event=expected["p_event"])
    found = gisrisk.vault_risk(vaults, streets=sample("streets"), edition=1)["vaults"]
    for name in ("loss", "l_human", "l_traffic"):
        # Systems round a projection differently, which shows where a zone has only a sliver of sidewalk.
        np.testing.assert_allclose(found[name], expected[name], rtol=1e-9, atol=1e-13)
    for name in ("id", "rank", "class", "assumed"):
        assert found[name].tolist() == expected[name].tolist()


def test_the_newest_is_the_default_and_the_record_names_the_edition(cli):
    TABLE.to_csv("v.csv", index=False)
    write("s.toml", "[options]\nedition = 1")
    runs = ([], ["--edition", "1"], ["--settings", "s.toml"], ["--settings", "s.toml", "--edition", "2"])
    found = [cli("vault-risk", "v.csv", *flags, "-o", "o.gpkg", "--overwrite", "--json").json for flags in runs]
    assert [summary["edition"] for summary in found] == [2, 1, 1, 2]


@pytest.mark.parametrize("edition", [0, 3, 1.5, "new"])
def test_an_edition_that_does_not_exist_is_refused(edition):
    assert "edition" in refusal(gisrisk.vault_risk, TABLE, edition=edition)


def test_an_edition_is_only_defaults_so_stating_them_all_gives_the_same(folder):
    halves = {"money": 1_000_000, "outage": 8, "traffic": 1000}
    curves = "[curves]\n" + "\n".join(f'{name} = {{ shape = "decay", half = {half} }}' for name, half in halves.items())
    vaults, streets = sample("vaults")[["id", "fault_ka", "geometry"]], sample("streets")
    stated = {"crowd": "queue", "street_rule": "nearest", "set": {"pos_m": 0, "hurt_veh": 0}}
    found = losses(vaults, streets=streets, settings=write("s.toml", curves), **stated)
    np.testing.assert_allclose(found, losses(vaults, streets=streets, edition=1), rtol=1e-12)


def test_edition_1_reads_a_later_field_only_when_told_to():
    plain, more = losses(TABLE, edition=1), TABLE.assign(customers=900, cond_heat="a word of hers")
    assert losses(more, edition=1).tolist() == plain.tolist()
    assert (losses(more, edition=1, map={"customers": "customers"}) > plain).all()


@pytest.mark.parametrize(
    ("named", "edition", "warns"), [("", None, True), ("", 1, False), (2, None, False), (1, None, False), (1, 2, True)]
)
def test_class_limits_that_may_be_for_another_edition_get_a_warning(folder, named, edition, warns):
    settings = write("s.toml", LIMITS + f"[options]\nedition = {named}" * bool(named))
    result = gisrisk.vault_risk(TABLE, settings=settings, edition=edition)
    assert any("class limits in s.toml" in text for text in result.summary["warnings"]) == warns


def test_a_tool_that_is_given_a_released_result_keeps_its_edition_and_says_so():
    stored = gpd.read_file(RELEASED / "ranking.gpkg", layer="vaults")
    for tool, layer, options in (
        (gisrisk.vault_risk, "vaults", {}),
        (gisrisk.robustness, "assets", {"model": "vaults", "runs": 3}),
    ):
        again = tool(RELEASED / "ranking.gpkg", **options)
        np.testing.assert_allclose(again[layer]["loss"], stored["loss"], rtol=1e-9)
        assert "is a result of edition 1" in told(again)
    assert gisrisk.vault_risk(RELEASED / "ranking.gpkg", edition=2).summary["edition"] == 2


@pytest.mark.parametrize("edition", [1, 2])
@pytest.mark.parametrize("name", ["r.gpkg", "r.shp", "r.csv"])
def test_a_result_carries_its_edition_in_any_format(folder, name, edition):
    gisrisk.vault_risk(TABLE, edition=edition, output=name)
    assert gisrisk.vault_risk(name).summary["edition"] == edition


def test_the_released_plan_is_made_again_by_edition_1():
    stored = gpd.read_file(RELEASED / "plan.gpkg", layer="totals").iloc[0]
    measures = ROOT / "examples/vault_measures.csv"
    found = gisrisk.plan(
        RELEASED / "vaults.geojson", model="vaults", measures=measures, budget=stored["budget"], edition=1
    )
    assert found["totals"]["removed"][0] == pytest.approx(stored["removed"], rel=1e-9)


@pytest.mark.parametrize("name", ["settings.toml", "elicited.toml"])
def test_released_settings_open(name):
    assert gisrisk.vault_risk(RELEASED / "vaults.geojson", settings=RELEASED / name).summary["scored"] == 8


@pytest.mark.parametrize("name", ["ranking", "plan", "totals"])
def test_a_released_result_gets_its_report(cli, folder, name):
    assert cli("report", RELEASED / f"{name}.gpkg", "-o", "r.html").status == 0
    worst = gpd.read_file(RELEASED / "ranking.gpkg", layer="vaults").nsmallest(1, "rank")["id"].iloc[0]
    assert worst in (folder / "r.html").read_text(encoding="utf-8")


def test_a_released_result_rolls_up_as_it_did():
    stored = gpd.read_file(RELEASED / "totals.gpkg", layer="totals")
    found = gisrisk.roll_up(RELEASED / "ranking.gpkg", map={"by": "feeder"})["totals"]
    assert found["name"].tolist() == stored["name"].tolist()
    np.testing.assert_allclose(found["total"], stored["total"], rtol=1e-12)
