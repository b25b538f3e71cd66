"""The rows of a result as plain columns, under the run's weights or others. Long steps yield, for time_slicing.py."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from qgis.core import QgsFeatureRequest

from .. import weights as weighing
from ..bundled import shared, tr
from ..styles import SLIDERS
from .restyling import restyle, show_as_run
from .results import Result

_FIGURES = ("p_top", "score", "r_removed", "r_total", "fail_idx", "p_year", "p_fail", "removed", "risk", "p_culprit")
_REASONS = ("driver", "verdict", "measures", "lightning", "kind")
_SEARCHED = ("near_st",)
_PLAIN = (bool, int, float, str)
_AT_A_TIME = 1000


class Columns(NamedTuple):
    """What the weights decide, by position in the layer. A row that was not scored has None."""

    rank: list[Any]
    grade: list[Any]
    """Its class, or its verdict."""
    figure: list[Any]
    reason: list[Any]


class Ranking:
    def __init__(self, result: Result) -> None:
        self.result = result
        self.original = result.weights
        self.weights = dict(self.original)
        ours = {column.name: column for column in result.output.columns if result.has(column.name)}
        order = result.output.order
        figures = (result.about.get("rank_by", ""), *_FIGURES)
        figure, reason = (next((name for name in names if name in ours), "") for names in (figures, _REASONS))
        self._names = (order, "class" if "class" in ours else "verdict", figure, reason)
        self._ours = ours
        self.titles = [ours[name].title if name in ours else "" for name in (order, "", figure, reason)]
        self.titles[1] = tr("Id")
        self.is_loaded = False
        self.fids: list[int] = []
        self.labels: list[str] = []
        self.problems: list[Any] = []
        self.streets: list[Any] = []
        self.parts: list[list[Any]] = []
        self.order: list[int] = []
        """Positions, the worst first."""
        self._of_run = self.now = Columns([], [], [], [])
        self._scale = [1.0] * len(self.original)

    @property
    def is_changed(self) -> bool:
        return not all(math.isclose(self.weights[name], weight, abs_tol=1e-9) for name, weight in self.original.items())

    def loading(self) -> Iterator[None]:
        result = self.result
        layer = self.result.layer
        label_names = result.label_columns
        losses = [f"l_{name}" for name in self.original]
        ours = [name for name in (*self._names, "problem", *_SEARCHED) if name in self._ours]
        index = {name: layer.fields().indexOf(name) for name in (*ours, *losses, *label_names)}
        read: dict[str, list[Any]] = {name: [] for name in index}
        request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)
        fids = []
        for feature in layer.getFeatures(request.setSubsetOfAttributes(list(index.values()))):
            fids.append(feature.id())
            for name, number in index.items():
                cell = feature.attribute(number)
                read[name].append(cell if type(cell) in _PLAIN else None)
            if not len(fids) % _AT_A_TIME:
                yield
        empty = [None] * len(fids)
        self.fids = fids
        self.parts = [read[name] for name in losses]
        self.problems, self.streets = (
            read.get(name, empty) if name in ours else empty for name in ("problem", *_SEARCHED)
        )
        self._of_run = self.now = Columns(*(read[name] if name in ours else empty for name in self._names))
        yield
        self.labels = [
            result.label_from(fid, cells) for fid, *cells in zip(fids, *(read[name] for name in label_names))
        ]
        yield
        stored = json.loads(layer.customProperty(SLIDERS, "") or "{}")
        yield from self.weighing(stored if stored.keys() == self.original.keys() else self.original)
        self.is_loaded = True

    def weighing(self, weights: dict[str, float]) -> Iterator[None]:
        """The layer's values stay as they are. Its style, and these columns, show the new ranking."""
        scale = weighing.factors(self.original, weights)
        if all(math.isclose(weights[name], weight, abs_tol=1e-9) for name, weight in self.original.items()):
            rank = self._of_run.rank
            self.order = sorted(range(len(rank)), key=[math.inf if cell is None else cell for cell in rank].__getitem__)
            self.weights = dict(self.original)
            self.now = self._of_run
            self._scale = [1.0] * len(scale)
            show_as_run(self.result.layer)
            return
        yield
        unscored = sorted(
            {row for column in self.parts if None in column for row, cell in enumerate(column) if cell is None}
        )
        scored = sorted(set(range(len(self.fids))) - set(unscored))
        parts = [[column[row] for row in scored] for column in self.parts] if unscored else self.parts
        yield
        loss = weighing.losses(parts, scale)
        yield
        order = weighing.worst_first(loss)
        yield
        rank = weighing.ranks(loss, order)
        yield
        classes = weighing.classes_of(loss, rank, self.result.about["classes"])
        yield
        drivers: list[Any] = [None] * len(loss)
        largest = [0.0] * len(loss)
        for name, column, factor in zip(self.original, parts, scale):
            for row, part in enumerate(column):
                if part * factor > largest[row]:
                    largest[row] = part * factor
                    drivers[row] = name
            yield
        worst = loss[order[0]] if order else 0
        now = Columns(rank, classes, [100 * cell / (worst or 1) for cell in loss], drivers)
        for row in unscored:
            for column in now:
                column.insert(row, None)
        falling = [loss[row] for row in order], [classes[row] for row in order]
        yield
        self.weights = dict(weights)
        self.now = now
        self._scale = scale
        self.order = [scored[row] for row in order] + unscored
        restyle(self.result.layer, self.weights, dict(zip(self.original, scale)), *falling)

    def parts_at(self, position: int) -> list[float] | None:
        """Each dimension's loss, if it has them."""
        parts = [column[position] for column in self.parts]
        return None if None in parts or not parts else [part * by for part, by in zip(parts, self._scale)]

    def next_below(self, position: int) -> int | None:
        rank = self.now.rank
        following = self.order[(rank[position] or len(rank)) - 1 :]
        return next((row for row in following if rank[row] is not None and rank[row] > rank[position]), None)

    def colour_at(self, position: int) -> str | None:
        grade = self.now.grade[position]
        if self.problems[position]:
            return shared.UNSCORED[1]
        return shared.CLASSES[grade][1] if grade in shared.CLASSES else shared.VERDICTS.get(grade)
