"""The list's widgets: a search box, two filters, and the table."""

from __future__ import annotations

from typing import Any

from qgis.gui import QgsFilterLineEdit
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QAbstractItemView, QComboBox, QHBoxLayout, QTableView, QVBoxLayout, QWidget

from ..bundled import shared, tr
from .list_model import ListFilter, ListModel, reason_word
from .number_formats import figure
from .ranking import Ranking

_MOST_CHOICES = 30
_WIDTHS = (64, 110, 56)


class ListView(QWidget):
    filter_changed = pyqtSignal()
    picked = pyqtSignal(int)
    """With the row's position in the layer."""

    def __init__(self) -> None:
        super().__init__()
        self.model = ListModel()
        self._table = QTableView()
        self._search = QgsFilterLineEdit()
        self._grade = QComboBox()
        self._reason = QComboBox()
        self._is_quiet = False
        self._search.setPlaceholderText(tr("Id or street"))
        self._search.setShowSearchIcon(True)
        filters = QHBoxLayout()
        for name, widget in (("search", self._search), ("class", self._grade), ("driver", self._reason)):
            widget.setObjectName(name)
            filters.addWidget(widget, 1)
        self._search.textChanged.connect(self._tell)
        self._grade.currentIndexChanged.connect(self._tell)
        self._reason.currentIndexChanged.connect(self._tell)

        # A table, since a tree asks the model about every row before it shows any.
        table = self._table
        header = self._table.horizontalHeader()
        table.setModel(self.model)
        table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        table.setShowGrid(False)
        table.setWordWrap(False)
        table.verticalHeader().hide()
        table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        table.selectionModel().currentRowChanged.connect(self._pick)
        header.setStretchLastSection(True)
        header.setHighlightSections(False)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        header.setSortIndicatorShown(True)
        header.sortIndicatorChanged.connect(self._tell)

        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(filters)
        layout.addWidget(table)

    def _tell(self, *_: object) -> None:
        if not self._is_quiet:
            self.filter_changed.emit()

    def _pick(self, index: Any, *_: object) -> None:
        if index.isValid() and not self._is_quiet:
            self.picked.emit(self.model.positions[index.row()])

    def wanted(self, selected: set[int]) -> ListFilter:
        header = self._table.horizontalHeader()
        is_falling = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        grade, reason = (box.currentData() if box.currentIndex() > 0 else None for box in (self._grade, self._reason))
        return ListFilter(self._search.text(), grade, reason, selected, header.sortIndicatorSection(), is_falling)

    def reset(self, ranking: Ranking | None) -> None:
        """With no filter, and this ranking's choices."""
        self._is_quiet = True
        self._search.clear()
        self._table.horizontalHeader().setSortIndicator(0, Qt.SortOrder.AscendingOrder)
        grades = set(ranking.now.grade) if ranking else set()
        reasons = set(ranking.original or ranking.now.reason) - {None} if ranking else set()
        labels = (
            {number: tr(label) for number, (label, _) in shared.CLASSES.items()} if grades & {*shared.CLASSES} else {}
        )
        self._fill(self._grade, tr("Every class"), labels or {one: tr(one) for one in shared.VERDICTS if one in grades})
        words = {one: figure(reason_word(one)) for one in sorted(reasons)[:_MOST_CHOICES]}
        self._fill(self._reason, tr("Every driver") if ranking and ranking.original else tr("Every kind"), words)
        self.model.set_rows(ranking, [])
        for column, width in enumerate(_WIDTHS if ranking else ()):
            for_title = self.fontMetrics().horizontalAdvance(ranking.titles[column] if ranking else "") + 12
            self._table.setColumnWidth(column, max(width * self.fontMetrics().height() // 16, for_title))
        self._is_quiet = False

    def _fill(self, box: QComboBox, first: str, choices: dict[Any, str]) -> None:
        box.clear()
        box.addItem(first)
        for value, label in choices.items():
            box.addItem(label, value)
        box.setVisible(bool(choices))

    def mark(self, position: int | None, *, scroll: bool) -> None:
        """Without telling of it."""
        self._is_quiet = True
        if position in self.model.positions:
            self._table.setCurrentIndex(self.model.index(self.model.positions.index(position), 0))
        else:
            self._table.clearSelection()
        if not scroll:
            self._table.scrollToTop()
        self._is_quiet = False
