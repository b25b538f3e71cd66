import os
import subprocess
import sys
import threading
import tomllib
from pathlib import Path

import geopandas as gpd
import pytest
from matplotlib.image import imread

from gisrisk.runner.run import run
from tests.scenes import ROOT, SAMPLE, TABLE, losses, points, sample, streets, write
from tests.tools.lightning.scenes import strokes


def test_the_command_gives_the_librarys_numbers_and_says_what_it_assumed(cli):
    ended = cli("vault-risk", SAMPLE, "--streets", SAMPLE, "--set", "depth_m=6 ft", "--crowd", "free", "-o", "out.shp")
    expected = losses(sample("vaults"), streets=sample("streets"), set={"depth_m": 1.8288}, crowd="free")
    assert ended.status == 0
    assert gpd.read_file("out.shp")["loss"].tolist() == expected.tolist()
    assert "Assumed for 397 rows: walk_m = 3 m" in ended.out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["nowhere.gpkg"], "nowhere.gpkg: no such file"),
        (["v.gpkg", "--streets", "nowhere.shp"], "nowhere.shp: no such file"),
        (["bare.shp"], "bare.shp declares no CRS"),
        (["lines.gpkg"], "lines.gpkg holds lines"),
        (["v.gpkg", "--streets", "v.gpkg"], "must be lines"),
        (["v.gpkg", "--settings", "s.toml"], "the weights add up to"),
        (["v.gpkg", "--set", "cover_m=800"], "expected 0.2 to 3 m"),
        (["v.gpkg", "--set", "covr_m=1"], 'Did you mean "cover_m"'),
        (["v.gpkg", "--map", "cover_m"], "expected FIELD=COLUMN"),
        (["v.gpkg", "--map", "cover_m=cover_m psi"], "not a unit of cover_m"),
        (["v.gpkg", "--crs", "EPSG:0"], "no known CRS"),
        (["v.gpkg", "--arc-model", "newest"], "expected ieee2002 or ieee2018 or lee"),
        (["v.gpkg", "--stretes", "x"], "Unrecognized arguments"),
        (["v.gpkg", "-o", "new/out.docx"], "not a kind of file that gisrisk writes"),
    ],
)
def test_a_mistake_gives_one_message_status_2_and_no_output(cli, folder, words, message):
    points().to_file("v.gpkg")
    points().to_file("bare.shp")
    Path("bare.prj").unlink()
    streets(0).to_file("lines.gpkg")
    write("s.toml", "[weights]\nhuman = 0.9")
    before = set(folder.iterdir())
    ended = cli("vault-risk", "-o", "new/out.shp", *words)
    assert (ended.status, ended.out, len(ended.err.splitlines())) == (2, "", 1)
    assert message in ended.err
    assert set(folder.iterdir()) == before


def test_our_own_fault_is_status_1(cli, monkeypatch):
    monkeypatch.setattr("gisrisk.tools.vaults.hazards.cover_radius", None)
    ended = cli("vault-risk", SAMPLE, "-o", "out.gpkg")
    assert ended.status == 1
    assert "not in your data" in ended.err


def test_json_is_the_summary_and_quiet_is_only_warnings(cli):
    write("v.csv", "id,cover_m\nA,0.8\nB,wide")
    summary = cli("vault-risk", "v.csv", "-o", "a.csv", "--json").json
    assert (summary["rows"], summary["scored"], len(summary["problems"])) == (2, 1, 1)
    quiet = cli("vault-risk", "v.csv", "-o", "b.csv", "--quiet")
    assert quiet.out == ""
    assert "1 row not scored" in quiet.err


def test_inspect_shows_columns_assumptions_and_problems_and_writes_nothing(cli, folder):
    write("v.csv", "id,Diâmetro (mm),[red]owner\x1b[2J\nA,800,x\nB,wide,y")
    ended = cli("inspect", "v.csv", "--for", "vault-risk")
    lines = {line.split()[0]: line for line in ended.out.splitlines() if line.strip()}
    assert "Diâmetro (mm) mm" in lines["cover_m"]
    assert "25 kA" in lines["fault_ka"]
    assert '"wide" in row 3 (B)' in lines["Problem:"]
    assert "[red]owner" in ended.out
    assert "\x1b" not in ended.out
    assert [path.name for path in folder.iterdir()] == ["v.csv"]


def test_the_settings_that_inspect_writes_repeat_its_run_and_leave_defaults_assumed(cli):
    TABLE.rename(columns={"cover_m": 'TAMPA "x"'}).to_csv("v.csv", index=False)
    flags = ["--map", 'cover_m=TAMPA "x"', "--set", "depth_m=1.5", "--crowd", "free"]
    assert cli("inspect", "v.csv", "--for", "vault-risk", *flags, "--write-settings", "s.toml").status == 0
    by_flags = cli("vault-risk", "v.csv", *flags, "-o", "a.csv", "--json").json
    by_file = cli("vault-risk", "v.csv", "--settings", "s.toml", "-o", "b.csv", "--json").json
    assert Path("a.csv").read_bytes() == Path("b.csv").read_bytes()
    assert by_file["fields"] == by_flags["fields"]

    lines = Path("s.toml").read_text().splitlines()
    opened = [
        line[2:]
        if line.startswith("# ") and line.split()[2] == "=" and '"COLUMN' not in line and '"CRS' not in line
        else line
        for line in lines
    ]
    assert tomllib.loads("\n".join(opened))["weights"]["human"] == 0.3386
    assert (
        losses("v.csv", settings=write("all.toml", "\n".join(opened))).tolist()
        == losses("v.csv", settings="s.toml").tolist()
    )


def test_the_demo_writes_its_files_and_prints_the_ten_worst(cli):
    assert cli("demo", "--quiet").status == 0
    ended = cli("demo")
    ranking = gpd.read_file("gisrisk-demo/vault_risk.shp").sort_values("rank")
    rows = [line for line in ended.out.splitlines() if " V-" in line]
    assert len(rows) == 10
    assert all(row.id in line and row.why in line for row, line in zip(ranking.itertuples(), rows, strict=False))
    assert len(gpd.read_file("gisrisk-demo/vault_risk.gpkg", layer="vaults")) == 397
    worst_class = (imread("gisrisk-demo/vault_risk.png")[..., :3] * 255).round() == (0xBD, 0x00, 0x26)
    assert worst_class.all(axis=2).sum() > 1000
    assert "simulated" in ended.out


def test_the_demo_replaces_only_its_own_files(cli):
    Path("mine").mkdir()
    write("mine/vault_risk.png", "hers")
    assert cli("demo", "-o", "mine").status == 2
    assert Path("mine/vault_risk.png").read_text() == "hers"


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "gisrisk", "vault-risk", "--help"]
    ended = subprocess.run(command, capture_output=True, text=True, check=True, cwd=ROOT)
    assert "fault_ka" in ended.stdout
    assert "numpy" not in ended.stderr


@pytest.mark.parametrize("console", ["cp1252", "cp850"])
def test_a_console_shows_what_letters_it_has_and_never_fails_on_others(folder, console):
    points().assign(id=["São João", "Łódź", "東京", "d"]).to_file("câmaras da região.gpkg")
    calls = (
        ["vault-risk", "câmaras da região.gpkg", "-o", "saída Łódź.shp"],
        ["inspect", "câmaras da região.gpkg"],
        ["vault-risk", "--help"],
        ["vault-risk", "não há 東京.csv", "-o", "x.csv"],
    )
    environment = {**os.environ, "PYTHONIOENCODING": console}
    ended = [
        subprocess.run([sys.executable, "-m", "gisrisk", *words], env=environment, capture_output=True, input=b"")
        for words in calls
    ]
    assert [one.returncode for one in ended] == [0, 0, 0, 2]
    assert "saída" in ended[0].stdout.decode(console)
    assert "não há" in ended[3].stderr.decode(console)
    assert gpd.read_file("saída Łódź.shp")["id"].tolist() == ["São João", "Łódź", "東京", "d"]


@pytest.mark.parametrize(("words", "threads"), [([], 1), (["--workers", "2"], 0)])
def test_the_progress_bar_has_no_thread_where_workers_may_be_forked(cli, monkeypatch, words, threads):
    strokes((0, 0), (900, 900)).to_file("s.gpkg")
    counts = [threading.active_count()]

    def counting_run(*arguments):
        counts.append(threading.active_count())
        return run(*arguments)

    monkeypatch.setattr("gisrisk.cli.commands.run", counting_run)
    monkeypatch.setattr(type(sys.stderr), "isatty", lambda _: True, raising=False)
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    ended = cli("flash-density", "s.gpkg", "-o", "out.tif", *words)
    assert counts[1] - counts[0] == threads
    assert "Reading the strokes" in ended.err or threads
