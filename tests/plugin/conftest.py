import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from scripts.build_plugin import FOLDER, build
from tests.plugin import qgis_host


@pytest.fixture(scope="session")
def plugin_zip(tmp_path_factory):
    path = tmp_path_factory.mktemp("dist") / "plugin.zip"
    build(path, {})
    return path


class Qgis:
    """A real QGIS with the built zip unpacked into a profile of its own."""

    def __init__(self, home, plugin_zip):
        zipfile.ZipFile(plugin_zip).extractall(home / "plug ins")
        self.environment = {
            **os.environ,
            # An embedded Python finds its library by the first python3 on the PATH.
            "PATH": os.pathsep.join([str(Path(qgis_host.PYTHON).parent), os.environ["PATH"]]),
            "XDG_DATA_HOME": str(home / "data"),
            "QGIS_CUSTOM_CONFIG_PATH": str(home / "profile"),
            "QGIS_PLUGINPATH": str(home / "plug ins"),
            "QT_QPA_PLATFORM": "offscreen",
            "GISRISK_PYTHON": sys.executable,
        }
        self.process("plugins", "enable", FOLDER).check_returncode()

    def _run(self, command):
        return subprocess.run(command, env=self.environment, capture_output=True, text=True, timeout=400, check=False)

    def process(self, *words):
        return self._run([qgis_host.PROCESS, *words])

    def inside(self, scenario, **arguments):
        """What a function of inside_qgis.py returns."""
        script = Path(__file__).with_name("inside_qgis.py")
        ended = self._run([qgis_host.PYTHON, script, scenario, json.dumps(arguments, default=str)])
        assert ended.returncode == 0, ended.stderr
        return json.loads(ended.stdout.splitlines()[-1])


@pytest.fixture(scope="session")
def qgis(tmp_path_factory, plugin_zip):
    if not qgis_host.is_installed():
        pytest.skip(qgis_host.HOW_TO_GET)
    return Qgis(tmp_path_factory.mktemp("qgis"), plugin_zip)
