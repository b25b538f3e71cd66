"""The algorithm "Set up engine", in QGIS."""

import base64
import shutil
import subprocess
from pathlib import Path

import pytest

import gisrisk
from tests.plugin.outside_qgis import refusing_proxy
from tests.scenes import SAMPLE

pytestmark = pytest.mark.downloads


def test_it_installs_what_vaults_need_and_a_report_fetches_its_own_once(qgis, folder):
    layers = {name: f"{SAMPLE}::{name}" for name in ("vaults", "streets")}
    expected = gisrisk.vault_risk(**layers, output="r.gpkg")["vaults"]
    parameters = {name.upper(): source.replace("::", "|layername=") for name, source in layers.items()}
    found = qgis.inside("set_up", parameters=parameters, result=folder / "r.gpkg", page=folder / "r.html")
    assert 'Run "Set up engine"' in found["before"]["error"]
    assert found["after"]["OUT_VAULTS"]["loss"] == pytest.approx(expected["loss"].tolist(), rel=1e-9)
    assert "/no/such/python" in found["after"]["log"]
    assert 0.6 < found["size_mb"] / found["announced_mb"] < 1.2
    assert ["first run that needs matplotlib" in log for log in found["reports"]] == [True, False]
    assert ["first run that needs jinja2" in log for log in found["reports"]] == [True, False]
    assert "<html" in Path("r.html").read_text()
    assert found["python"].startswith(qgis.environment["QGIS_CUSTOM_CONFIG_PATH"])
    subprocess.run([found["python"], "-c", "import geopandas, matplotlib"], check=True)
    shutil.rmtree(Path(found["python"]).parents[3])


def test_offline_it_says_so(qgis, folder):
    assert "seems to be offline" in qgis.inside("set_up_failing", folder=folder)["error"]


def test_pip_goes_through_qgiss_proxy_and_the_password_stays_out_of_the_log(qgis, folder):
    with refusing_proxy(407) as (port, logins):
        found = qgis.inside("set_up_failing", folder=folder, proxy_port=port)
    assert set(logins) == {"Basic " + base64.b64encode(rb"REDE\maria:s@nha/1").decode()}
    assert "asks for a user and password" in found["error"]
    assert "407" in found["log"]
    assert "nha" not in found["log"]
