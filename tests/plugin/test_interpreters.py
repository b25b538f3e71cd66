"""Finding a Python, and running it. These parts of the plugin need no QGIS."""

import os
import sys
from pathlib import Path

import psutil
import pytest

from plugin import isolation
from plugin.child import run_child
from plugin.interpreters import Interpreter, candidates, environment_python, own_python
from plugin.libraries import Libraries
from plugin.other_pythons import other_pythons


def touch(root, *names):
    for name in names:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).touch()
    return [str(root / name) for name in names]


def stored(folder, kind, python, by_qgis):
    libraries = Libraries(Libraries.folder_for(folder, kind), python, by_qgis, ("first/site-packages",))
    libraries.folder.mkdir(parents=True)
    libraries.save()
    return libraries


def test_only_qgiss_own_python_inherits_its_libraries(tmp_path):
    inherited = {"PYTHONHOME": "q", "PYTHONEXECUTABLE": "q", "PROJ_LIB": "q", "GDAL_DATA": "q", "PATH": "p"}
    assert Interpreter("python", "", is_qgis=True).environment(inherited) == inherited
    assert Interpreter("python", "").environment(inherited) == {"PATH": "p"}
    private = Interpreter("python", "", True, Libraries(tmp_path, "python", True, ("a",)))
    assert private.environment(inherited) == {"PATH": "p", "PYTHONHOME": "q", isolation.VARIABLE: str(tmp_path / "a")}


def test_the_order_of_interpreters_ends_with_the_first_releases_environment(tmp_path):
    assert [found.is_qgis for found in candidates("", tmp_path)] == [True]
    (released,) = touch(tmp_path, environment_python(Path("engine")))
    stored(tmp_path, "3.99-amd64", "other", by_qgis=False)
    assert [found.path for found in candidates("mine", tmp_path)] == ["mine", own_python(), "other", released]


def test_the_libraries_outlast_an_upgrade_that_moves_qgis(tmp_path):
    libraries = stored(tmp_path, isolation.python_kind(), "QGIS 3.40.5/python.exe", by_qgis=True)
    assert candidates("", tmp_path)[1] == Interpreter(own_python(), "The private libraries", True, libraries)


def test_a_damaged_record_of_libraries_counts_as_none(tmp_path):
    (stored(tmp_path, "3.12-amd64", "python", by_qgis=False).folder / "installed.json").write_text("{")
    assert len(candidates("", tmp_path)) == 1


@pytest.mark.parametrize(
    ("platform", "program", "prefix", "python"),
    [
        ("win32", "bin/qgis-bin.exe", "apps/Python312", "apps/Python312/python.exe"),
        ("darwin", "Contents/MacOS/QGIS", "Contents/MacOS", "Contents/MacOS/bin/python3"),
        ("darwin", "Contents/MacOS/QGIS", "Contents/Frameworks", "Contents/MacOS/python"),
        ("darwin", "Contents/MacOS/qgis_process.app/Contents/MacOS/qgis_process", "", "Contents/MacOS/python"),
    ],
)
def test_on_windows_and_macos_python_is_not_qgis_itself(tmp_path, platform, program, prefix, python):
    """The macOS bundle also has the bare interpreter, which does not start without its wrapper."""
    expected, _ = touch(tmp_path, python, "Contents/MacOS/python{}.{}".format(*sys.version_info))
    assert own_python(platform, str(tmp_path / program), str(tmp_path / prefix)) == expected


def test_other_pythons_are_found_on_windows_with_no_help_from_the_path(tmp_path):
    expected = touch(
        tmp_path,
        "local/Programs/Python/Python313/python.exe",
        "local/Programs/Python/Python39/python.exe",
        "programs/QGIS 3.44.1/apps/Python312/python.exe",
        "programs/ArcGIS/Pro/bin/Python/envs/arcgispro-py3/python.exe",
    )
    touch(tmp_path, "WindowsApps/python.exe")
    folders = {"LOCALAPPDATA": "local", "PROGRAMFILES": "programs", "PATH": "WindowsApps"}
    found = other_pythons({name: str(tmp_path / folder) for name, folder in folders.items()}, "win32")
    assert [path for path in found if path.startswith(str(tmp_path))] == expected


def test_other_pythons_are_found_on_macos_with_no_help_from_the_path(tmp_path):
    expected = touch(
        tmp_path, "Library/Frameworks/Python.framework/Versions/3.12/bin/python3.12", "opt/homebrew/bin/python3.13"
    )
    touch(tmp_path, "opt/homebrew/bin/python3.13-config", "opt/homebrew/bin/python3.9")
    assert other_pythons({}, "darwin", tmp_path) == expected


def test_cancel_ends_even_a_child_that_ignores_it(monkeypatch):
    monkeypatch.setattr("plugin.child._GRACE_S", 0.1)
    code = "import os, signal, time; signal.signal(15, signal.SIG_IGN); print(os.getpid(), flush=True); time.sleep(600)"
    lines = []
    assert run_child([sys.executable, "-c", code], os.environ, lines.append, lambda: bool(lines), lambda: True) is None
    assert not psutil.pid_exists(int(lines[0]))
