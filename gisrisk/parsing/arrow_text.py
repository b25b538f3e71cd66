"""Fast paths through Arrow for plainly written text. One that gives None leaves the work to the cell parsers."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Array


def is_arrow(column: pd.Series) -> bool:
    return isinstance(column.dtype, pd.StringDtype) and column.dtype.storage.startswith("pyarrow")


def cast(column: pd.Series, kind: Any) -> Array | None:
    """Convert a column of text to an Arrow type; None if any cell does not convert."""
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
    """Convert times to UTC; None unless every one is in ISO form and states its zone."""
    if not is_arrow(column):
        return None
    import pyarrow as pa

    return cast(column, pa.timestamp("ns", "UTC"))


def midnights_and_clocks(column: pd.Series, *, has_offset: bool) -> tuple[pd.Series, Array]:
    """Split "DAY CLOCK" into the text "DAY 00:00" and the time since then. Every clock must be valid in ISO 8601."""
    import pyarrow as pa
    from pyarrow import compute

    parts = compute.split_pattern(compute.replace_substring(pa.array(column).cast(pa.string()), "T", " "), " ")
    midnights = compute.binary_join_element_wise(compute.list_element(parts, 0), "00:00", " ")
    clocks = compute.replace_substring(compute.list_element(parts, 1), ",", ".")
    on_first_day = compute.binary_join_element_wise("1970-01-01", clocks, " ")
    times = on_first_day.cast(pa.timestamp("ns", "UTC" if has_offset else None))
    since_midnight = times.to_numpy(zero_copy_only=False).view("timedelta64[ns]")
    return pd.Series(pd.arrays.ArrowStringArray(midnights), column.index), since_midnight


def words_of(text: str, names: list[str]) -> pd.DataFrame | None:
    """Split lines at white space into the named columns, leaving out those named "-".

    None unless the text is ASCII, and every line has one word for each name.
    """
    try:
        import pyarrow as pa
        from pyarrow import csv
    except ImportError:
        return None
    if not text.isascii():
        return None
    content = text.replace("\t", " ").encode()
    controls = np.frombuffer(content, dtype=np.uint8)
    controls = controls[controls < ord(" ")]
    if not np.isin(controls, list(b"\r\n")).all():  # Python's split takes some of the others for white space.
        return None
    numbers = [str(number) for number in range(len(names))]
    used = {number: name for number, name in zip(numbers, names, strict=True) if name != "-"}
    try:
        table = csv.read_csv(
            pa.py_buffer(_single_spaced(content)),
            csv.ReadOptions(column_names=numbers, use_threads=False),
            csv.ParseOptions(delimiter=" ", quote_char=False, ignore_empty_lines=True),
            csv.ConvertOptions(
                column_types=dict.fromkeys(used, pa.large_string()), include_columns=list(used), check_utf8=False
            ),
        )
    except pa.ArrowInvalid:
        return None
    return pd.DataFrame({name: pd.arrays.ArrowStringArray(table[number]) for number, name in used.items()})


def _single_spaced(text: bytes) -> Array:
    """The bytes with one space between words, and none at either end of a line."""
    characters = np.frombuffer(b"\n" + text + b"\n", dtype=np.uint8)
    # First go the spaces that no word follows, and then those that no word precedes.
    for own, neighbour in ((slice(None, -1), slice(1, None)), (slice(1, None), slice(None, -1))):
        beside = characters[neighbour]
        is_spare = np.zeros(len(characters), dtype=bool)
        is_spare[own] = (characters[own] == ord(" ")) & (beside <= ord(" "))
        if is_spare.any():
            characters = characters[~is_spare]
    return characters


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
