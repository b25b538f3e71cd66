import shutil

import geopandas as gpd
import pandas as pd
import pytest

import gisrisk
from gisrisk.tools import TOOLS
from tests.scenes import refusal, told, write
from tests.tools.network import feeder

REAL = "data/bdgd/Mux_Energia_401_2024.gdb.zip"


@pytest.fixture(scope="module")
def overhead(tmp_path_factory):
    return feeder.saved(tmp_path_factory.mktemp("bdgd") / "feeder.gpkg")


@pytest.fixture(scope="module")
def underground(tmp_path_factory):
    return feeder.saved(tmp_path_factory.mktemp("bdgd") / "feeder.gdb", underground=True)


def test_a_real_distributors_sectors_and_customers_match(shared):
    found = gisrisk.cascade_risk(shared / REAL, preset="bdgd")
    expected = pd.read_csv(shared / "reference/bdgd_sectors.csv", dtype={"segment": str})
    sectors = (
        found["sectors"].set_index("sector").loc[found["components"].set_index("COD_ID")["sector"][expected["segment"]]]
    )
    assert len(found["sectors"]) == 90
    assert (
        sectors[["components", "customers", "cust_cut"]].to_numpy().tolist() == expected.iloc[:, 1:].to_numpy().tolist()
    )
    assert sectors.sort_values("rank")["cust_cut"][:2].tolist() == [7662, 5315]
    assert "32 open" in told(found)


def test_without_the_preset_its_unread_states_are_told(shared):
    found = gisrisk.cascade_risk(f"{shared / REAL}::SSDMT", breakers=f"{shared / REAL}::UNSEMT")
    assert '"P_N_OPE" may tell which are open' in told(found)
    assert "exact" not in told(found)


def test_the_preset_reads_states_kinds_regulators_and_active_customers(overhead):
    found = gisrisk.cascade_risk(overhead, preset="bdgd")
    assert found["components"][["sector", "cust_cut"]].to_numpy().T.tolist() == [feeder.SECTORS, feeder.CUST_CUT]
    assert found["sectors"]["customers"].tolist() == [3, 5, 2]
    assert found["breakers"]["id"].tolist() == ["D1", "F1", "F2"]
    assert 'not listed (57) in 1 row. They were taken as "solid"' in told(found)


def test_a_copy_of_the_preset_is_an_ordinary_settings_file(overhead, cli, folder):
    shutil.copy(TOOLS["cascade-risk"].folder / "presets/bdgd/cascade-risk.toml", "copied.toml")
    done = cli("inspect", overhead, "--for", "cascade-risk", "--preset", "bdgd", "--write-settings", "written.toml")
    assert done.status == 0
    expected = gisrisk.cascade_risk(overhead, preset="bdgd")["sectors"]
    for name in ("copied.toml", "written.toml"):
        pd.testing.assert_frame_equal(gisrisk.cascade_risk(overhead, settings=name)["sectors"], expected)


def test_the_users_settings_and_layers_overrule_the_presets(overhead, folder):
    found = gisrisk.cascade_risk(overhead, preset="bdgd", settings=write("s.toml", '[codes.TIP_UNID]\n57 = "fuse"\n'))
    assert found["components"]["cust_cut"].tolist() == [10, 10, 5, 4, 2, 5]
    found = gisrisk.cascade_risk(overhead, preset="bdgd", loads=write("l.csv", "PAC_1,customers\ni,70\n"))
    assert found["sectors"]["cust_cut"].tolist() == [70, 0, 70]


def test_a_file_without_vaults_or_underground_cable_says_so(overhead):
    assert "has no vaults to score" in refusal(gisrisk.vault_risk, overhead, preset="bdgd")
    message = refusal(gisrisk.cable_risk, overhead, preset="bdgd")
    assert "has no underground cable" in message
    assert "RD_AER_URB (6)" in message


def test_its_underground_cable_is_chained_and_has_its_insulation(underground):
    found = gisrisk.cable_risk(underground, preset="bdgd")
    assert found["cables"]["circuit_km"].tolist() == pytest.approx([0.4, 0.4, 0.2, 0.2])
    assert found["inputs"]["insulation"].tolist() == ["paper", "paper", "dry", "dry"]
    assert found["inputs"]["insulation_from"].tolist() == ["given", "given", "given", "assumed"]


def test_its_vaults_take_their_customers_from_a_cascade(underground, folder):
    alone = gisrisk.vault_risk(underground, preset="bdgd")["inputs"]
    assert alone[["id", "customers"]].to_numpy().tolist() == [["P1", 100], ["X2", 4]]
    gisrisk.cascade_risk(underground, preset="bdgd", output="cascade.gpkg")
    joined = gisrisk.vault_risk(underground, preset="bdgd", join="cascade.gpkg::loads")["inputs"]
    assert joined["customers"].tolist() == [10, 5]
    namesake = gpd.GeoDataFrame({"COD_ID": ["S1"]}, geometry=gpd.points_from_xy([-52.1], [-28]), crs=4674)
    assert "over 200 m away" in told(gisrisk.vault_risk(namesake, join="cascade.gpkg"))


def test_a_vault_that_is_a_component_takes_all_who_are_cut_off_and_not_its_own(folder):
    parts = write("c.csv", "id,customers,is_source\nV1,3,yes\nV2,40,no\n")
    gisrisk.cascade_risk(parts, links=write("l.csv", "from,to,p_stuck\nV1,V2,0.1\n"), output="cascade.gpkg")
    vaults = pd.DataFrame({"id": ["V2", "V1", "V3"], "customers": [1, 1, 8]})
    assert gisrisk.vault_risk(vaults, join="cascade.gpkg")["inputs"]["customers"].tolist() == [40, 43, 8]


OWN = """
[layers]
components = "lines"
[[layers.loads]]
layer = "posts"
join = { layer = "meters", on = "id=post", where = { live = 1 }, sum = "customers" }
"""


def own_system(folder, meters="post;live;customers\nP;1;2\nP;1;30\nP;0;400\nQ;1;5\n"):
    (folder / "own").mkdir()
    write("own/lines.csv", "id,from_node,to_node,is_source\nA,1,2,yes\n")
    write("own/posts.csv", "id,node\nP,2\n")
    write("own/meters.csv", meters)
    return "own"


def test_a_folder_of_tables_can_be_filtered_and_summed_and_a_lost_row_is_told(folder):
    found = gisrisk.cascade_risk(own_system(folder), settings=write("s.toml", OWN))
    assert found["sectors"]["cust_cut"].tolist() == [32]
    assert "meters: 1 row not counted" in told(found)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"lines"', '"wires"', 'needs the layer "wires"'),
        ("components =", "component =", 'Did you mean "components"'),
        ("where", "were", 'Did you mean "where"'),
        ("{ live = 1 }", '"live"', "where must be written as in"),
        ("live =", "alive =", 'there is no column "alive"'),
        (', sum = "customers"', "", "adds nothing"),
        ('sum = "customers"', 'take = "customers"', "in several rows"),
        ('sum = "customers"', 'count = "node"', 'adds the column "node"'),
        ('sum = "customers"', 'sum = "post"', '"post" is "P" in row 2'),
        ("id=post", "node=post", 'No "post" of own::meters matches'),
    ],
)
def test_a_mistake_under_layers_is_named(folder, old, new, words):
    assert words in refusal(gisrisk.cascade_risk, own_system(folder), settings=write("s.toml", OWN.replace(old, new)))
