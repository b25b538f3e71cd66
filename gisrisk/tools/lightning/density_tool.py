"""The tool flash-density."""

from functools import partial

import numpy as np
from pyproj import Transformer

from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr, tr_count
from gisrisk.geometry.globe import middle_of
from gisrisk.geometry.grids import REACH, Grid, equal_area, spread
from gisrisk.geometry.projections import WGS84, transform
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.stream import Stream
from gisrisk.inputs.workers import Workers
from gisrisk.tools.lightning.flashes import Flashes
from gisrisk.tools.lightning.periods import Moment, Period, record_of
from gisrisk.tools.lightning.strokes import Gaps, StrokeOptions, ground_strokes

_MOST_CELLS = 25_000_000


def flash_density(
    strokes: Stream,
    cell_m: float,
    start: Moment,
    end: Moment,
    options: StrokeOptions,
    workers: Workers,
    feedback: Feedback,
) -> Frames:
    record = record_of(strokes, start, end, feedback)
    grid, counts = _grid(strokes, cell_m, options, feedback.within(0, 0.1), record)
    flashes, gaps, shape = Flashes(), Gaps(), counts.shape
    stroke_count, flash_count, has_fractions = 0, 0, False
    # Flashes are grouped here, in order of time, so that no border between chunks or files can split one.
    grouped = (
        (chunk, flashes.begun_by(*chunk.ellipses[:2], chunk.table["time"].to_numpy()))
        for chunk in ground_strokes(strokes, options, feedback, record)
    )
    for (chunk, is_first), (cells, amounts) in workers.map(
        partial(spread, grid=grid, shape=shape), grouped, lambda both: both[0].ellipses.take(both[1])
    ):
        counts.ravel()[cells] += amounts
        gaps.add(chunk)
        time = chunk.table["time"].to_numpy()
        stroke_count, flash_count = stroke_count + len(time), flash_count + int(is_first.sum())
        has_fractions = has_fractions or bool((time != time.astype("datetime64[s]")).any())
    gaps.report(feedback)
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
    bands = {"flashes per km2 a year": density, "flashes": counts}  # not translated
    return {"density": grid._replace(bands=bands)}


def _grid(
    stream: Stream, cell_m: float, options: StrokeOptions, feedback: Feedback, record: Period
) -> tuple[Grid, np.ndarray]:
    """Around all the strokes, with a margin for their ellipses."""
    crs = equal_area(*middle_of(stream.places))
    to_grid = Transformer.from_crs(WGS84, crs, always_xy=True)
    low, high, squares, count = np.full(2, np.inf), np.full(2, -np.inf), 0.0, 0
    for _, ellipses in ground_strokes(stream, options, feedback, record):
        xy = np.column_stack(transform(to_grid, ellipses.lon, ellipses.lat))
        low, high = np.vstack([low, xy]).min(axis=0), np.vstack([high, xy]).max(axis=0)
        squares, count = squares + (np.maximum(ellipses.major_m, ellipses.minor_m) ** 2).sum(), count + len(xy)
    if not count:
        raise InputError(
            tr("No stroke of {file} is left after the filters. Check --start, --end and --min-ka.", file=stream.label)
        )
    margin_m = REACH * np.sqrt(squares / count)
    first, last = np.floor((low - margin_m) / cell_m), np.ceil((high + margin_m) / cell_m)
    if not (last - first).prod() <= _MOST_CELLS:
        raise InputError(
            tr(
                "{file} spans {width:,.0f} by {height:,.0f} km, which is over {most:,} cells. Give a larger --cell-m, "
                "or remove strokes that are far from the rest.",
                file=stream.label,
                width=(high - low)[0] / 1000,
                height=(high - low)[1] / 1000,
                most=_MOST_CELLS,
            )
        )
    return Grid({}, crs, first[0] * cell_m, last[1] * cell_m, cell_m), np.zeros((last - first)[::-1].astype(int))
