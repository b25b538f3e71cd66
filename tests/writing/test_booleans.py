"""Yes, no and unknown stay three different things in every format."""

import json
from pathlib import Path

import geopandas as gpd
import openpyxl
import pandas as pd
import shapefile

import gisrisk
from tests.scenes import at, write

FLAGS = [False, True, None, True, False]


def flagged(values=FLAGS, dtype="boolean"):
    return at(*((east, 0) for east in range(len(values))), flag=pd.array(values, dtype=dtype))


def write_logicals(cells):
    """A shapefile whose one field has these bytes."""
    with shapefile.Writer("in") as writer:
        writer.field("grounded", "L")
        for _ in cells:
            writer.point(-43.2, -22.9)
            writer.record(True)
    rows = b"".join(b" %c" % cell for cell in cells)
    Path("in.dbf").write_bytes(Path("in.dbf").read_bytes().replace(b" T" * len(cells), rows))


def test_a_dbf_has_a_logical_field_of_t_f_and_a_question_mark(folder):
    """In dBASE III each row starts with a space, and the file ends with the byte 0x1A."""
    gisrisk.export(flagged(), output="out.shp")
    with shapefile.Reader("out.shp") as reader:
        assert list(reader.fields[1]) == ["flag", "L", 1, 0]
        assert [record["flag"] for record in reader.records()] == FLAGS
    assert Path("out.dbf").read_bytes().endswith(b"\r F T ? T F\x1a")


def test_words_that_a_profile_makes_boolean_reach_the_dbf(folder):
    write("p.toml", '[[columns]]\nname = "FLAG"\nfrom = "flag"\ntype = "boolean"\n')
    gisrisk.export(flagged(["não", "sim", None, "1", "0"], "object"), profile="p.toml", output="out.shp")
    with shapefile.Reader("out.shp") as reader:
        assert [record["FLAG"] for record in reader.records()] == FLAGS


def test_a_logical_field_that_another_program_wrote_is_read_as_it_stands(folder):
    write_logicals(b"TtYyFfNn?")
    inputs = gisrisk.vault_risk("in.shp", crs="EPSG:4326")["inputs"]
    assert inputs["grounded"].tolist() == [True] * 4 + [False] * 4 + [True]
    assert inputs["grounded_from"].tolist() == ["given"] * 8 + ["assumed"]


def test_a_logical_cell_that_was_left_blank_is_unknown_and_not_no(folder):
    """pyshp, like dBASE itself, leaves a space where there is no value. GDAL skips the deleted first row."""
    with shapefile.Writer("in") as writer:
        for field in (("id", "C", 7), ("inspected", "L"), ("cover_m", "N", 6, 2), ("grounded", "L")):
            writer.field(*field)
        for record in (("gone", True, 1, True), ("A", None, 1, False), ("B", False, 1, None), ("C", True, 1, True)):
            writer.point(-43.2, -22.9)
            writer.record(*record)
    Path("in.dbf").write_bytes(Path("in.dbf").read_bytes().replace(b" gone", b"*gone"))
    result = gisrisk.vault_risk("in.shp", crs="EPSG:4326")
    assert result["inputs"]["grounded_from"].tolist() == ["given", "assumed", "given"]
    assert result["vaults"]["inspected"].isna().tolist() == [True, False, False]


def test_the_other_formats_keep_them_too(folder):
    for name in ("out.geojson", "out.xlsx", "out.gpkg"):
        gisrisk.export(flagged(), output=name)
    features = json.loads(Path("out.geojson").read_text())["features"]
    assert [feature["properties"]["flag"] for feature in features] == FLAGS
    header, *rows = openpyxl.load_workbook("out.xlsx").worksheets[0].values
    assert [row[header.index("flag")] for row in rows] == FLAGS
    assert gpd.read_file("out.gpkg", layer=0)["flag"].fillna(-1).tolist() == [0, 1, -1, 1, 0]
