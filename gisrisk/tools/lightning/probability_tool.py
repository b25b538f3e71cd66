"""The tool stroke-probability."""

from functools import partial
from typing import NamedTuple

import pandas as pd

from gisrisk.catalog import Output
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.long_layer import Batch, LongLayer
from gisrisk.inputs.rows import Rows
from gisrisk.inputs.stream import Part, Stream
from gisrisk.tools.lightning.lines import LineLayout, network_of
from gisrisk.tools.lightning.outputs import ELLIPSES, HITS
from gisrisk.tools.lightning.strikes import StrikeFinder
from gisrisk.tools.lightning.stroke_layers import StrokeLayers
from gisrisk.tools.lightning.strokes import StrokeOptions, warn_if_none_is_left, work_through


def stroke_probability(
    strokes: Stream, lines: Rows, width_model: str, min_pd: float, options: StrokeOptions, feedback: Feedback
) -> Frames:
    network = network_of(LineLayout(lines, width_model, cuts=None, sector_km=None), feedback, by_name=False)
    finder = StrikeFinder(network.polygons, options, min_pd, period=None)
    layers = StrokeLayers(strokes.crs, strokes.whole_ids, options.confidence)
    hits = LongLayer()
    ellipses = LongLayer()
    ground_count = 0
    for part in work_through(strokes, partial(_layers_of, finder, layers, network.ids), feedback):
        ground_count += part.ground_count
        hits.append(part.hits)
        ellipses.append(part.ellipses)
    warn_if_none_is_left(strokes, ground_count, feedback)
    return {"hits": hits.or_frame_if_short(), "ellipses": ellipses.or_frame_if_short()}


class _PartLayers(NamedTuple):
    ground_count: int
    hits: Batch
    ellipses: Batch


def _layers_of(finder: StrikeFinder, layers: StrokeLayers, line_ids: pd.Series, part: Part) -> _PartLayers:
    strikes = finder.strikes_in(part)
    stroke, line, probability = strikes.on_lines
    hits = layers.points(strikes.strokes.take(stroke), line=line_ids.iloc[line].array, pd=probability)
    stroke, probability = strikes.likeliest_hits()
    ellipses = layers.ellipses(strikes.strokes.take(stroke), pd=probability)
    return _PartLayers(len(strikes.strokes.time), _batch(hits, HITS), _batch(ellipses, ELLIPSES))


def _batch(frame: pd.DataFrame, output: Output) -> Batch:
    return Batch.of(frame[[*(column.name for column in output.columns), "geometry"]])
