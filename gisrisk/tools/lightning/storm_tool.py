"""The tool storm-risk."""

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats, Ints
from gisrisk.catalog.language import tr
from gisrisk.decision.preferences import Preferences
from gisrisk.decision.ranking import rank_and_class
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.stream import Stream
from gisrisk.inputs.workers import Workers
from gisrisk.tools.lightning.lines import LineLayout, network_of
from gisrisk.tools.lightning.periods import Moment, window_of
from gisrisk.tools.lightning.strike_counts import exact_interval
from gisrisk.tools.lightning.strikes import strikes_on
from gisrisk.tools.lightning.strokes import StrokeOptions

_CLASS_KA = (20, 50)
_CLASSES = ("to 20", "20 to 50", "above 50", "unknown")


def chance_of_any(target: Ints, chance: Floats, count: int) -> Floats:
    """``1 - Π(1 - chance)`` for each target.

    >>> chance_of_any(np.array([0, 0]), np.array([0.5, 0.2]), 2).round(12).tolist()
    [0.6, 0.0]
    """
    with np.errstate(divide="ignore"):
        return np.abs(np.expm1(np.bincount(target, np.log1p(-np.minimum(chance, 1)), count)))


def storm_risk(
    strokes: Stream,
    layout: LineLayout,
    start: Moment,
    end: Moment,
    min_pd: float,
    options: StrokeOptions,
    preferences: Preferences,
    workers: Workers,
    feedback: Feedback,
) -> Frames:
    network, (period, days) = network_of(layout, feedback), window_of(strokes, start, end)
    feedback.remark(tr("The storm is taken as {period}.", period=period))
    if period.first < days.first or period.last > days.last:
        feedback.warn(
            tr(
                "The strokes cover {period}, which is only part of the storm. If some are missing, each chance is too "
                "low.",
                period=days,
            )
        )
    vuln, count = network.by_sector(network.rows.resolve("vuln")), len(network.lines)
    network.note(network.line_of[vuln == 0], tr("vuln is 0, so p_fail is: no failure yet is not safe"))

    by_line, by_sector = [], []
    for chunk in strikes_on(network, strokes, options, min_pd, workers, feedback, period):
        by_sector.append(chunk.sectors.assign(harm=chunk.sectors["pd"] * vuln[chunk.sectors["sector"]]))
        pairs = chunk.lines.join(chunk.strokes.table["peak_ka"].abs(), on="stroke")
        by_line.append(pairs.assign(harm=np.bincount(chunk.sectors["pair"], by_sector[-1]["harm"], len(pairs))))
    on_lines, on_sectors = pd.concat(by_line), pd.concat(by_sector)

    harm = np.bincount(on_lines["line"], on_lines["harm"], count)
    whole = np.where(harm > 0, harm, np.nan)
    sectors = network.sectors.join(_ranked(preferences, on_sectors, "sector", len(vuln)))
    sectors["share"] = np.bincount(on_sectors["sector"], on_sectors["harm"], len(vuln)) / whole[network.line_of]

    peak_ka = on_lines["peak_ka"].to_numpy()
    cell = on_lines["line"].to_numpy() * len(_CLASSES) + np.where(
        np.isnan(peak_ka), 3, np.searchsorted(_CLASS_KA, peak_ka)
    )
    currents = network.ids.rename("line").to_frame().merge(pd.Series(_CLASSES, name="current"), how="cross")
    currents["strikes"] = np.bincount(cell, on_lines["pd"], len(currents)).astype(float)
    currents["share"] = np.bincount(cell, on_lines["harm"], len(currents)) / np.repeat(whole, len(_CLASSES))
    return {
        "lines": _ranked(preferences, on_lines, "line", count).set_axis(network.heads),
        "sectors": network.drawn(sectors),
        "currents": currents[(currents["current"] != "unknown") | (currents["strikes"] > 0)],
    }


def _ranked(preferences: Preferences, pairs: pd.DataFrame, by: str, count: int) -> pd.DataFrame:
    target = pairs[by].to_numpy()
    p_strike, p_fail = (chance_of_any(target, pairs[name].to_numpy(), count) for name in ("pd", "harm"))
    interval = np.zeros((count, 2))
    for number, chances in pairs.groupby(by)["pd"]:
        interval[number] = exact_interval(chances.to_numpy())
    return pd.DataFrame(
        {
            **rank_and_class(p_fail, p_strike, preferences),
            "p_strike": p_strike,
            "p_fail": p_fail,
            "strikes": np.bincount(target, pairs["pd"], count).astype(float),
            "strikes_lo": interval[:, 0],
            "strikes_hi": interval[:, 1],
        }
    )
