"""The tool export."""

from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from pyproj.exceptions import ProjError

from gisrisk.binding.row_problems import Problems
from gisrisk.catalog import Column
from gisrisk.catalog.array_types import Array
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.reading.dataset import Cells, Dataset
from gisrisk.tools import TOOLS
from gisrisk.tools.export.column_conversion import ColumnConverter
from gisrisk.tools.export.profile import Profile, ProfileColumn, read_profile
from gisrisk.writing.output_layer import FieldSize, OutputLayer, with_geometry

_FROM_SHAPES = {
    "$x": lambda shapes: shapely.get_x(_centres(shapes)),
    "$y": lambda shapes: shapely.get_y(_centres(shapes)),
    "$wkt": lambda shapes: shapely.to_wkt(shapes, rounding_precision=-1),
}


def export(dataset: Dataset, problems: Problems, profile: str | Path | None, feedback: Feedback) -> OutputLayer:
    """The layer with the columns, the types and the CRS that the profile asks for. Without one, all its columns."""
    return _exported(dataset, problems, read_profile(Path(profile), feedback) if profile else Profile(), feedback)


def _exported(dataset: Dataset, problems: Problems, profile: Profile, feedback: Feedback) -> OutputLayer:
    if profile.crs and dataset.shapes is not None:
        dataset.shapes = _reprojected(dataset, profile.crs, problems)
        dataset.crs = profile.crs
    available = dataset.all_cells()
    if profile.columns:
        pairs = [(target, _source_cells(dataset, target, profile)) for target in profile.columns]
    else:
        pairs = _every_column(available)
    meanings = _result_columns({cells.header for cells in available})
    columns = {}
    sizes = {}
    described = {}
    for target, cells in pairs:
        if target.name.encode(profile.encoding, errors="replace").decode(profile.encoding) != target.name:
            raise InputError(
                tr(
                    '{profile}: the name "{column}" cannot be written in {encoding}. Rename it.',
                    profile=profile.label,
                    column=target.name,
                    encoding=profile.encoding,
                )
            )
        columns[target.name], kind = ColumnConverter(cells, target, profile, problems, feedback).convert()
        sizes[target.name] = FieldSize(target.width, target.decimals, kind if target.type else None)
        known = Column(target.name, title="")
        if not target.codes:  # Codes change what a column means.
            known = meanings.get(cells.header, known)
        described[target.name] = replace(known, unit=target.unit or known.unit, help=target.help or known.help)

    used = {cells.name for _, cells in pairs}
    left_out = [cells.name for cells in available if cells.name not in used]
    if left_out:
        feedback.remark(tr("{profile} leaves out {columns}.", profile=profile.label, columns=listing(left_out)))
    frame = with_geometry(columns, dataset)
    return OutputLayer("", frame, described, sizes, profile.encoding, profile.spreadsheet, fixed=bool(profile.columns))


def _every_column(available: list[Cells]) -> list[tuple[ProfileColumn, Cells]]:
    """A name that a shapefile of ours has cut is whole again in any format with room for it."""
    headers = [cells.header for cells in available]
    pairs = []
    for cells in available:
        name = cells.header if headers.count(cells.header) == 1 else cells.name
        pairs.append((ProfileColumn(name, source=cells.name), cells))
    return pairs


def _source_cells(dataset: Dataset, target: ProfileColumn, profile: Profile) -> Cells:
    asked_by = tr('"{column}" of {profile}', column=target.name, profile=profile.label)
    if target.value is not None:
        values = pd.Series([target.value] * len(dataset.table), dtype=object)
    elif target.source in _FROM_SHAPES:
        if dataset.shapes is None:
            raise InputError(
                tr(
                    "{file} has no geometry, for {column}. Give it the columns lon and lat.",
                    file=dataset.label,
                    column=asked_by,
                )
            )
        values = pd.Series(_FROM_SHAPES[target.source](dataset.shapes))
    else:
        return dataset.require(target.source, asked_by)
    return Cells(target.source if target.value is None else "value", "", values, dataset, dataset.rows)


def _centres(shapes: Array) -> Array:
    return np.where(shapely.is_empty(shapes), np.array(None), shapely.centroid(shapes))


def _reprojected(dataset: Dataset, crs: CRS, problems: Problems) -> Array:
    try:
        shapes = np.asarray(gpd.GeoSeries(dataset.shapes, crs=dataset.crs).to_crs(crs).array)
    except (ProjError, shapely.errors.GEOSException):
        raise InputError(
            tr("{file} cannot be moved to {crs}. Check both CRSs.", file=dataset.label, crs=crs.name)
        ) from None
    xy, row_of_vertex = shapely.get_coordinates(shapes, return_index=True)
    unplaced_rows = row_of_vertex[~np.isfinite(xy).all(axis=1)]
    if unplaced_rows.size:
        raise InputError(
            tr(
                "{file}: {row} has no place in {crs}. Check its coordinates.",
                file=dataset.label,
                row=problems.row_label(unplaced_rows[0]),
                crs=crs.name,
            )
        )
    return shapes


def _result_columns(names: set[str]) -> dict[str, Column]:
    """Titles and units for the data dictionary, if the layer is one of our results."""
    for tool in TOOLS.values():
        for output in tool.outputs:
            always_there = {column.name for column in output.columns if not column.optional}
            if output.style and always_there <= names:
                fields = [Column(field.name, field.title, field.unit, field.help) for field in tool.layers[0].fields]
                return {column.name: column for column in (*fields, *output.columns)}
    return {}
