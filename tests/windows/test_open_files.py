"""Windows lets nobody replace or remove a file that is open."""

import os
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest

import gisrisk
from gisrisk.writing import staging
from tests.scenes import at, points, refusal


@pytest.mark.parametrize(("output", "held"), [("out.csv", "out.csv"), ("out.shp", "out.dbf"), ("o.xlsx", "o.xlsx")])
def test_an_output_that_is_open_is_refused_before_any_work(folder, output, held):
    gisrisk.vault_risk(points(), output=output)
    before = {path.name: path.read_bytes() for path in folder.iterdir()}
    with Path(held).open("rb"):
        message = refusal(gisrisk.vault_risk, at((0, 0)), output=output, overwrite=True)
    assert f"{held} is locked by another program, such as Excel or QGIS" in message
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == before


@pytest.mark.parametrize("held_s", [0.2, 60])
def test_an_output_that_is_opened_during_the_run_does_not_cost_the_result(folder, monkeypatch, held_s):
    gisrisk.vault_risk(points(), output="out.csv")
    commit, files = staging.Stage.commit, []

    def opened_first(stage, stale):
        files.append(Path("out.csv").open("rb"))  # noqa: SIM115
        closing = threading.Timer(held_s, files[0].close)
        closing.daemon = True
        closing.start()
        commit(stage, stale)

    monkeypatch.setattr(staging.Stage, "commit", opened_first)
    if held_s < 1:  # As a virus scanner holds it.
        gisrisk.vault_risk(at((0, 0)), output="out.csv", overwrite=True)
        assert len(pd.read_csv("out.csv")) == 1
    else:
        assert "is kept in" in refusal(gisrisk.vault_risk, at((0, 0)), output="out.csv", overwrite=True)
        assert [len(pd.read_csv(name)) for name in ("out.csv", "out_new/out.csv")] == [4, 1]
    files[0].close()


def test_a_temporary_file_that_a_scanner_holds_does_not_fail_the_run(folder, monkeypatch):
    gisrisk.vault_risk(points(), output="in.zip")
    cleanup, held = tempfile.TemporaryDirectory.cleanup, []

    def while_held(temporary):
        held.append(Path(temporary.name, "held").open("wb"))  # noqa: SIM115
        cleanup(temporary)

    monkeypatch.setattr(tempfile.TemporaryDirectory, "cleanup", while_held)
    assert gisrisk.vault_risk("in.zip::in", output="out;1.zip").summary["scored"] == 4
    assert held


@pytest.fixture
def share():
    if "GISRISK_SHARE" not in os.environ:
        pytest.skip(r"GISRISK_SHARE does not name a share to write in, as \\server\share")
    with tempfile.TemporaryDirectory(dir=os.environ["GISRISK_SHARE"] + "\\", ignore_cleanup_errors=True) as name:
        (found := Path(name, "Operação #1 [São Paulo] 100%")).mkdir()
        yield found


@pytest.mark.parametrize("ending", ["gpkg", "shp", "zip", "geojson", "csv", "xlsx", "parquet"])
def test_a_result_goes_to_a_share_and_is_read_from_it_twice(share, ending):
    points().to_file(share / "câmaras.gpkg")
    for _ in range(2):
        first = gisrisk.vault_risk(share / "câmaras.gpkg", output=share / f"avaliação.{ending}", overwrite=True)
    inner = {"gpkg": "::vaults", "zip": "::avaliação"}.get(ending, "")
    again = gisrisk.vault_risk(f"{share / 'avaliação'}.{ending}{inner}")
    assert again["vaults"]["loss"].tolist() == pytest.approx(first["vaults"]["loss"].tolist())


def test_a_raster_and_a_report_go_to_a_share(share):
    command = [sys.executable, "-m", "gisrisk", "demo", "lightning", "-o", share]
    ended = subprocess.run(command, capture_output=True, input=b"", check=False)
    assert ended.returncode == 0, ended.stderr
    (result,) = share.glob("*.gpkg")
    gisrisk.report(result, output=share / "relatório.html")
    assert len(gpd.read_file(result, layer="lines")) == 3


def test_the_service_keeps_its_data_on_a_share(share):
    from tests.service.serving import SAMPLES, Server

    with Server(share) as server:
        server.put("city.gpkg", SAMPLES / "helsinki.gpkg").raise_for_status()
        job = server.submit("vault-risk", {"vaults": {"href": "/datasets/city.gpkg::vaults"}})
        assert server.ended(job)["status"] == "successful"
