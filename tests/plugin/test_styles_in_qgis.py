import sqlite3

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gisrisk
from gisrisk.catalog.shared import CLASSES, ZONES
from gisrisk.decision.preferences import Preferences
from gisrisk.decision.ranking import rank_table
from gisrisk.tools import TOOLS
from plugin import weights
from tests.scenes import SAMPLE, points


def test_a_geopackage_from_the_command_line_opens_styled(qgis, folder):
    gisrisk.vault_risk(points().rename(columns={"id": "it's [%x%]"}), map={"id": "it's [%x%]"}, output="r.gpkg")
    found = qgis.inside("open_and_draw", addresses={name: f"r.gpkg|layername={name}" for name in ("vaults", "zones")})
    assert found["vaults"]["legend"][:5] == [label for label, _ in CLASSES.values()]
    assert CLASSES[5][1] in found["vaults"]["colours"]
    assert found["vaults"]["alias"] == "Expected loss (utility a year)"
    assert found["vaults"]["tip"].startswith("<b>007</b><br>Rank: ")
    assert (found["zones"]["legend"][0], found["zones"]["from_scale"]) == (ZONES["cover"][0], 5000)


def test_a_style_that_the_user_has_saved_outlasts_a_second_run(folder):
    gisrisk.vault_risk(points(), output="r.gpkg")
    with sqlite3.connect("r.gpkg") as database:
        database.execute("UPDATE layer_styles SET styleName = 'mine' WHERE f_table_name = 'vaults'")
    gisrisk.vault_risk(points(), output="r.gpkg", overwrite=True)
    with sqlite3.connect("r.gpkg") as database:
        found = database.execute("SELECT f_table_name, styleName FROM layer_styles WHERE useAsDefault").fetchall()
    assert sorted(found) == [("inputs", "gisrisk"), ("to_ask", "gisrisk"), ("vaults", "mine"), ("zones", "gisrisk")]


@given(st.lists(st.tuples(*[st.integers(0, 4)] * 2), min_size=1, max_size=30), st.sampled_from([(), (1, 2.5, 4, 6)]))
def test_the_panel_ranks_as_the_engine_does(parts, limits):
    preferences = Preferences({}, {}, limits=limits)
    loss = weights.losses(list(zip(*parts, strict=True)), [0.5, 1.25])
    rank = weights.ranks(loss, weights.worst_first(loss))
    found = loss, rank, weights.classes_of(loss, rank, {"limits": limits} if limits else {"shares": preferences.shares})
    expected = rank_table(dict(pd.DataFrame(parts).mul([0.5, 1.25]).rename(columns=str).items()), preferences)
    assert [*found] == [expected[name].tolist() for name in ("loss", "rank", "class")]


def test_a_model_chains_a_ranking_into_an_export(qgis, folder):
    qgis.inside("chained", vaults=f"{SAMPLE}|layername=vaults", output=str(folder / "out.csv"))
    expected = gisrisk.vault_risk(f"{SAMPLE}::vaults")["vaults"]["loss"]
    assert pd.read_csv("out.csv")["loss"].tolist() == pytest.approx(expected.tolist())


def test_every_algorithm_has_help_with_its_fields_and_their_sources(qgis):
    found = qgis.inside("helps")
    for tool in TOOLS.values():
        text = found[tool.name.replace("-", "")]
        assert [spec.name for layer in tool.layers for spec in layer.fields if f"<b>{spec.name}</b>" not in text] == []
    assert "0.2 to 3 m. Default: 1 m (Garcez (2013))" in found["vaultrisk"]
