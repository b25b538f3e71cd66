"""However a record is cut into files, chunks and stretches of time, and whoever works on them."""

import gzip
import html
import math
import operator
import os
import pickle
import sys
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
from pyproj import Geod

import gisrisk
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.long_layer import SpooledLayer
from gisrisk.inputs.stream import NO_OVERLAP
from gisrisk.runner import disk_sort, pools
from gisrisk.runner.processes import ProcessPool
from tests.scenes import refusal, told
from tests.tools.lightning.scenes import after, hits, line, outages, risk, strokes

CHUNK_ROWS = "gisrisk.runner.streaming.CHUNK_ROWS"


@pytest.fixture(params=["new Python", "fork"][: 2 if sys.platform == "linux" else 1])
def only_children(request, monkeypatch):
    """Or this process would finish so short a record before a child had started."""
    monkeypatch.setattr("threading.active_count", lambda: 1 if request.param == "fork" else 2)  # pytest has its own.
    monkeypatch.setattr("gisrisk.runner.processes._THREADS_WITHOUT_CHILD", 0)


def storm(seed):
    """Strokes a third of a second apart, so that every border falls within a flash, and some of them twice."""
    random = np.random.default_rng(seed)
    places = random.uniform((-9000, -600), (9000, 600), (120, 2))
    seconds = np.cumsum(random.choice([0, 0.1, 0.3, 0.45, 0.6], 120))
    frame = strokes(*places, seconds=seconds, sigma=300, peak_ka=random.uniform(-60, 60, 120).round(1)).to_crs(4326)
    record = pd.DataFrame(frame.assign(lon=frame.geometry.x, lat=frame.geometry.y).drop(columns="geometry"))
    return pd.concat([record, record[::4]], ignore_index=True)


def flashes_by_a_plain_loop(record):
    ground = record[record["peak_ka"].abs() >= 10].drop_duplicates().sort_values(["time", "lon"])
    flashes = []
    for stroke in ground.itertuples():
        fitting = []
        for flash in flashes:
            first, last = flash[0], flash[-1]
            away = Geod(ellps="WGS84").inv(first.lon, first.lat, stroke.lon, stroke.lat)[2]
            since_first, since_last = ((stroke.time - other.time).total_seconds() for other in (first, last))
            if away <= 10_000 and since_first <= 1 and since_last <= 0.5:
                fitting.append((away, flash))
        if fitting:
            min(fitting, key=lambda pair: pair[0])[1].append(stroke)
        else:
            flashes.append([stroke])
    return len(flashes)


@pytest.mark.parametrize("seed", range(3))
def test_no_result_depends_on_the_partition(folder, monkeypatch, seed):
    record, random = storm(seed), np.random.default_rng(seed)
    record.to_csv("whole.csv", index=False)
    Path("parts").mkdir()
    for number, part in record.sample(frac=1, random_state=seed).groupby(random.integers(0, 3, len(record))):
        part.to_csv(f"parts/{number}.csv", index=False)
    start, end = after([3, 25])

    def results(given):
        return (
            risk(given, outages(5, 5.5, 20), line(-3000, 3000, sector=list("abc")), window_s=4),
            gisrisk.storm_risk(given, lines=line(), sector_km=7, start=start, end=end),
            gisrisk.stroke_probability(given, lines=line()),
            gisrisk.flash_density(given, cell_m=3000),
        )

    whole = results("whole.csv")
    monkeypatch.setattr(CHUNK_ROWS, int(random.integers(14, 30)))
    monkeypatch.setattr("gisrisk.runner.disk_sort.FAN_IN", 2)
    monkeypatch.setattr("gisrisk.tools.lightning.flashes.OVERLAP", np.timedelta64(1100, "ms"))
    parts = results("parts")

    assert whole[0].summary["left_out"]["duplicate strokes"] == (record[120:]["peak_ka"].abs() >= 10).sum()
    counts = parts[3]["density"].bands["flashes"]
    assert counts.sum() == pytest.approx(flashes_by_a_plain_loop(record), abs=1e-3)
    np.testing.assert_allclose(counts, whole[3]["density"].bands["flashes"], rtol=1e-9, atol=1e-15)
    for found, expected in zip(parts, whole, strict=True):
        for key in ("left_out", "notes", "fields", "layers"):
            assert found.summary[key] == expected.summary[key]
        for name in set(expected) - {"density"}:
            pd.testing.assert_frame_equal(found[name], expected[name], rtol=1e-9)


def test_a_chain_of_strokes_longer_than_the_overlap_has_the_right_flashes(folder, monkeypatch):
    """At one place and 0.4 s apart, every third stroke begins a flash: which, only the very first can tell."""
    monkeypatch.setattr(CHUNK_ROWS, 50)
    record = strokes(*[(0, 0)] * 300, seconds=0.4 * np.arange(300), sigma=np.tile([50, 50, 3000], 100))
    counts = gisrisk.flash_density(record, cell_m=5000)["density"].bands["flashes"]
    assert counts.sum() == pytest.approx(100, abs=1e-3)
    assert np.count_nonzero(counts) <= 4  # No wide stroke began one.


def test_runs_that_each_span_the_record_are_not_each_read_for_every_block(tmp_path, monkeypatch):
    runs, reads, read = 300, [], pools.TableFile.read
    monkeypatch.setattr(pools.TableFile, "read", lambda table: reads.append(table) or read(table))
    sorter = disk_sort.DiskSort(pools.Pool(tmp_path), 200, ["id"])
    for number in range(runs):
        keys = np.arange(number, 200 * runs, runs)
        table = pools.TableFile.write(tmp_path / f"run{number}", {"key": keys, "id": -keys})
        sorter.add(disk_sort.Run(table, disk_sort.marks_of(keys, 200)))
    sorter.finish(lambda: None)
    blocks = list(sorter.map_blocks(lambda block: block.columns["id"], NO_OVERLAP))
    assert np.concatenate(blocks).tolist() == [-key for key in range(200 * runs)]
    assert max(map(len, blocks)) <= 400
    passes = math.ceil(math.log(runs, disk_sort.FAN_IN))
    assert len(reads) <= passes * runs * (disk_sort.FAN_IN + 1) < runs**2 / 5
    assert len(list(tmp_path.iterdir())) < 1.2 * runs


def test_processes_read_text_as_one_does(folder, monkeypatch, only_children):
    """The first chunk proves the decimal comma and the second the order of dates. A quote ends the plain blocks."""
    monkeypatch.setattr(CHUNK_ROWS, 2)
    lon, lat = (f"{value:.6f}" for value in strokes((0, 0)).to_crs(4326).geometry[0].coords[0])
    days = ["02/02", "02/02", "13/02", "02/02", "03/02", "04/02", "05/02", "02/14", "06/02", "07/02"]
    currents = ["-20,5", "-21", "22", "23", "24,125", "big", "26", "27", '"28"', "small"]
    rows = [f"{day}/2020 12:00Z;{ka};{lon};{lat}" for day, ka in zip(days, currents, strict=True)]
    text = "\r\n".join(["time;peak_ka;lon;lat", *rows]).encode()
    Path("in").mkdir()
    Path("in/a.csv").write_bytes(text)
    Path("in/b.csv.gz").write_bytes(gzip.compress(text.replace(b"2020", b"2021")))
    alone, shared = (gisrisk.stroke_probability("in", lines=line(), workers=count) for count in (1, 2))
    assert shared.summary == alone.summary
    pd.testing.assert_frame_equal(shared["hits"], alone["hits"], check_exact=True)
    assert shared["hits"]["peak_ka"][:7].tolist() == [-21, -20.5, 23, 24.125, 26, 28, 22]
    assert [problem.partition(" in row ")[2][:2] for problem in shared.summary["problems"][:3]] == ["7;", "9;", "11"]


def test_a_temporary_folder_that_cannot_be_written_is_one_message(tmp_path, monkeypatch):
    monkeypatch.setattr(pools.Pool, "new_path", lambda _: tmp_path / "absent" / "run")
    assert "Make room there" in refusal(hits, strokes((0, 0)))


def die_once(marker):
    if not marker.exists():
        marker.touch()
        os._exit(1)
    return os.getpid()


def test_a_process_that_dies_is_replaced_but_not_for_ever(tmp_path, monkeypatch, only_children):
    monkeypatch.setattr("gisrisk.runner.processes._ATTEMPTS", 2)
    pool = ProcessPool(tmp_path, 1, Feedback())
    try:
        assert pool.start(die_once, tmp_path / "died")() != os.getpid()
        assert "killed several workers" in refusal(pool.start(os._exit, 1))
    finally:
        pool.close()


def parent_state():
    return os.getpid(), _SET_IN_THE_PARENT


_SET_IN_THE_PARENT = False


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux forks.")
@pytest.mark.parametrize("threads", [1, 2])
def test_a_child_is_a_copy_only_of_a_process_that_has_one_thread(tmp_path, monkeypatch, threads):
    monkeypatch.setattr("gisrisk.runner.processes._THREADS_WITHOUT_CHILD", 0)
    monkeypatch.setattr("threading.active_count", lambda: threads)
    monkeypatch.setitem(globals(), "_SET_IN_THE_PARENT", True)
    with closing(ProcessPool(tmp_path, 2, Feedback())) as pool:
        pid, is_copy = pool.start(operator.call, parent_state)()
    assert (pid != os.getpid(), is_copy) == (True, threads == 1)
    with pytest.raises(ProcessLookupError):
        os.kill(pid, 0)


def test_corridors_that_are_drawn_in_batches_are_the_same(monkeypatch, only_children):
    lines = line(-6000, -3000, 0, 3000, id=list("abcde"))
    cuts = strokes((-9000, 0), (9000, 0), (0, 9000))[["geometry"]]
    given = {"lines": lines, "cuts": cuts, "sector_km": 2}
    expected = gisrisk.lightning_risk(strokes((0, 0), (4000, 0)), **given)
    monkeypatch.setattr("gisrisk.tools.lightning.lines._LINES_A_TASK", 2)
    found = gisrisk.lightning_risk(strokes((0, 0), (4000, 0)), **given, workers=2)
    assert found.summary == expected.summary
    assert "1 point in no corridor" in told(found)
    pd.testing.assert_frame_equal(found["sectors"], expected["sectors"], check_exact=True)
    monkeypatch.setattr("gisrisk.tools.lightning.drawing._MOST_SECTORS", len(found["sectors"]) - len(lines) - 1)
    assert "Give a larger --sector-km" in refusal(gisrisk.corridors, lines, cuts=cuts, sector_km=2)


def test_where_python_is_embedded_the_workers_are_threads(monkeypatch, only_children):
    monkeypatch.setattr(CHUNK_ROWS, 1)
    monkeypatch.setattr(sys, "executable", "qgis-bin.exe")
    result = gisrisk.stroke_probability(strokes((0, 0), (9, 0), (0, 9)), lines=line(), workers=2)
    assert result["hits"]["stroke"].tolist() == [1, 2, 3]
    assert "used threads" in told(result)


@pytest.mark.parametrize("ending", ["gpkg", "csv", "parquet", "geojson"])
@pytest.mark.parametrize("ids", [[1, 2, 3, 4, 5, 2**40], list("abcdeé")], ids=["numbers", "texts"])
def test_hits_that_are_written_in_batches_make_the_same_file(folder, monkeypatch, ending, ids):
    """The first batch is empty. Only the last needs 64 bits, a byte-order mark, or a column for exact times."""
    record = strokes((0, 9000), (0, 9001), *[(x, 0) for x in range(4)], seconds=[0, 1, 2, 3, 4, 5.000_001], id=ids)
    expected = hits(record, output=f"whole.{ending}")
    monkeypatch.setattr(CHUNK_ROWS, 2)
    with monkeypatch.context() as patch:
        if ending != "geojson":
            patch.delattr(SpooledLayer, "whole")
        result = gisrisk.stroke_probability(record, lines=line(), output=f"parts.{ending}")
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(result))["hits"], expected)
    for layer in ("hits", "ellipses"):
        suffix = "_ellipses" if layer == "ellipses" and ending != "gpkg" else ""
        whole, parts = (Path(f"{name}{suffix}.{ending}") for name in ("whole", "parts"))
        if ending == "parquet":
            pd.testing.assert_frame_equal(gpd.read_parquet(parts), gpd.read_parquet(whole))
        elif ending == "gpkg":
            pd.testing.assert_frame_equal(*(gpd.read_file(path, layer=layer) for path in (parts, whole)))
            assert len({str(pyogrio.read_info(path, layer=layer)["total_bounds"]) for path in (parts, whole)}) == 1
        else:
            assert parts.read_bytes() == whole.read_bytes()
    if ending == "gpkg":
        styles = gpd.read_file("parts.gpkg", layer="layer_styles").set_index("f_table_name")["styleQML"]
        assert '"rows": 4' in html.unescape(styles["hits"])


def test_parquet_in_batches_keeps_ids_that_are_numbers_at_first(folder, monkeypatch):
    pytest.importorskip("pyarrow")
    monkeypatch.setattr(CHUNK_ROWS, 2)
    record = strokes(*[(-9000, 0)] * 3, (9000, 0))
    for name, in_parts in (("one.parquet", False), ("parts.parquet", True)):
        gisrisk.stroke_probability(record, lines=line(0, id=[7, "B"]), output=name, in_parts=in_parts)
        assert gpd.read_parquet(name)["line"].tolist() == ["7", "7", "7", "B"]


@pytest.mark.parametrize("year", [1969, 2020])
def test_a_geopackage_in_batches_keeps_times_and_ids_that_are_numbers_at_first(folder, monkeypatch, year):
    monkeypatch.setattr(CHUNK_ROWS, 2)
    times = pd.to_datetime([f"{year}-06-01T00:00:0{second}.25Z" for second in range(4)])
    record = strokes(*[(-9000, 0)] * 3, (9000, 0), time=times)
    gisrisk.stroke_probability(record, lines=line(0, id=[7, "B"]), output="out.gpkg")
    written = gpd.read_file("out.gpkg", layer="hits")
    assert written["line"].tolist() == ["7", "7", "7", "B"]
    assert written["time"].tolist() == times.tolist()
