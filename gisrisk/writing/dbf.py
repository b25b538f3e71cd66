"""A shapefile's table.

Through pyogrio, GDAL gives every real field 15 decimals, which turns a loss of 1e-16 into 0, and takes no field
sizes, which an asset system's schema prescribes. So we write the dBASE III file ourselves: a header, 32 bytes for each
field, then each row as fixed-width text.
"""

import datetime as dt
import struct
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Array, Ints
from gisrisk.catalog.errors import InputError, row_count
from gisrisk.catalog.language import tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing.columns import as_text, distinct, kind_of
from gisrisk.writing.output_layer import FieldSize

MOST_TEXT_BYTES = 254
MOST_DIGITS = 18  # GDAL, and so QGIS, reads a wider whole number as a float.
_SHORT_INTEGER_DIGITS = 9  # GDAL reads up to so many as 32 bits.
_REAL_WIDTH = 24  # Room for the shortest exact form of any double, with an exponent where it needs one.
_REAL_DECIMALS = 15
_TIME_BYTES = len("2020-04-03T12:00:00.123456789+02:00")
_CHUNK_ROWS = 50_000


class DbfField(NamedTuple):
    """A column that is ready to write. Each distinct value is encoded once."""

    code: bytes
    width: int
    decimals: int
    cells: Array
    """The bytes of each distinct value, and last those of null."""
    cell_of_row: Ints

    @property
    def kind(self) -> str:
        if self.code == b"N":
            return "real" if self.decimals else "integer"
        return {b"C": "text", b"D": "date", b"L": "boolean"}[self.code]


def encode_field(name: str, column: pd.Series, size: FieldSize, encoding: str, feedback: Feedback) -> DbfField:
    kind = kind_of(column)
    cell_of_row, values = distinct(column)
    if kind == "boolean":
        cells = [b"T" if value else b"F" for value in values]
        return _field(b"L", cells, cell_of_row, null=b"?")
    if kind == "date":
        cells = [f"{day.year:04}{day:%m%d}".encode() for day in values]
        return _field(b"D", cells, cell_of_row, null=b"00000000")
    if kind == "real":
        return _real_field(name, values, cell_of_row, size, feedback)
    if kind == "integer":
        cells = [str(value).encode() for value in values]
        digits = max(map(len, cells), default=0)
        if digits <= MOST_DIGITS or size.width:
            is_short = digits <= _SHORT_INTEGER_DIGITS and not size.kind
            usual_width = _SHORT_INTEGER_DIGITS if is_short else MOST_DIGITS
            return _number_field(name, cells, cell_of_row, size.width or usual_width, decimals=0)
        feedback.warn(
            tr(
                '"{column}" has numbers of more than {digits} digits, so the shapefile holds it as text.',
                column=name,
                digits=MOST_DIGITS,
            )
        )
    if kind == "datetime":
        feedback.remark(tr('A shapefile has no type for times, so it holds "{column}" as ISO text.', column=name))
    width = size.width or {"text": MOST_TEXT_BYTES, "datetime": _TIME_BYTES}.get(size.kind or "")
    return _text_field(name, values, cell_of_row, width, encoding, feedback)


def _field(code: bytes, cells: list[bytes], cell_of_row: Ints, null: bytes, decimals: int = 0) -> DbfField:
    width = len(null)
    table = np.frombuffer(b"".join([*cells, null]), dtype=np.uint8).reshape(-1, width)
    return DbfField(code, width, decimals, table, cell_of_row)


def _real_field(name: str, values: list[float], cell_of_row: Ints, size: FieldSize, feedback: Feedback) -> DbfField:
    width = size.width or _REAL_WIDTH
    numbers = np.array(values, dtype=float)
    if size.decimals is None:
        decimals = min(_REAL_DECIMALS, max(width - 2, 0))
        cells = [repr(number).encode() for number in numbers.tolist()]
    else:
        decimals = size.decimals
        cells = [b"%.*f" % (decimals, number) for number in numbers.tolist()]
    infinite = np.flatnonzero(~np.isfinite(numbers))
    if len(infinite):
        feedback.warn(tr('A shapefile cannot hold infinity, so those cells of "{column}" are empty.', column=name))
    for index in infinite:
        cells[index] = b""
    return _number_field(name, cells, cell_of_row, width, decimals)


def _number_field(name: str, cells: list[bytes], cell_of_row: Ints, width: int, decimals: int) -> DbfField:
    widest = max(cells, key=len, default=b"")
    if len(widest) > width:
        raise InputError(
            tr(
                '"{column}" holds {value}, which does not fit its width of {width}. Widen the field.',
                column=name,
                value=widest.decode(),
                width=width,
            )
        )
    return _field(b"N", [cell.rjust(width) for cell in cells], cell_of_row, null=b" " * width, decimals=decimals)


def _text_field(
    name: str, values: list[Any], cell_of_row: Ints, width: int | None, encoding: str, feedback: Feedback
) -> DbfField:
    cells = [as_text(value).replace("\0", " ").encode(encoding) for value in values]
    lengths = np.array([*map(len, cells), 0])
    width = width or int(np.clip(lengths.max(), 1, MOST_TEXT_BYTES))
    is_too_long = lengths[cell_of_row] > width
    if is_too_long.any():
        feedback.warn(
            tr(
                '"{column}" is longer than {width} bytes in {rows}, first row {first}, and was cut in the shapefile. '
                "A GeoPackage keeps it whole.",
                column=name,
                width=width,
                rows=row_count(int(is_too_long.sum())),
                first=is_too_long.argmax() + 1,
            )
        )
        # Decoding drops a letter that the cut has split.
        cells = [cell[:width].decode(encoding, errors="ignore").encode(encoding) for cell in cells]
    return _field(b"C", [cell.ljust(width) for cell in cells], cell_of_row, null=b" " * width)


def _header_bytes(fields: dict[str, DbfField]) -> int:
    return 33 + 32 * len(fields)


def _row_bytes(fields: dict[str, DbfField]) -> int:
    return 1 + sum(field.width for field in fields.values())


def size_in_bytes(fields: dict[str, DbfField], rows: int) -> int:
    return _header_bytes(fields) + rows * _row_bytes(fields) + 1


def write_dbf(path: Path, fields: dict[str, DbfField], rows: int, encoding: str) -> None:
    today = dt.date.today()
    version_and_date = (3, today.year - 1900, today.month, today.day)
    with path.open("wb") as file:
        file.write(struct.pack("<4BIHH20x", *version_and_date, rows, _header_bytes(fields), _row_bytes(fields)))
        for name, field in fields.items():
            file.write(struct.pack("<11sc4xBB14x", name.encode(encoding), field.code, field.width, field.decimals))
        file.write(b"\r")
        for start in range(0, rows, _CHUNK_ROWS):
            chunk = slice(start, start + _CHUNK_ROWS)
            cells = [field.cells[field.cell_of_row[chunk]] for field in fields.values()]
            not_deleted = np.full((len(cells[0]), 1), ord(" "), dtype=np.uint8)
            file.write(np.hstack([not_deleted, *cells]).tobytes())
        file.write(b"\x1a")
