"""Write one layer through GDAL, with nulls, large integers and time zones intact."""

import datetime as dt
import warnings
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyogrio
from pyogrio import raw

from gisrisk.catalog.array_types import Array, Mask
from gisrisk.catalog.column_names import unused
from gisrisk.catalog.language import tr
from gisrisk.geometry.shapes import Shapes
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing.columns import as_text, cell_texts, declared_kind, distinct, kind_of, map_cells, with_kind
from gisrisk.reading.gdal_paths import gdal_safe_path
from gisrisk.writing.output_layer import crs_code

_BATCH = 8192  # Shapes are encoded so many at a time, since all at once they would double the memory.
_HARMLESS_WARNING = "Non-conformant content"  # not translated
_GDAL_UTC = 100  # GDAL's time zone flag: this plus the offset in quarter hours, or 0 for none.
_QUARTER_HOUR_S = 900


class _GdalColumn(NamedTuple):
    values: Array
    nulls: Mask | None = None
    zone_flags: Array | None = None


class Batch(NamedTuple):
    columns: Mapping[str, pd.Series]
    shapes: Shapes | None


def write_layer(
    path: Path,
    driver: str,
    layer: str,
    columns: Mapping[str, pd.Series],
    shapes: Shapes | None,
    feedback: Feedback,
    **options: Any,
) -> None:
    """``options`` are those of pyogrio."""
    write_batches(path, driver, layer, [Batch(columns, shapes)], None, feedback, **options)


def write_batches(
    path: Path,
    driver: str,
    layer: str,
    batches: Iterable[Batch],
    extremes: Mapping[str, pd.Series] | None,
    feedback: Feedback,
    **options: Any,
) -> None:
    """Write a layer that comes in parts. If there are several, ``extremes`` are the extreme rows of them all."""

    def prepared(batch: Batch) -> Batch:
        columns = batch.columns
        if extremes is not None:
            columns = {name: _as_wide_as(column, extremes[name]) for name, column in columns.items()}
        columns = _with_exact_times(columns, extremes or columns, feedback)
        return Batch(_with_distinct_names(columns, feedback), batch.shapes)

    remaining = map(prepared, batches)
    first = next(remaining)
    options = {"layer": layer, "driver": driver, **options}
    if first.shapes is not None and first.shapes.crs is not None:
        options["crs"] = crs_code(first.shapes.crs) or first.shapes.crs.to_wkt()
        if "geometry_type" not in options:
            types = first.shapes.types()
            options["geometry_type"] = types.pop() if len(types) == 1 else "Unknown"
    with warnings.catch_warnings(record=True) as caught, gdal_safe_path(path, writing=True) as gdal_path:
        warnings.simplefilter("always")
        if driver == "GPKG" and _suits_arrow(extremes or first.columns, key=options["layer_options"]["FID"]):
            _write_through_arrow(gdal_path, chain([first], remaining), options)
        else:
            for number, batch in enumerate(chain([first], remaining)):
                _write_through_numpy(gdal_path, *batch, options | {"append": number > 0})
    for warning in caught:
        if warning.category is RuntimeWarning and _HARMLESS_WARNING not in str(warning.message):
            feedback.warn(tr("Writing {layer}: {warning}", layer=layer, warning=warning.message))


def _write_through_numpy(
    path: Any, columns: Mapping[str, pd.Series], shapes: Shapes | None, options: dict[str, Any]
) -> None:
    wkb = None
    if shapes is not None:
        wkb = np.empty(len(shapes), dtype=object)
        for start in range(0, len(shapes), _BATCH):
            rows = slice(start, start + _BATCH)
            wkb[rows] = shapes.wkb(rows)
    converted = {name: _for_gdal(column) for name, column in columns.items()}
    values = [column.values for column in converted.values()]
    nulls = [column.nulls for column in converted.values()]
    zones = {name: column.zone_flags for name, column in converted.items() if column.zone_flags is not None}
    raw.write(path, wkb, values, list(columns), nulls, gdal_tz_offsets=zones, **options)


def _suits_arrow(columns: Mapping[str, pd.Series], key: str) -> bool:
    """Arrow takes under half the time. But it cannot give each time its own offset, nor take a column as the key."""
    if pyogrio.__gdal_version__ < (3, 8) or not columns or key in columns:
        return False
    times = [column for column in columns.values() if kind_of(column) in ("date", "datetime")]
    # GDAL misplaces the fraction of a second of an Arrow time before 1970.
    if not all(_is_utc(column) and not (column.dt.year < 1970).any() for column in times):
        return False
    try:
        import pyarrow  # noqa: F401
    except ImportError:
        return False
    return True


def _write_through_arrow(path: Any, batches: Iterable[Batch], options: dict[str, Any]) -> None:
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
                yield from pa.table(record).cast(first.schema).to_batches()
        except (Exception, KeyboardInterrupt) as error:  # Such as Ctrl-C, which would come back from GDAL as a fault.
            errors.append(error)

    stream = pa.RecordBatchReader.from_batches(first.schema, all_records())
    raw.write_arrow(stream, path, geometry_name=geometry_name, **options)
    if errors:
        raise errors[0]


def _arrow_records(batch: Batch, geometry_name: str) -> Iterator[Any]:
    """Arrow's record batches. A batch with no rows gives an empty one, which shows the columns."""
    import pyarrow as pa

    arrays = {name: _for_arrow(column) for name, column in batch.columns.items()}
    length = max(map(len, arrays.values()))
    for start in range(0, max(length, 1), _BATCH):
        parts = {name: _decoded(array.slice(start, _BATCH)) for name, array in arrays.items()}
        if batch.shapes is not None:
            parts[geometry_name] = batch.shapes.arrow_wkb(slice(start, start + _BATCH))
        yield pa.record_batch(list(parts.values()), list(parts))


def _for_arrow(column: pd.Series) -> Any:
    """Text may come as codes into its different values, which saves memory. See ``_decoded``."""
    import pyarrow as pa

    kind = kind_of(column)
    if kind == "text" and isinstance(column.dtype, pd.StringDtype) and column.dtype.storage == "pyarrow":
        return pa.chunked_array(pa.array(column)).combine_chunks().cast(pa.large_string())
    if kind == "text":
        codes, values = distinct(column)
        distinct_texts = pa.array([as_text(value) for value in values], pa.large_string())
        return pa.DictionaryArray.from_arrays(pa.array(codes.astype(np.int32), mask=codes < 0), distinct_texts)
    converted = _for_gdal(column)
    if kind == "datetime":
        return pa.array(converted.values, pa.timestamp("ms", "UTC"), mask=np.isnat(converted.values))
    nulls = np.isnan(converted.values) if kind == "real" else converted.nulls
    return pa.array(converted.values, mask=nulls)


def _decoded(array: Any) -> Any:
    """GDAL would store the codes themselves."""
    import pyarrow as pa

    return array.dictionary_decode() if pa.types.is_dictionary(array.type) else array


def _with_distinct_names(columns: Mapping[str, pd.Series], feedback: Feedback) -> dict[str, pd.Series]:
    """GDAL takes names that differ only in case for one."""
    renamed: dict[str, pd.Series] = {}
    for name, column in columns.items():
        if unused(name, renamed) == name:
            renamed[name] = column
            continue
        new_name = unused(name, [*columns, *renamed])
        renamed[new_name] = column
        feedback.warn(
            tr(
                '"{column}" differs from another column only in case, so it was written as "{stored}".',
                column=name,
                stored=new_name,
            )
        )
    return renamed


def _as_wide_as(column: pd.Series, extremes: pd.Series) -> pd.Series:
    """A batch's column, marked with the type that all the batches need."""
    kind = kind_of(extremes)
    needs_64_bits = kind == "integer" and _for_gdal(extremes).values.dtype == np.int64
    return with_kind(column, kind) if needs_64_bits or kind == "text" else column


def _with_exact_times(
    columns: Mapping[str, pd.Series], extremes: Mapping[str, pd.Series], feedback: Feedback
) -> dict[str, pd.Series]:
    """GDAL cuts a time to milliseconds and an offset to quarter hours, so a finer one is also written as text."""
    complete = {}
    for name, column in columns.items():
        complete[name] = column
        if kind_of(extremes[name]) == "datetime" and _has_finer_times(extremes[name]):
            exact = unused(f"{name}_iso", columns)
            complete[exact] = pd.Series(cell_texts(column), dtype=object)
            feedback.remark(
                tr(
                    '"{column}" is finer than the format can hold, so "{exact}" has it whole, as text.',
                    column=name,
                    exact=exact,
                )
            )
    return complete


def _has_finer_times(column: pd.Series) -> bool:
    def too_fine(moment: dt.datetime) -> bool:
        offset = (moment.utcoffset() or dt.timedelta()).total_seconds()
        return bool(moment.microsecond % 1000 or getattr(moment, "nanosecond", 0) or offset % _QUARTER_HOUR_S)

    if _is_utc(column):
        return bool((column.notna() & (column != column.dt.floor("ms"))).any())
    return bool(map_cells(column, too_fine, False).any())


def _for_gdal(column: pd.Series) -> _GdalColumn:
    kind = kind_of(column)
    if kind == "text":
        return _GdalColumn(cell_texts(column))
    if kind == "real":
        return _GdalColumn(column.to_numpy(dtype=float, na_value=np.nan))
    if kind == "date":
        return _GdalColumn(map_cells(column, lambda day: day).astype("datetime64[D]"))
    if kind == "datetime" and _is_utc(column):
        wall_times = column.dt.tz_localize(None).to_numpy(dtype="datetime64[ms]")
        return _GdalColumn(wall_times, zone_flags=np.where(column.isna(), 0, _GDAL_UTC).astype(np.int64))
    if kind == "datetime":
        wall_times = map_cells(column, _wall_time, "NaT").astype("datetime64[ms]")
        return _GdalColumn(wall_times, zone_flags=map_cells(column, _zone_flag, 0).astype(np.int64))

    nulls = column.isna().to_numpy() if column.hasnans else None
    if kind == "boolean":
        return _GdalColumn(column.astype("boolean").to_numpy(dtype=bool, na_value=0), nulls)
    values = column.astype("Int64").to_numpy(dtype=np.int64, na_value=0)
    # ArcGIS before Pro 3.2 cannot read 64-bit fields, so they are used only where they are needed.
    fits_32_bits = ((values >= -(2**31)) & (values < 2**31)).all()
    if fits_32_bits and not declared_kind(column):
        values = values.astype(np.int32)
    return _GdalColumn(values, nulls)


def _is_utc(column: pd.Series) -> bool:
    """Strokes' times are, and there are too many of those to convert one at a time."""
    return isinstance(column.dtype, pd.DatetimeTZDtype) and str(column.dt.tz) == "UTC"


def _wall_time(moment: dt.datetime) -> str:
    return moment.replace(tzinfo=None).isoformat(timespec="milliseconds")


def _zone_flag(moment: dt.datetime) -> int:
    offset = moment.utcoffset()
    return 0 if offset is None else _GDAL_UTC + round(offset.total_seconds() / _QUARTER_HOUR_S)
