"""The QGIS of this machine. Run as a script, it says how to get one if there is none."""

import os
import shutil
import subprocess
from functools import cache

HOW_TO_GET = (
    "QGIS is not installed, so its tests are skipped. On Debian or Ubuntu: "
    "sudo apt install qgis python3-qgis gdal-bin. Elsewhere install QGIS, put qgis_process on the PATH, "
    "and name its Python in QGIS_PYTHON."
)
PYTHON = os.environ.get("QGIS_PYTHON", "/usr/bin/python3")
# On Debian 12 qgis_process is a broken wrapper around this.
PROCESS = shutil.which("qgis_process.bin") or shutil.which("qgis_process")


@cache
def is_installed():
    if not (PROCESS and shutil.which(PYTHON)):
        return False
    return subprocess.run([PYTHON, "-c", "import qgis.core"], capture_output=True, check=False).returncode == 0


if __name__ == "__main__" and not is_installed():
    print(HOW_TO_GET)
