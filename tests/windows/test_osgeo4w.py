"""Setting up from a Python that is laid out as OSGeo4W's is, and started as QGIS starts it.

The layout follows src/python3/osgeo4w/package.sh in OSGeo4W's source. GISRISK_BUNDLE names a folder from make bundle.
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import geopandas as gpd
import pytest

import gisrisk
from scripts.build_plugin import build
from tests.plugin.outside_qgis import Feedback, unpacked
from tests.scenes import SAMPLE


@pytest.fixture
def osgeo4w(tmp_path, monkeypatch):
    if "GISRISK_BUNDLE" not in os.environ:
        pytest.skip("GISRISK_BUNDLE does not name a folder from make bundle")
    root = tmp_path / "QGIS 3.44"
    prefix = root / "apps/Python312"
    shutil.copytree(sys.base_prefix, prefix, ignore=shutil.ignore_patterns("site-packages", "test", "__pycache__"))
    (root / "bin").mkdir()
    for pattern in ("sqlite3.dll", "libssl*.dll", "libcrypto*.dll"):
        for dll in list(prefix.rglob(pattern)):
            dll.replace(root / "bin" / dll.name)
    (prefix / "DLLs").mkdir(exist_ok=True)
    for module in list(prefix.glob("*.pyd")) + list(prefix.glob("libffi*.dll")):  # The embeddable build has them there.
        module.replace(prefix / "DLLs" / module.name)
    variables = {"OSGEO4W_ROOT": root, "PYTHONHOME": prefix, "PYTHONEXECUTABLE": root / "bin/python3.exe"}
    variables |= {"PATH": f"{root / 'bin'};{os.environ['SYSTEMROOT']}\\system32"}
    variables |= dict.fromkeys(("PROJ_DATA", "GDAL_DATA", "CURL_CA_BUNDLE", "SSL_CERT_FILE"), root / "share")
    for name, value in variables.items():
        monkeypatch.setenv(name, str(value))
    return str(prefix / "python.exe")


def test_from_a_bundle_to_a_shapefile_and_then_a_report(tmp_path, osgeo4w, monkeypatch):
    plain = subprocess.run([osgeo4w, "-S", "-c", "import sqlite3"], capture_output=True, input=b"", check=False)
    assert b"DLL load failed" in plain.stderr

    build(tmp_path / "plugin.zip", {})
    plugin, home, feedback = unpacked(tmp_path / "plugin.zip", tmp_path), tmp_path / "João Sá", Feedback()
    installer = plugin.installer.Installer(home, feedback, wheels=Path(os.environ["GISRISK_BUNDLE"]))
    python = installer.set_up([plugin.interpreters.Interpreter(osgeo4w, "", is_qgis=True)])

    def run(python, tool, sources, outputs):
        job = {"tool": tool, "sources": sources, "outputs": outputs, "copy": str(home / "all.gpkg"), "originals": []}
        job |= {name: {} for name in ("options", "map", "set", "crs", "scratch")}
        (home / "job.json").write_text(json.dumps(job))
        return plugin.engine_process.attempt(python, home / "job.json", feedback)

    layers = {name: {"path": str(SAMPLE), "layer": name} for name in ("vaults", "streets")}
    events = run(python, "vault-risk", layers, {"vaults": str(home / "risco.shp")})
    assert "done" in events, events
    report = "report", {"result": {"path": str(home / "all.gpkg")}}, {"page": str(home / "relatório.html")}
    assert run(python, *report)["unfit"]["library"] == "matplotlib"
    events = run(installer.add(python, ["matplotlib", "jinja2"]), *report)
    assert "done" in events, events

    monkeypatch.undo()
    expected = gisrisk.vault_risk(f"{SAMPLE}::vaults", streets=f"{SAMPLE}::streets")["vaults"]
    assert gpd.read_file(home / "risco.shp")["loss"].tolist() == pytest.approx(expected["loss"].tolist(), rel=1e-9)
