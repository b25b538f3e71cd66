"""Zip archives."""

import zipfile
import zlib
from collections import Counter
from collections.abc import Collection
from pathlib import Path

from gisrisk.catalog.column_names import find
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import tr
from gisrisk.reading import limits

_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".json", ".jsonl", ".ndjson", ".gz", ".dbf")


def check(archive: zipfile.ZipFile, label: str) -> None:
    """Refuse an archive that is too large, from its index alone. zipfile never gives more bytes than that states."""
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
    files = [
        path
        for path in sorted(folder.rglob("*"))
        if path.suffix.lower() in suffixes and "__MACOSX" not in path.parts and not path.name.startswith(".")
    ]
    layers = [path for path in files if path.suffix.lower() not in _TABLES]
    by_path = {path.relative_to(folder).as_posix(): path for path in files}
    candidates = layers or files  # A table beside a layer is mostly its .dbf, or a data dictionary.
    stem_counts = Counter(path.stem for path in candidates)
    by_stem = {path.stem: path for path in candidates if stem_counts[path.stem] == 1}
    name = find(layer, by_stem | by_path) if layer else None
    if name:
        chosen = (by_stem | by_path)[name]
        return chosen, layer if chosen.is_dir() else None
    if len(candidates) == 1:
        return candidates[0], layer
    if not files:
        raise InputError(tr("{file} holds no layer or table that gisrisk reads.", file=label))
    if not layer:
        name = find(role, by_stem) or _first_result_layer(folder, by_stem)
        if name:
            return by_stem[name], None
    choices = list(by_stem) if len(by_stem) == len(candidates) else list(by_path)
    raise InputError(
        tr(
            "{file} holds several files: {choices}. Name one, as in FILE.zip::{first}.",
            file=label,
            choices=listing(choices),
            first=choices[0],
        )
    )


def _first_result_layer(folder: Path, stems: Collection[str]) -> str | None:
    """Our own archives hold NAME.shp, with NAME_zones.shp and the like and the record of the run beside it."""
    shortest = min(stems, key=len, default="")
    is_ours = any(folder.glob("*_run.json")) and all(stem.startswith(shortest) for stem in stems)
    return shortest if is_ours else None
