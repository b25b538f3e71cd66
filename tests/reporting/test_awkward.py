"""Results that are unusual, edited, or full of markup."""

import io
import sys

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.image import imread

from gisrisk.catalog.shared import CLASSES
from gisrisk.reporting.bar_charts import draw_parts
from gisrisk.reporting.map_frame import ring_ranks
from tests.reporting.pages import edit, run
from tests.scenes import write

SCORE = "--criteria 'age worst=100'"


def scored(table, flags=""):
    name = "assets.gpkg" if isinstance(table, gpd.GeoDataFrame) else "assets.csv"
    table.to_file(name) if name.endswith("gpkg") else table.to_csv(name, index=False)
    run(f"score-layer {name} {SCORE} {flags}")


def test_markup_shows_as_text_and_no_request_leaves_the_page(report, tab):
    names = ["<b>$x_1$</b> & co", '"><img src=other.png>', "_$\\frac$ 変電所\x07", "W" * 300]
    table = pd.DataFrame({"<i>id</i>": [*names, "<u>bad</u>"], "<s>$age$": [90, 80, 70, 60, "<u>old</u>"]})
    table.assign(lon=np.arange(5) / 100 + 10, lat=50.5).to_csv("$a$ & b.csv", index=False)
    run("score-layer '$a$ & b.csv' --criteria '<s>$age$ worst=100' --map 'id=<i>id</i>'")
    requests = []
    tab.on("request", lambda request: requests.append(request.url))
    page = report()
    assert [row[1] for row in page.rows("#worst tbody tr")] == names
    assert tab.locator("i, s, u, script, a, #worst b, img:not([src^='data:'])").count() == 0
    assert {f"1. {names[0]}", f"2. {names[1]}", "3. _$\\frac$ 変電所 ", "<s>$age$"} < set(
        page.pictures()["Loss by dimension"]
    )
    assert page.rows(".unscored tbody tr")[0][0] == "<u>bad</u>"
    assert "<u>old</u>" in page.text(".unscored")
    assert "$a$ & b.csv" in page.text("#record")
    assert [url for url in requests if not url.startswith("data:")] == [page.path.as_uri()]
    assert page.fits_a4()


def test_a_card_says_why_it_ranks_above_the_next(report):
    write("assets.csv", "id,age,load\nA,80,10\nB,20,50\nC,20,50\nD,20,49.999\n")
    run("score-layer assets.csv --criteria 'age worst=100' 'load worst=100'")
    assert report().text(".why").splitlines() == [
        "It ranks above B and 1 more (rank 2) because its expected loss is 0.450 utility, against 0.350. "
        "Its largest lead over their mean is in age; it loses less in load.",
        *2 * ["It shares its rank with 1 other. It ranks above D (rank 4) because its expected loss is 0.350000 "
              "utility, against 0.349995. Its largest lead is in load."],
        "Nothing ranks below it.",
    ]  # fmt: skip


def test_one_row(report):
    scored(pd.DataFrame({"age": [25], "lon": [10.5], "lat": [50.5]}))
    page = report()
    assert "row 1 is the only asset that is ranked. Its expected loss is 0.250" in page.text("#summary")
    assert list(page.pictures()) == ["Map", "Loss by dimension"]


@pytest.mark.parametrize("age", [0, 40])
def test_where_all_tie_none_is_called_the_worst(report, age):
    scored(pd.DataFrame({"id": list("ABCDE"), "age": age}))
    page = report("--top", 2)
    assert "All 5 ranked assets tie" in page.text(".lead")
    assert "worst" not in page.text(".lead")
    assert "Rank 1 is shared with 3 more assets" in page.text("#worst")


def test_unscored_rows_are_counted_listed_and_mapped_and_shift_no_input(report):
    scored(pd.DataFrame({"id": list("ABC"), "age": [None, 30, 70], "lon": [10.1, 10.2, 10.3], "lat": 50.5}))
    page = report()
    assert "1 of 3 rows of the assets could not be scored" in page.text("aside")
    assert [row[0] for row in page.rows(".unscored tbody tr")] == ["A"]
    assert "not scored (1)" in page.pictures()["Map"]
    assert [page.inputs(card)["age"][0] for card in (1, 2)] == ["70", "30"]


@pytest.mark.parametrize(
    ("column", "ids"),
    [
        ("Rank", ["x", "y"]),
        ("row", ["007", "7"]),
        ("fid", [20, 35]),
        ("label", [2**60 + 1, None]),
        ("source", ["x", "y"]),
    ],
)
def test_ids_may_be_in_a_column_of_any_name(report, column, ids):
    scored(pd.DataFrame({column: pd.Series(ids, dtype=object), "age": [70, 30]}), f"--map id={column}")
    page = report()
    assert [row[1] for row in page.rows("#worst tbody tr")] == [str(name or "row 2") for name in ids]
    assert page.inputs(2)["age"][0] == "30"


@pytest.mark.parametrize("key", ["id", "fid"])
def test_after_rows_are_deleted_no_card_has_the_inputs_of_another(report, key):
    scored(pd.DataFrame({key: [11, 12, 13], "age": [10, 30, 70]}))
    edit("DELETE FROM assets WHERE age = 10")
    page = report()
    assert "has 2 rows, but the run wrote 3" in page.text("aside")
    assert page.inputs(1) == ({"age": ["70", "given"]} if key == "id" else {})


def test_after_rows_are_reordered_no_card_has_the_inputs_of_another(report):
    scored(pd.DataFrame({"id": list("AB"), "age": [30, 70]}))
    edit("UPDATE assets SET fid = fid + 10", "UPDATE assets SET fid = 13 - fid")
    page = report()
    assert page.text("article .name").split() == ["B", "A"]
    assert page.inputs(1) == {}


def test_a_deleted_column_is_told_and_not_taken_as_zero(report):
    scored(pd.DataFrame({"id": list("AB"), "age": [70, 30]}))
    edit("ALTER TABLE assets DROP COLUMN loss")
    page = report()
    assert "lacks columns that this report uses: loss" in page.text("aside")
    assert "expected loss" not in page.text(".lead, .why")


@pytest.mark.parametrize("crs", [4326, 3460])
def test_a_map_across_the_antimeridian_is_of_its_own_size(report, crs):
    shapes = [shapely.LineString([(179.95, -17), (-179.95, -17)]), shapely.Point(179.96, -17.01), None]
    scored(gpd.GeoDataFrame({"age": [70, 30, 10]}, geometry=shapes, crs=4326).to_crs(crs))
    page = report()
    assert "2 km" in page.pictures()["Map"]  # The line is 10.6 km long.
    assert "°S, 180.00°" in page.text("#map")
    assert "for lack of a location: 1 row" in page.text("#map")


def test_a_crowd_gives_a_small_page_whose_map_is_not_all_red(report):
    lon, lat, age = np.random.default_rng(0).random((3, 12_000))
    scored(pd.DataFrame({"age": 100 * age, "lon": 10 + lon**2, "lat": 50 + lat**2}))
    page = report()
    assert "Of 12,000 ranked assets" in page.text("#summary")
    assert page.path.stat().st_size < 2_500_000
    pixels = imread(io.BytesIO(page.tab.locator("#map img").screenshot()))[..., :3]
    highest, low = ((np.abs(pixels - to_rgb(CLASSES[n][1])).max(axis=2) < 0.1).sum() for n in (5, 2))
    assert 0 < highest < low / 3  # 5 % of the rows, against 30 %.


def test_parts_of_a_gap_stack_on_both_sides_of_zero():
    axes, row = Figure().subplots(), pd.DataFrame({"label": ["A"], "g_a": [3.0], "g_b": [-1.0], "g_c": [2.0]})
    draw_parts(axes, row, dict(zip("abc", "abc", strict=True)), "g", "")
    assert [(bar.get_x(), bar.get_width()) for bar in axes.patches] == [(0, 3), (0, -1), (3, 2)]


@pytest.mark.parametrize("library", ["matplotlib", "jinja2"])
def test_without_a_library_it_says_what_to_install(cli, monkeypatch, library):
    scored(pd.DataFrame({"age": [25]}))
    monkeypatch.setitem(sys.modules, library, None)
    done = cli("report", "result.gpkg", "-o", "report.html")
    assert done.status == 2
    assert f"pip install {library}" in " ".join(done.err.split())


@pytest.mark.parametrize(
    ("record", "told"),
    [
        ("'{'", "is damaged"),
        ("json_remove(record, '$.summary')", "is damaged"),
        ("json_set(record, '$.tool', 'later')", "Upgrade"),
    ],
)
def test_a_record_that_cannot_be_used_is_refused(cli, record, told):
    scored(pd.DataFrame({"age": [25]}))
    edit(f"UPDATE gisrisk_run SET record = {record}")
    done = cli("report", "result.gpkg", "-o", "report.html")
    assert done.status == 2
    assert told in " ".join(done.err.split())


def test_the_ring_of_a_straight_line_is_at_its_middle():
    shapes = [shapely.LineString([(0, 0), (100, 0)]), shapely.Point(7, 9)]
    axes = Figure().subplots()
    ring_ranks(axes, gpd.GeoDataFrame({"rank": [1, 2]}, geometry=shapes), "rank")
    assert axes.lines[0].get_xydata().tolist() == [[50, 0], [7, 9]]
