"""The tool stroke-probability."""

import pandas as pd

from gisrisk.geometry.ellipses import Ellipses, sigmas_in
from gisrisk.geometry.globe import drawn_in
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.rows import Rows
from gisrisk.inputs.stream import Stream
from gisrisk.inputs.workers import Workers
from gisrisk.tools.lightning.lines import LineLayout, network_of
from gisrisk.tools.lightning.strikes import strikes_on
from gisrisk.tools.lightning.strokes import StrokeOptions, as_layer


def stroke_probability(
    strokes: Stream,
    lines: Rows,
    width_model: str,
    min_pd: float,
    options: StrokeOptions,
    workers: Workers,
    feedback: Feedback,
) -> Frames:
    network = network_of(LineLayout(lines, width_model, None, None), feedback, whole=True)
    pairs, struck = [], []
    for (table, ellipses), on_lines, _ in strikes_on(network, strokes, options, min_pd, workers, feedback):
        table = table[["id", "time", "peak_ka"]].assign(**ellipses._asdict())
        pairs.append(on_lines.join(table[["id", "time", "peak_ka", "lon", "lat"]], on="stroke"))
        struck.append(table.join(on_lines.groupby("stroke")["pd"].max(), how="inner"))
    hits = pd.concat(pairs)
    return {
        "hits": as_layer(strokes, hits.assign(line=network.ids.iloc[hits["line"]].array)),
        "ellipses": ellipse_layer(strokes, options.confidence, pd.concat(struck)),
    }


def ellipse_layer(stream: Stream, confidence: float, strokes: pd.DataFrame) -> pd.DataFrame:
    """From axes of one sigma to outlines at the stated confidence."""
    sigmas = sigmas_in(confidence)
    outlines = Ellipses(*(strokes[name].to_numpy() for name in Ellipses._fields)).outlines(sigmas)
    axes = {name: (strokes[name] * sigmas).round(6) for name in ("major_m", "minor_m")}
    return as_layer(stream, strokes.assign(**axes), drawn_in(outlines, stream.crs))
