"""What a shapefile needs beyond GDAL: all its parts, its encoding, and the full names of its fields."""

import csv
import struct
from pathlib import Path

import numpy as np
import pandas as pd

from gisrisk.catalog.arrays import Array
from gisrisk.catalog.errors import InputError
from gisrisk.io.columns import each
from gisrisk.io.text import decode
from gisrisk.job.feedback import Feedback

_NO_LANGUAGE = (0x00, 0x57)  # A .dbf's language byte: none, or "ANSI", which names no code page.


def beside(path: Path, suffix: str) -> Path | None:
    """The file of the same name with another ending, in either case."""
    return next((other for ending in (suffix, suffix.upper()) if (other := path.with_suffix(ending)).is_file()), None)


def check_parts(path: Path, label: str) -> None:
    """GDAL opens a shapefile whose .dbf is lost, or whose parts are cut short, and just gives less."""
    parts = {suffix: beside(path, suffix) for suffix in (".shx", ".dbf")}
    shx, dbf = parts.values()
    if shx is None or dbf is None:
        raise InputError(
            f"{label} lacks its {' and '.join(suffix for suffix, part in parts.items() if part is None)}. "
            "A shapefile is several files of one name; copy them all into the folder."
        )
    with path.open("rb") as shapes, dbf.open("rb") as table:
        stated_words = struct.unpack(">I", shapes.read(28).ljust(28, b"\0")[24:])[0]
        records, header_bytes, record_bytes = struct.unpack("<IHH", table.read(12).ljust(12, b"\0")[4:])
    cut = path.stat().st_size < 2 * stated_words or dbf.stat().st_size < header_bytes + records * record_bytes
    if cut or records != (shx.stat().st_size - 100) // 8:
        raise InputError(
            f"{label} is damaged: its .shp, .shx and .dbf are cut short or differ in their number of rows. "
            "Copy or export it again."
        )


def open_options(path: Path) -> dict[str, str]:
    """Where no encoding is declared, take the bytes as they are (Latin-1 changes none), for ``decoded``."""
    with (beside(path, ".dbf") or path).open("rb") as table:
        language = table.read(30).ljust(30, b"\0")[29]
    cpg = beside(path, ".cpg")
    declared = (cpg is not None and bool(cpg.read_bytes().strip())) or language not in _NO_LANGUAGE
    # Without ADJUST_TYPE, whole numbers in a field of 19 or more digits come as floats.
    return {"ADJUST_TYPE": "YES"} | ({} if declared else {"encoding": "ISO-8859-1"})


def decoded(
    names: list[str], data: list[Array], label: str, encoding: str | None, feedback: Feedback
) -> tuple[list[str], list[Array]]:
    """Decode all of a file's text together, so that one encoding must fit the whole of it."""
    words = {word for values in data if values.dtype == object for word in pd.unique(values) if isinstance(word, str)}
    accented = sorted(word for word in words | set(names) if not word.isascii())
    if not accented:
        return names, data
    text = decode("\0".join(accented).encode("latin-1"), label, None, encoding, feedback)
    proper = dict(zip(accented, text.split("\0"), strict=True))
    return [proper.get(name, name) for name in names], [
        each(pd.Series(values, dtype=object), lambda word: proper.get(word, word))
        if values.dtype == np.object_
        else values
        for values in data
    ]


def full_names(path: Path, names: list[str]) -> dict[str, str]:
    """The names that were cut to fit, from the data dictionary that gisrisk writes beside a shapefile."""
    dictionary = path.with_name(f"{path.stem}_fields.csv")
    if not dictionary.is_file():
        return {}
    with dictionary.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        entries = list(csv.DictReader(file))
    return {
        entry["field"]: entry["full_name"]
        for entry in entries
        if entry.get("field") in names and entry.get("full_name")
    }
