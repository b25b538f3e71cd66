"""The tool stroke-probability."""

import pandas as pd

from gisrisk.geometry.ellipses import Ellipses, sigmas_in
from gisrisk.geometry.globe import drawn_in
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.task import Task
from gisrisk.tools.lightning.lines import network_of
from gisrisk.tools.lightning.strikes import strikes_on
from gisrisk.tools.lightning.strokes import as_layer


def stroke_probability(task: Task) -> Frames:
    network = network_of(task, whole=True)
    pairs, struck = [], []
    for (table, ellipses), lines, _ in strikes_on(network, task):
        table = table[["id", "time", "peak_ka"]].assign(**ellipses._asdict())
        pairs.append(lines.join(table[["id", "time", "peak_ka", "lon", "lat"]], on="stroke"))
        struck.append(table.join(lines.groupby("stroke")["pd"].max(), how="inner"))
    hits = pd.concat(pairs)
    return {
        "hits": as_layer(task, hits.assign(line=network.ids.iloc[hits["line"]].array)),
        "ellipses": ellipse_layer(task, pd.concat(struck)),
    }


def ellipse_layer(task: Task, strokes: pd.DataFrame) -> pd.DataFrame:
    """From axes of one sigma to outlines at the stated confidence."""
    sigmas = sigmas_in(task.options["confidence"])
    outlines = Ellipses(*(strokes[name].to_numpy() for name in Ellipses._fields)).outlines(sigmas)
    axes = {name: (strokes[name] * sigmas).round(6) for name in ("major_m", "minor_m")}
    return as_layer(task, strokes.assign(**axes), drawn_in(outlines, task.streams["strokes"].crs))
