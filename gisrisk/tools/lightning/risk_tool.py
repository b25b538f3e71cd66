"""The tool lightning-risk."""

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Array, Floats, Ints, Mask
from gisrisk.catalog.language import tr
from gisrisk.decision.preferences import Preferences
from gisrisk.decision.ranking import rank_and_class
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.rows import Rows, joined_notes
from gisrisk.inputs.stream import Stream
from gisrisk.inputs.workers import Workers
from gisrisk.tools.lightning.lines import LineLayout, network_of
from gisrisk.tools.lightning.outage_causes import OutageOptions, verdicts
from gisrisk.tools.lightning.outage_log import log_from
from gisrisk.tools.lightning.outage_matching import Matcher
from gisrisk.tools.lightning.periods import Moment, Period, log_of, record_of
from gisrisk.tools.lightning.strike_counts import rates, strike_interval
from gisrisk.tools.lightning.strikes import strikes_on, uncovered
from gisrisk.tools.lightning.stroke_statistics import Climate
from gisrisk.tools.lightning.strokes import Gaps, StrokeOptions

_MAPPED = 1000  # Strokes, from which on a place without any is beyond the record and not just lucky.


class Sums:
    """For each line or sector, and each month of the year."""

    def __init__(self, count: int, record: Period, counted: Period) -> None:
        self._record, self._counted = record, counted
        self.in_record, self.in_log, self.squares, self.failures = np.zeros((4, count, 12))

    def add(self, target: Ints, time: Array, chance: Floats) -> None:
        logged = chance * self._counted.holds(time)
        for sums, amounts in ((self.in_record, chance), (self.in_log, logged), (self.squares, logged**2)):
            np.add.at(sums, (target, _month(time)), amounts)

    def table(self, *, by_month: bool, has_log: bool) -> pd.DataFrame:
        in_record, strikes, squares, failures = (
            sums.ravel() if by_month else sums.sum(axis=1)
            for sums in (self.in_record, self.in_log, self.squares, self.failures)
        )
        failures, threat = failures if has_log else failures * np.nan, in_record / self._record.years
        low, high = strike_interval(strikes, squares)
        counts = {
            "strikes": strikes,
            "strikes_lo": low,
            "strikes_hi": high,
            "failures": pd.array(failures, dtype="Int64"),
        }
        return pd.DataFrame({**counts, "threat": threat, **rates(strikes, failures, threat, self._counted.years)})


def _month(time: Array) -> Ints:
    return time.astype("datetime64[M]").astype(int) % 12


def lightning_risk(
    strokes: Stream,
    layout: LineLayout,
    outages: Rows | None,
    start: Moment,
    end: Moment,
    min_pd: float,
    options: StrokeOptions,
    matching: OutageOptions,
    preferences: Preferences,
    workers: Workers,
    feedback: Feedback,
) -> Frames:
    network, record = network_of(layout, feedback), record_of(strokes, start, end, feedback)
    log = log_from(outages, network) if outages else None
    counted = (
        log_of(log.time, record, matching.log_start, matching.log_end, feedback)
        if log and record.holds(log.time).any()
        else record
    )
    matcher = log and Matcher(log, matching.window_s)
    lines, sectors = Sums(len(network.lines), record, counted), Sums(len(network.line_of), record, counted)
    climate, gaps = Climate(), Gaps()
    for chunk in strikes_on(network, strokes, options, min_pd, workers, feedback, record):
        table, time = chunk.strokes.table, chunk.strokes.table["time"].to_numpy()
        for sums, pairs, name in ((lines, chunk.lines, "line"), (sectors, chunk.sectors, "sector")):
            sums.add(pairs[name].to_numpy(), time[pairs["stroke"]], pairs["pd"].to_numpy())
        on_line = table.join(chunk.lines.groupby("stroke")["pd"].max(), how="inner")
        gaps.add(chunk.strokes)
        climate.add("region", table)
        climate.add("on_line", on_line)
        if matcher:
            others = on_line.drop(index=matcher.add(chunk))
            climate.add("others", others[counted.holds(others["time"].to_numpy())])
    gaps.report(feedback)
    far, far_note = uncovered(network, strokes, feedback)

    frames: Frames = {}
    has_log = False
    if log and matcher:
        unreached = (network.by_line(~far * 1.0) == 0) & (strokes.length >= _MAPPED)
        frames, failures, groups, judged = verdicts(
            strokes, matching, options.confidence, feedback, network, log, matcher, record, counted, unreached
        )
        sector, month = failures["sector"].to_numpy(), _month(failures["time"].to_numpy())
        np.add.at(sectors.failures, (sector, month), 1)
        np.add.at(lines.failures, (network.line_of[sector], month), 1)
        for name, group in groups.items():
            climate.add(name, group)
        for gap in gaps.found:
            log.rows.note(
                gap.holds(log.time) & ~np.isin(np.arange(len(log.time)), failures.index),
                tr("in a long gap of the stroke record"),
            )
        if doubt := matcher.clock_doubt():
            feedback.warn(doubt)
        if not (has_log := judged > 0):
            feedback.warn(
                tr("No outage of {file} can be judged, so the ranking is by threat alone.", file=log.rows.label)
            )
    else:
        feedback.remark(tr("Without --outages there is no vuln or risk, and the ranking is by threat."))

    length_km = network.sectors["length_km"].to_numpy()
    line_table, notes = _ranked(preferences, lines.table(by_month=False, has_log=has_log), network.by_line(length_km))
    for text, where in notes.items():
        network.note(where, text)
    sector_table, notes = _ranked(preferences, sectors.table(by_month=False, has_log=has_log), length_km)
    names = network.sectors[["line", "sector"]]
    months = names.merge(pd.Series(range(1, 13), name="month"), how="cross")
    return frames | {
        "lines": line_table.set_axis(network.heads),
        "sectors": network.drawn(names.join(sector_table).assign(note=joined_notes(notes | {far_note: far}, len(far)))),
        "months": months.join(sectors.table(by_month=True, has_log=has_log)),
        "statistics": climate.table(),
    }


def _ranked(preferences: Preferences, table: pd.DataFrame, length_km: Floats) -> tuple[pd.DataFrame, dict[str, Mask]]:
    risk, threat, strikes = (table[name].to_numpy() for name in ("risk", "threat", "strikes"))
    failures = table["failures"].to_numpy(dtype=float, na_value=np.nan)
    ranks = rank_and_class(np.where(np.isnan(risk), threat, risk), threat, preferences)
    too_many = tr("more failures than strikes: the route, the log or the record is at fault, or it is chance")
    notes = {tr("no failure yet: see risk_hi"): failures == 0, too_many: failures > strikes}
    return table.assign(**ranks, length_km=length_km, risk_100km=100 * risk / length_km), notes
