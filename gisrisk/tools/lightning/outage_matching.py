"""Find each outage's candidates: the strokes that hit its line within a window around its time."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Array, Floats, Ints
from gisrisk.geometry.linear_referencing import numbered
from gisrisk.inputs.id_lookup import NONE
from gisrisk.tools.lightning.clock_checks import SHIFTS_H, NearMisses
from gisrisk.tools.lightning.periods import INSTANT, SECOND
from gisrisk.tools.lightning.strikes import Hits, Strikes
from gisrisk.tools.lightning.strokes import Strokes

_SHIFTS = SHIFTS_H[:, None] * 3600 * SECOND


class PartCandidates(NamedTuple):
    """The candidates in one part of the record. Each array has one value for each pair of an outage and a stroke."""

    outage: Ints
    stroke: Ints
    """A position among the part's strokes."""
    probability: Floats
    strokes: Strokes
    on_sectors: Hits
    """In place of a stroke, each has a position among these candidates."""


@dataclass(frozen=True)
class OutageMatcher:
    """All that a worker needs to know of the log."""

    time: Array
    line: Ints
    window_s: float

    def match(self, strikes: Strikes) -> tuple[PartCandidates, NearMisses]:
        window = np.timedelta64(round(self.window_s * 1e9), "ns")
        hits = _HitsByLine(strikes)
        outages = self._outages_within(window + _SHIFTS.max(), hits.time)
        line, time = self.line[outages], self.time[outages]

        starts = hits.first_from(line, time - window)
        of_outage, position = _expanded(starts, hits.first_from(line, time + window + INSTANT))
        hit = hits.order[position]
        stroke = strikes.on_lines.stroke[hit]
        candidate, sector_hit = _expanded(*np.searchsorted(strikes.line_hit, [hit, hit + 1]))
        candidates = PartCandidates(
            outages[of_outage],
            stroke,
            strikes.on_lines.probability[hit],
            strikes.strokes.take(stroke),
            Hits(candidate, strikes.on_sectors.target[sector_hit], strikes.on_sectors.probability[sector_hit]),
        )

        apart_s = hits.seconds_to_nearest(line, time + _SHIFTS)
        shift, near = np.nonzero(apart_s <= self.window_s)
        return candidates, NearMisses(shift, outages[near], apart_s[shift, near])

    def _outages_within(self, reach: np.timedelta64, times: Array) -> Ints:
        if not len(times):
            return np.zeros(0, dtype=np.int64)
        return np.flatnonzero((self.time >= times.min() - reach) & (self.time <= times.max() + reach))


class _HitsByLine:
    """A part's hits on lines, sorted by line and time."""

    def __init__(self, strikes: Strikes) -> None:
        self._stroke_times = strikes.strokes.time
        self.order = np.argsort(strikes.on_lines.target, kind="stable")
        stroke = strikes.on_lines.stroke[self.order]
        self.line = strikes.on_lines.target[self.order]
        self.time = self._stroke_times[stroke]
        self._keys = self._key(self.line, stroke)

    def _key(self, line: Ints, stroke: Ints) -> Ints:
        return line * (len(self._stroke_times) + 1) + stroke

    def first_from(self, line: Ints, time: Array) -> Ints:
        """The position of the first hit that is on each line and no earlier, or else is on a later line."""
        return np.searchsorted(self._keys, self._key(line, np.searchsorted(self._stroke_times, time)))

    def seconds_to_nearest(self, line: Ints, time: Array) -> Floats:
        """Infinite where the line has no hit."""
        after = self.first_from(line, time)
        neighbours = np.clip([after - 1, after], 0, len(self.line) - 1)
        apart_s = np.abs(self.time[neighbours] - time) / SECOND
        return np.where(self.line[neighbours] == line, apart_s, np.inf).min(axis=0)


def _expanded(starts: Ints, stops: Ints) -> tuple[Ints, Ints]:
    """Every number of each range, beside the range that it is in.

    >>> np.array(_expanded(np.array([4, 9, 0]), np.array([6, 9, 1]))).tolist()
    [[0, 0, 2], [4, 5, 0]]
    """
    owner, step = numbered(stops - starts)
    return owner, starts[owner] + step


@dataclass(frozen=True)
class Candidates:
    """Those of the whole record, by outage and time."""

    table: pd.DataFrame
    """outage, pd, dt_s, the most probable sector, and serial, which tells strokes apart whatever their ids."""
    strokes: Strokes
    """That of each row."""
    on_sectors: Hits
    """In place of a stroke, each has a row of the table."""

    def likeliest_sectors(self, weights: Floats, outage_count: int) -> Ints:
        """For each outage, the sector with the largest sum of pd, each times its candidate's weight."""
        candidate, sector, probability = self.on_sectors
        outage = self.table["outage"].to_numpy()[candidate]
        sums = pd.Series(probability * weights[candidate]).groupby([outage, sector]).sum()
        outage, sector = (sums.index.get_level_values(level).to_numpy() for level in (0, 1))
        return _largest(outage, sector, sums.to_numpy(), outage_count)


def all_candidates(parts: Sequence[PartCandidates], outage_time: Array) -> Candidates:
    """From those of every part, in order of time."""
    outage = np.concatenate([part.outage for part in parts])
    serial = np.concatenate([(number << 32) + part.stroke for number, part in enumerate(parts)])
    order = np.lexsort((serial, outage))
    strokes = Strokes.joined([part.strokes for part in parts]).take(order)

    row_of_candidate = np.argsort(order)
    earlier_counts = np.cumsum([0, *(len(part.outage) for part in parts[:-1])])
    candidate = [earlier + part.on_sectors.stroke for earlier, part in zip(earlier_counts, parts, strict=True)]
    on_sectors = Hits(
        row_of_candidate[np.concatenate(candidate)],
        np.concatenate([part.on_sectors.target for part in parts]),
        np.concatenate([part.on_sectors.probability for part in parts]),
    )
    table = pd.DataFrame(
        {
            "outage": outage[order],
            "pd": np.concatenate([part.probability for part in parts])[order],
            "dt_s": (strokes.time - outage_time[outage[order]]) / SECOND,
            "sector": _largest(*on_sectors, len(order)),
            "serial": serial[order],
        }
    )
    return Candidates(table, strokes, on_sectors)


def _largest(owner: Ints, sector: Ints, amount: Floats, owner_count: int) -> Ints:
    """Each owner's sector with the largest amount, the later in a tie; or ``NONE``."""
    order = np.lexsort((sector, amount, owner))
    best = order[np.diff(owner[order], append=owner_count) > 0]
    sectors = np.full(owner_count, NONE)
    sectors[owner[best]] = sector[best]
    return sectors
