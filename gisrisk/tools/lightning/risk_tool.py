"""The tool lightning-risk."""

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats, Mask
from gisrisk.catalog.language import tr
from gisrisk.decision.preferences import Preferences
from gisrisk.decision.ranking import rank_and_class
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.id_lookup import NONE
from gisrisk.inputs.rows import Rows, joined_notes
from gisrisk.inputs.stream import Stream
from gisrisk.inputs.workers import Workers
from gisrisk.tools.lightning.clock_checks import check_time_zone
from gisrisk.tools.lightning.lines import LineLayout, Network, network_of
from gisrisk.tools.lightning.outage_causes import Causes, cause_layers, find_causes, reject_unjudged
from gisrisk.tools.lightning.outage_log import OutageLog, OutageOptions, log_from
from gisrisk.tools.lightning.outage_matching import OutageMatcher, all_candidates
from gisrisk.tools.lightning.periods import Moment, log_period, record_period
from gisrisk.tools.lightning.record_area import report_uncovered, uncovered_sectors
from gisrisk.tools.lightning.record_sums import MONTHS, RecordSums, sum_record
from gisrisk.tools.lightning.strikes import StrikeFinder
from gisrisk.tools.lightning.stroke_layers import StrokeLayers
from gisrisk.tools.lightning.strokes import StrokeOptions

_LEAST_TO_MAP_AREA = 1000  # Strokes. With so many, a place without any is beyond the record, and not just lucky.


def lightning_risk(
    strokes: Stream,
    layout: LineLayout,
    outages: Rows | None,
    start: Moment,
    end: Moment,
    min_pd: float,
    options: StrokeOptions,
    outage_options: OutageOptions,
    preferences: Preferences,
    workers: Workers,
    feedback: Feedback,
) -> Frames:
    network = network_of(layout, workers, feedback)
    record = record_period(strokes, start, end, feedback)
    log = log_from(outages, network) if outages else None
    counted = record
    if log and record.holds(log.time).any():
        counted = log_period(log.time, record, outage_options.log_start, outage_options.log_end, feedback)

    finder = StrikeFinder(network.polygons, options, min_pd, record)
    matcher = OutageMatcher(log.time, log.line, outage_options.window_s) if log else None
    sums = sum_record(strokes, finder, matcher, counted, feedback)
    is_uncovered = uncovered_sectors(network.polygons.drawn, strokes.places)
    uncovered_note = tr("no stroke within 20 km: is it inside the record's area?")
    report_uncovered(network, is_uncovered, uncovered_note, feedback)

    frames: Frames = {}
    if log:
        causes = find_causes(log, all_candidates(sums.candidates, log.time), outage_options, record, counted, feedback)
        is_line_unreached = (network.sum_by_line(~is_uncovered) == 0) & (strokes.length >= _LEAST_TO_MAP_AREA)
        reject_unjudged(log, causes, record, is_line_unreached, strokes.label)
        _count_failures(sums, log, causes, network)
        _check_log(log, causes, sums, outage_options.window_s, feedback)
        frames = cause_layers(log, causes, network, StrokeLayers(strokes.crs, strokes.whole_ids, options.confidence))
    else:
        feedback.remark(tr("Without --outages there is no vuln or risk, and the ranking is by threat."))

    has_log = log is not None and bool(log.rows.accepted.any())
    length_km = network.sectors["length_km"].to_numpy()
    lines = _ranked(sums.lines.table(record, counted, has_log=has_log), network.sum_by_line(length_km), preferences)
    for text, where in _doubts(lines).items():
        network.note(where, text)
    sectors = _ranked(sums.sectors.table(record, counted, has_log=has_log), length_km, preferences)
    sectors["note"] = joined_notes(_doubts(sectors) | {uncovered_note: is_uncovered}, len(sectors))
    names = network.sectors[["line", "sector"]]
    months = names.merge(pd.Series(range(1, MONTHS + 1), name="month"), how="cross")
    return frames | {
        "lines": lines.set_axis(network.first_rows),
        "sectors": network.with_polygons(names.join(sectors)),
        "months": months.join(sums.sectors.table(record, counted, has_log=has_log, by_month=True)),
        "statistics": sums.statistics.table(),
    }


def _count_failures(sums: RecordSums, log: OutageLog, causes: Causes, network: Network) -> None:
    """Add the failures to the sums, and their candidates to the statistics."""
    sector = causes.sector[causes.is_failure]
    time = log.time[causes.is_failure]
    sums.sectors.add_failures(sector, time)
    sums.lines.add_failures(network.line_of_sector[sector], time)

    table = causes.candidates.table
    groups = {name: table.iloc[causes.picks[name][causes.picks[name] != NONE]] for name in ("mp", "mt")}
    for name, group in (groups | {"candidates": table}).items():
        # A stroke that is a candidate of several outages counts once, with its largest pd.
        once = group.sort_values("pd").drop_duplicates("serial", keep="last")
        sums.statistics.add(name, causes.candidates.strokes.take(once.index.to_numpy()).measured, once["pd"].to_numpy())


def _check_log(log: OutageLog, causes: Causes, sums: RecordSums, window_s: float, feedback: Feedback) -> None:
    for gap in sums.coverage.gaps:
        log.rows.note(gap.holds(log.time) & ~causes.is_failure, tr("in a long gap of the stroke record"))
    is_line_hit = sums.lines.in_record.sum(axis=1) > 0
    possible_count = int((is_line_hit[log.line] & (log.line != NONE)).sum())
    check_time_zone(sums.nearest_s, window_s, possible_count, log.rows.label, feedback)
    if not log.rows.accepted.any():
        feedback.warn(tr("No outage of {file} can be judged, so the ranking is by threat alone.", file=log.rows.label))


def _ranked(table: pd.DataFrame, length_km: Floats, preferences: Preferences) -> pd.DataFrame:
    risk = table["risk"].to_numpy()
    threat = table["threat"].to_numpy()
    ranks = rank_and_class(np.where(np.isnan(risk), threat, risk), threat, preferences)
    return table.assign(**ranks, length_km=length_km, risk_100km=100 * risk / length_km)


def _doubts(table: pd.DataFrame) -> dict[str, Mask]:
    failures = table["failures"].to_numpy(dtype=float, na_value=np.nan)
    too_many = tr("more failures than strikes: the route, the log or the record is at fault, or it is chance")
    return {tr("no failure yet: see risk_hi"): failures == 0, too_many: failures > table["strikes"].to_numpy()}
