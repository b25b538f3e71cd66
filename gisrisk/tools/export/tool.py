"""From a layer and a profile to the sheet to write."""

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
from gisrisk.tools.export.column_fitting import Fitting
from gisrisk.tools.export.profile import Profile, Target, read_profile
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
        dataset.shapes, dataset.crs = _moved(dataset, profile.crs, problems), profile.crs
    available = dataset.all_cells()
    # A name that a shapefile of ours has cut is whole again in any format with room for it.
    headers = [cells.header for cells in available]
    names = [cells.header if headers.count(cells.header) == 1 else cells.name for cells in available]
    pairs = [(target, _source(dataset, target, profile)) for target in profile.columns] or [
        (Target(name, cells.name), cells) for name, cells in zip(names, available, strict=True)
    ]
    meanings = _meanings({cells.header for cells in available})
    columns, sizes, described = {}, {}, {}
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
        columns[target.name], kind = Fitting(cells, target, profile, problems, feedback).column()
        sizes[target.name] = FieldSize(target.width, target.decimals, target.type and kind)
        known = meanings.get("" if target.codes else cells.header, Column(target.name, ""))
        described[target.name] = replace(known, unit=target.unit or known.unit, help=target.help or known.help)

    used = {cells.name for _, cells in pairs}
    if spare := [cells.name for cells in available if cells.name not in used]:
        feedback.remark(tr("{profile} leaves out {columns}.", profile=profile.label, columns=listing(spare)))
    frame = with_geometry(columns, dataset)
    return OutputLayer("", frame, described, sizes, profile.encoding, profile.spreadsheet, fixed=bool(profile.columns))


def _source(dataset: Dataset, target: Target, profile: Profile) -> Cells:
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


def _moved(dataset: Dataset, crs: CRS, problems: Problems) -> Array:
    try:
        shapes = np.asarray(gpd.GeoSeries(dataset.shapes, crs=dataset.crs).to_crs(crs).array)
    except (ProjError, shapely.errors.GEOSException):
        raise InputError(
            tr("{file} cannot be moved to {crs}. Check both CRSs.", file=dataset.label, crs=crs.name)
        ) from None
    xy, owner = shapely.get_coordinates(shapes, return_index=True)
    if (lost := owner[~np.isfinite(xy).all(axis=1)]).size:
        raise InputError(
            tr(
                "{file}: {row} has no place in {crs}. Check its coordinates.",
                file=dataset.label,
                row=problems.row(lost[0]),
                crs=crs.name,
            )
        )
    return shapes


def _meanings(names: set[str]) -> dict[str, Column]:
    """Titles and units for the data dictionary, if the layer is one of our results."""
    for tool in TOOLS.values():
        for output in tool.outputs:
            if output.style and {column.name for column in output.columns if not column.optional} <= names:
                fields = [Column(spec.name, spec.title, spec.unit, spec.help) for spec in tool.layers[0].fields]
                return {column.name: column for column in (*fields, *output.columns)}
    return {}
