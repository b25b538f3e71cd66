"""Columns as GDAL must get them, so that nulls, large integers and time zones stay intact."""

import datetime as dt
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Array, Mask
from gisrisk.catalog.column_names import unused
from gisrisk.catalog.language import tr
from gisrisk.geometry.shapes import Shapes
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing.columns import cell_texts, declared_kind, is_finer_than_ms, is_utc, kind_of, map_cells, with_kind

ROWS_AT_ONCE = 8192  # Shapes are encoded so many at a time, since all at once they would double the memory.
_GDAL_UTC = 100  # GDAL's time zone flag: this plus the offset in quarter hours, or 0 for none.
_QUARTER_HOUR_S = 900


class ColumnsAndShapes(NamedTuple):
    columns: Mapping[str, pd.Series]
    shapes: Shapes | None


class GdalColumn(NamedTuple):
    values: Array
    nulls: Mask | None = None
    zone_flags: Array | None = None


def as_wide_as(column: pd.Series, extremes: pd.Series) -> pd.Series:
    """A batch's column, marked with the type that all the batches need."""
    kind = kind_of(extremes)
    needs_64_bits = kind == "integer" and for_gdal(extremes).values.dtype == np.int64
    return with_kind(column, kind) if needs_64_bits or kind == "text" else column


def with_distinct_names(columns: Mapping[str, pd.Series], feedback: Feedback) -> dict[str, pd.Series]:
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


def with_exact_times(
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

    if is_utc(column):
        return bool(is_finer_than_ms(column).any())
    return bool(map_cells(column, too_fine, False).any())


def for_gdal(column: pd.Series) -> GdalColumn:
    kind = kind_of(column)
    if kind == "text":
        return GdalColumn(cell_texts(column))
    if kind == "real":
        return GdalColumn(column.to_numpy(dtype=float, na_value=np.nan))
    if kind == "date":
        return GdalColumn(map_cells(column, lambda day: day).astype("datetime64[D]"))
    if kind == "datetime" and is_utc(column):
        wall_times = column.dt.tz_localize(None).to_numpy(dtype="datetime64[ms]")
        return GdalColumn(wall_times, zone_flags=np.where(column.isna(), 0, _GDAL_UTC).astype(np.int64))
    if kind == "datetime":
        wall_times = map_cells(column, _wall_time, "NaT").astype("datetime64[ms]")
        return GdalColumn(wall_times, zone_flags=map_cells(column, _zone_flag, 0).astype(np.int64))

    nulls = column.isna().to_numpy() if column.hasnans else None
    if kind == "boolean":
        return GdalColumn(column.astype("boolean").to_numpy(dtype=bool, na_value=0), nulls)
    values = column.astype("Int64").to_numpy(dtype=np.int64, na_value=0)
    # ArcGIS before Pro 3.2 cannot read 64-bit fields, so they are used only where they are needed.
    fits_32_bits = ((values >= -(2**31)) & (values < 2**31)).all()
    if fits_32_bits and not declared_kind(column):
        values = values.astype(np.int32)
    return GdalColumn(values, nulls)


def _wall_time(moment: dt.datetime) -> str:
    return moment.replace(tzinfo=None).isoformat(timespec="milliseconds")


def _zone_flag(moment: dt.datetime) -> int:
    offset = moment.utcoffset()
    return 0 if offset is None else _GDAL_UTC + round(offset.total_seconds() / _QUARTER_HOUR_S)
