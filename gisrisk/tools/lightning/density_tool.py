"""The tool flash-density."""

from collections import Counter
from functools import partial
from typing import NamedTuple

import numpy as np
from pyproj import CRS

from gisrisk.catalog.array_types import Floats, Ints
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr, tr_count
from gisrisk.geometry.globe import middle_of
from gisrisk.geometry.grids import REACH, Grid, equal_area, spread
from gisrisk.geometry.projections import WGS84, transform, transformer_between
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.stream import Part, Stream
from gisrisk.tools.lightning import flashes
from gisrisk.tools.lightning.gaps import Coverage
from gisrisk.tools.lightning.periods import Moment, Period, record_period
from gisrisk.tools.lightning.strokes import StrokeOptions, Strokes, ground_strokes, work_through

_MOST_CELLS = 25_000_000


def flash_density(
    strokes: Stream, cell_m: float, start: Moment, end: Moment, options: StrokeOptions, feedback: Feedback
) -> Frames:
    record = record_period(strokes, start, end, feedback)
    grid, shape = _grid_around(strokes, cell_m, options, record, feedback.within(0, 0.1))
    counts = np.zeros(shape)
    coverage = Coverage()
    stroke_count = 0
    flash_count = 0
    has_fractions = False
    for part in work_through(strokes, partial(_flashes_in, options, record, grid, shape), feedback, flashes.OVERLAP):
        counts.ravel()[part.cells] += part.flashes_in_cells
        coverage = coverage.followed_by(part.coverage)
        stroke_count += part.stroke_count
        flash_count += part.flash_count
        has_fractions |= part.has_fractions

    coverage.warn_of_gaps(feedback)
    if not has_fractions:
        feedback.warn(tr("The times have no fraction of a second, so strokes cannot be grouped into flashes reliably."))
    feedback.remark(
        tr_count(
            "Of {count:,} stroke, {flashes:,} begin a flash, and the grid holds {held:,.1f} of those. Cells near the "
            "edge of the record's area, and beyond it, read low.",
            "Of {count:,} strokes, {flashes:,} begin a flash, and the grid holds {held:,.1f} of those. Cells near the "
            "edge of the record's area, and beyond it, read low.",
            stroke_count,
            flashes=flash_count,
            held=counts.sum(),
        )
    )
    density = counts / (grid.cell_m / 1000) ** 2 / record.years
    bands: dict[str, Floats] = {"flashes per km2 a year": density, "flashes": counts}  # not translated
    return {"density": grid._replace(bands=bands)}


class _PartFlashes(NamedTuple):
    cells: Ints
    flashes_in_cells: Floats
    coverage: Coverage
    stroke_count: int
    flash_count: int
    has_fractions: bool
    """Whether any time has a fraction of a second."""


def _flashes_in(options: StrokeOptions, record: Period, grid: Grid, shape: tuple[int, int], part: Part) -> _PartFlashes:
    overlap = ground_strokes(part.overlap, options, record, Counter())
    own = ground_strokes(part.rows, options, record, part.left_out)
    both = Strokes.joined([overlap, own])
    is_first = flashes.begins_flash(
        both.ellipses.lon, both.ellipses.lat, both.time, len(overlap.time), part.overlap_start
    )
    cells, flashes_in_cells = spread(own.ellipses.take(is_first), grid, shape)
    has_fractions = bool((own.time != own.time.astype("datetime64[s]")).any())
    return _PartFlashes(
        cells, flashes_in_cells, Coverage.of(own.time), len(own.time), int(is_first.sum()), has_fractions
    )


class _Extent(NamedTuple):
    """Of some strokes, on the grid's plane."""

    low_xy: Floats
    high_xy: Floats
    sum_of_squares_m2: float
    """Of their longer axes."""
    stroke_count: int


def _extent_of(options: StrokeOptions, record: Period, crs: CRS, part: Part) -> _Extent:
    ellipses = ground_strokes(part.rows, options, record, part.left_out).ellipses
    xy = np.column_stack(transform(transformer_between(WGS84, crs), ellipses.lon, ellipses.lat))
    squares = np.maximum(ellipses.major_m, ellipses.minor_m) ** 2
    return _Extent(xy.min(axis=0, initial=np.inf), xy.max(axis=0, initial=-np.inf), squares.sum(), len(xy))


def _grid_around(
    strokes: Stream, cell_m: float, options: StrokeOptions, record: Period, feedback: Feedback
) -> tuple[Grid, tuple[int, int]]:
    """A grid with no bands around all the strokes and a margin for their ellipses, and its rows and columns."""
    crs = equal_area(*middle_of(strokes.places))
    extents = list(work_through(strokes, partial(_extent_of, options, record, crs), feedback))
    count = sum(extent.stroke_count for extent in extents)
    if not count:
        raise InputError(
            tr("No stroke of {file} is left after the filters. Check --start, --end and --min-ka.", file=strokes.label)
        )
    low_xy = np.min([extent.low_xy for extent in extents], axis=0)
    high_xy = np.max([extent.high_xy for extent in extents], axis=0)
    margin_m = REACH * np.sqrt(sum(extent.sum_of_squares_m2 for extent in extents) / count)
    west, south = np.floor((low_xy - margin_m) / cell_m)
    east, north = np.ceil((high_xy + margin_m) / cell_m)
    if not (east - west) * (north - south) <= _MOST_CELLS:  # So written that it also refuses NaN.
        width_km, height_km = (high_xy - low_xy) / 1000
        raise InputError(
            tr(
                "{file} spans {width:,.0f} by {height:,.0f} km, which is over {most:,} cells. Give a larger --cell-m, "
                "or remove strokes that are far from the rest.",
                file=strokes.label,
                width=width_km,
                height=height_km,
                most=_MOST_CELLS,
            )
        )
    return Grid({}, crs, west * cell_m, north * cell_m, cell_m), (int(north - south), int(east - west))
