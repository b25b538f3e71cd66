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
_LONGEST_PART = 2**24  # Characters. A flash is many times as long as a stroke, and large copies are slow.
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
        table = _parse("".join(batch), one_a_line=True)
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
    """Arrow tables of up to about ``size`` records of a list. The last is None if the rest is not plain.

    Arrow wants no commas between the records, so they are taken out. They are found by brackets alone. If that also
    hits a string or an inner list, the result is not valid JSON, and Arrow refuses it.
    """
    span = _span_of_list(text)
    if span is None:
        yield None
        return
    start, end = span
    first_end, second_start = _next_cut(text, start, start, end)
    separator = "}" + (text[first_end:second_start] or ",") + "{"
    one_a_line = "\n" not in text[start:first_end]
    part_length = min((second_start - start) * (size - 1), _LONGEST_PART)
    while start < end:
        cut, next_start = _next_cut(text, start, start + part_length, end)
        lines, count = _as_lines(text[start:cut], separator)
        table = _parse(lines, one_a_line=one_a_line)
        if table is None or len(table) != count:
            yield None
            return
        yield table
        start = next_start


def _as_lines(records: str, separator: str) -> tuple[str, int]:
    """With a new line in place of each separator that is in no inner list; and how many records that makes."""
    pieces = []
    count = 1
    for piece in records.split("]"):
        outside, bracket, inside = piece.partition("[")
        between_separators = outside.split(separator)
        count += len(between_separators) - 1
        pieces.append("}\n{".join(between_separators) + bracket + inside)
    return "]".join(pieces), count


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
    while earliest >= 0 and (between := _BETWEEN_RECORDS.search(text, earliest, end)):
        cut = between.start() + 1
        is_in_inner_list = text.rfind("[", start, cut) > text.rfind("]", start, cut)
        if not is_in_inner_list:
            return cut, between.end() - 1
        earliest = text.find("]", cut)
    return end, end


def _frames_of_records(records: Iterator[dict[str, Any]], size: int, feedback: Feedback) -> Iterator[pd.DataFrame]:
    pulses = earth_networks.pulses_in(records, feedback)
    while batch := list(islice(pulses, size)):
        yield json_tables.frame_of(batch)


def _parse(text: str, *, one_a_line: bool) -> Any:
    """Parse records that have only white space between them; None if Arrow cannot."""
    try:
        import pyarrow as pa
        import pyarrow.json

        first_record, _ = json.JSONDecoder().raw_decode(text[:100_000].lstrip())
        if not isinstance(first_record, dict):
            return None
        # Left to itself, Arrow would take text for times, and lose whether they state a zone.
        schema = pa.schema([(key, pa.string()) for key, value in first_record.items() if isinstance(value, str)])
        table = pyarrow.json.read_json(
            pa.py_buffer(text.encode()),
            pyarrow.json.ReadOptions(use_threads=False, block_size=_BLOCK_BYTES),
            pyarrow.json.ParseOptions(explicit_schema=schema, newlines_in_values=not one_a_line),
        )
    except (ImportError, ValueError, NotImplementedError, RecursionError):
        return None
    return table.select(list(dict.fromkeys([*first_record, *table.column_names])))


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
