"""The Pythons that may be able to run the engine, in the order in which to try them. It needs no QGIS."""

from __future__ import annotations

import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from . import isolation
from .bundled import tr
from .libraries import Libraries

_QGIS_ONLY = ("PYTHON", "PROJ_", "GDAL_")


class Interpreter(NamedTuple):
    path: str
    role: str
    is_qgis: bool = False
    libraries: Libraries | None = None
    """If it is to use these in place of its own."""

    def command(self, script: str, *arguments: str) -> list[str]:
        flags = ["-X", "utf8", "-S"] if self.libraries else ["-X", "utf8"]
        return [self.path, *flags, str(Path(__file__).with_name(script)), *arguments]

    def environment(self, inherited: Mapping[str, str]) -> dict[str, str]:
        """QGIS's variables point at QGIS's own libraries and data, which break any others."""
        if self.is_qgis and not self.libraries:
            return dict(inherited)
        kept = {key: value for key, value in inherited.items() if not key.upper().startswith(_QGIS_ONLY)}
        if self.is_qgis and "PYTHONHOME" in inherited:
            kept["PYTHONHOME"] = inherited["PYTHONHOME"]
        if self.libraries:
            kept[isolation.VARIABLE] = os.pathsep.join(self.libraries.search_path)
        return kept


def own_python(platform: str = sys.platform, executable: str = sys.executable, prefix: str = sys.exec_prefix) -> str:
    """The Python that QGIS embeds. On Windows and macOS ``sys.executable`` is QGIS itself."""
    versioned = f"python{sys.version_info[0]}.{sys.version_info[1]}"
    folder = Path(executable or prefix).parent
    if platform == "win32":
        places = [Path(prefix, "python.exe"), folder / "python3.exe", folder / "python.exe"]
    elif platform == "darwin":
        # Contents/MacOS/python is a script that tells the real one where its library is. Older bundles have bin/.
        bundle = next((one for one in reversed(folder.parents) if one.name == "MacOS"), folder)  # Not qgis_process's.
        places = [bundle / "python", bundle / "bin" / "python3", Path(prefix, "bin", versioned), bundle / versioned]
    else:
        places = [Path(prefix, "bin", versioned), folder / versioned, folder / "python"]
    return str(next((place for place in places if place.is_file()), places[0]))


def environment_python(folder: Path, platform: str = sys.platform) -> str:
    return str(folder / "Scripts" / "python.exe" if platform == "win32" else folder / "bin" / "python")


def candidates(chosen: str, private_folder: Path) -> list[Interpreter]:
    own = own_python()
    found = [Interpreter(chosen, tr("The chosen Python"), chosen == own)] if chosen else []
    found.append(Interpreter(own, tr("QGIS's own Python"), is_qgis=True))
    for libraries in Libraries.all_in(private_folder):
        # An upgrade of QGIS moves its Python, which can still use them if it is of the same kind.
        is_moved = libraries.by_qgis and libraries.kind == isolation.python_kind()
        path = own if is_moved else libraries.python
        found.append(Interpreter(path, tr("The private libraries"), path == own, libraries))
    earlier = private_folder / "engine"  # The virtual environment that the first release made.
    if Path(environment_python(earlier)).exists():
        found.append(Interpreter(environment_python(earlier), tr("The private environment")))
    return found
