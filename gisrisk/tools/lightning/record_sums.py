"""The one pass of lightning-risk through the record. A worker reduces each part to sums and candidates."""

from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Array, Floats, Ints
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.stream import Part, Stream
from gisrisk.tools.lightning.clock_checks import SHIFTS_H, NearMisses
from gisrisk.tools.lightning.gaps import Coverage
from gisrisk.tools.lightning.outage_matching import OutageMatcher, PartCandidates
from gisrisk.tools.lightning.periods import Period
from gisrisk.tools.lightning.strike_counts import rates, strike_interval
from gisrisk.tools.lightning.strikes import Hits, StrikeFinder
from gisrisk.tools.lightning.stroke_statistics import StrokeStatistics
from gisrisk.tools.lightning.strokes import warn_if_none_is_left, work_through

MONTHS = 12


class _PartSums(NamedTuple):
    """Only for the targets and months that have a hit."""

    cells: Ints
    """A target times 12, plus a month."""
    in_record: Floats
    in_log: Floats
    squares_in_log: Floats


class MonthlySums:
    """For each line or each sector, and each month of the year: the sums of pd, and the failures."""

    def __init__(self, target_count: int) -> None:
        self.in_record = np.zeros((target_count, MONTHS))
        self.in_log = np.zeros((target_count, MONTHS))
        self.squares_in_log = np.zeros((target_count, MONTHS))
        self.failures = np.zeros((target_count, MONTHS))

    def add(self, part: _PartSums) -> None:
        self.in_record.ravel()[part.cells] += part.in_record
        self.in_log.ravel()[part.cells] += part.in_log
        self.squares_in_log.ravel()[part.cells] += part.squares_in_log

    def add_failures(self, target: Ints, time: Array) -> None:
        np.add.at(self.failures, (target, _month(time)), 1)

    def table(self, record: Period, counted: Period, *, has_log: bool, by_month: bool = False) -> pd.DataFrame:
        """The counts and rates of each target, or of each target's each month."""

        def column(sums: Floats) -> Floats:
            return sums.ravel() if by_month else sums.sum(axis=1)

        strikes = column(self.in_log)
        strikes_lo, strikes_hi = strike_interval(strikes, column(self.squares_in_log))
        failures = column(self.failures) if has_log else np.full(len(strikes), np.nan)
        threat = column(self.in_record) / record.years
        return pd.DataFrame(
            {
                "strikes": strikes,
                "strikes_lo": strikes_lo,
                "strikes_hi": strikes_hi,
                "failures": pd.array(failures, dtype="Int64"),
                "threat": threat,
                **rates(strikes, failures, threat, counted.years),
            }
        )


def _month(time: Array) -> Ints:
    """From 0 for January."""
    return time.astype("datetime64[M]").astype(np.int64) % MONTHS


@dataclass
class RecordSums:
    lines: MonthlySums
    sectors: MonthlySums
    nearest_s: Floats
    """By shift of the clock and outage: the time to the nearest hit on its line, if that is within the window."""
    statistics: StrokeStatistics = field(default_factory=StrokeStatistics)
    coverage: Coverage = field(default_factory=Coverage)
    candidates: list[PartCandidates] = field(default_factory=list)


def sum_record(
    strokes: Stream, finder: StrikeFinder, matcher: OutageMatcher | None, counted: Period, feedback: Feedback
) -> RecordSums:
    """``counted`` is the period of the outage log."""
    line_of_sector = finder.sectors.groups
    sums = RecordSums(
        lines=MonthlySums(line_of_sector[-1] + 1),
        sectors=MonthlySums(len(line_of_sector)),
        nearest_s=np.full((len(SHIFTS_H), len(matcher.time) if matcher else 0), np.inf),
    )
    ground_count = 0
    for part in work_through(strokes, partial(_sum_part, finder, matcher, counted), feedback):
        ground_count += part.ground_count
        sums.lines.add(part.lines)
        sums.sectors.add(part.sectors)
        sums.statistics.extend(part.statistics)
        sums.coverage = sums.coverage.followed_by(part.coverage)
        if part.matches:
            candidates, near = part.matches
            sums.candidates.append(candidates)
            np.minimum.at(sums.nearest_s, (near.shift, near.outage), near.apart_s)
    warn_if_none_is_left(strokes, ground_count, feedback)
    sums.coverage.warn_of_gaps(feedback)
    return sums


class _PartResult(NamedTuple):
    ground_count: int
    lines: _PartSums
    sectors: _PartSums
    statistics: StrokeStatistics
    coverage: Coverage
    matches: tuple[PartCandidates, NearMisses] | None


def _sum_part(finder: StrikeFinder, matcher: OutageMatcher | None, counted: Period, part: Part) -> _PartResult:
    strikes = finder.strikes_in(part)
    strokes = strikes.strokes
    on_line, chance = strikes.likeliest_hits()
    statistics = StrokeStatistics()
    statistics.add("region", strokes.measured)
    statistics.add("on_line", strokes.take(on_line).measured, chance)
    matches = matcher.match(strikes) if matcher else None
    if matches:
        candidates, _ = matches
        is_other = ~np.isin(on_line, candidates.stroke) & counted.holds(strokes.time[on_line])
        statistics.add("others", strokes.take(on_line[is_other]).measured, chance[is_other])
    return _PartResult(
        len(strokes.time),
        _sum_hits(strikes.on_lines, strokes.time, counted),
        _sum_hits(strikes.on_sectors, strokes.time, counted),
        statistics,
        Coverage.of(strokes.time),
        matches,
    )


def _sum_hits(hits: Hits, stroke_time: Array, counted: Period) -> _PartSums:
    time = stroke_time[hits.stroke]
    cell_of_hit, cells = pd.factorize(hits.target * MONTHS + _month(time))
    in_log = hits.probability * counted.holds(time)
    sums = (np.bincount(cell_of_hit, amounts).astype(float) for amounts in (hits.probability, in_log, in_log**2))
    return _PartSums(cells, *sums)
