import json
import os
import shutil
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, Phase, settings

from gisrisk.catalog import units
from gisrisk.cli.main import main

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
# A mutant needs only to fail, so its failing example is neither shrunk nor explained.
settings.register_profile(
    "mutants", settings.get_profile("seeded"), max_examples=15, phases=[Phase.explicit, Phase.generate]
)
settings.load_profile("mutants" if "MUTANT_UNDER_TEST" in os.environ else "seeded")
collect_ignore = [] if sys.platform == "win32" else ["windows"]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """CI has everything that a test needs, so a skip there is a failure."""
    report = yield
    if report.skipped and os.environ.get("GISRISK_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"Skipped, which CI forbids: {report.longrepr[-1]}"
    return report


def pytest_collection_modifyitems(items):
    """Nearly every test calls a parser or a curve. To stay quick, a mutant meets only the tests of its own package."""
    mutant = os.environ.get("MUTANT_UNDER_TEST", "")
    if mutant.startswith("gisrisk."):
        package = "/".join(mutant.split(".")[1:-2])
        items[:] = [item for item in items if f"/{package}/" in item.nodeid] or items
        units.factor.cache_clear()  # A mutant is forked from a run of the true code, whose answers it must not reuse.


def pytest_configure(config):
    config.addinivalue_line("markers", "downloads: it installs packages with pip")
    config.addinivalue_line("markers", "posix: it needs what Windows lacks, such as signals or symbolic links")


def pytest_runtest_setup(item):
    """What Debian's own Python lacks."""
    if "parquet" in item.name:
        pytest.importorskip("pyarrow")
    if item.get_closest_marker("downloads"):
        pytest.importorskip("pip")
    if item.get_closest_marker("posix") and sys.platform == "win32":
        pytest.skip("Windows lacks what this test needs")


@pytest.fixture(scope="session")
def shared():
    """The folder with public data and other projects' test values, which are not ours to ship."""
    if not os.environ.get("GISRISK_TEST_DATA"):
        pytest.skip("GISRISK_TEST_DATA does not name the folder of public data and other projects' test values")
    return Path(os.environ["GISRISK_TEST_DATA"]).resolve()


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def cli(folder, capsys):
    """Run the command line in an empty folder."""

    def run(*words):
        capsys.readouterr()
        status = main([str(word) for word in words])
        out, err = capsys.readouterr()
        return SimpleNamespace(
            status=status, out=out, err=err, json=json.loads(out) if "--json" in words and out else None
        )

    return run


@pytest.fixture(scope="module")
def browser():
    sync_playwright = pytest.importorskip("playwright.sync_api").sync_playwright
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not on the PATH. On Debian: sudo apt install chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu", "--disable-quic"])
