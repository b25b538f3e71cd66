"""An installed package runs the demo from outside the checkout."""

import shutil
import subprocess
import sys

import geopandas as gpd
import pytest

from tests.scenes import ROOT


def call(*command, cwd=None):
    ended = subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)
    assert ended.returncode == 0, ended.stdout + ended.stderr
    return ended.stdout


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    """Empty, so that only the declared dependencies are there."""
    pytest.importorskip("venv")  # Python's embeddable build for Windows lacks it.
    folder = tmp_path_factory.mktemp("environment")
    call(sys.executable, "-m", "venv", "--without-pip", folder)
    yield folder / ("Scripts" if sys.platform == "win32" else "bin")
    shutil.rmtree(folder)


@pytest.mark.downloads
@pytest.mark.parametrize("way", ["wheel", "git"])
def test_the_demo_runs_once_installed(environment, tmp_path, way):
    if way == "wheel":
        call(sys.executable, "-m", "build", "--outdir", tmp_path, ROOT)
        (package,) = tmp_path.glob("*.whl")
    elif shutil.which("git") and (ROOT / ".git").exists():
        package = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("this is not a git checkout")
    pip = (sys.executable, "-m", "pip", "--python", environment.parent)
    call(*pip, "uninstall", "--yes", "gisrisk")
    call(*pip, "install", "--quiet", "--no-compile", package)
    assert "The ten worst vaults" in call(environment / "gisrisk", "demo", cwd=tmp_path)
    assert len(gpd.read_file(tmp_path / "gisrisk-demo/vault_risk.shp")) == 397
    assert (tmp_path / "gisrisk-demo/vault_risk.png").stat().st_size > 50_000
