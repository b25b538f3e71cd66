"""Files that another program has open. Windows lets nobody replace those."""

import glob
import sys
import time
from pathlib import Path

from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr, translatable

_TRIES = 10
_PAUSE_S = 0.1
CURE = translatable("Close it there (in QGIS, remove its layer), or choose another name.")


def move(source: Path, target: Path) -> None:
    """On Windows a virus scanner holds each new file for a moment, so a refusal counts only if it lasts."""
    for _ in range(_TRIES if sys.platform == "win32" else 0):
        try:
            source.replace(target)
            return
        except PermissionError:
            time.sleep(_PAUSE_S)
    source.replace(target)


def check_no_lock_file(file: Path) -> None:
    name = glob.escape(file.name)
    patterns = (f"~${name}", f".~lock.{name}#", f"{name}.*.lock")  # Excel's, LibreOffice's and ArcGIS's.
    lock_files = [path for pattern in patterns for path in file.parent.glob(pattern)]
    if lock_files:
        raise InputError(
            tr(
                "{file} is locked by another program. Close it there, or choose another name. If no program has it "
                "open, delete {lock}.",
                file=file,
                lock=lock_files[0].name,
            )
        )


def check_replaceable(file: Path) -> None:
    """Excel leaves no lock file beside a CSV, nor QGIS beside a shapefile. Renaming a file to itself tells."""
    if sys.platform == "win32":
        try:
            move(file, file)
        except PermissionError:
            raise InputError(
                tr(
                    "{file} is locked by another program, such as Excel or QGIS, or is read-only. It is unchanged. "
                    "{cure}",
                    file=file,
                    cure=tr(CURE),
                )
            ) from None
