"""A shapefile's table.

Through pyogrio, GDAL gives every real field 15 decimals, which turns a loss of 1e-16 into 0, and takes no field
sizes, which an asset system's schema prescribes. So we write the dBASE III file ourselves: a header, 32 bytes for each
field, then each row as fixed-width text.
"""

import datetime as dt
import math
import struct
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Array
from gisrisk.catalog.errors import InputError, row_count
from gisrisk.catalog.language import tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing.columns import as_text, distinct, kind_of
from gisrisk.writing.output_layer import Size

MOST_TEXT_BYTES = 254
MOST_DIGITS = 18  # GDAL, and so QGIS, reads a wider whole number as a float.
_REAL = Size(24, 15)  # Room for the shortest exact form of any double, with an exponent where it needs one.
_MOMENT_BYTES = len("2020-04-03T12:00:00.123456789+02:00")
_CHUNK_ROWS = 50_000


class Packed(NamedTuple):
    """A column ready to write: its different values at full width, and which of them each row has."""

    code: bytes
    width: int
    decimals: int
    values: Array
    rows: Array

    @property
    def kind(self) -> str:
        names = {b"C": "text", b"D": "date", b"L": "boolean"}
        return names.get(self.code, "real" if self.decimals else "integer")


def pack(name: str, column: pd.Series, size: Size, encoding: str, feedback: Feedback) -> Packed:
    kind = kind_of(column)
    rows, values = distinct(column)
    if kind == "boolean":
        return _packed(b"L", 1, 0, [b"T" if value else b"F" for value in values], b"?", rows)
    if kind == "date":
        return _packed(b"D", 8, 0, [f"{day.year:04}{day:%m%d}".encode() for day in values], b"0" * 8, rows)
    if kind == "real":
        if not all(map(math.isfinite, values)):
            feedback.warn(tr('A shapefile cannot hold infinity, so those cells of "{column}" are empty.', column=name))
        form = repr if size.decimals is None else f"{{:.{size.decimals}f}}".format
        width = size.width or _REAL.width or 0
        decimals = min(_REAL.decimals or 0, max(width - 2, 0)) if size.decimals is None else size.decimals
        amounts = np.array(values, dtype=float)
        cells = list(map(str.encode, map(form, amounts.tolist())))
        for at in np.flatnonzero(~np.isfinite(amounts)):
            cells[at] = b""
        return _number(name, cells, width, decimals, rows)
    if kind == "integer":
        digits = [str(value).encode() for value in values]
        longest = max(map(len, digits), default=0)
        if longest <= MOST_DIGITS or size.width:
            return _number(name, digits, size.width or (9 if longest <= 9 and not size.kind else MOST_DIGITS), 0, rows)
        feedback.warn(
            tr(
                '"{column}" has numbers of more than {digits} digits, so the shapefile holds it as text.',
                column=name,
                digits=MOST_DIGITS,
            )
        )
    if kind == "datetime":
        feedback.remark(tr('A shapefile has no type for times, so it holds "{column}" as ISO text.', column=name))
    usual = {"text": MOST_TEXT_BYTES, "datetime": _MOMENT_BYTES}.get(size.kind or "")
    return _text(name, [as_text(value) for value in values], size.width or usual, encoding, rows, feedback)


def _packed(code: bytes, width: int, decimals: int, cells: list[bytes], null: bytes, rows: Array) -> Packed:
    values = np.frombuffer(b"".join([*cells, null]), dtype=np.uint8).reshape(-1, width)
    return Packed(code, width, decimals, values, rows)


def _number(name: str, cells: list[bytes], width: int, decimals: int, rows: Array) -> Packed:
    if len(widest := max(cells, key=len, default=b"")) > width:
        raise InputError(
            tr(
                '"{column}" holds {value}, which does not fit its width of {width}. Widen the field.',
                column=name,
                value=widest.decode(),
                width=width,
            )
        )
    return _packed(b"N", width, decimals, [cell.rjust(width) for cell in cells], b" " * width, rows)


def _text(name: str, words: list[str], width: int | None, encoding: str, rows: Array, feedback: Feedback) -> Packed:
    cells = [word.replace("\0", " ").encode(encoding) for word in words]
    width = width or min(max(map(len, cells), default=1) or 1, MOST_TEXT_BYTES)
    long = np.array([*(len(cell) > width for cell in cells), False])[rows]
    if long.any():
        feedback.warn(
            tr(
                '"{column}" is longer than {width} bytes in {rows}, first row {first}, and was cut in the shapefile. '
                "A GeoPackage keeps it whole.",
                column=name,
                width=width,
                rows=row_count(int(long.sum())),
                first=long.argmax() + 1,
            )
        )
        cells = [cell[:width].decode(encoding, errors="ignore").encode(encoding) for cell in cells]
    return _packed(b"C", width, 0, [cell.ljust(width) for cell in cells], b" " * width, rows)


def size_in_bytes(fields: dict[str, Packed], rows: int) -> int:
    return 34 + 32 * len(fields) + rows * (1 + sum(field.width for field in fields.values()))


def write_dbf(path: Path, fields: dict[str, Packed], rows: int, encoding: str) -> None:
    today = dt.date.today()
    header_bytes, row_bytes = 33 + 32 * len(fields), 1 + sum(field.width for field in fields.values())
    with path.open("wb") as file:
        file.write(
            struct.pack("<4BIHH20x", 3, today.year - 1900, today.month, today.day, rows, header_bytes, row_bytes)
        )
        for name, field in fields.items():
            file.write(struct.pack("<11sc4xBB14x", name.encode(encoding), field.code, field.width, field.decimals))
        file.write(b"\r")
        for start in range(0, rows, _CHUNK_ROWS):
            cells = [field.values[field.rows[start : start + _CHUNK_ROWS]] for field in fields.values()]
            not_deleted = np.full((len(cells[0]), 1), ord(" "), dtype=np.uint8)
            file.write(np.hstack([not_deleted, *cells]).tobytes())
        file.write(b"\x1a")
