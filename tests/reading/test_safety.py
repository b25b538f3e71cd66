"""No failure harms a file that the user already has."""

import errno
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import pyogrio
import pytest

import gisrisk
from gisrisk.writing.staging import Stage
from tests.scenes import ROOT, SAMPLE, at, points, refusal, write


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def run_with(prelude, output):
    code = (
        f"import sys; sys.path.insert(0, {str(ROOT)!r}); from gisrisk.cli.main import main\n{prelude}\nsys.exit(main())"
    )
    command = [sys.executable, "-B", "-c", code, "vault-risk", SAMPLE, "-o", output, "--overwrite", "--quiet"]
    return subprocess.run(command, capture_output=True, text=True, check=False)


@pytest.mark.posix
@pytest.mark.parametrize("output", ["out.gpkg", "out.shp", "out.zip", "out.geojson", "out.csv", "out.xlsx"])
def test_a_full_disk_leaves_the_previous_output_whole(folder, output):
    gisrisk.vault_risk(points(), output=output)
    before = contents(folder)
    ended = run_with("import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (400_000, 400_000))", output)
    assert (ended.returncode, len(ended.stderr.splitlines())) == (2, 1), ended.stderr
    assert "Is the disk full?" in ended.stderr
    assert contents(folder) == before
    assert len(list(folder.iterdir())) == len(before)


@pytest.mark.parametrize("output", ["out.gpkg", "out.shp"])
def test_a_killed_run_leaves_the_previous_output_whole(folder, output):
    gisrisk.vault_risk(points(), output=output)
    before = contents(folder)
    die_in_the_second_layer = """
import os, pyogrio.raw
calls = []
def dying(write):
    def then_die(*args, **kwargs):
        write(*args, **kwargs)
        calls.append(1)
        if len(calls) == 2:
            os.kill(os.getpid(), 9)
    return then_die
pyogrio.raw.write, pyogrio.raw.write_arrow = dying(pyogrio.raw.write), dying(pyogrio.raw.write_arrow)"""
    assert run_with(die_in_the_second_layer, output).returncode in (-9, 9)  # The second on Windows.
    assert contents(folder) == before


def test_a_part_that_windows_has_locked_puts_the_others_back(folder, monkeypatch):
    gisrisk.vault_risk(points(), output="out.shp")
    before, replace = contents(folder), Path.replace

    def locked(source, target):
        if source == folder / "out_zones.dbf" != target:  # It was free when the run began.
            raise PermissionError(13, "in use", str(source), 32, str(target))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", locked)
    message = refusal(gisrisk.vault_risk, at((0, 0)), output="out.shp", overwrite=True)
    assert "out_zones.dbf cannot be written: it is locked by another program" in message
    assert contents(folder) == before
    assert f"kept in {folder / 'out_new'}" in message
    assert {path.name for path in Path("out_new").iterdir()} == set(before)
    assert len(gpd.read_file("out_new/out.shp")) == 1


def test_a_second_geopackage_that_gets_locked_puts_the_first_back(folder, monkeypatch):
    for name in ("a", "b"):
        gisrisk.vault_risk(points(), output=f"{name}.gpkg")
    monkeypatch.setattr("gisrisk.writing.geopackage._WAIT_S", 0)
    with closing(sqlite3.connect("b.gpkg", isolation_level=None)) as other, Stage() as stage:
        for name in ("a", "b"):
            at((0, 0)).to_file(stage.path_for(folder / f"{name}.gpkg"), layer="vaults")
        other.execute("BEGIN IMMEDIATE")
        monkeypatch.setattr(Path, "iterdir", lambda path: iter(sorted(path.glob("*"))))
        with pytest.raises(PermissionError):
            stage.commit(stale=[])
    assert [len(gpd.read_file(f"{name}.gpkg", layer="vaults")) for name in ("a", "b")] == [4, 4]


@pytest.mark.posix
def test_outputs_are_staged_with_the_permissions_of_any_new_folder(folder):
    """On Windows a file keeps those of the folder that it was made in, and Python's mode 700 means the owner alone."""
    (folder / "plain").mkdir()
    with Stage() as stage:
        assert stage.path_for(folder / "out.shp").parent.stat().st_mode == (folder / "plain").stat().st_mode


def test_an_output_that_another_program_has_open_is_refused(folder):
    for name in ("out.gpkg", "out.xlsx"):
        gisrisk.vault_risk(points(), output=name)
    write("~$out.xlsx", "")
    assert "locked" in refusal(gisrisk.vault_risk, points(), output="out.xlsx", overwrite=True)
    with closing(sqlite3.connect("out.gpkg", isolation_level=None)) as other:
        other.execute("BEGIN IMMEDIATE")
        assert "locked" in refusal(gisrisk.vault_risk, points(), output="out.gpkg", overwrite=True)


@pytest.mark.parametrize("journal", ["WAL", "DELETE"])
def test_a_geopackage_that_qgis_is_showing_is_updated_in_place(folder, journal):
    gisrisk.vault_risk(points(), output="out.gpkg")
    with closing(sqlite3.connect("out.gpkg")) as viewer:
        viewer.execute(f"PRAGMA journal_mode = {journal}")
        assert viewer.execute("SELECT count(*) FROM vaults").fetchall() == [(4,)]
        gisrisk.vault_risk(at((0, 0)), output="out.gpkg", overwrite=True)
        assert viewer.execute("SELECT count(*) FROM vaults").fetchall() == [(1,)]


@pytest.mark.parametrize(
    ("source", "output"),
    [("v.gpkg", "v.gpkg"), pytest.param("v.gpkg", "link.gpkg", marks=pytest.mark.posix), ("x_zones.shp", "x.shp")],
)
def test_an_input_is_never_overwritten(folder, source, output):
    points().to_file(source)
    Path("link.gpkg").symlink_to(source)
    before = contents(folder)
    assert "is an input" in refusal(gisrisk.vault_risk, source, output=output, overwrite=True)
    assert contents(folder) == before


def test_the_users_other_layers_survive_and_her_own_are_not_replaced(folder):
    points().to_file("mine.gpkg", layer="survey")
    assert "--overwrite" in refusal(gisrisk.vault_risk, points(), output="mine.gpkg")
    for vaults in (points(), at((0, 0))):
        gisrisk.vault_risk(vaults, output="mine.gpkg", overwrite=True)
    assert set(pyogrio.list_layers("mine.gpkg")[:, 0]) == {
        "survey",
        "vaults",
        "zones",
        "inputs",
        "to_ask",
        "gisrisk_run",
        "layer_styles",
    }
    assert [len(gpd.read_file("mine.gpkg", layer=name)) for name in ("survey", "vaults")] == [4, 1]
    points().to_file("hers.gpkg", layer="Zones")
    assert "did not write" in refusal(gisrisk.vault_risk, points(), output="hers.gpkg", overwrite=True)


def test_replacing_a_shapefile_removes_its_stale_index(folder):
    gisrisk.vault_risk(points(), output="out.shp")
    write("out.qix", "stale")
    gisrisk.vault_risk(at((0, 0)), output="out.shp", overwrite=True)
    assert not Path("out.qix").exists()


def test_a_failed_write_that_only_an_early_flush_hears_of_leaves_the_previous_output_whole(folder, monkeypatch):
    gisrisk.vault_risk(points(), output="out.gpkg")
    before = contents(folder)
    errors = [OSError(errno.ENOSPC, "No space left on device")]

    def fail_once(_):
        if errors:
            raise errors.pop()

    monkeypatch.setattr("os.fsync", fail_once)
    monkeypatch.setattr("gisrisk.writing.geopackage._ROWS_WORTH_A_FLUSH", 0)
    assert "out.gpkg" in refusal(gisrisk.vault_risk, points(), output="out.gpkg", overwrite=True)
    assert contents(folder) == before
