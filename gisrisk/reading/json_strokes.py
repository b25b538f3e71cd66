"""A long record of strokes in JSON, a chunk at a time.

Arrow parses records that hold only plain values and inner objects. Python's parser takes the rest, and reports faults.
"""

import json
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

import pandas as pd

from gisrisk.inputs.feedback import Feedback
from gisrisk.reading import earth_networks, json_tables

_BLOCK_BYTES = 2**24
_BETWEEN_RECORDS = re.compile(r"\}\s*,\s*\{")
_EXACT = 2**53  # From here on a float skips whole numbers.


def frames_in(lines: Iterator[str], size: int, label: str, feedback: Feedback) -> Iterator[pd.DataFrame]:
    """The strokes as frames of about ``size`` rows, none of them empty."""
    is_json_lines, lines = json_tables.peek(lines)
    if is_json_lines:
        while batch := list(islice(lines, size)):
            frame = _frame_of(_parse_lines(batch), feedback)
            if frame is None:
                yield from _frames_of_records(json_tables.records_in_lines(batch, label), size, feedback)
            elif len(frame):
                yield frame
        return
    text = "".join(lines)
    frame = _frame_of(_parse_list(text), feedback)
    if frame is None:
        yield from _frames_of_records(iter(json_tables.records_in_list(text, label)), size, feedback)
    else:
        yield from (frame.iloc[start : start + size] for start in range(0, len(frame), size))


def _frames_of_records(records: Iterator[dict[str, Any]], size: int, feedback: Feedback) -> Iterator[pd.DataFrame]:
    pulses = earth_networks.pulses_in(records, feedback)
    while batch := list(islice(pulses, size)):
        yield json_tables.frame_of(batch)


def _parse_lines(lines: list[str]) -> Any:
    """An Arrow table with a row for each line that is not blank, or None."""
    table = _parse("".join(lines), one_a_line=True)
    if table is None or len(table) == len(lines):
        return table
    return table if len(table) == sum(bool(line.strip()) for line in lines) else None


def _parse_list(text: str) -> Any:
    """An Arrow table with a row for each record, or None if the text is anything but one list of them."""
    text = text.strip()
    if not (text.startswith("[") and text.endswith("]")):
        return None
    # Arrow wants no commas between records. Within a string or an inner list this makes invalid JSON, which it refuses.
    text, commas = _BETWEEN_RECORDS.subn("}\n{", text[1:-1])
    table = _parse(text, one_a_line="\n" not in text[: text.find("}\n{")])
    return table if table is not None and len(table) == commas + 1 else None


def _parse(text: str, *, one_a_line: bool) -> Any:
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
    if table is None or "geometry" in table.column_names or not all(map(_is_plain, table.columns, table.column_names)):
        return None
    import pyarrow as pa

    table = earth_networks.pulses_in_table(table, feedback).flatten()
    if len(set(table.column_names)) < table.num_columns:
        return None
    nullable = {pa.string(): pd.StringDtype("pyarrow"), pa.int64(): pd.Int64Dtype(), pa.bool_(): pd.BooleanDtype()}
    return json_tables.with_short_names(table.to_pandas(types_mapper=nullable.get).convert_dtypes())


def _is_plain(column: Any, name: str) -> bool:
    """Whether Arrow holds the column's values as they were written."""
    import pyarrow as pa
    from pyarrow import compute

    if pa.types.is_struct(column.type):
        is_always_there = column.null_count == 0 or name == "errorEllipse"
        inner_columns = column.flatten()
        return is_always_there and all(
            not pa.types.is_struct(inner.type) and _is_plain(inner, "") for inner in inner_columns
        )
    if name == "errorEllipse":
        return pa.types.is_null(column.type)
    if pa.types.is_floating(column.type):  # Beside a fraction, a long whole number has lost digits.
        return compute.max(compute.abs(column)).as_py() < _EXACT
    return column.type in (pa.string(), pa.int64(), pa.bool_(), pa.null())
