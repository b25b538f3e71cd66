"""Paths that GDAL would misread or litter.

pyogrio takes ``!`` for the inside of an archive, and drops what follows ``;``. GDAL finds a shapefile's parts only in
lower or upper case, and leaves a .gfs beside a GML file.
"""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gisrisk.reading.paths import temporary_folder

_IN_PARTS = (".shp", ".dbf", ".tab", ".mif")


def _files_like(path: Path) -> list[Path]:
    """The files that belong to a layer. Those with exactly its name come last, so that their copies are kept."""
    others = (f"{path.stem}_fields.csv", f"{path.name}-wal")
    is_in_parts = path.suffix.lower() in _IN_PARTS
    return [
        file
        for file in sorted(path.parent.iterdir(), key=lambda file: file.stem == path.stem)
        if file.stem == path.stem or file.name in others or (is_in_parts and file.stem.lower() == path.stem.lower())
    ]


def _is_safe_to_read(path: Path) -> bool:
    suffix = path.suffix.lower()
    if suffix == ".gdb":
        return path.suffix == ".gdb"
    if suffix not in _IN_PARTS:
        return suffix != ".gml"
    parts = [file for file in _files_like(path) if file.stem.lower() == path.stem.lower()]
    return all(file.stem == path.stem and (file.suffix.islower() or file.suffix.isupper()) for file in parts)


@contextmanager
def gdal_safe_path(path: Path, *, writing: bool = False) -> Iterator[Path]:
    """The path itself if it is safe; else a copy of its files under a plain name, copied back if ``writing``."""
    path = path.absolute()
    if not {"!", ";"} & set(str(path)) and (writing or _is_safe_to_read(path)):
        yield path
        return
    with temporary_folder() as folder:
        for file in _files_like(path):
            copy = shutil.copytree if file.is_dir() else shutil.copyfile
            ending = file.name[len(path.stem) :]
            copy(file, Path(folder, "layer" + (ending if writing else ending.lower())))
        yield Path(folder, "layer" + (path.suffix if writing else path.suffix.lower()))
        if writing:
            for file in Path(folder).iterdir():
                shutil.copyfile(file, path.with_name(path.stem + file.name.removeprefix("layer")))
