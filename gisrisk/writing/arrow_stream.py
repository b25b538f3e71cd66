"""The quick way into a GeoPackage: a layer as a stream of Arrow's record batches."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
import pyogrio
from pyogrio import raw

from gisrisk.parsing.columns import as_text, distinct, is_utc, kind_of
from gisrisk.writing.gdal_columns import ROWS_AT_ONCE, ColumnsAndShapes, for_gdal


def suits_arrow(columns: Mapping[str, pd.Series], key: str) -> bool:
    """Arrow takes under half the time. But it cannot give each time its own offset, nor take a column as the key."""
    if pyogrio.__gdal_version__ < (3, 8) or not columns or key in columns:
        return False
    times = [column for column in columns.values() if kind_of(column) in ("date", "datetime")]
    # GDAL misplaces the fraction of a second of an Arrow time before 1970.
    if not all(is_utc(column) and not (column.dt.year < 1970).any() for column in times):
        return False
    try:
        import pyarrow  # noqa: F401
    except ImportError:
        return False
    return True


def write_through_arrow(path: Any, batches: Iterable[ColumnsAndShapes], options: dict[str, Any]) -> None:
    """As one stream, so that GDAL builds the spatial index once. Adding to it a batch at a time is far slower."""
    import pyarrow as pa

    geometry_name = options["layer_options"].get("GEOMETRY_NAME")
    records = chain.from_iterable(_arrow_records(batch, geometry_name) for batch in batches)
    first = next(records)
    errors: list[BaseException] = []

    def all_records() -> Iterator[Any]:
        try:
            yield first
            for record in records:  # GDAL would read a column of another type as if it had the first batch's.
                same = record.schema == first.schema
                yield from [record] if same else pa.table(record).cast(first.schema).to_batches()
        except (Exception, KeyboardInterrupt) as error:  # Such as Ctrl-C, which would come back from GDAL as a fault.
            errors.append(error)

    stream = pa.RecordBatchReader.from_batches(first.schema, all_records())
    raw.write_arrow(stream, path, geometry_name=geometry_name, **options)
    if errors:
        raise errors[0]


def _arrow_records(batch: ColumnsAndShapes, geometry_name: str) -> Iterator[Any]:
    """Arrow's record batches. A batch with no rows gives an empty one, which shows the columns."""
    import pyarrow as pa

    arrays = {name: _for_arrow(column) for name, column in batch.columns.items()}
    length = max(map(len, arrays.values()))
    for start in range(0, max(length, 1), ROWS_AT_ONCE):
        parts = {name: _decoded(array.slice(start, ROWS_AT_ONCE)) for name, array in arrays.items()}
        if batch.shapes is not None:
            parts[geometry_name] = batch.shapes.arrow_wkb(slice(start, start + ROWS_AT_ONCE))
        yield pa.record_batch(list(parts.values()), list(parts))


def _for_arrow(column: pd.Series) -> Any:
    """Text may come as codes into its different values, which saves memory. See ``_decoded``."""
    import pyarrow as pa

    kind = kind_of(column)
    if kind == "text" and isinstance(column.dtype, pd.StringDtype) and column.dtype.storage == "pyarrow":
        return pa.chunked_array(pa.array(column)).combine_chunks().cast(pa.large_string())
    if kind == "text":
        is_coded = isinstance(column.dtype, pd.CategoricalDtype)
        codes, values = (column.array.codes, column.array.categories.tolist()) if is_coded else distinct(column)
        distinct_texts = pa.array([as_text(value) for value in values], pa.large_string())
        return pa.DictionaryArray.from_arrays(pa.array(codes.astype(np.int32), mask=codes < 0), distinct_texts)
    converted = for_gdal(column)
    if kind == "datetime":
        return pa.array(converted.values, pa.timestamp("ms", "UTC"), mask=np.isnat(converted.values))
    nulls = np.isnan(converted.values) if kind == "real" else converted.nulls
    return pa.array(converted.values, mask=nulls)


def _decoded(array: Any) -> Any:
    """GDAL would store the codes themselves."""
    import pyarrow as pa

    return array.dictionary_decode() if pa.types.is_dictionary(array.type) else array
