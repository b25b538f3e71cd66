"""Fast paths through Arrow for plainly written text. One that gives None leaves the work to the cell parsers."""

import re
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Array, Floats, Mask

_LONGER_THAN_ANY_TIME = 100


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


def midnights_and_clocks(column: pd.Series, day_width: int, *, has_offset: bool) -> tuple[pd.Series, Array]:
    """Split "DAY CLOCK" into the text "DAY 00:00" and the time since then. Every clock must be valid in ISO 8601."""
    import pyarrow as pa
    from pyarrow import compute

    texts = _array_of(column)
    midnights = compute.binary_replace_slice(texts, day_width, _LONGER_THAN_ANY_TIME, " 00:00")
    in_1970 = _with_points(compute.binary_replace_slice(texts, 0, day_width, "1970-01-01"))
    times = in_1970.cast(pa.timestamp("ns", "UTC" if has_offset else None))
    since_midnight = times.to_numpy(zero_copy_only=False).view("timedelta64[ns]")
    return pd.Series(pd.arrays.ArrowStringArray(midnights), column.index), since_midnight


def comma_numbers(column: pd.Series) -> tuple[Floats, Mask] | None:
    """Read text that has only digits, signs and decimal commas, and mark every cell that has three decimals."""
    try:
        import pyarrow as pa
    except ImportError:
        return None
    try:
        texts = _array_of(column)
        _, offsets, content = texts.buffers()
        if content.to_pybytes().translate(None, b"0123456789+-,"):
            return None
        amounts = _with_points(texts).cast(pa.float64()).to_numpy(zero_copy_only=False, writable=True)
    except (pa.ArrowInvalid, UnicodeError):
        return None
    ends = np.frombuffer(offsets, np.int64, len(texts), offset=8 * (texts.offset + 1))
    characters = np.frombuffer(b"    " + content.to_pybytes(), np.uint8)  # So characters[end] is the fourth from last.
    return amounts, characters[ends] == ord(",")


def extract(column: pd.Series, pattern: str) -> pd.Series:
    """The pattern's one group, which must be named, in each cell. pandas does this in Python even for Arrow's text."""
    if not is_arrow(column):
        return column.str.extract(pattern, expand=False)
    from pyarrow import compute

    (group,) = compute.extract_regex(_array_of(column), pattern).flatten()
    return pd.Series(pd.arrays.ArrowStringArray(group), column.index)


def _array_of(column: pd.Series) -> Any:
    """A column of text as one Arrow array, whose cells lie end to end in one buffer."""
    import pyarrow as pa

    texts = pa.array(column, from_pandas=True).cast(pa.large_string())
    return texts.combine_chunks() if isinstance(texts, pa.ChunkedArray) else texts


def _with_points(texts: Any) -> Any:
    """Replace commas with points. Doing so in the buffer is several times quicker than cell by cell."""
    import pyarrow as pa

    nulls, offsets, content = texts.buffers()
    content = pa.py_buffer(content.to_pybytes().replace(b",", b"."))
    return pa.Array.from_buffers(texts.type, len(texts), [nulls, offsets, content], offset=texts.offset)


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


def cells_of(text: str, line_count: int, separator: str, headers: list[str], spaces: str) -> pd.DataFrame | None:
    """Split lines of CSV into cells, with ``spaces`` trimmed and empty cells null.

    None unless each line is one whole row, any quotes are around whole cells, and no cell is guarded as text.
    """
    try:
        import pyarrow as pa
        from pyarrow import compute, csv
    except ImportError:
        return None
    if "'" in text or "\0" in text or text.startswith("\ufeff") or separator in ' "' or not separator.isascii():
        return None
    if '"' in text:
        cell = rf'(?:"(?:[^"\r\n]|"")*"|[^"\r\n{re.escape(separator)}]*)'
        all_cells = rf"^{cell}(?:[\r\n{re.escape(separator)}]{cell})*$"
        if '=""' in text or not compute.match_substring_regex(pa.scalar(text, pa.large_string()), all_cells).as_py():
            return None
    try:
        table = csv.read_csv(
            pa.py_buffer(text.encode()),
            csv.ReadOptions(column_names=headers),
            csv.ParseOptions(delimiter=separator),
            csv.ConvertOptions(column_types=dict.fromkeys(headers, pa.large_string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    if len(table) != line_count:
        return None

    columns = {}
    for name, column in zip(headers, table.columns, strict=True):
        trimmed = compute.utf8_trim(column, spaces) if _may_have_spaces(column) else column
        is_empty = compute.equal(compute.binary_length(trimmed), 0)
        if compute.any(is_empty).as_py():
            trimmed = compute.if_else(is_empty, None, trimmed)
        columns[name] = pd.arrays.ArrowStringArray(trimmed)
    frame = pd.DataFrame(columns)
    return frame if frame.notna().any(axis=1).all() else None


def _may_have_spaces(column: Any) -> bool:
    """False if every byte is ASCII and comes after the space. As a signed byte, any other is at most the space."""
    contents = (np.frombuffer(chunk.buffers()[2], np.int8) for chunk in column.chunks)
    return any(content.min(initial=127) <= ord(" ") for content in contents)
