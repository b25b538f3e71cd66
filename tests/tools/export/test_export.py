import datetime as dt
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest
import shapefile

import gisrisk
from tests.scenes import ROOT, at, points, refusal, told, write


def profile(*columns, head=""):
    return write("p.toml", f"{head}\ncolumns = [{', '.join('{' + column + '}' for column in columns)}]")


def exported(cells, column, **arguments):
    table = write("t.csv", "\n".join(["id|c", *(f"R{number}|{cell}" for number, cell in enumerate(cells))]))
    return gisrisk.export(table, profile=profile(f'name = "OUT", from = "c", {column}'), **arguments)


def schema(path):
    with shapefile.Reader(path) as reader:
        return [tuple(field) for field in reader.fields[1:]]


def test_the_example_profile_fits_a_ranking_with_an_unscored_row(folder):
    ranking = gisrisk.vault_risk(points().assign(cover_m=[0.8, 9, 1, 1]).to_crs(31983), output="r.gpkg")["vaults"]
    gisrisk.export("r.gpkg", profile=ROOT / "examples/asset_system.toml", output="out.shp")
    found = gpd.read_file("out.shp")
    assert schema("out.shp")[:4] == [
        ("ASSET_ID", "C", 20, 0),
        ("ASSET_TYPE", "C", 10, 0),
        ("RISK_RANK", "N", 7, 0),
        ("PRIORITY", "C", 1, 0),
    ]
    assert found["ASSET_ID"].tolist() == ["007", "012", "113", "214"]
    assert found["PRIORITY"].tolist() == ranking["class"].map({5: "A", 3: "C", 2: "D"}).fillna("X").tolist()
    assert found["LOSS"].equals(ranking["loss"].rename("LOSS"))
    assert found.crs == 4326
    assert found.geometry.geom_equals_exact(points().geometry, 1e-9).all()


@pytest.mark.parametrize("suffix", ["shp", "gpkg"])
def test_the_schema_does_not_depend_on_the_values(folder, suffix):
    kinds = ("text", "integer", "real", "boolean", "date", "datetime")
    path = profile(*(f'name = "c_{kind}", type = "{kind}"' for kind in kinds))
    full = dict(
        zip((f"c_{kind}" for kind in kinds), ("abc", 10**12, 0.5, "sim", "2020-04-03", "2020-04-03 12:00"), strict=True)
    )
    for name, values in (("full", full), ("empty", dict.fromkeys(full))):
        gisrisk.export(at((0, 0), **values), profile=path, output=f"{name}.{suffix}")
    if suffix == "shp":
        assert schema("full.shp") == schema("empty.shp")
    types = [pyogrio.read_info(f"{name}.{suffix}", layer=0)["dtypes"].tolist() for name in ("full", "empty")]
    assert types[0] == types[1]
    assert types[0][:3] == ["object", "int64", "float64"]


@pytest.mark.parametrize(
    ("cells", "column", "expected"),
    [
        (["007", "12"], 'type = "text"', ["007", "12"]),
        (["9007199254740993", "3.0", "n/a"], 'type = "integer"', [9007199254740993, 3, pd.NA]),
        (["1.234,5", "2.000"], 'type = "real"', [1234.5, 2000]),
        (["1.25", "-9999"], 'type = "real", decimals = 1, default = 0', [1.2, 0]),
        (["Sim", "não"], 'type = "boolean"', [True, False]),
        (["03/04/2020", "25/12/2020"], 'type = "date"', [dt.date(2020, 4, 3), dt.date(2020, 12, 25)]),
        (["03/04/2020"], 'type = "date", format = "%m/%d/%Y"', [dt.date(2020, 3, 4)]),
        (["a", "z", ""], 'codes = { a = 1 }, other = 9, default = 0, type = "integer"', [1, 9, 0]),
        (["ação"], 'type = "text", width = 4, cut = true', ["aç"]),
    ],
)
def test_cells_take_the_profiles_type(folder, cells, column, expected):
    assert exported(cells, column)["layer"]["OUT"].tolist() == expected


@pytest.mark.parametrize(
    ("cells", "column", "words"),
    [
        (["a", ""], "required = true", "a value is required"),
        (["a", "a"], "unique = true", "must be unique, but row 2 (R0) has the same"),
        (["ab", "ac"], 'type = "text", width = 1, cut = true, unique = true', "must be unique"),
        (["a", "b"], "codes = { a = 1 }", "codes does not list it"),
        (["1", "2.5"], 'type = "integer"', "expected a whole number"),
        (["1", "9007199254740993"], 'type = "real"', "a real number cannot hold that"),
        (["1", "1,234"], 'type = "real"', "--decimal"),
        (["1", "1000"], 'type = "integer", width = 3', "does not fit the width of 3"),
        (["a", "ãã"], 'type = "text", width = 3', "cut = true"),
        (["01/01/2020", "03/04/2020"], 'type = "date"', 'format = "%d/%m/%Y"'),
        (["2020-01-01", "31/02/2020"], 'type = "date"', "expected a date"),
    ],
)
def test_a_cell_that_does_not_fit_is_named_and_nothing_is_written(folder, cells, column, words):
    message = refusal(exported, cells, column, output="out.csv")
    assert message.startswith('t.csv: "c" is ')
    assert "row 3 (R1)" in message
    assert words in message
    assert not Path("out.csv").exists()


def test_rounding_a_loss_to_zero_is_said(folder):
    assert "which is 0 at the 2 decimals" in told(exported(["1e-16"], 'type = "real", decimals = 2'))


def test_an_encoding_is_declared_and_a_letter_that_it_lacks_is_refused(folder):
    path = profile('name = "rua"', head='encoding = "windows-1252"')
    gisrisk.export(points(), profile=path, output="out.shp")
    assert "São João".encode("cp1252") in Path("out.dbf").read_bytes()
    assert gpd.read_file("out.shp")["rua"][0] == "São João"
    assert 'cp1252 has no "道"' in refusal(gisrisk.export, at((0, 0), rua="道"), profile=path)


def test_a_table_for_a_machine_has_just_the_profiles_columns_unguarded(folder):
    path = profile(
        'name = "N", from = "t"', 'name = "E", from = "$x", type = "real", decimals = 2', head="spreadsheet = false"
    )
    gisrisk.export(at((12.345678, 0), t="=a"), profile=path, output="out.csv")
    assert Path("out.csv").read_bytes() == b"N,E\r\n=a,12.35\r\n"


@pytest.mark.parametrize(
    ("column", "words"),
    [
        ('name = "A", from = "fault"', 'Did you mean "fault_ka"'),
        ('name = "id", tpye = "text"', 'Did you mean "type"'),
        ('name = "id", type = "string"', 'no type "string"'),
        ('name = "id", required = "yes"', "expected true or false"),
        ('name = "id", decimals = 2', "needs type real"),
        ('from = "id"', "has no name"),
        ('name = "ASSET_NUMBER", from = "id"', "cannot be a field of a shapefile"),
    ],
)
def test_a_wrong_profile_is_refused(folder, column, words):
    assert words in refusal(gisrisk.export, points(), profile=profile(column), output="out.shp")


def test_the_data_dictionary_describes_a_layer_as_its_own_tool_does_or_not_at_all(folder):
    cables = ROOT / "sample_layers" / "cables" / "oberrhein_simulated.geojson"
    gisrisk.export(gisrisk.cable_risk(cables, as_of=2025)["cables"], output="result.shp")
    meanings = pd.read_csv("result_fields.csv").set_index("field")["meaning"]
    assert meanings["id"].startswith("Cable id")
    assert meanings["fail_idx"].startswith("Failure index")

    gisrisk.export(points().assign(inspection_date="a"), output="own.shp")
    assert pd.read_csv("own_fields.csv")["meaning"].isna().all()
