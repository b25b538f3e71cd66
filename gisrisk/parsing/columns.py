"""The type of a column, and its values as text."""

import datetime as dt
import json
import re
from collections.abc import Callable
from typing import Any, Literal

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Array

Kind = Literal["integer", "real", "boolean", "date", "datetime", "text"]

_KINDS: dict[str, Kind] = {
    "integer": "integer",
    "floating": "real",
    "boolean": "boolean",
    "date": "date",
    "datetime": "datetime",
    "datetime64": "datetime",
}
WHOLE_DIGITS = 18  # Any number of so many fits 64 bits.
WHOLE = re.compile(rf"0|-?[1-9][0-9]{{0,{WHOLE_DIGITS - 1}}}")


def with_kind(column: pd.Series, kind: Kind) -> pd.Series:
    """Copy a column and mark it with a type, which its values could not show if they were all empty."""
    marked = column.copy()
    marked.attrs["gisrisk_kind"] = kind
    return marked


def declared_kind(column: pd.Series) -> Kind | None:
    return column.attrs.get("gisrisk_kind")


def kind_of(column: pd.Series) -> Kind:
    """The type under which a column is written to a file. Whole numbers beyond 64 bits are text."""
    kind = declared_kind(column)
    if kind:
        return kind
    kind = _KINDS.get(pd.api.types.infer_dtype(column, skipna=True), "text")
    if kind == "integer" and column.dtype.kind != "i" and column.notna().any():
        known = column.dropna()
        if int(known.max()) >= 2**63 or int(known.min()) < -(2**63):
            return "text"
    return kind


def distinct(column: pd.Series) -> tuple[Array, list[Any]]:
    """Factorize a column: each cell's position in a list of the different values, and that list. Empty cells are -1."""
    if column.dtype == object and pd.api.types.infer_dtype(column, skipna=True) not in ("string", "boolean", "empty"):
        # Equality would merge 1 with True, and one instant at two offsets; and a list cannot be hashed.
        known = column.notna().to_numpy()
        return np.where(known, np.cumsum(known) - 1, -1), column[known].tolist()
    codes, values = pd.factorize(column)
    return codes, values.tolist()


def sample_of(column: pd.Series, most: int = 20) -> list[Any]:
    """Some cells that are not empty, from all along a column."""
    return column.iloc[:: len(column) // 500 + 1].dropna().iloc[:most].tolist()


def map_cells(column: pd.Series, convert: Callable[[Any], Any], empty: Any = None) -> Array:
    """Convert a column, doing the work once for each different value."""
    codes, values = distinct(column)
    return np.fromiter((*map(convert, values), empty), dtype=object, count=len(values) + 1)[codes]


def is_finer_than_ms(times: pd.Series) -> pd.Series:
    """For a column of pandas' own time type."""
    return times.notna() & (times != times.dt.floor("ms"))


def as_text(value: Any) -> str:
    """Write a value as text from which it can be read back.

    >>> as_text(12.0), as_text(1e-16), as_text(dt.date(2020, 4, 3)), as_text(b"\\x00\\xff")
    ('12', '1e-16', '2020-04-03', '00ff')
    """
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, dt.date | dt.time):
        return value.isoformat()
    if isinstance(value, bytes):
        return value.hex()
    if isinstance(value, list | tuple | dict | np.ndarray):
        return json.dumps(value.tolist() if isinstance(value, np.ndarray) else value, ensure_ascii=False, default=str)
    return str(value)


def cell_texts(column: pd.Series) -> Array:
    """Each cell as text, in an array of objects. Empty cells are None."""
    if is_utc(column):
        return _iso_texts(column.dt.tz_localize(None).to_numpy())
    return map_cells(column, str if column.dtype.kind in "iu" or isinstance(column.dtype, pd.StringDtype) else as_text)


def is_utc(column: pd.Series) -> bool:
    """Strokes' times are, and there are too many of those to convert one at a time."""
    return isinstance(column.dtype, pd.DatetimeTZDtype) and str(column.dt.tz) == "UTC"


def _iso_texts(utc_times: Array) -> Array:
    """As ``isoformat`` writes each: with no decimals, six or nine."""
    texts = np.full(len(utc_times), None)
    is_left = ~np.isnat(utc_times)
    for unit in ("s", "us", "ns"):
        rounded = utc_times.astype(f"datetime64[{unit}]")
        fits = is_left & (rounded == utc_times)
        texts[fits] = np.datetime_as_string(rounded[fits]).astype(object) + "+00:00"
        is_left &= ~fits
    return texts


def as_strings(column: pd.Series) -> pd.Series:
    """Each cell as text, in a series of pandas' string type."""
    if isinstance(column.dtype, pd.StringDtype) and column.dtype.na_value is pd.NA:
        return column.reset_index(drop=True)  # Converting would take it out of Arrow's storage in pandas 2.
    is_ready = isinstance(column.dtype, pd.StringDtype) or column.dtype.kind in "iu"
    return (column if is_ready else pd.Series(cell_texts(column))).astype("string").reset_index(drop=True)
