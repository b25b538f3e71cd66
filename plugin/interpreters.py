"""The Pythons that may be able to run the engine, in the order in which to try them. It needs no QGIS."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

_QGIS_ONLY = ("PYTHON", "PROJ_", "GDAL_")


class Interpreter(NamedTuple):
    path: str
    role: str
    is_qgis: bool = False

    def environment(self, inherited: Mapping[str, str]) -> dict[str, str]:
        """QGIS's variables point at QGIS's own libraries and data, which break any other Python's."""
        return {
            key: value for key, value in inherited.items() if self.is_qgis or not key.upper().startswith(_QGIS_ONLY)
        }


def own_python(platform: str = sys.platform, executable: str = sys.executable, prefix: str = sys.exec_prefix) -> str:
    """The Python that QGIS embeds. On Windows and macOS ``sys.executable`` is QGIS itself."""
    versioned = f"python{sys.version_info[0]}.{sys.version_info[1]}"
    folder = Path(executable or prefix).parent
    if platform == "win32":
        places = [Path(prefix, "python.exe"), folder / "python3.exe", folder / "python.exe"]
    else:
        places = [Path(prefix, "bin", versioned), folder / "bin" / "python3", folder / versioned, folder / "python"]
    return str(next((place for place in places if place.is_file()), places[0]))


def private_python(folder: Path, platform: str = sys.platform) -> str:
    return str(folder / "Scripts" / "python.exe" if platform == "win32" else folder / "bin" / "python")


def candidates(chosen: str, private_folder: Path) -> list[Interpreter]:
    own, private = own_python(), private_python(private_folder)
    found = [Interpreter(chosen, "The chosen Python", chosen == own)] if chosen else []
    found.append(Interpreter(own, "QGIS's own Python", is_qgis=True))
    return found + ([Interpreter(private, "The private environment")] if Path(private).exists() else [])
