"""Which strokes may have struck which lines."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gisrisk.catalog.array_types import Floats, Ints
from gisrisk.catalog.language import tr
from gisrisk.geometry.polygon_probability import PolygonProbability
from gisrisk.inputs.stream import Part
from gisrisk.tools.lightning.periods import Period
from gisrisk.tools.lightning.strokes import StrokeOptions, Strokes, ground_strokes


class Hits(NamedTuple):
    """Pairs of a stroke and a target, which is a line or a sector, ordered by both."""

    stroke: Ints
    target: Ints
    probability: Floats
    """That the stroke fell in the target's corridor: the paper's pd."""


class Strikes(NamedTuple):
    """The ground strokes of one part of the record, and their hits."""

    strokes: Strokes
    on_lines: Hits
    on_sectors: Hits
    line_hit: Ints
    """For each hit on a sector, the position of the hit on a line that it is part of."""

    def likeliest_hits(self) -> tuple[Ints, Floats]:
        """The strokes that hit any line, and the largest probability of each."""
        stroke, _, probability = self.on_lines
        starts = np.flatnonzero(np.diff(stroke, prepend=-1))
        return stroke[starts], np.maximum.reduceat(probability, starts)


@dataclass(frozen=True)
class StrikeFinder:
    """All that a worker needs to find the strikes in a part of the record."""

    sectors: PolygonProbability
    options: StrokeOptions
    min_pd: float
    period: Period | None

    def strikes_in(self, part: Part) -> Strikes:
        strokes = ground_strokes(part.rows, self.options, self.period, part.left_out)
        on_sectors = Hits(*self.sectors.chances(strokes.ellipses, self.min_pd))
        line = self.sectors.groups[on_sectors.target]
        is_new_stroke = np.diff(on_sectors.stroke, prepend=-1) > 0
        starts_line_hit = is_new_stroke | (np.diff(line, prepend=-1) != 0)
        line_hit = np.cumsum(starts_line_hit) - 1
        probability = np.minimum(np.bincount(line_hit, on_sectors.probability), 1.0)
        on_lines = Hits(on_sectors.stroke[starts_line_hit], line[starts_line_hit], probability)

        missed = len(strokes.time) - int(is_new_stroke.sum())
        if missed:
            part.left_out[tr("strokes with pd under {least:g} on every line", least=self.min_pd)] += missed
        return Strikes(strokes, on_lines, on_sectors, line_hit)
