"""What is written is read back by other programs: pyshp, openpyxl and GDAL."""

import csv
import datetime as dt
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest
import shapefile
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import gisrisk
from gisrisk.geometry.shapes import Geometries
from gisrisk.parsing.columns import cell_texts
from gisrisk.writing import shapefile as shapefiles
from tests.scenes import TABLE, at, drawn, points, refusal, told

OFFSET = dt.timezone(dt.timedelta(hours=-3))


def rows_of(path):
    with shapefile.Reader(path) as reader:
        return [record.as_dict() for record in reader.records()]


def test_a_shapefile_keeps_awkward_values(folder):
    layer = at(
        (0, 0),
        (1, 1),
        big=pd.array([9007199254740993, None], dtype="Int64"),
        real=[1e-16, 1623819823.81],
        seen=[dt.datetime(2020, 4, 3, 12, 30, tzinfo=OFFSET), None],
        day=[None, dt.date(2020, 4, 3)],
        flag=pd.array([True, None], dtype="boolean"),
        rua=["São João", "道路"],
    )
    gisrisk.export(layer, output="out.shp")
    found = pd.DataFrame(rows_of("out.shp"), dtype=object)
    assert found.iloc[0].tolist() == [9007199254740993, 1e-16, "2020-04-03T12:30:00-03:00", None, True, "São João"]
    assert found.iloc[1].tolist() == [None, 1623819823.81, "", dt.date(2020, 4, 3), None, "道路"]
    assert gpd.read_file("out.shp")["real"].tolist() == [1e-16, 1623819823.81]
    assert Path("out.cpg").read_text() == "UTF-8"


def test_long_text_is_cut_at_a_character_with_a_warning(folder):
    result = gisrisk.export(at((0, 0), remark="a" + "ã" * 200), output="out.shp")
    assert rows_of("out.shp")[0]["remark"] == "a" + "ã" * 126
    assert '"remark" is longer than 254 bytes in 1 row' in told(result)


def test_long_names_get_distinct_short_ones_in_a_dictionary_with_units(folder):
    layer = points().rename(columns={"cover_m": "cover_diameter"}).assign(inspection_date="a", inspection_by="b")
    gisrisk.vault_risk(layer, output="out.shp")
    entries = pd.read_csv("out_fields.csv").set_index("full_name")
    first = rows_of("out.shp")[0]
    assert [first[entries["field"][name]] for name in ("inspection_date", "inspection_by")] == ["a", "b"]
    assert entries["unit"][["cover_diameter", "delay_vh"]].tolist() == ["m", "vehicle-hours"]
    assert "inspection_date" in gisrisk.export("out.shp")["layer"]


@given(
    st.lists(st.text("aAçÇ_ 1道", min_size=1, max_size=13), unique=True, max_size=20), st.randoms(use_true_random=False)
)
def test_short_names_fit_differ_and_ignore_the_order(names, random):
    short = shapefiles.short_names(names)
    assert len({name.casefold() for name in short.values()}) == len(names)
    assert all(1 <= len(name.encode()) <= 10 for name in short.values())
    assert shapefiles.short_names(random.sample(names, len(names))) == short


@pytest.mark.parametrize("suffix", ["shp", "gpkg", "geojson"])
@pytest.mark.parametrize("fid", [[9, 9, 1, 2], ["a", "b", "c", "d"], [3, 5, 8, 13]])
def test_the_users_fid_loss_and_rank_collide_with_nothing(folder, suffix, fid):
    result = gisrisk.vault_risk(points().assign(fid=fid, loss="mine", Rank=7, geom="g"), output=f"out.{suffix}")
    found = gisrisk.export(f"out.{suffix}")["layer"]
    assert found["fid"].tolist() == fid
    assert found.loc[0, ["loss_in", "Rank_in", "geom"]].tolist() == ["mine", 7, "g"]
    assert found["rank"].tolist() == result["vaults"]["rank"].tolist()


def test_what_a_shapefile_cannot_hold_is_refused_whole(folder, monkeypatch):
    assert "holds 255" in refusal(gisrisk.export, at((0, 0), **{f"c{n}": n for n in range(256)}), output="out.shp")
    assert "one kind" in refusal(gisrisk.export, drawn(shapely.Point(0, 0), shapely.box(0, 0, 9, 9)), output="out.shp")
    assert "needs geometry" in refusal(gisrisk.vault_risk, TABLE[["id"]], output="out.shp")
    monkeypatch.setattr(shapefiles, "MOST_BYTES", 200)
    assert "holds 2 GB" in refusal(gisrisk.export, points(), output="out.shp")
    assert not list(folder.iterdir())


def test_each_layer_goes_beside_the_first_or_into_the_archive(folder):
    gisrisk.vault_risk(points(), output="x.shp")
    parts = {
        f"{stem}{end}" for stem in ("x", "x_zones") for end in (".shp", ".shx", ".dbf", ".prj", ".cpg", "_fields.csv")
    }
    assert {path.name for path in folder.iterdir()} == parts | {"x_inputs.csv", "x_shp_run.json"}
    gisrisk.vault_risk(points(), output="zip/x.zip")
    assert set(zipfile.ZipFile("zip/x.zip").namelist()) == parts | {"x_inputs.csv", "x_shp_run.json"}


ODD_NAMES = ["!urgent/x.shp", "a!b.gpkg", "a;b.geojson", "a #1 [x].v2 ç.shp", "a!b.zip"]


@pytest.mark.parametrize("name", [*ODD_NAMES, pytest.param("a #1 [x]?.v2 ç.shp", marks=pytest.mark.posix)])
def test_any_file_name_is_written_where_asked_and_reads_back(folder, name):
    gisrisk.vault_risk(points().assign(inspection_date="x"), output=f"out/{name}")
    assert [path.name for path in folder.iterdir()] == ["out"]
    assert gisrisk.vault_risk(f"out/{name}")["inputs"]["id"].tolist() == TABLE["id"].tolist()


FORMULAS = ["=1+1", "+55 21", "-x", "@cell"]


def test_text_that_looks_like_a_formula_stays_text(folder):
    layer = points().assign(**{"=head": FORMULAS, "level": -1.5})
    for name in ("out.xlsx", "out.csv"):
        gisrisk.export(layer, output=name)
        assert gisrisk.export(name)["layer"]["=head"].tolist() == FORMULAS
    cells = [cell for row in openpyxl.load_workbook("out.xlsx").active for cell in row]
    assert {cell.data_type for cell in cells if cell.value in (*FORMULAS, "=head")} == {"s"}
    with Path("out.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [(row["'=head"], row["level"]) for row in rows] == [(f"'{text}", "-1.5") for text in FORMULAS]


def test_times_finer_than_gdal_holds_are_also_text(folder):
    gisrisk.export(at((0, 0), seen=[pd.Timestamp("2020-04-03T12:00:00.123456789-03:00")]), output="out.gpkg")
    assert gpd.read_file("out.gpkg", layer="layer")["seen_iso"][0] == "2020-04-03T12:00:00.123456789-03:00"


@pytest.mark.parametrize("year", [1969, 2020])
@pytest.mark.parametrize(("fraction", "has_text"), [("123", False), ("123999", True)])
def test_a_column_in_utc_keeps_its_zone_its_gaps_and_its_finer_times(folder, year, fraction, has_text):
    seen = pd.to_datetime([f"{year}-12-31T23:59:59.{fraction}Z", None], utc=True)
    gisrisk.export(at((0, 0), (1, 1)).assign(seen=seen), output="out.gpkg")
    with closing(sqlite3.connect("out.gpkg")) as database:
        stored = pd.read_sql("SELECT * FROM layer", database)
    assert stored["seen"].dropna().tolist() == [f"{year}-12-31T23:59:59.123Z"]
    assert ("seen_iso" in stored) == has_text


def test_ctrl_c_while_gdal_takes_in_a_layer_is_a_stop_and_leaves_nothing(cli, folder, monkeypatch):
    def interrupted(shapes, rows):
        if rows.start:
            raise KeyboardInterrupt
        return wkb(shapes, rows)

    wkb = Geometries.wkb
    at((0, 0), (1, 1), name=["a", "b"]).to_file("in.geojson")
    for writer in ("arrow_stream", "ogr"):  # The second is for a Python without pyarrow.
        monkeypatch.setattr(f"gisrisk.writing.{writer}.ROWS_AT_ONCE", 1)
    monkeypatch.setattr(Geometries, "wkb", interrupted)
    assert cli("export", "in.geojson", "-o", "out.gpkg").status == 130
    assert [file.name for file in folder.iterdir()] == ["in.geojson"]


WORDS = st.text("ab'\"=,;çã道 \n-0", max_size=12).map(lambda text: f"={text}x")
ZONES = st.integers(-44, 48).map(lambda quarters: dt.timezone(dt.timedelta(minutes=15 * quarters)))
MOMENTS = st.datetimes(dt.datetime(1950, 1, 1), dt.datetime(2100, 1, 1), timezones=ZONES)
ROW = st.fixed_dictionaries(
    {
        "whole": st.none() | st.integers(-(10**17), 10**17),
        "real": st.none()
        | st.floats(allow_nan=False, allow_infinity=False, allow_subnormal=False).map(lambda x: x + 0.0),
        "words": st.none() | WORDS,
        "day": st.none() | st.dates(dt.date(1950, 1, 1), dt.date(2100, 1, 1)),
        "moment": st.none() | MOMENTS.map(lambda moment: moment.replace(microsecond=0)),
        "place": st.tuples(st.floats(1e5, 9e5), st.floats(7e6, 8e6)),
    }
)


@pytest.mark.parametrize("suffix", ["shp", "zip", "gpkg", "geojson", "csv", "xlsx", "parquet"])
@settings(max_examples=25)
@given(st.lists(ROW, min_size=1, max_size=5))
def test_export_and_import_round_trip(tmp_path_factory, suffix, rows):
    if suffix == "parquet":
        pytest.importorskip("pyarrow")
    table = pd.DataFrame(rows, dtype=object).astype({"whole": "Int64", "real": float})
    layer = gpd.GeoDataFrame(table.drop(columns="place"), geometry=shapely.points(table["place"].tolist()), crs=31983)
    path = tmp_path_factory.mktemp("trip") / f"out.{suffix}"
    gisrisk.export(layer, output=path)
    back = gisrisk.export(path)["layer"]
    assert back.crs == layer.crs
    assert back.geometry.geom_equals_exact(layer.geometry, 1e-9).all()
    assert back["real"].astype(float).equals(layer["real"])
    for name in ("whole", "words", "day", "moment"):
        assert cell_texts(back[name]).tolist() == cell_texts(layer[name]).tolist()
