"""The zip."""

import configparser
import json
import subprocess
import sys
import zipfile

import gisrisk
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
