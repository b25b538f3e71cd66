"""Rasters, read only where they are asked about."""

import warnings
from functools import partial
from typing import Any

import numpy as np
from pyproj import CRS

from gisrisk.catalog.array_types import Floats, Ints
from gisrisk.catalog.errors import InputError, MissingLibrary
from gisrisk.catalog.language import tr
from gisrisk.geometry.rasters import Raster
from gisrisk.inputs.feedback import Feedback
from gisrisk.reading.sources import Source

_WINDOW = 512  # Cells along each side of one read.


def read_raster(source: Source, stated: CRS | None, fallback: CRS | None, feedback: Feedback) -> Raster:
    """The first band, or the band that FILE::NUMBER names."""
    with _open(source) as file:
        crs = stated or (CRS.from_wkt(file.crs.to_wkt()) if file.crs else fallback)
        if file.transform.is_identity or file.transform.is_degenerate:
            raise InputError(
                tr("{file} is a picture with no place on the ground. Georeference it first.", file=source.label)
            )
        if crs is None or crs.is_engineering:
            raise InputError(
                tr("{file} declares no CRS. Give it with --crs, as in --crs EPSG:4326.", file=source.label)
            )
        band = source.layer or "1"
        if band not in map(str, file.indexes):
            raise InputError(
                tr("{file} has no band {band}; it has {count}.", file=source.label, band=band, count=file.count)
            )
        if file.count > 1 and not source.layer:
            feedback.warn(
                tr(
                    "{file} has {count} bands; the first was read. FILE::2 names the second.",
                    file=source.label,
                    count=file.count,
                )
            )
        to_cell = np.array(tuple(~file.transform)[:6]).reshape(2, 3)
        return Raster(source.label, crs, to_cell, (file.height, file.width), partial(_cells, source, int(band)))


def _open(source: Source) -> Any:
    try:
        import rasterio
    except ImportError:
        raise MissingLibrary(source.label, "rasterio") from None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            return rasterio.open(source.path.resolve())
    except rasterio.errors.RasterioIOError:
        raise InputError(
            tr("{file} is not a raster that can be read. Save it as a GeoTIFF.", file=source.label)
        ) from None


def _cells(source: Source, band: int, rows: Ints, columns: Ints) -> Floats:
    """The values of some cells, read a window at a time. NaN where there is no data."""
    values = np.full(len(rows), np.nan)
    if not len(rows):
        return values
    window_of = (rows // _WINDOW) * 2**32 + columns // _WINDOW
    order = np.argsort(window_of, kind="stable")
    with _open(source) as file:
        for group in np.split(order, np.flatnonzero(np.diff(window_of[order])) + 1):
            row, column = rows[group], columns[group]
            top, left = int(row.min()), int(column.min())
            try:
                block = file.read(band, window=((top, int(row.max()) + 1), (left, int(column.max()) + 1)), masked=True)
            except OSError:
                raise InputError(
                    tr("{file} is damaged or cut short. Copy or export it again.", file=source.label)
                ) from None
            values[group] = block[row - top, column - left].astype(float).filled(np.nan)
        return np.where(np.isfinite(values), values * file.scales[band - 1] + file.offsets[band - 1], np.nan)
