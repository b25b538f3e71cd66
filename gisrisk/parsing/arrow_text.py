"""Fast paths through Arrow for plainly written text. One that gives None leaves the work to the cell parsers."""

import re
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Array, Floats, Ints, Mask


def is_arrow(column: pd.Series) -> bool:
    return isinstance(column.dtype, pd.StringDtype) and column.dtype.storage.startswith("pyarrow")


def cast(column: pd.Series, kind: Any) -> Array | None:
    """Convert a column of text to an Arrow type; None if any cell does not convert."""
    if is_arrow(column):
        import pyarrow as pa

        texts = pa.array(column)
        with suppress(pa.ArrowInvalid):
            texts[:100].cast(kind)  # Failing takes long on many cells.
            return np.require(texts.cast(kind).to_numpy(zero_copy_only=False), requirements=["WRITEABLE"])
    return None


def lengths(column: pd.Series) -> Ints:
    """Of each cell, in bytes. None may be null."""
    import pyarrow as pa
    from pyarrow import compute

    return compute.binary_length(pa.array(column)).to_numpy()


def first_and_last(column: pd.Series) -> tuple[str, str]:
    """Of the cells in the order of their bytes. There must be one."""
    import pyarrow as pa
    from pyarrow import compute

    extremes = compute.min_max(pa.array(column))
    return extremes["min"].as_py(), extremes["max"].as_py()


def counting_numbers(column: pd.Series, most_digits: int) -> Array | None:
    """The cells as bytes; None unless each is a whole number over 0, with no sign and no leading zero."""
    if not is_arrow(column) or not len(column) or column.hasnans:
        return None
    content, offsets = content_and_offsets(array_of(column))
    widths = np.diff(offsets)
    digits = content[offsets[0] : offsets[-1]]
    if widths.min() == 0 or widths.max() > most_digits or digits.min() < ord("0") or digits.max() > ord("9"):
        return None
    if (content[offsets[:-1]] == ord("0")).any():
        return None
    width = int(widths.max())
    if widths.min() == width:
        return digits.view(f"S{width}")
    padded = np.zeros((len(column), width), dtype=np.uint8)
    padded[np.arange(width) < widths[:, None]] = digits
    return padded.view(f"S{width}").ravel()


def instants(column: pd.Series) -> Array | None:
    """Convert times to UTC; None unless every one is in ISO form and states its zone."""
    if not is_arrow(column):
        return None
    import pyarrow as pa

    return cast(column, pa.timestamp("ns", "UTC"))


def positions_of(column: pd.Series, mark: str) -> Ints:
    """Where it first comes in each cell, in bytes, or else -1. No cell may be null."""
    from pyarrow import compute

    return compute.find_substring(array_of(column), mark).to_numpy()


def comma_numbers(column: pd.Series) -> tuple[Floats, Mask] | None:
    """Read text that has only digits, signs and decimal commas, and mark every cell that has three decimals."""
    try:
        import pyarrow as pa
    except ImportError:
        return None
    try:
        texts = array_of(column)
        content, offsets = content_and_offsets(texts)
        if content.tobytes().translate(None, b"0123456789+-,"):
            return None
        amounts = _with_points(texts).cast(pa.float64()).to_numpy(zero_copy_only=False, writable=True)
    except (pa.ArrowInvalid, UnicodeError):
        return None
    characters = np.frombuffer(b"    " + content.tobytes(), np.uint8)  # So characters[end] is the fourth from last.
    return amounts, characters[offsets[1:]] == ord(",")


def extract(column: pd.Series, pattern: str) -> pd.Series:
    """The pattern's one group, which must be named, in each cell. pandas does this in Python even for Arrow's text."""
    if not is_arrow(column):
        return column.str.extract(pattern, expand=False)
    from pyarrow import compute

    (group,) = compute.extract_regex(array_of(column), pattern).flatten()
    return pd.Series(pd.arrays.ArrowStringArray(group), column.index)


def array_of(column: pd.Series) -> Any:
    """A column of text as one Arrow array, whose cells lie end to end in one buffer."""
    import pyarrow as pa

    texts = pa.array(column, from_pandas=True).cast(pa.large_string())
    return texts.combine_chunks() if isinstance(texts, pa.ChunkedArray) else texts


def content_and_offsets(texts: Any) -> tuple[Array, Ints]:
    """The bytes of an array from ``array_of``, and where in those each cell starts and the last one ends."""
    _, offsets, content = texts.buffers()
    starts = np.frombuffer(offsets, np.int64, len(texts) + 1, offset=8 * texts.offset)
    return np.frombuffer(content, np.uint8), starts


def column_of(content: Array, offsets: Ints, index: pd.Index) -> pd.Series:
    """The reverse of ``content_and_offsets``, for text with no null."""
    import pyarrow as pa

    texts = pa.LargeStringArray.from_buffers(len(index), pa.py_buffer(offsets), pa.py_buffer(content))
    return pd.Series(pd.arrays.ArrowStringArray(texts), index)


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
            csv.ReadOptions(column_names=headers, use_threads=False),
            csv.ParseOptions(delimiter=separator),
            csv.ConvertOptions(
                column_types=dict.fromkeys(headers, pa.large_string()),
                check_utf8=False,
                null_values=[""],
                strings_can_be_null=True,
            ),
        )
    except pa.ArrowInvalid:
        return None
    if len(table) != line_count:
        return None

    columns = {}
    for name, column in zip(headers, table.columns, strict=True):
        if _may_have_spaces(column):
            trimmed = compute.utf8_trim(column, spaces)
            column = compute.if_else(compute.equal(compute.binary_length(trimmed), 0), None, trimmed)
        columns[name] = pd.arrays.ArrowStringArray(column)
    frame = pd.DataFrame(columns)
    has_full_column = not all(column.hasnans for _, column in frame.items())
    return frame if has_full_column or frame.notna().any(axis=1).all() else None


def _may_have_spaces(column: Any) -> bool:
    """False if each cell begins and ends in ASCII that comes after the space. As a signed byte, no other is over it."""
    for chunk in column.chunks:
        content, offsets = content_and_offsets(chunk)
        signed = content.view(np.int8)
        if signed.min(initial=127) > ord(" "):
            continue
        if signed.take([offsets[:-1], offsets[1:] - 1], mode="clip").min(initial=127) <= ord(" "):
            return True
    return False
