"""Which strokes may have struck which lines."""

from collections.abc import Iterator
from functools import partial
from operator import attrgetter
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from gisrisk.catalog.array_types import Mask
from gisrisk.catalog.language import tr, tr_count
from gisrisk.geometry.globe import seam_of, unwrapped
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.stream import Stream
from gisrisk.inputs.workers import Workers
from gisrisk.tools.lightning.lines import Network
from gisrisk.tools.lightning.periods import Period
from gisrisk.tools.lightning.strokes import StrokeOptions, Strokes, ground_strokes

_COVERED_DEG = 0.2  # About 20 km.


class Strikes(NamedTuple):
    """One chunk. ``stroke`` is a position in its table."""

    strokes: Strokes
    lines: pd.DataFrame
    """stroke, line, pd; by stroke and line."""
    sectors: pd.DataFrame
    """stroke, sector, pd, and the position in ``lines`` of the pair that it is part of."""


def strikes_on(
    network: Network,
    stream: Stream,
    options: StrokeOptions,
    least: float,
    workers: Workers,
    feedback: Feedback,
    period: Period | None = None,
) -> Iterator[Strikes]:
    work = partial(network.targets.chances, least=least)
    for strokes, (stroke, sector, chance) in workers.map(
        work, ground_strokes(stream, options, feedback, period), attrgetter("ellipses")
    ):
        keys, pair = np.unique(stroke * len(network.lines) + network.line_of[sector], return_inverse=True)
        lines = dict(zip(("stroke", "line"), np.divmod(keys, len(network.lines)), strict=True))
        if missed := len(strokes.table) - len(np.unique(lines["stroke"])):
            stream.left_out[tr("strokes with pd under {least:g} on every line", least=least)] += missed
        yield Strikes(
            strokes,
            pd.DataFrame({**lines, "pd": np.minimum(np.bincount(pair, chance, len(keys)), 1.0)}),
            pd.DataFrame({"stroke": stroke, "sector": sector, "pd": chance, "pair": pair}),
        )


def uncovered(network: Network, stream: Stream, feedback: Feedback) -> tuple[Mask, str]:
    """Sectors so far from every stroke that the record may not reach them, and the note for those."""
    polygons = network.targets.drawn
    seam = seam_of(shapely.get_coordinates(polygons)[:, 0])
    lon, lat = shapely.get_coordinates(unwrapped(shapely.points(stream.places), seam)).T
    wide = _COVERED_DEG / np.cos(np.radians(np.minimum(np.abs(lat), 89)))
    boxes = shapely.box(lon - wide, lat - _COVERED_DEG, lon + wide, lat + _COVERED_DEG)
    far = ~shapely.is_missing(polygons)
    far[shapely.STRtree(boxes).query(unwrapped(polygons, seam), predicate="intersects")[0]] = False
    note = tr("no stroke within 20 km: is it inside the record's area?")
    if far.any():
        lines = np.unique(network.line_of[far])
        network.note(lines, note)
        feedback.warn(
            tr_count(
                "No stroke is within 20 km of all or part of {count:,} line, such as {line}. If the record does not "
                "reach there, they are not as safe as they look.",
                "No stroke is within 20 km of all or part of {count:,} lines, such as {line}. If the record does not "
                "reach there, they are not as safe as they look.",
                len(lines),
                line=network.ids[lines[0]],
            )
        )
    return far, note
