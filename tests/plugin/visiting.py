"""Start the QGIS desktop under Xvfb, with a script that acts as the user. It leaves screenshots too."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from gisrisk.catalog.shared import CLASSES
from tests.plugin import qgis_host


def visit(script, home, plugin_zip, *flags):
    if not (qgis_host.is_installed() and shutil.which("xvfb-run")):
        pytest.skip(f"{qgis_host.HOW_TO_GET} The desktop also needs xvfb and xauth.")
    environment = {**os.environ, "HOME": str(home), "PLUGIN_ZIP": str(plugin_zip), "GISRISK_PYTHON": sys.executable}
    environment |= {"PATH": os.pathsep.join([str(Path(qgis_host.PYTHON).parent), os.defpath]), "QT_QPA_PLATFORM": "xcb"}
    environment["TESTS_FOLDER"] = str(Path(__file__).parent)
    if os.environ.get("GISRISK_TEST_DATA"):
        environment["CITY_DATA"] = str(Path(os.environ["GISRISK_TEST_DATA"]).resolve() / "data/city")
    command = ["xvfb-run", "-a", "-s", "-screen 0 1500x950x24", "qgis", "--nologo", "--noversioncheck", *flags]
    command += ["--profiles-path", home, "--code", Path(__file__).parent / script]
    ended = subprocess.run(command, cwd=home, env=environment, capture_output=True, text=True, timeout=600, check=False)
    assert (home / "seen.json").exists(), ended.stderr[-3000:]
    found = json.loads((home / "seen.json").read_text())
    assert found["errors"] == [], "\n".join(found["errors"])
    return {**found, "status": ended.returncode, "stderr": ended.stderr}


def as_shown(ranking):
    colours = {row["id"]: CLASSES[row["class"]][1] for _, row in ranking.iterrows()}
    return {"ids": ranking.sort_values("rank", kind="stable")["id"].tolist(), "colours": colours}
