"""Write a folder of wheels from which "Set up engine" installs with no internet."""

import argparse
import email
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from scripts.build_plugin import ROOT, dependencies

_SYSTEMS = {
    "win": {"sys_platform": "win32", "platform_system": "Windows", "os_name": "nt"},
    "macosx": {"sys_platform": "darwin", "platform_system": "Darwin", "os_name": "posix"},
    "manylinux": {"sys_platform": "linux", "platform_system": "Linux", "os_name": "posix"},
}


def markers_of(platform: str, python_version: str) -> dict[str, str]:
    """What a requirement's condition sees on the computer that the bundle is for."""
    system = _SYSTEMS[platform.partition("_")[0]]
    return {**system, "python_version": python_version, "python_full_version": f"{python_version}.0", "extra": ""}


def lacking(folder: Path, markers: dict[str, str]) -> list[str]:
    """What the wheels need on that computer, and the folder does not have."""
    present = set()
    needed: list[Requirement] = []
    for wheel in folder.glob("*.whl"):
        with zipfile.ZipFile(wheel) as archive:
            name, version = wheel.name.split("-")[:2]
            metadata = email.message_from_bytes(archive.read(_metadata_file(archive, version)))
        present.add(canonicalize_name(name))
        needed += map(Requirement, metadata.get_all("Requires-Dist", []))
    absent = [one for one in needed if canonicalize_name(one.name) not in present]
    return sorted({f"{one.name}{one.specifier}" for one in absent if not one.marker or one.marker.evaluate(markers)})


def _metadata_file(archive: zipfile.ZipFile, version: str) -> str:
    ending = f"-{version}.dist-info/METADATA"
    return next(name for name in archive.namelist() if name.endswith(ending) and name.count("/") == 1)


def _platforms(platform: str) -> list[str]:
    """Wheels for an older glibc fit too. pip knows the like of macOS, but not of Linux."""
    if not platform.startswith("manylinux_2_"):
        return [platform]
    newest, _, machine = platform.removeprefix("manylinux_2_").partition("_")
    return [*(f"manylinux_2_{minor}_{machine}" for minor in range(int(newest), 16, -1)), f"manylinux2014_{machine}"]


def build(folder: Path, platform: str, python_version: str, constraint: Path | None = None) -> None:
    download = [sys.executable, "-m", "pip", "download", "--quiet", "--only-binary=:all:", "--dest", str(folder)]
    download += [f"--python-version={python_version}", *(f"--platform={one}" for one in _platforms(platform))]
    download += [f"--constraint={constraint}"] if constraint else []
    # pip judges conditions by this computer, so it misses such packages as tzdata, which only Windows needs.
    wanted = ["pip", *dependencies()]
    while wanted:
        subprocess.run([*download, *wanted], check=True)
        wanted = lacking(folder, markers_of(platform, python_version))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("platform", help="win_amd64, macosx_14_0_arm64 or manylinux_2_28_x86_64, for example")
    parser.add_argument("python_version", help="as Plugins > gisrisk > Diagnostics shows it there, such as 3.12")
    parser.add_argument("--folder", type=Path)
    parser.add_argument("--constraint", type=Path, help="a file of limits on versions")
    given = parser.parse_args()
    if given.platform.partition("_")[0] not in _SYSTEMS:
        parser.error(f"the platform is {given.platform}; expected one such as win_amd64.")
    version = ".".join(given.python_version.split(".")[:2])
    folder = given.folder or ROOT / "dist" / f"gisrisk_bundle_{given.platform}_python{version}"
    if not given.folder:
        shutil.rmtree(folder, ignore_errors=True)
    try:
        build(folder, given.platform, version, given.constraint)
    except subprocess.CalledProcessError:
        sys.exit(f"pip could not get every library for Python {version} on {given.platform}; see its message above.")
    size_mb = sum(wheel.stat().st_size for wheel in folder.glob("*.whl")) / 1e6
    print(f'Wrote {folder} ({size_mb:.0f} MB). Copy it to the other computer, and give it to "Set up engine" there.')


if __name__ == "__main__":
    main()
