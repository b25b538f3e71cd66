"""What a shapefile needs beyond GDAL: all its parts, its encoding, and the full names of its fields."""

import csv
import re
import struct
from pathlib import Path

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Array, Ints, Mask
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing.columns import map_cells
from gisrisk.reading.text_encoding import decode, is_mostly_utf8

_NO_LANGUAGE = (0x00, 0x57)  # A .dbf's language byte: none, or "ANSI", which names no code page.
_SAMPLE_BYTES = 4_000_000
_MANY_BYTES = re.compile(r"(?i)93[26]|949|950|gb|big5|jis|euc")  # Text in these can pass for UTF-8.


def beside(path: Path, suffix: str) -> Path | None:
    """The file of the same name with another ending, in any case."""
    wanted = path.with_suffix(suffix)
    if wanted.is_file():
        return wanted
    return next((file for file in sorted(path.parent.iterdir()) if file.name.lower() == wanted.name.lower()), None)


def check_parts(path: Path, label: str) -> None:
    """GDAL opens a shapefile whose .dbf is lost, or whose parts are cut short, and just gives less."""
    parts = {suffix: beside(path, suffix) for suffix in (".shx", ".dbf")}
    shx, dbf = parts.values()
    if shx is None or dbf is None:
        missing = f" {tr('and')} ".join(suffix for suffix, part in parts.items() if part is None)
        raise InputError(
            tr(
                "{file} lacks its {lacking}. A shapefile is several files of one name; copy them all into the folder.",
                file=label,
                lacking=missing,
            )
        )
    with path.open("rb") as shapes, dbf.open("rb") as table:
        stated_words = struct.unpack(">I", shapes.read(28).ljust(28, b"\0")[24:])[0]
        records, header_bytes, record_bytes = struct.unpack("<IHH", table.read(12).ljust(12, b"\0")[4:])
    is_cut_short = path.stat().st_size < 2 * stated_words or dbf.stat().st_size < header_bytes + records * record_bytes
    if is_cut_short or records != (shx.stat().st_size - 100) // 8:
        raise InputError(
            tr(
                "{file} is damaged: its .shp, .shx and .dbf are cut short or differ in their number of rows. "
                "Copy or export it again.",
                file=label,
            )
        )


def open_options(path: Path, label: str, feedback: Feedback) -> dict[str, str]:
    """pyogrio's options for a shapefile.

    If it declares no encoding, or a wrong one, its bytes are taken as they are (Latin-1), and left to ``decoded``.
    """
    with (beside(path, ".dbf") or path).open("rb") as table:
        start = table.read(30).ljust(30, b"\0")
        table.seek(struct.unpack("<H", start[8:10])[0])
        records = table.read(_SAMPLE_BYTES)
    cpg = beside(path, ".cpg")
    stated = cpg.read_bytes().strip().decode("latin-1") if cpg else ""
    declared = bool(stated) or start[29] not in _NO_LANGUAGE
    says_utf8 = re.fullmatch(r"(?i)utf-?8|65001", stated) is not None
    if declared and not records.isascii() and is_mostly_utf8(records) != says_utf8 and not _MANY_BYTES.search(stated):
        encoding = stated or tr("of a code page")
        if says_utf8:
            feedback.warn(
                tr(
                    "{file} declares the encoding {encoding}, but its text is not UTF-8. The text was believed.",
                    file=label,
                    encoding=encoding,
                )
            )
        else:
            feedback.warn(
                tr(
                    "{file} declares the encoding {encoding}, but its text is UTF-8. The text was believed.",
                    file=label,
                    encoding=encoding,
                )
            )
        declared = False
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
    decoded_words = dict(zip(accented, text.split("\0"), strict=True))

    def decoded_column(values: Array) -> Array:
        if values.dtype != np.object_:
            return values
        return map_cells(pd.Series(values, dtype=object), lambda word: decoded_words.get(word, word))

    return [decoded_words.get(name, name) for name in names], [decoded_column(values) for values in data]


def blank_cells(path: Path, field_index: int, records: Ints) -> Mask:
    """Which of these records have no value in a logical field. GDAL reads such a blank as "no"."""
    dbf = np.memmap(beside(path, ".dbf") or path, np.uint8, "r")
    header_bytes, record_bytes = struct.unpack("<HH", dbf[8:12].tobytes())
    # After the first 32 bytes, each field has 32 more, of which byte 16 is its width.
    widths_before = dbf[32 + 16 :: 32][:field_index]
    start = header_bytes + 1 + int(widths_before.sum())  # A record begins with the mark for deletion.
    return np.isin(dbf[start::record_bytes][records], list(b" \0"))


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
