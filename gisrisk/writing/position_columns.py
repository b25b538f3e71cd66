"""The columns that place each row of a CSV file or a workbook: lon and lat; x, y and crs; or wkt and crs."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from gisrisk.catalog import column_names
from gisrisk.catalog.array_types import Array, Floats
from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import POSITION
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing.columns import cell_texts
from gisrisk.writing.output_layer import OutputLayer, crs_code, in_wgs84

_WGS84_CODE = "EPSG:4326"


def with_position(layer: OutputLayer, feedback: Feedback) -> dict[str, pd.Series]:
    """The layer's columns, and those that place its rows."""
    columns = dict(layer.columns)
    shapes = layer.shapes
    if shapes is None:
        return columns
    if layer.fixed:
        feedback.remark(tr("A table has only the profile's columns. They can take the position from $x, $y or $wkt."))
        return columns
    code = crs_code(shapes.crs)
    if code is None:
        feedback.warn(tr("{crs} has no code to put in a table, so the coordinates are in WGS 84.", crs=shapes.crs.name))
        shapes = in_wgs84(shapes)
        code = _WGS84_CODE

    for name, values in _position(shapes.geometries(), code, columns).items():
        column = pd.Series(values, index=layer.frame.index)
        old_name = column_names.find(name, columns)
        if old_name and np.array_equal(cell_texts(columns[old_name]), cell_texts(column)):
            continue
        if old_name:
            columns = _moved_aside(columns, old_name, name, feedback)
        columns[name] = column
    return columns


def _position(geometries: Array, code: str, columns: dict[str, pd.Series]) -> dict[str, Any]:
    """The columns to add. The layer's own serve only if they are true: its lon and lat may be out of date."""
    own = {}
    for field in POSITION:
        matches = column_names.matches(field, columns)
        if matches:
            own[field.name] = columns[matches[0].column]
    x_name, y_name = ("lon", "lat") if code == _WGS84_CODE else ("x", "y")
    not_empty = np.where(shapely.is_empty(geometries), np.array(None), geometries)
    coordinates = {x_name: shapely.get_x(not_empty), y_name: shapely.get_y(not_empty)}

    are_flat_points = (shapely.get_type_id(geometries) <= 0).all() and not shapely.has_z(geometries).any()
    would_be_read_first = {"wkt", "lon", "lat"} - set(coordinates)
    is_own_true = all(_agrees(own[name], values) for name, values in coordinates.items() if name in own)
    if not are_flat_points or would_be_read_first & set(own) or not is_own_true:
        return {"wkt": shapely.to_wkt(geometries, rounding_precision=-1, output_dimension=3), "crs": code}
    added: dict[str, Any] = {name: values for name, values in coordinates.items() if name not in own}
    if code != _WGS84_CODE or column_names.find("crs", columns):
        added["crs"] = code
    return added


def _agrees(column: pd.Series, coordinates: Floats) -> bool:
    is_placed = ~np.isnan(coordinates)
    numbers = pd.to_numeric(column, errors="coerce").astype(float)
    return np.allclose(numbers[is_placed], coordinates[is_placed], rtol=1e-13, atol=0)


def _moved_aside(columns: dict[str, pd.Series], old: str, position: str, feedback: Feedback) -> dict[str, pd.Series]:
    new = column_names.unused(f"{old}_in", columns)
    feedback.warn(
        tr(
            'The column "{old}" was written as "{new}", since "{column}" holds the position.',
            old=old,
            new=new,
            column=position,
        )
    )
    return {new if name == old else name: column for name, column in columns.items()}
