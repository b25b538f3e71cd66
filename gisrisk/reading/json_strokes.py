"""A long record of strokes in JSON, a chunk at a time.

Arrow parses records that hold only plain values and inner objects. Python's parser takes the rest, and reports faults.
"""

import json
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

import pandas as pd

from gisrisk.inputs.feedback import Feedback
from gisrisk.reading import earth_networks, json_tables

_LARGEST_BLOCK_BYTES = 2**31 - 2
_EXACT = 2**53  # From here on a float skips whole numbers.


def frames_in(lines: Iterator[str], size: int, label: str, feedback: Feedback) -> Iterator[pd.DataFrame]:
    """The strokes as frames of about ``size`` rows, none of them empty."""
    first = next((line for line in lines if line.strip()), "")
    second = next((line for line in lines if line.strip()), "")
    lines = chain([first, second], lines)
    if json_tables.is_json_lines(first, second):
        while batch := list(islice(lines, size)):
            records = json_tables.records_in_lines(batch, label)
            frame = _frame_of(_parse_lines(batch), feedback)
            yield from _frames_of_records(records, size, feedback) if frame is None else _parts(frame, size)
    else:
        text = "".join(lines)
        frame = _frame_of(_parse_list(text), feedback)
        if frame is None:
            yield from _frames_of_records(json_tables.records_in(iter([text]), label), size, feedback)
        else:
            yield from _parts(frame, size)


def _parts(frame: pd.DataFrame, size: int) -> Iterator[pd.DataFrame]:
    return (frame.iloc[start : start + size] for start in range(0, len(frame), size))


def _frames_of_records(records: Iterator[dict[str, Any]], size: int, feedback: Feedback) -> Iterator[pd.DataFrame]:
    pulses = earth_networks.pulses_in(records, feedback)
    while batch := list(islice(pulses, size)):
        yield json_tables.frame_of(batch)


def _parse_lines(lines: list[str]) -> Any:
    """An Arrow table with a row for each line that is not blank, or None."""
    text = "".join(lines)
    table = _parse(text, _first_record(text), in_list=False)
    if table is None or len(table) == len(lines):
        return table
    return table if len(table) == sum(bool(line.strip()) for line in lines) else None


def _parse_list(text: str) -> Any:
    """An Arrow table with a row for each record, or None if the text is anything but one list of them."""
    text = text.strip()
    if not (text.startswith("[") and text.endswith("]")):
        return None
    return _parse(f'{{"records":{text}}}', _first_record(text[1:100_000]), in_list=True)


def _first_record(text: str) -> Any:
    try:
        return json.JSONDecoder().raw_decode(text[:100_000].lstrip())[0]
    except (ValueError, RecursionError):
        return None


def _parse(text: str, first_record: Any, *, in_list: bool) -> Any:
    try:
        import pyarrow as pa
        import pyarrow.json
    except ImportError:
        return None
    content = text.encode()
    if not isinstance(first_record, dict) or len(content) > _LARGEST_BLOCK_BYTES:
        return None
    # Left to itself, Arrow would take text for times, and lose whether they state a zone.
    fields = [(key, pa.string()) for key, value in first_record.items() if isinstance(value, str)]
    schema = pa.schema([("records", pa.list_(pa.struct(fields)))] if in_list else fields)
    try:
        table = pyarrow.json.read_json(
            pa.py_buffer(content),
            pyarrow.json.ReadOptions(use_threads=False, block_size=len(content) + 1),
            pyarrow.json.ParseOptions(explicit_schema=schema, newlines_in_values=in_list),
        )
    except pa.ArrowException:
        return None
    if in_list:
        records = table["records"].combine_chunks().flatten()
        if table.shape != (1, 1) or records.null_count:
            return None
        table = pa.Table.from_batches([pa.RecordBatch.from_struct_array(records)])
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
