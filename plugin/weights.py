"""A ranking under other weights. They only rescale each dimension's loss, so it needs neither QGIS nor the engine."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

_TIE = 1e-9  # As in the engine.


class Ranked(NamedTuple):
    loss: list[float]
    rank: list[int]
    classes: list[int]


def shifted(weights: Mapping[str, float], name: str, weight: float, original: Mapping[str, float]) -> dict[str, float]:
    """One weight is set, and the others share the rest as they did; or as at first, if they had none."""
    others = {key: value for key, value in weights.items() if key != name}
    if not sum(others.values()):
        others = {key: original[key] for key in others}
    if not (total := sum(others.values())):
        return dict(weights)
    return {key: weight if key == name else (1 - weight) * others[key] / total for key in weights}


def factors(original: Mapping[str, float], weights: Mapping[str, float]) -> list[float]:
    return [weights[name] / weight if weight else 0.0 for name, weight in original.items()]


def ranked(parts: Sequence[Sequence[float]], scale: Sequence[float], classes: Mapping[str, Any]) -> Ranked:
    loss = [sum(part * factor for part, factor in zip(row, scale)) for row in parts]
    rank, before, level = [0] * len(loss), None, 0
    for place, at in enumerate(sorted(range(len(loss)), key=loss.__getitem__, reverse=True), start=1):
        level = place if before is None or before - loss[at] > _TIE * before else level
        rank[at], before = level, loss[at]
    if "limits" in classes:
        return Ranked(loss, rank, [bisect_right(classes["limits"], one) + 1 for one in loss])
    ends = [percent * len(loss) for percent in accumulate(classes["shares"][:0:-1])]
    return Ranked(loss, rank, [5 - bisect_right(ends, 100 * (r - 1)) if one > 0 else 1 for one, r in zip(loss, rank)])


def class_expression(loss: str, found: Ranked) -> str:
    """Each class begins half way between its least loss and the greatest of the class below."""
    tests = []
    for number in (5, 4, 3, 2):
        above = [one for one, its in zip(found.loss, found.classes) if its >= number]
        below = max((one for one, its in zip(found.loss, found.classes) if its < number), default=0.0)
        tests += [f"WHEN {loss} > {(min(above) + below) / 2!r} THEN {number}"] if above else []
    return f"CASE {' '.join(tests)} WHEN {loss} >= 0 THEN 1 END"
