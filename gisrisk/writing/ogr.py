"""Write one layer through GDAL, with nulls, large integers and time zones intact."""

import datetime as dt
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio import raw
from pyproj import CRS

from gisrisk.catalog.array_types import Array, Mask
from gisrisk.catalog.column_names import unused
from gisrisk.catalog.language import tr
from gisrisk.geometry.discs import Discs
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing.columns import as_text, declared_kind, distinct, each, kind_of, texts
from gisrisk.reading.gdal_paths import plain_path
from gisrisk.writing.output_layer import crs_code

_TYPES = {0: "Point", 1: "LineString", 2: "LineString", 3: "Polygon", 4: "MultiPoint", 5: "MultiLineString",
          6: "MultiPolygon", 7: "GeometryCollection"}  # fmt: skip
_TIMED = {"date", "datetime"}
_BATCH = 8192
_HARMLESS = "Non-conformant content"  # not translated
_GDAL_UTC = 100  # GDAL's time zone flag: this plus the offset in quarter hours, or 0 for none.


def geometry_type(shapes: Array | Discs) -> str:
    if isinstance(shapes, Discs):
        return "Polygon"
    present = shapes[~shapely.is_missing(shapes)]
    names = {_TYPES[code] for code in np.unique(shapely.get_type_id(present))}
    if len(names) != 1:
        return "Unknown"
    return names.pop() + (" Z" if shapely.has_z(present).any() else "")


def write_layer(
    path: Path,
    driver: str,
    layer: str,
    columns: Mapping[str, pd.Series],
    shapes: Array | Discs | None,
    crs: CRS | None,
    feedback: Feedback,
    **options: Any,
) -> None:
    named: dict[str, pd.Series] = {}
    for name, column in _with_exact_times(columns, feedback).items():
        named[stored := name if unused(name, named) == name else unused(name, [*columns, *named])] = column
        if stored != name:
            feedback.warn(
                tr(
                    '"{column}" differs from another column only in case, so it was written as "{stored}".',
                    column=name,
                    stored=stored,
                )
            )
    if shapes is not None and crs is not None:
        options = {"geometry_type": geometry_type(shapes), "crs": crs_code(crs) or crs.to_wkt(), **options}
    with warnings.catch_warnings(record=True) as caught, plain_path(path, writing=True) as plain:
        warnings.simplefilter("always")
        options |= {"layer": layer, "driver": driver}
        if driver != "GPKG" or not _write_by_column(plain, named, shapes, options):
            wkb = None if shapes is None else _all_encoded(shapes)
            parts = {name: _stored(column) for name, column in named.items()}
            data, masks = ([part[at] for part in parts.values()] for at in (0, 1))
            zones = {name: part[2] for name, part in parts.items() if part[2] is not None}
            raw.write(plain, wkb, data, list(named), masks, gdal_tz_offsets=zones, **options)
    for warning in caught:
        if warning.category is RuntimeWarning and _HARMLESS not in str(warning.message):
            feedback.warn(tr("Writing {layer}: {warning}", layer=layer, warning=warning.message))


def _all_encoded(shapes: Array | Discs) -> Array:
    if not isinstance(shapes, Discs):
        return shapely.to_wkb(shapes, output_dimension=3)
    batches = (shapes.wkb(slice(start, start + _BATCH)) for start in range(0, len(shapes), _BATCH))
    return np.fromiter((one for batch in batches for one in batch.view(f"V{batch.itemsize}").tolist()), object)


def _write_by_column(
    path: Any, columns: Mapping[str, pd.Series], shapes: Array | Discs | None, options: dict[str, Any]
) -> bool:
    """Through Arrow, in under half the time. It cannot give each time its own offset, nor take a column as the key."""
    kinds, names = {name: kind_of(column) for name, column in columns.items()}, options["layer_options"]
    if pyogrio.__gdal_version__ < (3, 8) or not columns or names["FID"] in columns or _TIMED & set(kinds.values()):
        return False
    try:
        import pyarrow as pa
    except ImportError:
        return False
    arrays = {}
    for name, column in columns.items():
        if kinds[name] != "text":
            values, nulls, _ = _stored(column)
            arrays[name] = pa.array(values, mask=np.isnan(values) if kinds[name] == "real" else nulls)
        else:
            codes, different = distinct(column)
            arrays[name] = pa.array(list(map(as_text, different)), pa.large_string()).take(
                pa.array(codes, mask=codes < 0)
            )
    table = pa.record_batch(list(arrays.values()), list(arrays))

    def batch(start: int, size: int) -> Any:
        """The shapes are encoded a batch at a time, since all at once they would double the memory."""
        rows = table.slice(start, size)
        if shapes is None:
            return rows
        if isinstance(shapes, Discs):
            records = shapes.wkb(slice(start, start + size))
            buffers = [
                None,
                *map(pa.py_buffer, (np.arange(len(records) + 1, dtype="i8") * records.itemsize, records.view("u1"))),
            ]
            wkb = pa.Array.from_buffers(pa.large_binary(), len(records), buffers)
        else:
            wkb = pa.array(shapely.to_wkb(shapes[start : start + size], output_dimension=3), pa.large_binary())
        return pa.record_batch([*rows.columns, wkb], [*arrays, names["GEOMETRY_NAME"]])

    batches = (batch(start, _BATCH) for start in range(0, len(table), _BATCH))
    stream = pa.RecordBatchReader.from_batches(batch(0, 0).schema, batches)
    raw.write_arrow(stream, path, geometry_name=names.get("GEOMETRY_NAME"), **options)
    return True


def _with_exact_times(columns: Mapping[str, pd.Series], feedback: Feedback) -> dict[str, pd.Series]:
    """GDAL cuts a time to milliseconds and an offset to quarter hours, so a finer one is also written as text."""

    def too_fine(moment: dt.datetime) -> bool:
        offset = (moment.utcoffset() or dt.timedelta()).total_seconds()
        return bool(moment.microsecond % 1000 or getattr(moment, "nanosecond", 0) or offset % 900)

    complete = {}
    for name, column in columns.items():
        complete[name] = column
        if kind_of(column) == "datetime" and each(column, too_fine, False).any():
            exact = unused(f"{name}_iso", columns)
            complete[exact] = pd.Series(texts(column), dtype=object)
            feedback.remark(
                tr(
                    '"{column}" is finer than the format can hold, so "{exact}" has it whole, as text.',
                    column=name,
                    exact=exact,
                )
            )
    return complete


def _stored(column: pd.Series) -> tuple[Array, Mask | None, Array | None]:
    """A column's values, its nulls, and its time zones."""
    kind, nulls = kind_of(column), column.isna().to_numpy()
    if kind == "real":
        return column.to_numpy(dtype=float, na_value=np.nan), None, None
    if kind in ("integer", "boolean"):
        exact = column.astype("Int64" if kind == "integer" else "boolean")
        values = exact.to_numpy(dtype=np.int64 if kind == "integer" else bool, na_value=0)
        # ArcGIS before Pro 3.2 cannot read 64-bit fields, so they are used only where they are needed.
        small = kind == "integer" and not declared_kind(column) and ((values >= -(2**31)) & (values < 2**31)).all()
        return values.astype(np.int32) if small else values, nulls if nulls.any() else None, None
    if kind == "date":
        return each(column, lambda day: day).astype("datetime64[D]"), None, None
    if kind == "datetime":
        wall = each(column, lambda moment: moment.replace(tzinfo=None).isoformat(timespec="milliseconds"), "NaT")
        return wall.astype("datetime64[ms]"), None, each(column, _zone_flag, 0).astype(int)
    return texts(column), None, None


def _zone_flag(moment: dt.datetime) -> int:
    offset = moment.utcoffset()
    return 0 if offset is None else _GDAL_UTC + round(offset.total_seconds() / 900)
