"""Where a dataset's rows are: geometry from a table's columns, and a CRS that fits the coordinates."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from gisrisk.binding.column_matching import match_columns
from gisrisk.binding.column_values import read_column
from gisrisk.binding.row_problems import Problems, shortened
from gisrisk.binding.unused_columns import could_be
from gisrisk.catalog.array_types import Array, Floats
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import POSITION
from gisrisk.geometry.projections import WGS84
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing.columns import cell_texts
from gisrisk.reading.dataset import Cells, Dataset

_FIELDS = {field.name: replace(field, low=-np.inf, high=np.inf) for field in POSITION}
"""With no range, since coordinates are checked together once their CRS is known."""
_HINTS = {"lon": ("lon", "lng"), "lat": ("lat",), "x": ("x",), "y": ("y",)}


def parse_crs(given: Any, asked_by: str) -> CRS:
    try:
        crs = CRS.from_user_input(given)
    except CRSError:
        raise InputError(
            tr(
                '{asked_by} is "{given}", which is no known CRS. Give a code such as EPSG:4326.',
                asked_by=asked_by,
                given=str(given),
            )
        ) from None
    if not (crs.is_geographic or crs.is_projected):
        raise InputError(
            tr(
                '{asked_by} is "{given}", which has no place on a map. Give a geographic or projected CRS.',
                asked_by=asked_by,
                given=str(given),
            )
        )
    return crs


def _position_columns(dataset: Dataset, mapping: Mapping[str, str], feedback: Feedback) -> dict[str, Cells]:
    """The columns that locate a table's rows: those that are mapped; else WKT; else lon and lat; else x and y."""
    matches = {name: match_columns(dataset, field, mapping, feedback) for name, field in _FIELDS.items()}
    columns = {name: candidates[0] for name, candidates in matches.items() if candidates}
    forms = [("wkt",), ("lon", "lat"), ("x", "y")]
    forms.sort(key=lambda form: not any(mapping.get(name) for name in form))
    for form in forms:
        if all(name in columns for name in form) and any(columns[name].values.notna().any() for name in form):
            return {name: columns[name] for name in form}
    for first, second in (("lon", "lat"), ("lat", "lon"), ("x", "y"), ("y", "x")):
        if first in columns and second not in columns:
            raise InputError(
                tr(
                    '{file} has the column "{column}" but none for {second}. '
                    "Name it with --map {second}=COLUMN, or ignore the first with --map {first}=.",
                    file=dataset.label,
                    column=columns[first].name,
                    second=second,
                    first=first,
                )
            )
    if not columns:
        _point_out_coordinates(dataset, mapping, feedback)
    return {}


def _point_out_coordinates(dataset: Dataset, mapping: Mapping[str, str], feedback: Feedback) -> None:
    """Warn of a pair of columns that look like coordinates, under names that we do not know."""

    def candidates(name: str) -> list[str]:
        field = replace(_FIELDS[name], hints=_HINTS[name])
        return [cells.name for cells in dataset.all_cells() if name not in mapping and could_be(field, cells)]

    for first, second in (("lon", "lat"), ("x", "y")):
        east_columns = candidates(first)
        north_columns = candidates(second)
        if east_columns and north_columns:
            feedback.warn(
                tr(
                    '{file}: "{one}" and "{other}" were not used. '
                    'If they give its places, use --map "{first}={one}" --map "{second}={other}".',
                    file=dataset.label,
                    one=east_columns[0],
                    other=north_columns[0],
                    first=first,
                    second=second,
                )
            )
            return


def locate_rows(
    dataset: Dataset,
    role: str,
    mapping: Mapping[str, str],
    stated: CRS | None,
    fallback: CRS | None,
    problems: Problems,
    feedback: Feedback,
    *,
    bare: bool = False,
) -> None:
    """Give a table the shapes that its columns describe, if any, and give any dataset with shapes a checked CRS.

    ``stated`` overrules the file's CRS, and ``fallback`` is for a file that has none. With ``bare``, points from
    columns stay coordinates in ``dataset.xy``.
    """
    from_lon_lat = False
    if dataset.shapes is None:
        columns = _position_columns(dataset, mapping, feedback)
        if not columns:
            return
        from_lon_lat = "lon" in columns
        if "wkt" in columns:
            dataset.shapes = _from_wkt(columns["wkt"], dataset, problems)
        else:
            axes = [read_column(_FIELDS[name], cells, name, problems, feedback) for name, cells in columns.items()]
            if bare:
                dataset.xy = np.column_stack(axes)
            else:
                dataset.shapes = _points(np.column_stack(axes))
        dataset.crs = dataset.crs or _crs_column(dataset)
        if from_lon_lat and not (dataset.crs and dataset.crs.is_geographic):
            dataset.crs = fallback if fallback and fallback.is_geographic else WGS84

    x, y = _centres(dataset)
    beyond_degrees = x.size > 0 and bool(np.mean((np.abs(x) > 360) | (np.abs(y) > 360)) > 0.5)
    dataset.crs = stated or _choose_crs(dataset, role, fallback, beyond_degrees, feedback)
    if x.size:
        _check_coordinates(dataset.label, dataset.crs, role, x, y, from_lon_lat)


def _centres(dataset: Dataset) -> tuple[Floats, Floats]:
    """The x and y of the middle of each row that has a location."""
    if dataset.xy is not None:
        x, y = dataset.xy.T
    else:
        west, south, east, north = shapely.bounds(dataset.shapes).T
        x = (west + east) / 2
        y = (south + north) / 2
    is_located = np.isfinite(x + y)
    return x[is_located], y[is_located]


def _choose_crs(dataset: Dataset, role: str, fallback: CRS | None, beyond_degrees: bool, feedback: Feedback) -> CRS:
    if dataset.crs is None:
        if fallback:
            return fallback
        if beyond_degrees:
            raise InputError(
                tr("{file} declares no CRS. Give it with --crs, as in --crs EPSG:CODE.", file=dataset.label)
            )
        raise InputError(
            tr(
                "{file} declares no CRS. Its coordinates look like degrees. Give it with --crs, as in --crs EPSG:4326.",
                file=dataset.label,
            )
        )
    # GeoJSON claims to be in degrees whatever it holds.
    if fallback and dataset.crs.is_geographic and beyond_degrees:
        return fallback
    if fallback and not dataset.crs.equals(fallback, ignore_axis_order=True):
        feedback.remark(
            tr(
                "{file} is in {crs}, so --crs does not apply. --crs {role}=CRS overrules it.",
                file=dataset.label,
                crs=dataset.crs.name,
                role=role,
            )
        )
    return dataset.crs


def _check_coordinates(label: str, crs: CRS, role: str, x: Floats, y: Floats, from_columns: bool) -> None:
    """Refuse coordinates that cannot be in their CRS: swapped, projected under degrees, or the reverse."""

    def median_position() -> str:
        return tr("{x:.8g}, {y:.8g}", x=np.median(x), y=np.median(y))

    if not (crs.is_geographic or crs.is_projected):
        raise InputError(
            tr(
                "{file} is in {crs}, which has no place on a map. Use --crs {role}=CRS.",
                file=label,
                crs=crs.name,
                role=role,
            )
        )
    if crs.is_geographic and np.mean((np.abs(x) > 360) | (np.abs(y) > 90)) > 0.5:
        if np.median(np.abs(x)) <= 90 and np.median(np.abs(y)) <= 180:
            raise InputError(
                tr(
                    "{file}: latitude and longitude are swapped (it lies at {sample}). {cure}",
                    file=label,
                    sample=median_position(),
                    cure=swap_cure(from_columns),
                )
            )
        raise InputError(
            tr(
                "{file} is labelled as degrees ({crs}), but its coordinates are projected ({sample}). "
                "Give its true CRS, as in --crs {role}=EPSG:CODE.",
                file=label,
                crs=crs.name,
                sample=median_position(),
                role=role,
            )
        )
    fits_degrees = np.abs(x).max() <= 180 and np.abs(y).max() <= 90
    if crs.is_projected and fits_degrees and 0 < max(np.ptp(x), np.ptp(y)) < 1:
        raise InputError(
            tr(
                "{file} is labelled as {crs}, but its coordinates look like degrees ({sample}). "
                "Give its true CRS, as in --crs {role}=EPSG:4326.",
                file=label,
                crs=crs.name,
                sample=median_position(),
                role=role,
            )
        )


def swap_cure(from_columns: bool | None = None) -> str:
    """How to exchange latitude and longitude: in a table's columns, in a layer, or with None in either."""
    in_table = tr("exchange the two columns with --map lon=COLUMN --map lat=COLUMN")
    in_layer = tr('run "Swap X and Y coordinates" in QGIS')
    if from_columns is None:
        return tr("For a table, {in_table}; for a layer, {in_layer}.", in_table=in_table, in_layer=in_layer)
    return tr("To mend it, {cure}.", cure=in_table if from_columns else in_layer)


def _points(xy: Floats) -> Array:
    return np.where(np.isnan(xy).any(axis=1), np.array(None), shapely.points(np.nan_to_num(xy)))


def _from_wkt(cells: Cells, dataset: Dataset, problems: Problems) -> Array:
    """Read a column of WKT. If it starts with an SRID, as PostGIS writes it, that becomes the dataset's CRS."""
    written = pd.Series(cell_texts(cells.values), dtype="string")
    srids = written.str.extract(r"(?i)^SRID=(\d+);")[0].dropna().unique()
    if len(srids) > 1:
        raise InputError(
            tr(
                '{file}: "{column}" mixes the CRSs {one} and {other}. Use one.',
                file=dataset.label,
                column=cells.name,
                one=srids[0],
                other=srids[1],
            )
        )
    if len(srids):
        dataset.crs = parse_crs(
            f"EPSG:{srids[0]}", tr('The SRID in "{column}" of {file}', column=cells.name, file=dataset.label)
        )
    wkt = written.str.replace(r"(?i)^SRID=\d+;", "", regex=True).to_numpy(dtype=object, na_value=None)
    try:
        with np.errstate(all="ignore"):
            shapes = shapely.from_wkt(wkt, on_invalid="fix")
    except NotImplementedError:
        raise InputError(
            tr(
                '{file}: "{column}" holds curves. Save the layer as a GeoPackage.',
                file=dataset.label,
                column=cells.name,
            )
        ) from None
    problems.add(
        shapely.is_missing(shapes) & written.notna().to_numpy(),
        lambda index: tr(
            '{file}: "{column}" is "{written}" in {row}; expected WKT, such as POINT (24.94 60.17).',
            file=dataset.label,
            column=cells.name,
            written=shortened(written[index]),
            row=problems.row_label(index),
        ),
    )
    return shapes


def _crs_column(dataset: Dataset) -> CRS | None:
    """gisrisk's own tables name their CRS in a column."""
    cells = dataset.find("crs")
    stated = [] if cells is None else sorted(set(cell_texts(cells.values)) - {None})
    if len(stated) > 1:
        raise InputError(
            tr(
                '{file}: the column "crs" mixes {one} and {other}. Use one CRS.',
                file=dataset.label,
                one=stated[0],
                other=stated[1],
            )
        )
    try:
        return CRS.from_user_input(stated[0]) if stated else None
    except CRSError:
        return None
