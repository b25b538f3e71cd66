"""The zip, and the parts of the plugin that need no QGIS."""

import configparser
import json
import os
import subprocess
import sys
import zipfile

import pytest

import gisrisk
from plugin.child import run_child
from plugin.interpreters import Interpreter, candidates, own_python, private_python
from scripts.build_plugin import CONTACTS, FOLDER, ROOT, metadata


def test_the_zip_is_one_small_folder_with_no_binaries(plugin_zip):
    names = zipfile.ZipFile(plugin_zip).namelist()
    assert {name.split("/")[0] for name in names} == {"gisrisk_qgis"}
    assert {
        f"gisrisk_qgis/{name}" for name in ("LICENSE", "metadata.txt", "__init__.py", "sample_layers/helsinki.gpkg")
    } <= set(names)
    assert not [name for name in names if name.endswith((".pyc", ".so", ".dll", ".exe")) or "/." in name]
    assert plugin_zip.stat().st_size < 3_000_000


def test_the_metadata_has_what_the_plugin_repository_requires():
    general = configparser.ConfigParser()
    general.read_string(metadata(dict.fromkeys(CONTACTS, "given")))
    required = ("name", "description", "version", "qgisMinimumVersion", "author", "about", *CONTACTS)
    assert [key for key in required if not general["general"].get(key)] == []
    assert (ROOT / "plugin" / general["general"]["icon"]).is_file()
    assert FOLDER.isidentifier()


def test_bandit_finds_nothing_that_would_block_the_upload(plugin_zip, tmp_path):
    zipfile.ZipFile(plugin_zip).extractall(tmp_path)
    scan = subprocess.run(
        [sys.executable, "-m", "bandit", "-qr", "-f", "json", tmp_path], capture_output=True, check=False
    )
    report = json.loads(scan.stdout)
    assert report["results"] == []
    assert report["metrics"]["_totals"]["loc"] > 1000


def test_contacts_are_in_the_metadata_only_when_given():
    bare, full = configparser.ConfigParser(), configparser.ConfigParser()
    bare.read_string(metadata({"email": ""}))
    full.read_string(metadata({"tracker": "https://example.org/a%20b"}))
    assert (bare["general"]["author"], bare["general"]["version"]) == ("gisrisk contributors", gisrisk.__version__)
    assert not {"email", "homepage", "repository", "tracker"} & set(bare["general"])
    assert full["general"]["tracker"] == "https://example.org/a%20b"


def test_only_qgiss_own_python_inherits_its_libraries():
    inherited = {"PYTHONHOME": "q", "PROJ_LIB": "q", "GDAL_DATA": "q", "PATH": "p"}
    assert Interpreter("python", "", is_qgis=True).environment(inherited) == inherited
    assert Interpreter("python", "").environment(inherited) == {"PATH": "p"}


def test_the_order_of_interpreters(tmp_path):
    assert [found.is_qgis for found in candidates("", tmp_path)] == [True]
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/python").touch()
    assert [found.path for found in candidates("mine", tmp_path)] == [
        "mine",
        own_python(),
        str(tmp_path / "bin/python"),
    ]


def test_on_windows_and_macos_python_is_not_qgis_itself(tmp_path):
    for name in ("apps/Python312/python.exe", "MacOS/bin/python3"):
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).touch()
    windows = own_python("win32", str(tmp_path / "bin/qgis-bin.exe"), str(tmp_path / "apps/Python312"))
    assert windows == str(tmp_path / "apps/Python312/python.exe")
    assert own_python("darwin", str(tmp_path / "MacOS/QGIS"), str(tmp_path)) == str(tmp_path / "MacOS/bin/python3")
    assert private_python(tmp_path, "win32") == str(tmp_path / "Scripts/python.exe")


def test_cancel_ends_even_a_child_that_ignores_it(monkeypatch):
    monkeypatch.setattr("plugin.child._GRACE_S", 0.1)
    code = "import os, signal, time; signal.signal(15, signal.SIG_IGN); print(os.getpid(), flush=True); time.sleep(600)"
    lines = []
    assert run_child([sys.executable, "-c", code], os.environ, lines.append, lambda: bool(lines)) is None
    with pytest.raises(ProcessLookupError):
        os.kill(int(lines[0]), 0)
