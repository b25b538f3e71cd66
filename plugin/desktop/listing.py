"""The rows of a result in order of rank, under the run's weights or others."""

from __future__ import annotations

import json
from typing import Any, NamedTuple

from qgis.core import QgsCategorizedSymbolRenderer, QgsExpression, QgsFeatureRequest, QgsVectorLayer
from qgis.PyQt.QtCore import QAbstractTableModel, Qt
from qgis.PyQt.QtGui import QColor

from .. import weights as weighing
from ..bundled import shared
from ..styles import SLIDERS
from .card import figure
from .results import Result, value

_FIGURES = ("p_top", "score", "r_removed", "r_total", "fail_idx", "p_year", "p_fail", "removed", "risk", "p_culprit")
_REASONS = ("driver", "verdict", "measures", "lightning", "kind")


class Row(NamedTuple):
    fid: int
    position: int
    label: str
    rank: int | None
    colour: str | None
    figure: Any
    reason: Any
    parts: tuple[float, ...]


class Listing(QAbstractTableModel):
    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result, self.original = result, result.weights
        ours = {column.name: column for column in result.output.columns if result.has(column.name)}
        shown = [next((name for name in names if name in ours), None) for names in (_FIGURES, _REASONS)]
        order = "priority" if result.output.style == "work" else "rank" if "rank" in ours else None
        self.titles = [ours[order].title if order else "", "Id", *(ours[name].title if name else "" for name in shown)]
        request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)
        self._given = [
            Row(
                feature.id(),
                position,
                result.label(feature),
                value(feature, order),
                _colour(feature, ours),
                value(feature, shown[0]),
                value(feature, "problem") or value(feature, shown[1]),
                tuple(value(feature, f"l_{name}") for name in self.original),
            )
            for position, feature in enumerate(result.layer.getFeatures(request))
        ]
        self.rows: list[Row] = []
        self._ranked: dict[int, tuple[float, int, int]] = {}
        stored = json.loads(result.layer.customProperty(SLIDERS, "") or "{}")
        self.weights = dict(self.original)
        self.weigh(stored if stored.keys() == self.original.keys() else self.original)

    @property
    def is_changed(self) -> bool:
        return self.weights != self.original

    def weigh(self, weights: dict[str, float]) -> None:
        """The layer's values stay as they are. Its style, and this list, show the new ranking."""
        self.beginResetModel()
        was_changed, self.weights, rows = self.is_changed, dict(weights), self._given
        if self.is_changed:
            scale, scored = weighing.factors(self.original, weights), [row for row in rows if None not in row.parts]
            found = weighing.ranked([row.parts for row in scored], scale, self.result.about["classes"])
            self._ranked, worst = dict(zip((row.fid for row in scored), zip(*found))), max(found.loss, default=0)
            rows = [self._anew(row, scale, worst) for row in rows]
            terms = (f"{QgsExpression.quotedColumnRef(f'l_{name}')} * {by!r}" for name, by in zip(self.original, scale))
            loss = f"({' + '.join(terms)})"
            self._restyle(weighing.class_expression(loss, found), loss)
        elif was_changed:
            self._restyle("class", '-"rank"')
        self.rows = sorted(rows, key=lambda row: (row.rank is None, row.rank or 0))
        self.endResetModel()

    def _anew(self, row: Row, scale: list[float], worst: float) -> Row:
        if row.fid not in self._ranked:
            return row
        (loss, rank, number), parts = self._ranked[row.fid], tuple(part * by for part, by in zip(row.parts, scale))
        driver = [*self.original][parts.index(max(parts))] if loss else None
        return Row(*row[:3], rank, shared.CLASSES[number][1], 100 * loss / (worst or 1), driver, parts)

    def _restyle(self, by: str, order: str) -> None:
        layer = self.result.layer
        layer.setCustomProperty(SLIDERS, json.dumps(self.weights) if self.is_changed else "")
        if isinstance(renderer := layer.renderer(), QgsCategorizedSymbolRenderer):
            renderer.setClassAttribute(by)
            renderer.setOrderBy(QgsFeatureRequest.OrderBy([QgsFeatureRequest.OrderByClause(order, True)]))
        warning = "<br><i>With the weights of the run</i>"
        layer.setMapTipTemplate(layer.mapTipTemplate().replace(warning, "") + warning * self.is_changed)
        layer.triggerRepaint()

    def as_shown(self) -> QgsVectorLayer:
        """The layer; or a copy with the new ranking, in which what only the engine can work out is empty."""
        layer = self.result.layer
        if not self.is_changed:
            return layer
        copy, rows = layer.materialize(QgsFeatureRequest()), sorted(self.rows, key=lambda row: row.position)
        stale = dict.fromkeys(("why", "gap", "gap_ratio", "gap_share", *(f"g_{name}" for name in self.original)))
        changes, index = {}, copy.fields().indexOf
        for fid, row in zip(sorted(copy.allFeatureIds()), rows):
            if row.fid in self._ranked:
                loss, rank, number = self._ranked[row.fid]
                new = {"loss": loss, "risk": loss - 1, "rank": rank, "class": number, "score": row.figure, **stale}
                new.update(
                    {"driver": row.reason, **{f"l_{name}": part for name, part in zip(self.original, row.parts)}}
                )
                changes[fid] = {index(name): one for name, one in new.items() if index(name) >= 0}
        copy.dataProvider().changeAttributeValues(changes)
        return copy

    def rowCount(self, _parent: Any = None) -> int:
        return len(self.rows)

    def columnCount(self, _parent: Any = None) -> int:
        return len(self.titles)

    def headerData(self, column: int, orientation: Any, role: Any = Qt.ItemDataRole.DisplayRole) -> Any:
        is_title = orientation == Qt.Orientation.Horizontal and role == Qt.ItemDataRole.DisplayRole
        return self.titles[column] if is_title else None

    def data(self, index: Any, role: Any = Qt.ItemDataRole.DisplayRole) -> Any:
        row = self.rows[index.row()]
        if role == Qt.ItemDataRole.DecorationRole and index.column() == 0 and row.colour:
            return QColor(row.colour)
        if role == Qt.ItemDataRole.DisplayRole:
            return figure((row.rank, row.label, row.figure, row.reason)[index.column()])
        return None


def _colour(feature: Any, ours: dict[str, Any]) -> str | None:
    if value(feature, "problem") and "problem" in ours:
        return shared.UNSCORED[1]
    if "class" in ours and value(feature, "class") in shared.CLASSES:
        return shared.CLASSES[value(feature, "class")][1]
    return shared.VERDICTS.get(value(feature, "verdict")) if "verdict" in ours else None
