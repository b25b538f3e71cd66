"""How a child process comes to see the private libraries, and no others. It needs no QGIS.

The libraries are plain folders, not a virtual environment. One made from QGIS's Python does not start on macOS, lacks
its DLLs on Windows, and breaks when QGIS is upgraded. Many companies also forbid programs in a user's folders.
"""

from __future__ import annotations

import importlib
import os
import sys
import sysconfig
from contextlib import ExitStack, suppress
from pathlib import Path

VARIABLE = "GISRISK_LIBRARIES"
OLDEST_PYTHON = (3, 11)
ON_FIRST_USE = ("jinja2", "matplotlib", "pyarrow", "rasterio", "rich", "statsmodels")
"""What ranking vaults does not need."""

_MODULES_WITH_DLLS = ("_bz2", "_ctypes", "_hashlib", "_lzma", "_sqlite3", "_ssl", "pyexpat", "zlib")


def requirements() -> dict[str, str]:
    """The oldest version that will do, by package."""
    lines = Path(__file__).with_name("requirements.txt").read_text(encoding="utf-8").split()
    return dict(line.split(">=") for line in lines)


def python_kind() -> str:
    """Such as ``3.12-amd64``. Pythons of one kind can share their libraries."""
    machine = sysconfig.get_platform().rpartition("-")[2]
    return f"{sys.version_info[0]}.{sys.version_info[1]}-{machine}"


def dll_folders() -> list[str]:
    """OSGeo4W keeps sqlite3.dll and its like in ROOT/bin, apart from ROOT/apps/Python312. Conda has Library/bin."""
    prefix = Path(sys.base_prefix)
    folders = [prefix / "Library" / "bin"]
    if prefix.parent.name.lower() == "apps":
        folders.append(prefix.parent.parent / "bin")
    return [str(folder) for folder in folders if sys.platform == "win32" and folder.is_dir()]


def use_private_libraries() -> None:
    """For a Python that was started with -S, and so has no packages of its own."""
    # The folders are closed again, so that the libraries do not pick up the GDAL, PROJ or Arrow of QGIS from them.
    with ExitStack() as opened:
        for folder in dll_folders():
            opened.enter_context(os.add_dll_directory(folder))  # type: ignore[attr-defined, unused-ignore]
        for name in _MODULES_WITH_DLLS:
            with suppress(ImportError):  # Whatever needs it reports that.
                importlib.import_module(name)
    sys.path += filter(None, os.environ.get(VARIABLE, "").split(os.pathsep))
