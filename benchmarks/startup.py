"""Time ``gisrisk --help`` and the loading of the plugin, beside importing GeoPandas."""

import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np

from benchmarks.measuring import measure, spread
from scripts.build_plugin import FOLDER, build

_ROUNDS = 7
# What QGIS has loaded before any plugin is left out of the time.
_LOADING = f"""
import os, sys, time
from unittest.mock import MagicMock
from qgis.core import QgsApplication
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtWidgets import QMainWindow
application, face = QgsApplication([], True), MagicMock()
application.initQgis()
face.mainWindow.return_value, face.mapCanvas.return_value = QMainWindow(), QgsMapCanvas()
face.activeLayer.return_value = None
sys.path += [".", QgsApplication.pkgDataPath() + "/python/plugins"]
import processing
start = time.perf_counter()
plugin = __import__("{FOLDER}").classFactory(face)
plugin.initGui()
assert QgsApplication.processingRegistry().algorithmById("gisrisk:vaultrisk")
print(time.perf_counter() - start, flush=True)
os._exit(0)
"""


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        build(folder / "plugin.zip", {})
        zipfile.ZipFile(folder / "plugin.zip").extractall(folder)
        inside = {"PATH": os.defpath, "HOME": name, "QT_QPA_PLATFORM": "offscreen", "XDG_RUNTIME_DIR": name}
        loading = [os.environ.get("QGIS_PYTHON", "/usr/bin/python3"), "-c", _LOADING]
        rounds = [
            (
                measure([[sys.executable, "-c", "import geopandas"]], folder, dict(os.environ))[0],
                measure([[sys.executable, "-m", "gisrisk", "--help"]], folder, dict(os.environ))[0],
                float(
                    subprocess.run(loading, cwd=folder, env=inside, stdout=subprocess.PIPE, check=True).stdout.split()[
                        -1
                    ]
                ),
            )
            for _ in range(_ROUNDS)
        ]
    peer, *ours = np.transpose(rounds)
    for title, seconds in zip(("gisrisk --help", "Loading the plugin"), ours, strict=True):
        print(f"{title}: {spread(seconds / peer)} of importing GeoPandas, which takes {np.median(peer):.2f} s")


if __name__ == "__main__":
    main()
