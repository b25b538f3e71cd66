"""--in-parts: the workers write the hits themselves, as a folder of Parquet files."""

import errno
import os
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest

import gisrisk
from gisrisk.inputs.long_layer import SpooledLayer
from gisrisk.writing import parquet_parts
from tests.scenes import refusal, told
from tests.tools.lightning.scenes import line, strokes

pytest.importorskip("pyarrow")
pytestmark = pytest.mark.usefixtures("folder")

ON_LINE = [(x, 0) for x in range(4)]
FAR = [(0, 9000), (0, 9001)]


@pytest.fixture(autouse=True)
def two_strokes_a_part(monkeypatch):
    monkeypatch.setattr("gisrisk.runner.streaming.CHUNK_ROWS", 2)


def in_parts(*places, **more):
    given = {"lines": line(), "output": "out.parquet", "in_parts": True, "overwrite": True} | more
    return gisrisk.stroke_probability(strokes(*places), **given)


def files():
    return sorted(path.as_posix() for path in Path().rglob("*"))


@pytest.mark.parametrize("workers", [1, 2])
def test_the_parts_make_up_the_one_file_and_pass_through_no_temporary_file(monkeypatch, workers):
    places = [*FAR, *ON_LINE[:2], *FAR, *ON_LINE[2:]]
    one = in_parts(*places, output="one.parquet", in_parts=False)
    monkeypatch.setattr(SpooledLayer, "append", None)
    monkeypatch.setattr("gisrisk.runner.processes._THREADS_WITHOUT_CHILD", 0)
    result = in_parts(*places, workers=workers)
    assert [name for name in files() if not name.startswith("one")] == [
        "out.parquet",
        "out.parquet/part-00000000.parquet",
        "out.parquet/part-00000001.parquet",
        "out_ellipses.parquet",
        "out_ellipses.parquet/part-00000000.parquet",
        "out_ellipses.parquet/part-00000001.parquet",
        "out_inputs.parquet",
        "out_parquet_run.json",
    ]
    assert result["hits"]["stroke"].tolist() == [3, 4, 7, 8]
    assert result.summary["remarks"] == one.summary["remarks"]
    for layer, suffix in (("hits", ""), ("ellipses", "_ellipses")):
        expected = gpd.read_parquet(f"one{suffix}.parquet")
        pd.testing.assert_frame_equal(gpd.read_parquet(f"out{suffix}.parquet"), expected)
        pd.testing.assert_frame_equal(result[layer], expected)


def test_with_no_hit_one_empty_part_shows_the_columns():
    in_parts(*FAR, *FAR)
    written = gpd.read_parquet("out.parquet")
    assert (len(written), list(written)) == (0, ["stroke", "line", "pd", "time", "peak_ka", "geometry"])


def test_a_tool_that_needs_one_file_says_that_the_parts_are_a_folder():
    in_parts(*ON_LINE)
    message = refusal(gisrisk.export, "out.parquet", output="out.shp")
    assert message.startswith("out.parquet is a folder, which gisrisk cannot read as layer. Name one file in it")


def test_a_second_run_replaces_the_parts_and_the_first_result_says_so():
    first = in_parts(*ON_LINE)
    assert "Give --overwrite" in refusal(in_parts, *ON_LINE, overwrite=False)
    assert len(in_parts((0, 0))["hits"]) == len(gpd.read_parquet("out.parquet")) == 1
    assert "has changed since this result was written" in refusal(lambda: first["hits"])


def test_one_file_and_parts_replace_each_other():
    for is_folder in (False, True, False):
        in_parts(*ON_LINE, in_parts=is_folder)
        assert Path("out.parquet").is_dir() == Path("out_ellipses.parquet").is_dir() == is_folder
    assert files() == ["out.parquet", "out_ellipses.parquet", "out_inputs.parquet", "out_parquet_run.json"]


def test_a_folder_that_has_her_own_file_or_an_input_is_never_replaced():
    in_parts(*ON_LINE)
    assert "is a folder" in refusal(in_parts, (0, 0), lines="out_ellipses.parquet/part-00000000.parquet")
    Path("out.parquet/notes.txt").touch()
    assert "is a folder" in refusal(in_parts, (0, 0))


@pytest.mark.parametrize("output", [None, "out.gpkg"])
def test_another_output_is_refused(output):
    assert "ends in .parquet" in refusal(in_parts, (0, 0), output=output)


def test_a_worker_that_lacks_the_folder_sends_its_parts(monkeypatch):
    write = parquet_parts._write_part
    monkeypatch.setattr(parquet_parts, "_write_part", lambda inbox, frame: write(inbox / "absent", frame))
    assert "sent its parts here" in told(in_parts(*ON_LINE))
    assert gpd.read_parquet("out.parquet")["stroke"].tolist() == [1, 2, 3, 4]


def test_a_full_disk_is_one_message_and_leaves_the_earlier_output(monkeypatch):
    earlier = in_parts(*ON_LINE)
    before = files()

    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    assert "Is the disk full?" in refusal(in_parts, (0, 0))
    assert files() == before
    assert len(earlier["hits"]) == 4
