"""Write one layer through GDAL, with nulls, large integers and time zones intact."""

import datetime as dt
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyogrio import raw
from pyproj import CRS

from gisrisk.catalog.arrays import Array, Mask
from gisrisk.catalog.names import unused
from gisrisk.io.columns import declared_kind, each, kind_of, texts
from gisrisk.io.detours import plain_path
from gisrisk.io.write.sheets import crs_code
from gisrisk.job.feedback import Feedback

_TYPES = {0: "Point", 1: "LineString", 2: "LineString", 3: "Polygon", 4: "MultiPoint", 5: "MultiLineString",
          6: "MultiPolygon", 7: "GeometryCollection"}  # fmt: skip
_GDAL_UTC = 100  # GDAL's time zone flag: this plus the offset in quarter hours, or 0 for none.


def geometry_type(shapes: Array) -> str:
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
    shapes: Array | None,
    crs: CRS | None,
    feedback: Feedback,
    **options: Any,
) -> None:
    names: list[str] = []
    data, masks, zones = [], [], {}
    for name, column in _with_exact_times(columns, feedback).items():
        names.append(name if unused(name, names) == name else unused(name, [*columns, *names]))
        if names[-1] != name:
            feedback.warn(f'"{name}" differs from another column only in case, so it was written as "{names[-1]}".')
        values, mask, zone = _stored(column)
        data.append(values)
        masks.append(mask)
        if zone is not None:
            zones[names[-1]] = zone
    if shapes is not None and crs is not None:
        options = {"geometry_type": geometry_type(shapes), "crs": crs_code(crs) or crs.to_wkt(), **options}
    with warnings.catch_warnings(record=True) as caught, plain_path(path, writing=True) as plain:
        warnings.simplefilter("always")
        wkb = None if shapes is None else shapely.to_wkb(shapes, output_dimension=3)
        raw.write(plain, wkb, data, names, masks, layer=layer, driver=driver, gdal_tz_offsets=zones, **options)
    for warning in caught:
        if warning.category is RuntimeWarning and "Non-conformant content" not in str(warning.message):
            feedback.warn(f"Writing {layer}: {warning.message}")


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
            feedback.remark(f'"{name}" is finer than the format can hold, so "{exact}" has it whole, as text.')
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
