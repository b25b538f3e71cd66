"""Short cuts through Arrow for text that is plainly written. Each gives None where the careful way must be taken."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Array


def is_arrow(column: pd.Series) -> bool:
    return isinstance(column.dtype, pd.StringDtype) and column.dtype.storage.startswith("pyarrow")


def cast(column: pd.Series, kind: Any) -> Array | None:
    if is_arrow(column):
        import pyarrow as pa

        with suppress(pa.ArrowInvalid):
            pa.array(column[:100]).cast(kind)  # Failing takes long on many cells.
            return pa.array(column).cast(kind).to_numpy(zero_copy_only=False).copy()
    return None


def as_bytes(column: pd.Series) -> Array | None:
    """For ASCII text with no empty cell."""
    if not is_arrow(column):
        return None
    import pyarrow as pa

    width = int(column.str.len().max())
    padded = pa.table({"": column.str.pad(width, "right", "\0")})[0].cast(pa.binary(width)).combine_chunks()
    return np.frombuffer(padded.buffers()[1], f"S{width}", len(padded), padded.offset * width)


def instants(column: pd.Series) -> Array | None:
    """In UTC, if every one is in ISO form and states its zone."""
    if not is_arrow(column):
        return None
    import pyarrow as pa

    return cast(column, pa.timestamp("ns", "UTC"))


def cells_of(lines: list[str], separator: str, headers: list[str], spaces: str) -> pd.DataFrame | None:
    """Lines that are each one whole row, with no quote except around a simple cell. Empty cells are null."""
    try:
        import pyarrow as pa
        from pyarrow import compute, csv
    except ImportError:
        return None
    text = "".join(lines)
    if "'" in text or "\0" in text or text.startswith("\ufeff") or separator in ' "' or not separator.isascii():
        return None
    try:
        table = csv.read_csv(
            pa.py_buffer(text.encode()),
            csv.ReadOptions(column_names=headers),
            csv.ParseOptions(delimiter=separator, quote_char=False),
            csv.ConvertOptions(column_types=dict.fromkeys(headers, pa.large_string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None

    def tidy(column: Any) -> Any:
        if '"' in text and compute.any(compute.match_substring(column, '"')).as_py():
            if not compute.all(compute.match_substring_regex(column, '^("[^"]*"|[^"]*)$')).as_py():
                return None
            column = compute.utf8_trim(column, '"')
        column = compute.utf8_trim(column, spaces)
        is_empty = compute.equal(compute.binary_length(column), 0)
        return compute.if_else(is_empty, None, column) if compute.any(is_empty).as_py() else column

    columns = dict(zip(headers, map(tidy, table.columns), strict=True))
    if len(table) != len(lines) or any(column is None for column in columns.values()):
        return None
    frame = pd.DataFrame({name: pd.arrays.ArrowStringArray(column) for name, column in columns.items()})
    return frame if frame.notna().any(axis=1).all() else None
