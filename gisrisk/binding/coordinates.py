"""Where a dataset's rows are: geometry from a table's columns, and a CRS that fits the coordinates."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from gisrisk.binding.column_matching import ColumnMatch, feeds_for
from gisrisk.binding.column_values import read_feed
from gisrisk.binding.row_problems import Problems, shortened
from gisrisk.binding.unused_columns import could_be
from gisrisk.catalog.array_types import Array, Floats
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import POSITION
from gisrisk.geometry.projections import WGS84
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing.columns import texts
from gisrisk.reading.dataset import Dataset

_SPECS = {spec.name: replace(spec, low=-np.inf, high=np.inf) for spec in POSITION}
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


def position_feeds(dataset: Dataset, mapping: Mapping[str, str], feedback: Feedback) -> dict[str, ColumnMatch]:
    """The columns that place a table's rows: those mapped; else WKT; else lon and lat; else x and y."""
    found = {name: feeds[0] for name, spec in _SPECS.items() if (feeds := feeds_for(dataset, spec, mapping, feedback))}
    pairs = [("wkt",), ("lon", "lat"), ("x", "y")]
    pairs.sort(key=lambda pair: not any(mapping.get(name) for name in pair))
    for pair in pairs:
        if all(name in found for name in pair) and any(found[name].cells.values.notna().any() for name in pair):
            return {name: found[name] for name in pair}
    for first, second in (("lon", "lat"), ("lat", "lon"), ("x", "y"), ("y", "x")):
        if first in found and second not in found:
            raise InputError(
                tr(
                    '{file} has the column "{column}" but none for {second}. '
                    "Name it with --map {second}=COLUMN, or ignore the first with --map {first}=.",
                    file=dataset.label,
                    column=found[first].cells.name,
                    second=second,
                    first=first,
                )
            )
    alike = {
        name: [cells.name for cells in dataset.all_cells() if could_be(replace(spec, hints=_HINTS[name]), cells)]
        for name, spec in _SPECS.items()
        if name in _HINTS and name not in mapping
    }
    for first, second in (("lon", "lat"), ("x", "y")):
        if alike.get(first) and alike.get(second) and not found:
            one, other = alike[first][0], alike[second][0]
            feedback.warn(
                tr(
                    '{file}: "{one}" and "{other}" were not used. '
                    'If they give its places, use --map "{first}={one}" --map "{second}={other}".',
                    file=dataset.label,
                    one=one,
                    other=other,
                    first=first,
                    second=second,
                )
            )
            break
    return {}


def place(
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
    """Give the dataset its shapes, if it has any, and a CRS. ``stated`` overrules the file; ``fallback`` fills in.

    With ``bare``, points from columns stay coordinates.
    """
    degrees = False
    if dataset.shapes is None:
        feeds = position_feeds(dataset, mapping, feedback)
        if not feeds:
            return
        degrees = "lon" in feeds
        if "wkt" in feeds:
            dataset.shapes = _from_text(feeds["wkt"], dataset, problems)
        else:
            xy = np.column_stack(
                [read_feed(_SPECS[name], one, name, problems, feedback) for name, one in feeds.items()]
            )
            dataset.xy, dataset.shapes = (xy, None) if bare else (None, _points(xy))
        dataset.crs = dataset.crs or _crs_column(dataset)
        if degrees and not (dataset.crs and dataset.crs.is_geographic):
            dataset.crs = fallback if fallback and fallback.is_geographic else WGS84

    west, south, east, north = (shapely.bounds(dataset.shapes) if dataset.xy is None else np.tile(dataset.xy, 2)).T
    x, y = (west + east)[np.isfinite(west + south)] / 2, (south + north)[np.isfinite(west + south)] / 2
    beyond_degrees = x.size > 0 and np.mean((np.abs(x) > 360) | (np.abs(y) > 360)) > 0.5
    mislabelled = dataset.crs is not None and dataset.crs.is_geographic and beyond_degrees
    if stated or (fallback and (dataset.crs is None or mislabelled)):
        dataset.crs = stated or fallback
    elif fallback and dataset.crs is not None and not dataset.crs.equals(fallback, ignore_axis_order=True):
        feedback.remark(
            tr(
                "{file} is in {crs}, so --crs does not apply. --crs {role}=CRS overrules it.",
                file=dataset.label,
                crs=dataset.crs.name,
                role=role,
            )
        )
    if dataset.crs is None:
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
    if x.size:
        _check_coordinates(dataset.label, dataset.crs, role, x, y, degrees)


def _check_coordinates(label: str, crs: CRS, role: str, x: Floats, y: Floats, from_columns: bool) -> None:
    def sample() -> str:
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
                    sample=sample(),
                    cure=swap_cure(from_columns),
                )
            )
        raise InputError(
            tr(
                "{file} is labelled as degrees ({crs}), but its coordinates are projected ({sample}). "
                "Give its true CRS, as in --crs {role}=EPSG:CODE.",
                file=label,
                crs=crs.name,
                sample=sample(),
                role=role,
            )
        )
    small = np.abs(x).max() <= 180 and np.abs(y).max() <= 90
    if crs.is_projected and small and 0 < max(np.ptp(x), np.ptp(y)) < 1:
        raise InputError(
            tr(
                "{file} is labelled as {crs}, but its coordinates look like degrees ({sample}). "
                "Give its true CRS, as in --crs {role}=EPSG:4326.",
                file=label,
                crs=crs.name,
                sample=sample(),
                role=role,
            )
        )


def swap_cure(from_columns: bool | None = None) -> str:
    in_table = tr("exchange the two columns with --map lon=COLUMN --map lat=COLUMN")
    in_layer = tr('run "Swap X and Y coordinates" in QGIS')
    if from_columns is None:
        return tr("For a table, {in_table}; for a layer, {in_layer}.", in_table=in_table, in_layer=in_layer)
    return tr("To mend it, {cure}.", cure=in_table if from_columns else in_layer)


def _points(xy: Floats) -> Array:
    return np.where(np.isnan(xy).any(axis=1), np.array(None), shapely.points(np.nan_to_num(xy)))


def _from_text(feed: ColumnMatch, dataset: Dataset, problems: Problems) -> Array:
    written = pd.Series(texts(feed.cells.values), dtype="string")
    srid = written.str.extract(r"(?i)^SRID=(\d+);")[0].dropna().unique()
    if len(srid) > 1:
        raise InputError(
            tr(
                '{file}: "{column}" mixes the CRSs {one} and {other}. Use one.',
                file=dataset.label,
                column=feed.cells.name,
                one=srid[0],
                other=srid[1],
            )
        )
    if len(srid):
        dataset.crs = parse_crs(
            f"EPSG:{srid[0]}", tr('The SRID in "{column}" of {file}', column=feed.cells.name, file=dataset.label)
        )
    bare = written.str.replace(r"(?i)^SRID=\d+;", "", regex=True).to_numpy(dtype=object, na_value=None)
    try:
        with np.errstate(all="ignore"):
            shapes = shapely.from_wkt(bare, on_invalid="fix")
    except NotImplementedError:
        raise InputError(
            tr(
                '{file}: "{column}" holds curves. Save the layer as a GeoPackage.',
                file=dataset.label,
                column=feed.cells.name,
            )
        ) from None
    problems.add(
        shapely.is_missing(shapes) & written.notna().to_numpy(),
        lambda index: tr(
            '{file}: "{column}" is "{written}" in {row}; expected WKT, such as POINT (24.94 60.17).',
            file=dataset.label,
            column=feed.cells.name,
            written=shortened(written[index]),
            row=problems.row(index),
        ),
    )
    return shapes


def _crs_column(dataset: Dataset) -> CRS | None:
    """gisrisk's own tables name their CRS in a column."""
    cells = dataset.find("crs")
    stated = [] if cells is None else sorted(set(texts(cells.values)) - {None})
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
