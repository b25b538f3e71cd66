"""Zip archives."""

import zipfile
import zlib
from collections.abc import Collection
from pathlib import Path

from gisrisk.catalog.column_names import find
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import tr
from gisrisk.reading import limits

_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".json", ".jsonl", ".ndjson", ".gz", ".dbf")


def check(archive: zipfile.ZipFile, label: str) -> None:
    """Refuse from the index alone. zipfile never gives more bytes than the index states."""
    limits.check(label, len(archive.infolist()), limits.ZIPPED_FILES)
    limits.check(label, sum(member.file_size for member in archive.infolist()), limits.UNZIPPED_BYTES)


def unzip(path: Path, folder: Path, label: str) -> None:
    """zipfile drops ``..`` and drive letters from names and makes no links, so nothing lands outside the folder."""
    try:
        with zipfile.ZipFile(path) as archive:
            check(archive, label)
            archive.extractall(folder)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(
            tr("{file} cannot be unzipped ({error}). Unzip it yourself, or get it again.", file=label, error=error)
        ) from None


def choose(
    folder: Path, suffixes: Collection[str], layer: str | None, role: str, label: str
) -> tuple[Path, str | None]:
    """The file to read among those unzipped, and the layer to take from it."""
    found = [
        path
        for path in sorted(folder.rglob("*"))
        if path.suffix.lower() in suffixes and "__MACOSX" not in path.parts and not path.name.startswith(".")
    ]
    maps = [path for path in found if path.suffix.lower() not in _TABLES]
    names = {path.relative_to(folder).as_posix(): path for path in found}
    stems = {path.stem: path for path in maps or found if [other.stem for other in maps or found].count(path.stem) == 1}
    if layer and (name := find(layer, stems | names)):
        chosen = (stems | names)[name]
        return chosen, layer if chosen.is_dir() else None
    if len(maps or found) == 1:
        return (maps or found)[0], layer
    if not found:
        raise InputError(tr("{file} holds no layer or table that gisrisk reads.", file=label))
    if not layer:
        # Our own archives hold NAME.shp, and NAME_zones.shp and the like beside it.
        first = min(stems, key=len, default="")
        ours = any(folder.glob("*_run.json")) and all(stem.startswith(first) for stem in stems)
        if name := find(role, stems) or (first if ours else None):
            return stems[name], None
    choices = list(stems) if len(stems) == len(maps or found) else list(names)
    raise InputError(
        tr(
            "{file} holds several files: {choices}. Name one, as in FILE.zip::{first}.",
            file=label,
            choices=listing(choices),
            first=choices[0],
        )
    )
