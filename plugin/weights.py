"""A ranking under other weights. They only rescale each dimension's loss, so it needs neither QGIS nor the engine."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any

_TIE = 1e-9  # As in the engine.


def shifted(weights: Mapping[str, float], name: str, weight: float, original: Mapping[str, float]) -> dict[str, float]:
    """One weight is set, and the others share the rest as they did; or as at first, if they had none."""
    others = {key: value for key, value in weights.items() if key != name}
    if not sum(others.values()):
        others = {key: original[key] for key in others}
    total = sum(others.values())
    if not total:
        return dict(weights)
    return {key: weight if key == name else (1 - weight) * others[key] / total for key in weights}


def factors(original: Mapping[str, float], weights: Mapping[str, float]) -> list[float]:
    return [weights[name] / weight if weight else 0.0 for name, weight in original.items()]


def losses(parts: Sequence[Sequence[float]], scale: Sequence[float]) -> list[float]:
    """``parts`` has a column for each dimension."""
    loss = [0.0] * len(parts[0])
    for column, factor in zip(parts, scale):
        loss = [total + part * factor for total, part in zip(loss, column)]
    return loss


def worst_first(loss: Sequence[float]) -> list[int]:
    return sorted(range(len(loss)), key=loss.__getitem__, reverse=True)


def ranks(loss: Sequence[float], order: Sequence[int]) -> list[int]:
    rank = [0] * len(loss)
    before = None
    level = 0
    for place, row in enumerate(order, start=1):
        if before is None or before - loss[row] > _TIE * before:
            level = place
        rank[row] = level
        before = loss[row]
    return rank


def classes_of(loss: Sequence[float], rank: Sequence[int], classes: Mapping[str, Any]) -> list[int]:
    if "limits" in classes:
        return [bisect_right(classes["limits"], value) + 1 for value in loss]
    ends = [percent * len(loss) for percent in accumulate(classes["shares"][:0:-1])]
    return [5 - bisect_right(ends, 100 * (place - 1)) if value > 0 else 1 for value, place in zip(loss, rank)]


def class_expression(expression: str, falling_loss: Sequence[float], falling_classes: list[int]) -> str:
    """Each class begins half way between its least loss and the greatest of the class below."""
    tests = []
    above = 0
    for number in (5, 4, 3, 2):
        above += falling_classes.count(number)
        if above:
            tests.append(f"WHEN {expression} > {limit_below(falling_loss, above)!r} THEN {number}")
    return f"CASE {' '.join(tests)} WHEN {expression} >= 0 THEN 1 END"


def limit_below(falling_loss: Sequence[float], count: int) -> float:
    """A loss that only so many exceed."""
    following = falling_loss[count] if count < len(falling_loss) else 0.0
    return (falling_loss[min(count, len(falling_loss)) - 1] + following) / 2
