"""A long record of strokes in JSON, a chunk at a time.

Arrow parses records that hold only plain values, inner objects and pulses.
Python's parser takes the rest, and reports any fault.
"""

import json
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

import pandas as pd

from gisrisk.inputs.feedback import Feedback
from gisrisk.reading import earth_networks, json_tables

_BLOCK_BYTES = 2**22
_BETWEEN_RECORDS = re.compile(r"\}\s*,\s*\{")
_EXACT = 2**53  # From here on a float skips whole numbers.


def frames_in(lines: Iterator[str], size: int, label: str, feedback: Feedback) -> Iterator[pd.DataFrame]:
    """The strokes as frames of about ``size`` rows, none of them empty."""
    is_json_lines, lines = json_tables.peek(lines)
    if not is_json_lines:
        yield from _frames_of_list("".join(lines), size, label, feedback)
        return
    while batch := list(islice(lines, size)):
        table = _parse("".join(batch), one_a_line=True)
        frame = _frame_of(table, feedback) if table is not None and _has_a_row_a_line(table, batch) else None
        if frame is None:
            yield from _frames_of_records(json_tables.records_in_lines(batch, label), size, feedback)
        elif len(frame):
            yield frame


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

    Arrow wants no commas between the records, so they are taken out. If that also hits a string or an inner list, the
    result is not valid JSON, and Arrow refuses it.
    """
    start = text.find("{")
    end = text.rfind("}") + 1
    between = _BETWEEN_RECORDS.search(text)
    if between is None or text[:start].strip() != "[" or text[end:].strip() != "]":
        yield None
        return
    separator = between[0]
    record_length = between.end() - start
    one_a_line = "\n" not in text[start : between.start()]
    while True:
        cut = text.find(separator, start + record_length * (size - 1))
        part = text[start:end] if cut < 0 else text[start : cut + 1]
        table = _parse(part.replace(separator, "}\n{"), one_a_line=one_a_line)
        if table is None or len(table) != part.count(separator) + 1:
            yield None
            return
        yield table
        if cut < 0:
            return
        start = cut + len(separator) - 1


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
