import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from shapely import LineString, Point, box

import gisrisk
from tests.scenes import ROOT, at, drawn, refusal, sample, told

SAMPLES = ROOT / "sample_layers"
TOWN = drawn(box(0, 0, 1000, 1000), box(1000, 0, 3000, 1000), name=["West", "East"], mayor=["Ana", "Bo"])


def totals(ranking, column="total", **arguments):
    return gisrisk.roll_up(ranking, **arguments)["totals"].set_index("name")[column].to_dict()


def halves(layer):
    west, south, east, north = layer.total_bounds
    shapes = [box(west, south, (west + east) / 2, north), box((west + east) / 2, south, east, (south + north) / 2)]
    return gpd.GeoDataFrame({"name": ["W", "E"]}, geometry=shapes, crs=layer.crs)


def test_points_are_summed_ranked_and_listed():
    columns = {"id": list("abcde"), "loss": [1, 2, 8, 4, None], "rank": [4, 3, 1, 2, None], "class": [1, 2, 5, 5, None]}
    assets = at((5, 5), (9, 9), (2000, 5), (5000, 5), (7, 7), **columns)
    result = gisrisk.roll_up(assets, districts=TOWN, top=1)
    shown = ["name", "mayor", "rank", "total", "share", "assets", "unscored", "top_class", "mean", "worst_id"]
    assert result["districts"][shown].to_numpy().tolist() == [
        ["West", "Ana", 2, 3, 3 / 15, 3, 1, 0, 1.5, "b"],
        ["East", "Bo", 1, 8, 8 / 15, 1, 0, 1, 8, "c"],
    ]
    assert result["districts"].geometry.equals(TOWN.geometry)
    assert result["worst"][["name", "id", "row"]].to_numpy().tolist() == [
        ["West", "b", 2], ["East", "c", 3], ["(no district)", "d", 4]
    ]  # fmt: skip
    assert result["totals"]["rank"].isna().tolist() == [False, False, True]


@pytest.mark.parametrize("crs", [4326, 3857, 31983])
def test_lines_and_polygons_are_shared_and_a_border_counts_once(crs):
    across, along = LineString([(500, 500), (4500, 500)]), LineString([(1000, 100), (1000, 900)])
    shapes = [across, along, Point(1000, 7), Point(3000, 7), box(900, 10, 1300, 20)]
    found = totals(drawn(*shapes, loss=[8, 10, 20, 40, 4]).to_crs(crs), districts=TOWN)
    assert found == pytest.approx({"West": 1 + 10 + 20 + 1, "East": 4 + 40 + 3, "(no district)": 3}, rel=1e-4)


def test_a_line_that_ends_at_a_border_has_no_share_beyond_it():
    result = gisrisk.roll_up(drawn(LineString([(1500, 5), (1000, 5)]), loss=[1]), districts=TOWN)
    assert result["districts"]["assets"].tolist() == [0, 1]
    assert result["worst"]["name"].tolist() == ["East"]


def test_in_an_overlap_the_smaller_district_wins_in_any_order():
    nested = drawn(box(0, 0, 1000, 1000), box(0, 0, 100, 100), name=["City", "Centre"])
    assets = drawn(Point(50, 50), LineString([(0, 50), (400, 50)]), loss=[10, 4])
    for order in (nested, nested[::-1]):
        assert totals(assets, districts=order) == pytest.approx({"Centre": 11, "City": 3}, rel=1e-4)
    assert "overlap: City" in told(gisrisk.roll_up(assets, districts=nested))


CORNER = st.tuples(st.integers(0, 6), st.integers(0, 6))


@given(st.lists(st.tuples(CORNER, st.integers(1, 4)), min_size=1, max_size=4, unique_by=lambda square: square[1]),
       st.lists(st.tuples(CORNER, CORNER), min_size=1, max_size=4))  # fmt: skip
def test_the_totals_are_those_of_walking_along_each_line(squares, ends):
    squares = sorted(squares, key=lambda square: square[1])
    shapes = [box(100 * x, 100 * y, 100 * (x + side), 100 * (y + side)) for (x, y), side in squares]
    lines = [*(LineString(100 * np.array(pair)) for pair in ends), shapes[0].exterior]
    expected, along = np.zeros(len(shapes) + 1), (np.arange(2000) + 0.5)[:, None] / 2000
    for start, end in 100 * np.array(ends):
        x, y = (start + along * (end - start)).T
        holds = [shapely.intersects_xy(shape, x, y) for shape in shapes]
        expected += np.bincount(np.argmax([*holds, np.ones(2000)], axis=0), minlength=len(expected)) / 2000
    expected[0] += 1
    result = gisrisk.roll_up(drawn(*lines[:-1], LineString(lines[-1]), loss=1.0), districts=drawn(*shapes))
    assert result["districts"]["total"].tolist() == pytest.approx(expected[:-1], abs=0.005)
    assert result["totals"][["total", "assets"]].sum().tolist() == pytest.approx([len(lines)] * 2)


def test_districts_at_the_antimeridian():
    sides = gpd.GeoDataFrame({"name": ["W", "E"]}, geometry=[box(179, -1, 180, 1), box(-180, -1, -179, 1)], crs=4326)
    line = gpd.GeoDataFrame({"loss": [4]}, geometry=[LineString([(179.9, 0), (-179.7, 0)])], crs=4326)
    assert totals(line, districts=sides) == pytest.approx({"W": 1, "E": 3}, rel=1e-4)


def test_no_score_is_not_a_total_of_0_and_no_place_is_no_district():
    assets = drawn(Point(5, 5), Point(2000, 5), None, loss=["1", "high", "2"])
    found = totals(assets, districts=TOWN)
    assert found == pytest.approx({"West": 1, "East": np.nan, "(no district)": 2}, nan_ok=True)
    assert totals(assets, "unscored", districts=TOWN)["East"] == 1


def test_a_column_groups_a_table_whatever_its_case():
    table = pd.DataFrame({"feeder": ["F1", "f1 ", "F1", "F2", None], "loss": [1, 2, 4, 8, 16]})
    assert totals(table, map={"by": "feeder"}) == {"F2": 8, "F1": 7, "(no value)": 16}


def test_vaults_sum_their_loss_and_its_parts_not_their_risk():
    vaults = gisrisk.vault_risk(sample("vaults"))["vaults"]
    found = gisrisk.roll_up(vaults, map={"by": "equipment"})["totals"].set_index("name").sort_index()
    expected = vaults.assign(top=vaults["class"] == 5).groupby("equipment")[["loss", "l_human", "l_traffic", "top"]]
    assert found[["total", "t_human", "t_traffic", "top_class"]].to_numpy() == pytest.approx(expected.sum().to_numpy())
    assert "t_human" not in gisrisk.roll_up(vaults, map={"by": "equipment", "summed": "cost"})["totals"]
    assert "loss - 1" in refusal(gisrisk.roll_up, vaults.drop(columns="loss"), map={"by": "equipment"})
    assert "0 or more" in refusal(gisrisk.roll_up, vaults, map={"by": "equipment", "summed": "risk"})
    zones = gisrisk.vault_risk(sample("vaults"))["zones"]
    assert sum(totals(zones, districts=halves(zones)).values()) == pytest.approx(vaults["loss"].sum())


def test_a_sectors_risk_counts_once():
    folder = SAMPLES / "network"
    result = gisrisk.cascade_risk(folder / "oberrhein_lines.geojson", breakers=folder / "oberrhein_breakers.geojson")
    for layer in (result["components"], result["sectors"]):
        assert sum(totals(layer, districts=halves(layer)).values()) == pytest.approx(result["sectors"]["r_root"].sum())
    lines = [LineString([(0, 5), (250, 5)]), LineString([(1100, 5), (1850, 5)])]
    assert totals(drawn(*lines, sector=1, r_root=8.0, r_total=9.0), districts=TOWN) == pytest.approx(
        {"West": 2, "East": 6}, rel=1e-4
    )


def test_a_circuits_failures_count_once():
    result = gisrisk.cable_risk(SAMPLES / "cables" / "oberrhein_simulated.geojson", chain="ends")
    cables, expected = result["cables"].assign(**{"class": 5}), result["circuits"]["fail_idx"].sum()
    for layer, mapping in ((cables, {}), (cables, {"summed": "fail_idx"}), (result["circuits"], {})):
        found = gisrisk.roll_up(layer, districts=halves(layer), map=mapping)["totals"]
        assert found["total"].sum() == pytest.approx(expected)
        assert found["top_class"].sum() == pytest.approx((layer["verdict"] == "unacceptable").sum())
    twins = pd.DataFrame({"by": "F", "circuit_no": [1, 1], "fail_idx": 2.0, "own_idx": 1.0})
    assert totals(twins) == {"F": 2}


@pytest.mark.parametrize("columns", [{"risk": 3, "vuln": 0.1}, {"rate_y": 3}, {"p_fail": 3, "p_strike": 1}])
def test_the_yearly_rates_of_lines_are_found(columns):
    assert totals(pd.DataFrame({"by": ["F", "F"], **columns})) == {"F": 6}


@pytest.mark.parametrize(
    ("assets", "arguments", "cure"),
    [
        (at((5, 5), loss=1), {}, "--map by=COLUMN"),
        (at((5, 5), loss=1, by="F"), {"districts": TOWN}, "not both"),
        (at((5, 2000), loss=1), {"districts": TOWN}, "Check the CRS"),
        (pd.DataFrame({"loss": [1]}), {"districts": TOWN}, "has no geometry"),
        (at((5, 5), risk=np.nan, vuln=np.nan), {"districts": TOWN}, "threat"),
    ],
)
def test_what_cannot_be_summed_is_refused(assets, arguments, cure):
    assert cure in refusal(gisrisk.roll_up, assets, **arguments)


def test_the_command_runs_again_on_its_own_districts(cli):
    at((5, 5), (2000, 5), loss=[1, 2]).to_file("a.gpkg")
    TOWN.to_file("d.gpkg")
    assert cli("roll-up", "a.gpkg", "--districts", "d.gpkg", "-o", "one.shp").status == 0
    assert cli("roll-up", "a.gpkg", "--districts", "one_districts.shp", "-o", "two.gpkg").status == 0
    first, second = gpd.read_file("one_districts.shp"), gpd.read_file("two.gpkg", layer="districts")
    assert (list(second), second["total"].tolist()) == (list(first), [1, 2])


def test_injuries_and_money_add_up_by_district_and_are_told_first():
    assets = at((5, 5), (9, 9), (2000, 5), loss=[1, 2, 8], inj_yr=[0.01, 0.015, 0.1], money_yr=[1000, 60_000, 7])
    result = gisrisk.roll_up(assets, districts=TOWN)
    np.testing.assert_allclose(result["districts"][["inj_yr", "money_yr"]], [[0.025, 61_000], [0.1, 7]])
    assert result.summary["remarks"][0].startswith("In all: one injury in 8 years")
    assert "West: one injury in 40 years, and 61,000 a year" in told(result)
