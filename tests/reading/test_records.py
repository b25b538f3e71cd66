"""Each vendor's file of two strokes and a cloud pulse gives what the plain table gives."""

import gzip
import json
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gisrisk
from gisrisk.catalog.shared import POSITION
from gisrisk.inputs.feedback import Feedback
from gisrisk.reading.chunks import Chunker
from gisrisk.reading.delimited import read_delimited
from gisrisk.reading.header_detection import ExpectedColumns
from gisrisk.tools.lightning.fields import STROKES
from tests.scenes import refusal, told, write
from tests.tools.lightning.scenes import hits, line, strokes

TIMES = ["2020-01-15T18:00:07.123456789Z", "2020-01-16T03:04:05.000000012Z"]
ROWS = [
    ((15, 18, 0, 7, 123456789), -22.952, -43.17, -23.4, 1.2, 0.4, 35, 0),
    ((16, 3, 4, 5, 12), -22.947, -43.2, 41.0, 0.6, 0.3, 120, 0),
    ((16, 3, 4, 9, 0), -22.95, -43.18, -15.0, 0.5, 0.5, 0, 1),
]
KEYS = ("lat", "lon", "ka", "major", "minor", "angle", "cloud")


def filled(template):
    lines = []
    for (day, hour, minute, second, nano), *values in ROWS:
        row = dict(zip(KEYS, values, strict=True), day=day, clock=f"{hour:02}:{minute:02}:{second:02}.{nano:09}")
        row |= {"parts": f"2020 1 {day} {hour} {minute} {second} {nano}", "iso": f"2020-01-{day}T{row['clock']}"}
        row |= {
            "a": row["major"] * 1000,
            "b": row["minor"] * 1000,
            "aa": row["major"] * 2000,
            "bb": row["minor"] * 2000,
        }
        lines.append(template.format(**row, amps=row["ka"] * 1000, kind="GC"[row["cloud"]]) + "\n")
    return "".join(lines)


PLAIN = "time,lon,lat,peak_ka,major_m,minor_m,azimuth,cloud\n" + filled(
    "{iso}Z,{lon},{lat},{ka},{a},{b},{angle},{cloud}"
)
TAIL = "{angle} {major} {minor} 0.9 5.1 30.2 4.4 {cloud} 1 0 1"
UALF = filled("0 {parts} {lat} {lon} {ka} 1 7 11 " + TAIL)
VAISALA = filled(
    '{{"time": "{iso}Z", "longitude": {lon}, "latitude": {lat}, "signalStrengthKA": {ka}, "cloud": {cloud}, '
    '"ellSemiMajM": {a}, "ellSemiMinM": {b}, "ellAngleDeg": {angle}}}'
)
FILES = {
    "ualf": UALF,
    "ualf with tabs": UALF.replace(" ", "\t").replace("\n", "\r\n"),
    "ualf without its version": filled("{parts} {lat} {lon} {ka} 1 7 11 " + TAIL),
    "ualf 2": filled("2 9 {parts} {lat} {lon} 0 0 {ka} 0 1 0 7 11 " + TAIL),
    "nldn": filled("01/{day}/20 {clock} {lat} {lon} {ka} kA 1 {major} {minor} 3.0 {angle} 0.9 7 {kind}"),
    "vaisala lines": VAISALA,
    "vaisala list": json.dumps([{**row, "cloud": bool(row["cloud"])} for row in map(json.loads, VAISALA.splitlines())]),
    "earth networks": "type,timestamp,latitude,longitude,peakcurrent,majoraxis,minoraxis,bearing\n"
    + filled("{cloud},{iso},{lat},{lon},{amps},{aa},{bb},{angle}"),
}


@pytest.fixture
def expected(folder):
    found = hits(write("plain.csv", PLAIN))
    assert found["time"].tolist() == pd.to_datetime(TIMES).tolist()
    return found.drop(columns="stroke")


@pytest.mark.parametrize("kind", FILES)
def test_a_vendors_file_is_known_by_its_content_also_gzipped(expected, kind):
    Path("record.gz").write_bytes(gzip.compress(FILES[kind].encode()))
    for name in (write("record.txt", FILES[kind]), write("record", FILES[kind]), "record.gz"):
        result = gisrisk.stroke_probability(name, lines=line())
        pd.testing.assert_frame_equal(result["hits"].drop(columns="stroke"), expected)
        assert (result.summary["left_out"], result.summary["warnings"]) == ({"cloud pulses": 1}, [])


def test_a_folder_of_daily_files_that_overlap_or_are_empty(expected):
    first, second, pulse = UALF.splitlines(keepends=True)
    Path("days/2020").mkdir(parents=True)
    write("days/2020/15.ualf", first)
    write("days/2020/17.ualf", "")
    Path("days/2020/16.gz").write_bytes(gzip.compress((second + pulse + first).encode()))
    result = gisrisk.stroke_probability("days", lines=line())
    pd.testing.assert_frame_equal(result["hits"].drop(columns="stroke"), expected)
    assert result["hits"]["stroke"].tolist() == ["2020/15.ualf:1", "2020/16.gz:1"]
    assert result.summary["left_out"]["duplicate strokes"] == 1


def test_a_last_line_that_is_cut_short_is_reported_and_the_rest_is_used(expected):
    result = gisrisk.stroke_probability(write("live.ualf", UALF + UALF[:40]), lines=line())
    assert len(result["hits"]) == 2
    assert "live.ualf: line 4 has" in result.summary["problems"][0]
    assert "line 4 has" in refusal(hits, "live.ualf", strict=True)


def test_a_gzip_that_is_cut_short_is_refused(folder):
    Path("cut.gz").write_bytes(gzip.compress(UALF.encode())[:-12])
    assert "cannot be read to its end" in refusal(hits, "cut.gz")


def test_a_leap_second_runs_into_the_next_minute(folder):
    record = write("leap.ualf", UALF.replace("2020 1 15 18 0 7 ", "2016 12 31 23 59 60 "))
    assert hits(record)["time"][0] == pd.Timestamp("2017-01-01T00:00:00.123456789Z")


@pytest.mark.parametrize("name", ["h.gpkg", "h.shp", "h.csv", "h.geojson", "h.parquet"])
def test_nanoseconds_survive_being_written_and_read_again(expected, name):
    hits("plain.csv", output=name)
    assert hits(f"{name}::hits" if name.endswith("gpkg") else name)["time"].tolist() == expected["time"].tolist()


@pytest.mark.parametrize("name", ["s.gpkg", "s.shp", "s.parquet", "s.csv", "s.geojson"])
def test_every_format_is_read_whole_in_small_chunks(folder, monkeypatch, name):
    monkeypatch.setattr("gisrisk.runner.streaming.CHUNK_ROWS", 4)
    gisrisk.export(strokes(*[(x, 0) for x in range(12)]).to_crs(31983), output=name)
    found = hits(name)
    assert (found["stroke"].tolist(), found.crs.to_epsg()) == (list(range(1, 13)), 31983)


def test_a_bad_row_in_a_later_chunk_is_named_by_its_place_in_the_file(folder, monkeypatch):
    monkeypatch.setattr("gisrisk.runner.streaming.CHUNK_ROWS", 2)
    result = gisrisk.stroke_probability(write("s.csv", PLAIN.replace("-15.0", "big")), lines=line())
    assert result.summary["problems"][0].startswith('s.csv: "peak_ka" is "big" in row 4')


def test_stroke_times_without_a_zone_are_utc_with_a_warning(expected):
    bare = write("bare.csv", PLAIN.replace("Z,", ","))
    assert "taken as UTC" in told(gisrisk.stroke_probability(bare, lines=line()))
    assert (hits(bare, stroke_timezone="UTC-3")["time"] - expected["time"] == pd.Timedelta(hours=3)).all()


def test_axes_in_km_and_swapped_coordinates_are_caught(folder):
    table = pd.read_csv(write("s.csv", PLAIN))
    in_km = table.assign(major_m=table["major_m"] / 1000).rename(columns={"major_m": "semi_major"})
    assert '--map "major_m=semi_major km"' in refusal(hits, in_km)
    assert "swapped" in refusal(hits, table.rename(columns={"lon": "lat", "lat": "lon"}))
    assert hits(in_km, map={"major_m": "semi_major km"})["pd"].tolist() == hits(table)["pd"].tolist()


QUOTED = ['"4"', '""', '"a,b"', '"c\nd"', '="07"', 'e"f', '"g""h"', '"=""07"""', ' "i"', '" j "']
CELL = st.sampled_from(["1", "-2.5", "1e3", "", " 7 ", "\xa0", "'=1", "é", *QUOTED])


@given(st.lists(st.lists(CELL, min_size=2, max_size=3), min_size=1, max_size=7), st.sampled_from(["\n", "\r\n", "\r"]))
@settings(max_examples=200)
def test_chunks_have_the_cells_and_row_numbers_of_the_whole_file(tmp_path_factory, rows, end):
    """Plain chunks take a short cut, which the whole file does not."""
    path = tmp_path_factory.getbasetemp() / "cells.csv"
    path.write_bytes(end.join(["A title", "", "lon,lat,time", "1,2,3", *map(",".join, rows), ""]).encode())
    wanted = ExpectedColumns(POSITION)
    whole = read_delimited(path.read_bytes().decode(), "", wanted, Feedback())
    chunks = [chunk for chunk, _ in Chunker(STROKES, wanted, None, 2, Feedback()).read(path)]

    def cells(dataset):
        return [[number, *(None if pd.isna(cell) else cell for cell in row)]
                for number, row in zip(dataset.rows, dataset.table.to_numpy(), strict=True)]  # fmt: skip

    assert [row for chunk in chunks for row in cells(chunk)] == cells(whole)
