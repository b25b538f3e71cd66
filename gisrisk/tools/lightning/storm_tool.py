"""The tool storm-risk."""

from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats, Ints
from gisrisk.catalog.language import tr
from gisrisk.decision.preferences import Preferences
from gisrisk.decision.ranking import rank_and_class
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.stream import Part, Stream
from gisrisk.inputs.workers import Workers
from gisrisk.tools.lightning.lines import LineLayout, network_of
from gisrisk.tools.lightning.periods import Moment, asked_period, stroke_days
from gisrisk.tools.lightning.strike_counts import exact_interval
from gisrisk.tools.lightning.strikes import StrikeFinder
from gisrisk.tools.lightning.strokes import StrokeOptions, warn_if_none_is_left, work_through

_CLASS_LIMITS_KA = (20, 50)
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
    network = network_of(layout, workers, feedback)
    storm = asked_period(strokes, start, end)
    days = stroke_days(strokes)
    feedback.remark(tr("The storm is taken as {period}.", period=storm))
    if storm.first < days.first or storm.last > days.last:
        feedback.warn(
            tr(
                "The strokes cover {period}, which is only part of the storm. If some are missing, each chance is too "
                "low.",
                period=days,
            )
        )
    vuln = network.mean_by_sector(network.rows.resolve("vuln"))
    network.note(network.line_of_sector[vuln == 0], tr("vuln is 0, so p_fail is: no failure yet is not safe"))

    finder = StrikeFinder(network.polygons, options, min_pd, storm)
    parts = list(work_through(strokes, partial(_hits_in, finder, vuln), feedback))
    warn_if_none_is_left(strokes, sum(part.ground_count for part in parts), feedback)
    on_lines = pd.concat([part.on_lines for part in parts])
    on_sectors = pd.concat([part.on_sectors for part in parts])

    line_failures = np.bincount(on_lines["target"], on_lines["p_fail"], len(network.lines)).astype(float)
    line_failures = np.where(line_failures > 0, line_failures, np.nan)
    sector_failures = np.bincount(on_sectors["target"], on_sectors["p_fail"], len(vuln))
    sectors = network.sectors.join(_ranked(on_sectors, len(vuln), preferences))
    sectors["share"] = sector_failures / line_failures[network.line_of_sector]
    return {
        "lines": _ranked(on_lines, len(network.lines), preferences).set_axis(network.first_rows),
        "sectors": network.with_polygons(sectors),
        "currents": _currents(on_lines, network.ids, line_failures),
    }


class _PartHits(NamedTuple):
    """Hits and not sums, since the exact interval of the number of strikes needs every pd."""

    ground_count: int
    on_lines: pd.DataFrame
    """target, pd, p_fail and peak_ka."""
    on_sectors: pd.DataFrame
    """target, pd and p_fail."""


def _hits_in(finder: StrikeFinder, vuln: Floats, part: Part) -> _PartHits:
    strokes, on_lines, on_sectors, line_hit = finder.strikes_in(part)
    p_fail = on_sectors.probability * vuln[on_sectors.target]
    line_columns = {
        "target": on_lines.target,
        "pd": on_lines.probability,
        "p_fail": np.bincount(line_hit, p_fail).astype(float),
        "peak_ka": np.abs(strokes.measured["peak_ka"][on_lines.stroke]),
    }
    sector_columns = {"target": on_sectors.target, "pd": on_sectors.probability, "p_fail": p_fail}
    return _PartHits(len(strokes.time), pd.DataFrame(line_columns), pd.DataFrame(sector_columns))


def _ranked(hits: pd.DataFrame, target_count: int, preferences: Preferences) -> pd.DataFrame:
    target = hits["target"].to_numpy()
    p_strike = chance_of_any(target, hits["pd"].to_numpy(), target_count)
    p_fail = chance_of_any(target, hits["p_fail"].to_numpy(), target_count)
    interval = np.zeros((target_count, 2))
    for number, chances in hits.groupby("target")["pd"]:
        interval[number] = exact_interval(chances.to_numpy())
    return pd.DataFrame(
        {
            **rank_and_class(p_fail, p_strike, preferences),
            "p_strike": p_strike,
            "p_fail": p_fail,
            "strikes": np.bincount(target, hits["pd"], target_count).astype(float),
            "strikes_lo": interval[:, 0],
            "strikes_hi": interval[:, 1],
        }
    )


def _currents(hits: pd.DataFrame, line_ids: pd.Series, line_failures: Floats) -> pd.DataFrame:
    """Each line's strikes, and its share of the expected failures, by class of peak current."""
    peak_ka = hits["peak_ka"].to_numpy()
    current_class = np.where(np.isnan(peak_ka), _CLASSES.index("unknown"), np.searchsorted(_CLASS_LIMITS_KA, peak_ka))
    row = hits["target"].to_numpy() * len(_CLASSES) + current_class
    table = line_ids.rename("line").to_frame().merge(pd.Series(_CLASSES, name="current"), how="cross")
    table["strikes"] = np.bincount(row, hits["pd"], len(table)).astype(float)
    table["share"] = np.bincount(row, hits["p_fail"], len(table)) / np.repeat(line_failures, len(_CLASSES))
    return table[(table["current"] != "unknown") | (table["strikes"] > 0)]
