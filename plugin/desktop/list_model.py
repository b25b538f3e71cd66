"""The ranked list: searched, filtered and sorted."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from qgis.PyQt.QtCore import QAbstractTableModel, Qt
from qgis.PyQt.QtGui import QColor

from ..bundled import column_names, shared
from .number_formats import figure
from .ranking import Ranking

_AT_A_TIME = 5000


class ListFilter(NamedTuple):
    text: str = ""
    grade: Any = None
    reason: Any = None
    fids: Collection[int] = ()
    """The selection, if there is one."""
    column: int = 0
    is_falling: bool = False


class ListModel(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.ranking: Ranking | None = None
        self.positions: list[int] = []
        """In the layer, of each row of the list."""

    def set_rows(self, ranking: Ranking | None, positions: list[int]) -> None:
        self.beginResetModel()
        self.ranking = ranking
        self.positions = positions
        self.endResetModel()

    def filtering(self, ranking: Ranking, wanted: ListFilter) -> Iterator[None]:
        positions = ranking.order
        now = ranking.now
        if wanted.fids:
            positions = [position for position in positions if ranking.fids[position] in wanted.fids]
        for column, value in ((now.grade, wanted.grade), (now.reason, wanted.reason)):
            positions = (
                positions if value is None else [position for position in positions if column[position] == value]
            )
            yield
        if column_names.plain(wanted.text):
            sought = column_names.plain(wanted.text)
            matching = []
            for number, position in enumerate(positions):
                if sought in column_names.plain(f"{ranking.labels[position]} {ranking.streets[position] or ''}"):
                    matching.append(position)
                if not number % _AT_A_TIME:
                    yield
            positions = matching
        if wanted.column or wanted.is_falling:
            cells = (now.rank, ranking.labels, now.figure, now.reason)[wanted.column]
            filled = [position for position in positions if cells[position] is not None]
            yield
            filled.sort(key=cells.__getitem__, reverse=wanted.is_falling)
            yield
            positions = filled + [position for position in positions if cells[position] is None]
        self.set_rows(ranking, positions)

    def rowCount(self, _parent: Any = None) -> int:
        return len(self.positions)

    def columnCount(self, _parent: Any = None) -> int:
        return len(self.ranking.titles) if self.ranking else 0

    def headerData(self, column: int, orientation: Any, role: Any = Qt.ItemDataRole.DisplayRole) -> Any:
        is_title = orientation == Qt.Orientation.Horizontal and role == Qt.ItemDataRole.DisplayRole
        return self.ranking.titles[column] if is_title and self.ranking else None

    def data(self, index: Any, role: Any = Qt.ItemDataRole.DisplayRole) -> Any:
        ranking = self.ranking
        position = self.positions[index.row()]
        if ranking and role == Qt.ItemDataRole.DecorationRole and index.column() == 0 and ranking.colour_at(position):
            return QColor(ranking.colour_at(position))
        if ranking and role == Qt.ItemDataRole.DisplayRole:
            now = ranking.now
            reason = ranking.problems[position] or reason_word(now.reason[position])
            return figure((now.rank[position], ranking.labels[position], now.figure[position], reason)[index.column()])
        return None


def reason_word(reason: Any) -> Any:
    return shared.harm_word(reason) if isinstance(reason, str) else reason
