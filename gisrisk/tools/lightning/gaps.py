"""Long stretches of a record without a stroke, which may be missing files."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gisrisk.catalog.array_types import Array
from gisrisk.catalog.language import tr_count
from gisrisk.inputs.feedback import Feedback
from gisrisk.tools.lightning.periods import DAY, Period

_LONG_GAP = 180 * DAY


class Coverage(NamedTuple):
    """The stretches of time in which no two strokes are a long gap apart."""

    stretches: tuple[Period, ...] = ()

    @classmethod
    def of(cls, times: Array) -> "Coverage":
        """The times are in order."""
        pieces = np.split(times, np.flatnonzero(np.diff(times) > _LONG_GAP) + 1)
        return cls(tuple(Period(piece[0], piece[-1]) for piece in pieces if len(piece)))

    def followed_by(self, later: "Coverage") -> "Coverage":
        before, after = self.stretches, later.stretches
        if before and after and after[0].first - before[-1].last <= _LONG_GAP:
            return Coverage((*before[:-1], Period(before[-1].first, after[0].last), *after[1:]))
        return Coverage((*before, *after))

    @property
    def gaps(self) -> list[Period]:
        return [Period(before.last, after.first) for before, after in pairwise(self.stretches)]

    def warn_of_gaps(self, feedback: Feedback) -> None:
        if self.gaps:
            feedback.warn(
                tr_count(
                    "The stroke record has {count:,} gap of over {days} days, the longest from {period}. If files are "
                    "missing there, the rates are too low.",
                    "The stroke record has {count:,} gaps of over {days} days, the longest from {period}. If files "
                    "are missing there, the rates are too low.",
                    len(self.gaps),
                    days=_LONG_GAP // DAY,
                    period=max(self.gaps, key=lambda gap: gap.years),
                )
            )
