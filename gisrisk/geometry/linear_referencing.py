"""Places and stretches at distances along many lines in WGS 84. The parts of a line follow on in their order."""

import numpy as np
import shapely
from pyproj import CRS

from gisrisk.catalog.array_types import Array, Floats, Ints
from gisrisk.geometry.globe import drawn_in
from gisrisk.geometry.line_measures import edge_lengths, lengths_m, vertices
from gisrisk.geometry.projections import WGS84, reproject

_STEP_M = 2000  # Along an edge this long, straight on any map is within 0.3 m of straight on the ground.
_NOISE_M = 1e-4


def as_drawn(lines: Array, crs: CRS) -> Array:
    """With vertices added along each long edge, where the user's CRS draws it."""
    length_m = lengths_m(lines)
    lines = lines.copy()
    long = length_m > _STEP_M
    drawn = drawn_in(lines[long], crs)
    lines[long] = reproject(shapely.segmentize(drawn, shapely.length(drawn) * _STEP_M / length_m[long]), crs, WGS84)
    return lines


def numbered(counts: Ints) -> tuple[Ints, Ints]:
    """For so many items of each owner: each one's owner, and its number from 0.

    >>> [part.tolist() for part in numbered(np.array([2, 0, 1]))]
    [[0, 0, 2], [0, 1, 0]]
    """
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


class Walk:
    def __init__(self, lines: Array) -> None:
        self._xy, part, line = vertices(lines)
        steps = edge_lengths(self._xy, part)
        self.length_m = np.bincount(line[part[1:]], steps, len(lines)).astype(float)
        self._walked = np.r_[0, np.cumsum(steps)]
        self._first = np.flatnonzero(np.diff(part, prepend=-1))
        self._last = np.flatnonzero(np.diff(part, append=-1))
        self._start = np.cumsum(self.length_m) - self.length_m

    def _at(self, walked: Floats, part: Ints) -> Floats:
        edge = np.clip(np.searchsorted(self._walked, walked, "right") - 1, self._first[part], self._last[part] - 1)
        share = np.clip((walked - self._walked[edge]) / np.maximum(np.diff(self._walked)[edge], 1e-300), 0, 1)
        return self._xy[edge] + share[:, None] * ((self._xy[edge + 1] - self._xy[edge] + 180) % 360 - 180)

    def _parts(self, low: Floats, high: Floats) -> tuple[Ints, Ints]:
        """The part in which each stretch starts, and that in which it ends."""
        noise = np.minimum(_NOISE_M, (high - low) / 4)
        first = np.minimum(np.searchsorted(self._walked[self._last], low + noise), len(self._last) - 1)
        return first, np.maximum(np.searchsorted(self._walked[self._first], high - noise) - 1, first)

    def samples(self, step_m: Floats) -> tuple[Ints, Floats, Floats]:
        """The middles of equal steps along each line: their lines, their distances along them, and their places."""
        counts = np.where(np.isfinite(step_m), np.ceil(self.length_m / step_m), 0).astype(np.int64)
        line, number = numbered(counts)
        metres = (number + 0.5) * self.length_m[line] / counts[line]
        walked = self._start[line] + metres
        return line, metres, self._at(walked, self._parts(walked, walked)[0])

    def stretches(self, line: Ints, from_m: Floats, to_m: Floats) -> Array:
        low, high = self._start[line] + from_m, self._start[line] + to_m
        first, last = self._parts(low, high)
        owner, number = numbered(last - first + 1)
        part = first[owner] + number
        low = np.maximum(low[owner], self._walked[self._first[part]])
        high = np.minimum(high[owner], self._walked[self._last[part]])
        after = np.searchsorted(self._walked, low + _NOISE_M)
        inner = np.maximum(np.searchsorted(self._walked, high - _NOISE_M) - after, 0)
        piece, at = numbered(inner + 2)
        xy = self._xy[np.clip(after[piece] + at - 1, 0, len(self._xy) - 1)]
        xy[at == 0] = self._at(low, part)
        xy[at == inner[piece] + 1] = self._at(high, part)
        pieces = shapely.linestrings(xy, indices=piece)
        return shapely.multilinestrings(pieces, indices=owner) if number.any() else pieces
