"""Where a computer usually has other Pythons. QGIS replaces the PATH on Windows, and gets a bare one on macOS."""

from __future__ import annotations

import re
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from .bundled import tr, translatable

_CONDA = ("miniforge3", "miniconda3", "anaconda3")
# By the variable that names the folder to look in.
_ON_WINDOWS = {
    "LOCALAPPDATA": ("Programs/Python/Python3*", "Python/pythoncore-3*", *_CONDA),
    "PROGRAMFILES": ("Python3*", "QGIS*/apps/Python3*", "ArcGIS/Pro/bin/Python/envs/arcgispro-py3"),
    "SYSTEMDRIVE": ("Python3*", "OSGeo4W*/apps/Python3*"),
    "USERPROFILE": _CONDA,
    "PROGRAMDATA": _CONDA,
}
_ON_UNIX = ("Library/Frameworks/Python.framework/Versions/3*/bin", "opt/homebrew/bin", "usr/local/bin", "opt/local/bin")
_IN_HOME = (".local/bin", ".pyenv/versions/3*/bin", *(f"{name}/bin" for name in _CONDA))

_TO_INSTALL = {
    "win32": translatable(
        'Install Python 3.12 from python.org ("Windows installer (64-bit)"; it needs no administrator), or '
        "a current QGIS."
    ),
    "darwin": translatable(
        'Install Python 3.12 from python.org ("macOS 64-bit universal2 installer"), or QGIS 3.44 or later.'
    ),
}
_TO_INSTALL_ON_LINUX = translatable(
    "Install Python 3.11 or later with pip. On Debian or Ubuntu: sudo apt install python3-venv"
)


def what_to_install(platform: str = sys.platform) -> str:
    return tr(_TO_INSTALL.get(platform, _TO_INSTALL_ON_LINUX))


def other_pythons(variables: Mapping[str, str], platform: str = sys.platform, root: Path = Path("/")) -> list[str]:
    found = _on_windows(variables) if platform == "win32" else _on_unix(variables, root)
    by_real_path: dict[Path, str] = {}
    for path in found:
        with suppress(OSError):
            if path.is_file():
                by_real_path.setdefault(path.resolve(), str(path))
    return list(by_real_path.values())


def _on_windows(variables: Mapping[str, str]) -> list[Path]:
    folders = _registered()
    for variable, patterns in _ON_WINDOWS.items():
        if variable in variables:
            folders += _matching(Path(variables[variable] + "/"), patterns)
    # The python.exe in WindowsApps only opens the Microsoft Store.
    folders += [Path(one) for one in variables.get("PATH", "").split(";") if one and "WindowsApps" not in one]
    return [folder / "python.exe" for folder in folders]


def _on_unix(variables: Mapping[str, str], root: Path) -> list[Path]:
    folders = _matching(root, _ON_UNIX)
    folders += _matching(Path(variables["HOME"]), _IN_HOME) if "HOME" in variables else []
    folders += [Path(one) for one in variables.get("PATH", "").split(":") if one]
    # Not plain python3: the one that macOS has only offers to install Xcode's tools.
    return [path for folder in folders for path in _matching(folder, ("python3.[1-9][0-9]",))]


def _matching(folder: Path, patterns: tuple[str, ...]) -> list[Path]:
    """For each pattern, the highest version first."""

    def numbers(path: Path) -> list[int]:
        return [int(number) for number in re.findall(r"\d+", str(path))]

    found = []
    for pattern in patterns:
        with suppress(OSError):
            found += sorted(folder.glob(pattern), key=numbers, reverse=True)
    return found


def _registered() -> list[Path]:
    """The folders that installers have entered in the registry (PEP 514)."""
    folders: list[Path] = []
    if sys.platform == "win32":
        import winreg

        for hive in (winreg.HKEY_CURRENT_USER, winreg.HKEY_LOCAL_MACHINE):
            with suppress(OSError), winreg.OpenKey(hive, r"Software\Python\PythonCore") as versions:
                for number in reversed(range(winreg.QueryInfoKey(versions)[0])):
                    with suppress(OSError):
                        folders.append(
                            Path(winreg.QueryValue(versions, winreg.EnumKey(versions, number) + r"\InstallPath"))
                        )
    return folders
