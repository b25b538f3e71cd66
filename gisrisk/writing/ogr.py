"""Write one layer through GDAL."""

import warnings
from collections.abc import Iterable, Mapping
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pyogrio import raw

from gisrisk.catalog.language import tr
from gisrisk.geometry.shapes import Shapes
from gisrisk.inputs.feedback import Feedback
from gisrisk.reading.gdal_paths import gdal_safe_path
from gisrisk.writing.arrow_stream import suits_arrow, write_through_arrow
from gisrisk.writing.gdal_columns import (
    ROWS_AT_ONCE,
    ColumnsAndShapes,
    as_wide_as,
    for_gdal,
    with_distinct_names,
    with_exact_times,
)
from gisrisk.writing.output_layer import crs_code

_HARMLESS_WARNING = "Non-conformant content"  # not translated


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
    write_batches(path, driver, layer, [ColumnsAndShapes(columns, shapes)], None, feedback, **options)


def write_batches(
    path: Path,
    driver: str,
    layer: str,
    batches: Iterable[ColumnsAndShapes],
    extremes: Mapping[str, pd.Series] | None,
    feedback: Feedback,
    **options: Any,
) -> None:
    """Write a layer that comes in parts. If there are several, ``extremes`` are the extreme rows of them all."""

    def prepared(batch: ColumnsAndShapes) -> ColumnsAndShapes:
        columns = batch.columns
        if extremes is not None:
            columns = {name: as_wide_as(column, extremes[name]) for name, column in columns.items()}
        columns = with_exact_times(columns, extremes or columns, feedback)
        return ColumnsAndShapes(with_distinct_names(columns, feedback), batch.shapes)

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
        if driver == "GPKG" and suits_arrow(extremes or first.columns, key=options["layer_options"]["FID"]):
            write_through_arrow(gdal_path, chain([first], remaining), options)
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
        for start in range(0, len(shapes), ROWS_AT_ONCE):
            rows = slice(start, start + ROWS_AT_ONCE)
            wkb[rows] = shapes.wkb(rows)
    converted = {name: for_gdal(column) for name, column in columns.items()}
    values = [column.values for column in converted.values()]
    nulls = [column.nulls for column in converted.values()]
    zones = {name: column.zone_flags for name, column in converted.items() if column.zone_flags is not None}
    raw.write(path, wkb, values, list(columns), nulls, gdal_tz_offsets=zones, **options)
