"""A real Dask scheduler on the loopback address, with two worker processes."""

import os
import signal
import socket
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import gisrisk
from gisrisk.runner.request import Request
from gisrisk.runner.run import run
from gisrisk.tools import TOOLS
from tests.scenes import ROOT, refusal, told, write
from tests.scenes import SAMPLE as CITY
from tests.tools.lightning.scenes import SAMPLE, after, hits, line, outages, risk, strokes

LOG = {"lines": SAMPLE["lines"], "outages": SAMPLE["outages"]}
ZONE = {"timezone": "America/Sao_Paulo"}


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    distributed = pytest.importorskip("distributed")
    dask = pytest.importorskip("dask")
    pytest.importorskip("pyarrow")
    settings = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with (
        # By default, a worker that is missing 15 s after its loss is closed for good, and it may just be killed again.
        dask.config.set({"distributed.deploy.lost-worker-timeout": "1h"}),
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=2, local_directory=tmp_path_factory.mktemp("dask"), **settings
        ) as running,
        distributed.Client(running, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def address(cluster, monkeypatch):
    monkeypatch.setattr("gisrisk.runner.streaming.CHUNK_ROWS", 1500)
    monkeypatch.setattr("gisrisk.runner.disk_sort.FAN_IN", 3)  # So that the four files of the archive are merged first.
    monkeypatch.setattr("gisrisk.runner.processes._THREADS_WITHOUT_CHILD", 0)
    return cluster.scheduler.address


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    """Strokes are dealt to four files in turn, so every flash, every outage and every duplicate straddles them."""
    pytest.importorskip("pyarrow")
    record, folder = pd.read_csv(SAMPLE["strokes"], parse_dates=["time"]).head(9000), tmp_path_factory.mktemp("archive")
    later = record[::3].assign(time=record["time"] + pd.Timedelta(milliseconds=60), id=record["id"] + 100_000)
    record = pd.concat([record, later.dropna(), record[::50]]).sort_values("time", ignore_index=True)
    record.loc[5000, "lat"] = None
    for number in range(4):
        (part := folder / f"part={number}").mkdir()
        record[number::4].to_parquet(part / "strokes.parquet", index=False, row_group_size=1000)
    (folder / "_SUCCESS").touch()
    return folder


def assert_same(found, expected):
    assert found.summary == expected.summary
    for name in expected:
        pd.testing.assert_frame_equal(found[name], expected[name], check_exact=True)


def wait_for_a_new_worker(client, before):
    """The scheduler may still count the killed one, so counting the workers is not enough."""
    deadline = time.monotonic() + 120
    while len(now := set(client.run(os.getpid, on_error="ignore").values())) < 2 or now == before:
        assert time.monotonic() < deadline, "No worker was killed and replaced."
        time.sleep(0.1)
    assert len(before - now) == 1


def tasks_done(client):
    return [
        worker for worker, count in client.run(lambda dask_worker: dask_worker.state.executed_count).items() if count
    ]


@pytest.mark.parametrize(
    ("tool", "more"),
    [
        ("lightning_risk", LOG | ZONE),
        ("stroke_probability", {"lines": SAMPLE["lines"]}),
        ("storm_risk", {"lines": SAMPLE["lines"], "start": "2015-01-01T00:00Z", "end": "2015-02-01T00:00Z"}),
    ],
)
def test_a_cluster_and_processes_give_the_result_of_one_process(cluster, address, archive, tool, more):
    alone = getattr(gisrisk, tool)(archive, **more)
    assert (alone.summary["rows"], alone.summary["scored"]) == (12_180, 12_179)
    assert_same(getattr(gisrisk, tool)(archive, **more, cluster=address), alone)
    assert_same(getattr(gisrisk, tool)(archive, **more, workers=3), alone)
    assert len(tasks_done(cluster)) == 2


def test_the_workers_write_the_parts_of_one_process_though_one_is_killed(cluster, address, archive, folder):
    heard, before = [], set(cluster.run(os.getpid).values())

    def kill_one(_, text):
        heard.extend([text] * text.startswith("Working through"))
        if text.startswith("Working through") and len(heard) == 2:
            os.kill(min(before), signal.SIGKILL)

    layers = {"strokes": archive, "lines": SAMPLE["lines"]}
    for name, more, listener in (("alone", {}, None), ("shared", {"cluster": address}, kill_one)):
        options = {"in_parts": True, **more}
        outcome = run(Request(TOOLS["stroke-probability"], layers, options, output=Path(f"{name}.parquet")), listener)
    wait_for_a_new_worker(cluster, before)
    assert not any("sent its parts" in remark for remark in outcome.summary["remarks"])
    assert len(list(Path("shared.parquet").iterdir())) > 3
    pd.testing.assert_frame_equal(pd.read_parquet("shared.parquet"), pd.read_parquet("alone.parquet"))


def test_a_child_process_needs_no_dask(archive, monkeypatch):
    monkeypatch.setattr("gisrisk.runner.streaming.CHUNK_ROWS", 1500)
    monkeypatch.setattr("gisrisk.runner.processes._THREADS_WITHOUT_CHILD", 0)
    given = {**LOG, **ZONE}
    assert_same(gisrisk.lightning_risk(archive, workers=2, **given), gisrisk.lightning_risk(archive, **given))


def test_a_flash_and_an_outage_whose_strokes_lie_in_several_files(address, folder):
    """Three strokes 0.1 s and 100 m apart are one flash, and all are candidates."""
    record = strokes((0, 0), (100, 0), (200, 0), (0, 9000), seconds=[0, 0.1, 0.2, 5000.5]).to_crs(4326)
    Path("in").mkdir()
    for number in range(4):
        record[number : number + 1].to_parquet(f"in/{3 - number}.parquet")
    assert risk("in", outages(1), cluster=address)["outages"]["n_cand"].tolist() == [3]
    assert gisrisk.flash_density("in", cluster=address)["density"].bands["flashes"].sum() == pytest.approx(2, abs=1e-5)


def test_the_density_is_that_of_one_process(address, archive):
    alone, shared = (gisrisk.flash_density(archive, cell_m=5000, **more) for more in ({}, {"cluster": address}))
    assert np.array_equal(shared["density"].bands["flashes"], alone["density"].bands["flashes"])
    assert shared.summary == alone.summary


@pytest.mark.parametrize(
    ("assets", "more"),
    [
        (f"{CITY}::vaults", {"model": "vaults", "streets": f"{CITY}::streets", "runs": 200}),
        (next(ROOT.glob("sample_layers/pipelines/*.geojson")), {"model": "pipelines", "runs": 1500}),
        (f"{CITY}::vaults", {"model": "score", "criteria": "fault_ka worst=60; revenue worst=2e6", "runs": 200}),
    ],
    ids=["vaults", "pipelines", "score"],
)
def test_robustness_is_that_of_one_process(address, assets, more):
    more = {**more, "vary": "all=20; weights=10", "sobol": 0}
    assert_same(gisrisk.robustness(assets, **more, cluster=address), gisrisk.robustness(assets, **more))


@pytest.mark.parametrize("stage", ["Reading the strokes: ", "Working through the strokes: "])
def test_a_worker_that_is_killed_midway_changes_nothing(cluster, address, archive, stage):
    request, heard = Request(TOOLS["lightning-risk"], {"strokes": archive, **LOG}, ZONE), []
    alone, before = run(request), set(cluster.run(os.getpid).values())

    def kill_the_busiest(_, text):
        heard.extend([text] * text.startswith(stage))
        if text.startswith(stage) and len(heard) == 2:
            held = cluster.run(lambda dask_worker: (len(dask_worker.state.tasks), os.getpid()))
            os.kill(max(held.values())[1], signal.SIGKILL)

    shared = run(Request(request.tool, request.layers, {**ZONE, "cluster": address}), kill_the_busiest)
    wait_for_a_new_worker(cluster, before)
    assert shared.summary == alone.summary
    for name, frame in alone.frames.items():
        pd.testing.assert_frame_equal(shared.frames[name], frame, check_exact=True)


def test_a_worker_that_has_another_file_under_that_path_is_not_believed(address, archive, monkeypatch):
    alone = hits(archive, SAMPLE["lines"])
    monkeypatch.setattr("gisrisk.reading.parquet._TAIL_BYTES", 99)  # Here only, so that the two marks differ.
    shared = gisrisk.stroke_probability(archive, lines=SAMPLE["lines"], cluster=address)
    pd.testing.assert_frame_equal(shared["hits"], alone, check_exact=True)
    assert "so they were read here" in told(shared)


def test_the_workers_read_a_csv_file_if_they_have_it_and_are_sent_it_if_not(address, archive, folder, monkeypatch):
    pd.read_parquet(archive).head(5000).to_csv("s.csv", index=False)
    alone = gisrisk.stroke_probability("s.csv", lines=SAMPLE["lines"])
    assert_same(gisrisk.stroke_probability("s.csv", lines=SAMPLE["lines"], cluster=address), alone)

    def as_on_another_machine(lines):
        return vars(lines) | {"data": None, "path": lines.path.with_name("absent.csv")}

    monkeypatch.setattr("gisrisk.reading.text_blocks.Lines.__getstate__", as_on_another_machine)
    shared = gisrisk.stroke_probability("s.csv", lines=SAMPLE["lines"], cluster=address)
    pd.testing.assert_frame_equal(shared["hits"], alone["hits"], check_exact=True)
    assert "so they were read here" in told(shared)


def test_dates_and_mistakes_are_read_as_by_one_process(address, folder):
    """The first file proves that the day comes first. The second cannot, and the third has the month first."""
    Path("in").mkdir()
    for number, day in enumerate(["13/02/2020", "03/02/2020", "02/14/2020"]):
        strokes((0, 0), time=f"{day} 12:00Z").to_crs(4326).to_parquet(f"in/{number}.parquet")
    result = gisrisk.stroke_probability("in", lines=line(), cluster=address)
    assert result["hits"]["time"].tolist() == list(after(np.array([19, 29]) * 86_400))
    assert_same(result, gisrisk.stroke_probability("in", lines=line()))
    assert refusal(hits, "in", cluster=address, strict=True).startswith('2.parquet: "time" is "02/14/2020')


def test_a_worker_with_another_version_is_refused(address, monkeypatch):
    monkeypatch.setattr("gisrisk.runner.cluster.__version__", "0.0.0")
    assert "Install 0.0.0 on every worker" in refusal(hits, strokes((0, 0)), cluster=address)


def test_no_scheduler_is_one_message(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("gisrisk.runner.cluster.CONNECT_S", 0.3)
    with socket.socket() as own:  # Ours, but not listening.
        own.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{own.getsockname()[1]}"
        assert "no Dask scheduler answers" in refusal(hits, strokes((0, 0)), cluster=address)


def test_without_dask_threads_work_and_a_cluster_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert hits(strokes((0, 0)), workers=2)["pd"][0] == pytest.approx(1, abs=1e-6)
    assert "distributed" in refusal(hits, strokes((0, 0)), cluster="anywhere")


def test_a_settings_file_cannot_name_a_cluster(folder):
    settings = write("s.toml", '[options]\ncluster = "anywhere"')
    assert "may not name a cluster" in refusal(hits, strokes((0, 0)), settings=settings)
