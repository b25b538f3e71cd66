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


class Wanted(NamedTuple):
    text: str = ""
    grade: Any = None
    reason: Any = None
    fids: Collection[int] = ()
    """The selection, if there is one."""
    column: int = 0
    is_falling: bool = False


class Listing(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.ranking: Ranking | None = None
        self.positions: list[int] = []
        """In the layer, of each row of the list."""

    def set_rows(self, ranking: Ranking | None, positions: list[int]) -> None:
        self.beginResetModel()
        self.ranking, self.positions = ranking, positions
        self.endResetModel()

    def narrowing(self, ranking: Ranking, wanted: Wanted) -> Iterator[None]:
        found, now = ranking.order, ranking.now
        if wanted.fids:
            found = [at for at in found if ranking.fids[at] in wanted.fids]
        for column, value in ((now.grade, wanted.grade), (now.reason, wanted.reason)):
            found = found if value is None else [at for at in found if column[at] == value]
            yield
        if column_names.plain(wanted.text):
            sought, matching = column_names.plain(wanted.text), []
            for number, at in enumerate(found):
                if sought in column_names.plain(f"{ranking.labels[at]} {ranking.streets[at] or ''}"):
                    matching.append(at)
                if not number % _AT_A_TIME:
                    yield
            found = matching
        if wanted.column or wanted.is_falling:
            cells = (now.rank, ranking.labels, now.figure, now.reason)[wanted.column]
            filled = [at for at in found if cells[at] is not None]
            yield
            filled.sort(key=cells.__getitem__, reverse=wanted.is_falling)
            yield
            found = filled + [at for at in found if cells[at] is None]
        self.set_rows(ranking, found)

    def rowCount(self, _parent: Any = None) -> int:
        return len(self.positions)

    def columnCount(self, _parent: Any = None) -> int:
        return len(self.ranking.titles) if self.ranking else 0

    def headerData(self, column: int, orientation: Any, role: Any = Qt.ItemDataRole.DisplayRole) -> Any:
        is_title = orientation == Qt.Orientation.Horizontal and role == Qt.ItemDataRole.DisplayRole
        return self.ranking.titles[column] if is_title and self.ranking else None

    def data(self, index: Any, role: Any = Qt.ItemDataRole.DisplayRole) -> Any:
        ranking, at = self.ranking, self.positions[index.row()]
        if ranking and role == Qt.ItemDataRole.DecorationRole and index.column() == 0 and ranking.colour_at(at):
            return QColor(ranking.colour_at(at))
        if ranking and role == Qt.ItemDataRole.DisplayRole:
            now = ranking.now
            reason = ranking.problems[at] or reason_word(now.reason[at])
            return figure((now.rank[at], ranking.labels[at], now.figure[at], reason)[index.column()])
        return None


def reason_word(reason: Any) -> Any:
    return shared.harm_word(reason) if isinstance(reason, str) else reason
