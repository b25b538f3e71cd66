"""What a question of ``elicit`` is, and which answers it accepts. The keys of the questions are public.

``harm_questions`` and ``belief_questions`` word them from the answers so far. Where a question rests on an answer that
is not given yet, that answer's key stands in the text, in brackets.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from ...catalog.language import local, tr

Answers = Mapping[str, float]

CROSS_CHECK = "check"
"""The key of the check on the weights. Every other key is NAME.ENDING, with one of the endings below."""
OF_HARM = ("worst", "even", "check", "order", "trade")
QUANTILES = {"p01": 0.01, "p12": 0.125, "p25": 0.25, "p37": 0.375, "p50": 0.5, "p62": 0.625, "p75": 0.75, "p87": 0.875,
             "p99": 0.99}  # fmt: skip
OF_BELIEF = (*QUANTILES, "inside")
SIDES = ("inside", "outside", "same")

# Beyond these an answer is a slip, and the ratio of two could overflow.
_SMALLEST = 1e-15
_LARGEST = 1e15


def figure(number: float, digits: int = 9) -> str:
    """A number with spaces between thousands, so that an answer typed in the same way can be read only one way.

    >>> figure(2500000), figure(1234.56, 3), figure(0.00125)
    ('2 500 000', '1 230', '0.00125')
    """
    rounded = float(f"{number:.{digits}g}")
    return local(f"{rounded:,.15g}".replace(",", " "))


@dataclass(frozen=True)
class Question:
    key: str
    text: str
    low: float = 0.0
    high: float = math.inf
    inclusive: bool = True
    """Whether the limits themselves are valid answers."""
    reason: str = ""
    """Why the limits are what they are."""
    unit: str = ""
    among: tuple[int, ...] = ()
    """The only valid answers, in place of the limits."""
    words: tuple[str, ...] = ()
    """What may be typed for 1, 2 and so on."""
    optional: bool = False

    def refusal(self, answer: float) -> str:
        """What was expected, if this answer cannot be right. Otherwise empty."""
        if answer and not _SMALLEST <= abs(answer) <= _LARGEST:
            return tr("expected a number between {low:g} and {high:g} in size.", low=_SMALLEST, high=_LARGEST)
        if self.among:
            is_valid = answer in self.among
        elif self.inclusive:
            is_valid = self.low <= answer <= self.high
        else:
            is_valid = self.low < answer < self.high
        return "" if is_valid else f"{self._expected()} {self.reason}".strip()

    def _expected(self) -> str:
        if self.among:
            return tr("expected {choices}.", choices=(" " + tr("or") + " ").join(map(str, self.among)))
        low = figure(self.low)
        high = figure(self.high)
        if math.isinf(self.high):
            return (
                tr("expected at least {low}.", low=low) if self.inclusive else tr("expected more than {low}.", low=low)
            )
        if self.inclusive:
            return tr("expected at least {low} and at most {high}.", low=low, high=high)
        return tr("expected more than {low} and less than {high}.", low=low, high=high)


@dataclass(frozen=True)
class Part:
    """Questions that are answered or skipped together."""

    kind: Literal["curve", "weights", "belief"]
    name: str
    title: str
    questions: tuple[Question, ...]
    needed: bool = False
    """It cannot be skipped, since there is no default to fall back on."""
