"""Parquet and GeoParquet files."""

import io
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from gisrisk.catalog.errors import MissingLibrary
from gisrisk.catalog.language import tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing.columns import cell_texts, kind_of
from gisrisk.writing.output_layer import OutputLayer


def write_parquet(path: Path, layer: OutputLayer, feedback: Feedback) -> None:
    try:
        if layer.is_table:
            _with_plain_types(layer.whole_frame(), layer.columns, path.name, feedback).to_parquet(path, index=False)
        else:
            _write_in_batches(path, layer, feedback)
    except ImportError:
        raise MissingLibrary(path.name, "pyarrow") from None


def _write_in_batches(path: Path, layer: OutputLayer, feedback: Feedback) -> None:
    """Each batch is a row group, and its shapes go in as they were encoded."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    extremes = layer.extreme_rows()
    first = next(layer.batches())
    schema = _schema(_with_plain_types(first.whole_frame(), extremes, path.name, feedback).head(1))
    with pq.ParquetWriter(path, schema) as writer:
        for table, shapes in layer.frame.batches():
            plain = _with_plain_types(table, extremes, path.name, feedback).assign(geometry=shapes.wkb(slice(None)))
            writer.write_table(pa.Table.from_pandas(plain, schema, preserve_index=False))


def _schema(some_rows: pd.DataFrame) -> Any:
    """As GeoPandas writes it, without the bounds, which only these rows have."""
    import pyarrow.parquet as pq

    file = io.BytesIO()
    some_rows.to_parquet(file, index=False)
    schema = pq.read_schema(file)
    geo = json.loads(schema.metadata[b"geo"])
    geo["columns"]["geometry"].pop("bbox", None)
    return schema.with_metadata(schema.metadata | {b"geo": json.dumps(geo)})


def _with_plain_types(
    frame: pd.DataFrame, columns: Mapping[str, pd.Series], file_name: str, feedback: Feedback
) -> pd.DataFrame:
    """Parquet has one type and one time zone for a column. ``columns`` are those of the layer, or their extremes."""
    plain = frame.copy()
    for name, column in columns.items():
        if column.dtype != object:
            continue
        kind = kind_of(column)
        has_several_offsets = kind == "datetime" and len({moment.utcoffset() for moment in column.dropna()}) > 1
        if has_several_offsets or kind == "text":
            plain[name] = pd.Series(cell_texts(frame[name]), index=frame.index, dtype="string")
        if has_several_offsets:
            feedback.remark(
                tr(
                    '"{column}" has times at several offsets, so {file} holds it as ISO text.',
                    column=name,
                    file=file_name,
                )
            )
    return plain
