"""A long record of strokes in JSON, a chunk at a time.

Arrow parses records that hold only plain values, inner objects and pulses.
Python's parser takes the rest, and reports any fault.
"""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

import pandas as pd

from gisrisk.catalog.errors import InputError
from gisrisk.inputs.feedback import Feedback
from gisrisk.reading import earth_networks, json_tables

_BLOCK_BYTES = 2**22
_MOST_IN_A_PART = 2**26  # Characters, in case the first record is far longer than the others.
_OPENING = re.compile(r"\[\s*\{")
_UP_TO_CLOSING = re.compile(r"(?s).*(\})\s*\]")
_BETWEEN_RECORDS = re.compile(r"\}\s*,\s*\{")
_EXACT = 2**53  # From here on a float skips whole numbers.


def frames_in(lines: Iterator[str], size: int, label: str, feedback: Feedback) -> Iterator[pd.DataFrame]:
    """The strokes as frames of about ``size`` rows, none of them empty."""
    is_json_lines, lines = json_tables.peek(lines)
    if not is_json_lines:
        yield from _frames_of_list("".join(lines), size, label, feedback)
        return
    lines_done = 0
    while batch := list(islice(lines, size)):
        table = _parse("".join(batch), as_list=False)
        frame = _frame_of(table, feedback) if table is not None and _has_a_row_a_line(table, batch) else None
        if frame is None:
            yield from _frames_of_records(json_tables.records_in_lines(batch, label, lines_done), size, feedback)
        elif len(frame):
            yield frame
        lines_done += len(batch)


def _has_a_row_a_line(table: Any, lines: list[str]) -> bool:
    return len(table) == len(lines) or len(table) == sum(bool(line.strip()) for line in lines)


def _frames_of_list(text: str, size: int, label: str, feedback: Feedback) -> Iterator[pd.DataFrame]:
    records_done = 0
    for table in _tables_of_list(text, size):
        frame = None if table is None else _frame_of(table, feedback)
        if frame is None:
            records = json_tables.records_in_list(text, label)[records_done:]
            yield from _frames_of_records(iter(records), size, feedback)
            return
        if len(frame):
            yield frame
        records_done += len(table)


def _tables_of_list(text: str, size: int) -> Iterator[Any]:
    """Arrow tables of about ``size`` records of a list. The last is None if the rest is not plain.

    The list is found and cut by its brackets alone. If one in a string misleads that, a part is not valid JSON, and
    Arrow refuses it.
    """
    span = _span_of_list(text)
    if span is None:
        yield None
        return
    start, end = span
    _, second_record = _next_cut(text, start, start, end)
    part_length = min((second_record - start) * (size - 1), _MOST_IN_A_PART)
    while start < end:
        cut, next_start = _next_cut(text, start, start + part_length, end)
        table = _parse(text[start:cut], as_list=True)
        yield table
        if table is None:
            return
        start = next_start


def _span_of_list(text: str) -> tuple[int, int] | None:
    """From the start of the first record to the end of the last; None unless the rest is only the list's wrapping."""
    opening = _OPENING.search(text)
    closing = _UP_TO_CLOSING.match(text)
    if opening is None or closing is None:
        return None
    start, end = opening.end() - 1, closing.end(1)
    with suppress(InputError):
        if start < end and json_tables.records_in_list(text[:start] + "{}" + text[end:], "") == [{}]:
            return start, end
    return None


def _next_cut(text: str, start: int, earliest: int, end: int) -> tuple[int, int]:
    """Where the first record to end after ``earliest`` does so, and where the next starts. One starts at ``start``."""
    depth = 0
    for between in _BETWEEN_RECORDS.finditer(text, earliest, end):
        depth += text.count("[", start, between.start()) - text.count("]", start, between.start())
        if depth == 0:  # Or else it is between two pulses of a flash.
            return between.start() + 1, between.end() - 1
        start = between.start()
    return end, end


def _frames_of_records(records: Iterator[dict[str, Any]], size: int, feedback: Feedback) -> Iterator[pd.DataFrame]:
    pulses = earth_networks.pulses_in(records, feedback)
    while batch := list(islice(pulses, size)):
        yield json_tables.frame_of(batch)


def _parse(text: str, *, as_list: bool) -> Any:
    """Parse records that have commas between them, or else are one a line; None if Arrow cannot."""
    try:
        import pyarrow as pa

        first_record, _ = json.JSONDecoder().raw_decode(text[:100_000].lstrip())
        if not isinstance(first_record, dict):
            return None
        # Left to itself, Arrow would take text for times, and lose whether they state a zone.
        fields = [(key, pa.string()) for key, value in first_record.items() if isinstance(value, str)]
        table = _read_list(text, fields) if as_list else _read_lines(text.encode(), fields, _BLOCK_BYTES)
    except (ImportError, ValueError, NotImplementedError, RecursionError, OverflowError):
        return None
    return None if table is None else table.select(list(dict.fromkeys([*first_record, *table.column_names])))


def _read_lines(content: bytes, fields: list[Any], block_bytes: int) -> Any:
    import pyarrow as pa
    import pyarrow.json

    return pyarrow.json.read_json(
        pa.py_buffer(content),
        pyarrow.json.ReadOptions(use_threads=False, block_size=block_bytes),
        pyarrow.json.ParseOptions(explicit_schema=pa.schema(fields)),
    )


def _read_list(text: str, fields: list[Any]) -> Any:
    """Arrow reads only objects, so the list is given as the one value of one object, in one block."""
    import pyarrow as pa

    content = f'{{"list": [{text}]}}'.encode()
    wrapping = _read_lines(content, [("list", pa.list_(pa.struct(fields)))], len(content) + 1)
    if wrapping.shape != (1, 1):
        return None
    records = wrapping[0].chunk(0).flatten()
    return None if records.null_count else pa.Table.from_batches([pa.RecordBatch.from_struct_array(records)])


def _frame_of(table: Any, feedback: Feedback) -> pd.DataFrame | None:
    """The frame that ``json_tables.frame_of`` would make of the table's records; None if that is not certain."""
    import pyarrow as pa

    table = earth_networks.pulses_in_table(table, feedback)
    if "geometry" in table.column_names or not all(map(_is_plain, table.columns)):
        return None
    if "errorEllipse" in table.column_names and not pa.types.is_null(table["errorEllipse"].type):
        return None  # It was neither an object nor null, so its values were not taken out.
    table = table.flatten()
    if len(set(table.column_names)) < table.num_columns:
        return None
    nullable = {pa.string(): pd.StringDtype("pyarrow"), pa.int64(): pd.Int64Dtype(), pa.bool_(): pd.BooleanDtype()}
    return json_tables.with_short_names(table.to_pandas(types_mapper=nullable.get).convert_dtypes())


def _is_plain(column: Any) -> bool:
    """Whether Arrow holds the column's values as they were written."""
    import pyarrow as pa
    from pyarrow import compute

    if pa.types.is_struct(column.type):
        is_flat = not any(pa.types.is_struct(inner.type) for inner in column.type)
        return is_flat and column.null_count == 0 and all(map(_is_plain, column.flatten()))
    if pa.types.is_floating(column.type):  # Beside a fraction, a long whole number has lost digits.
        return not compute.any(compute.greater_equal(compute.abs(column), float(_EXACT))).as_py()
    return column.type in (pa.string(), pa.int64(), pa.bool_(), pa.null())
