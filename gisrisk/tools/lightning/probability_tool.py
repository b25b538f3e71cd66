"""The tool stroke-probability."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from gisrisk.catalog import Output
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.long_layer import Batch, LongLayer, Packer
from gisrisk.inputs.rows import Rows
from gisrisk.inputs.stream import Part, Stream
from gisrisk.inputs.workers import Workers
from gisrisk.tools.lightning.lines import LineLayout, network_of
from gisrisk.tools.lightning.outputs import ELLIPSES, HITS
from gisrisk.tools.lightning.strikes import StrikeFinder
from gisrisk.tools.lightning.stroke_layers import StrokeLayers
from gisrisk.tools.lightning.strokes import StrokeOptions, warn_if_none_is_left, work_through


def stroke_probability(
    strokes: Stream,
    lines: Rows,
    width_model: str,
    min_pd: float,
    options: StrokeOptions,
    new_long_layer: Callable[[str], LongLayer],
    workers: Workers,
    feedback: Feedback,
) -> Frames:
    layout = LineLayout(lines, width_model, cuts=None, sector_km=None)
    network = network_of(layout, workers, feedback, by_name=False)
    hits = new_long_layer(HITS.name)
    ellipses = new_long_layer(ELLIPSES.name)
    work = _PartWork(
        StrikeFinder(network.polygons, options, min_pd, period=None),
        StrokeLayers(strokes.crs, strokes.whole_ids, options.confidence),
        network.ids,
        hits.pack,
        ellipses.pack,
    )
    ground_count = 0
    for part in work_through(strokes, work, feedback):
        ground_count += part.ground_count
        hits.append(part.hits)
        ellipses.append(part.ellipses)
    warn_if_none_is_left(strokes, ground_count, feedback)
    return {HITS.name: hits.finished(), ELLIPSES.name: ellipses.finished()}


class _PartLayers(NamedTuple):
    ground_count: int
    hits: Batch
    ellipses: Batch


@dataclass(frozen=True)
class _PartWork:
    """What a worker does with one part of the record."""

    finder: StrikeFinder
    layers: StrokeLayers
    line_ids: pd.Series
    pack_hits: Packer
    pack_ellipses: Packer

    def __call__(self, part: Part) -> _PartLayers:
        strikes = self.finder.strikes_in(part)
        stroke, line, probability = strikes.on_lines
        hits = self.layers.points(strikes.strokes.take(stroke), line=self.line_ids.iloc[line].array, pd=probability)
        stroke, probability = strikes.likeliest_hits()
        ellipses = self.layers.ellipses(strikes.strokes.take(stroke), pd=probability)
        return _PartLayers(
            len(strikes.strokes.time),
            self.pack_hits(_in_order(hits, HITS)),
            self.pack_ellipses(_in_order(ellipses, ELLIPSES)),
        )


def _in_order(frame: pd.DataFrame, output: Output) -> pd.DataFrame:
    return frame[[*(column.name for column in output.columns), "geometry"]]
