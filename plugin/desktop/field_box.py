"""One field in the short dialog: a drop-down of columns, which also takes a number, and one of units."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QComboBox, QHBoxLayout, QWidget

from ..bundled import catalog, numbers, tr, units
from .tool_dialog import found_column, hint

_UNIT_WIDTH = 12  # Letters.


class FieldBox(QWidget):
    def __init__(self, layer: catalog.Layer, field: catalog.Field) -> None:
        super().__init__()
        self._layer = layer
        self.field = field
        self._found = ""
        self._column = QComboBox()
        self._unit = QComboBox()
        self._column.setEditable(True)
        self._column.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.line = self._column.lineEdit()
        self.setToolTip(field.help)
        # With no unit chosen, one that the column's name or cells state still holds.
        choices = units.choices(field.unit) if field.unit else []
        self._unit.addItem(
            tr("in {unit}, or as stated", unit=tr(choices[0] if field.unit == "money" else field.unit))
            if choices
            else "",
            "",
        )
        for unit in choices:
            self._unit.addItem(tr(unit), unit)
        policy = self._unit.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self._unit.setSizePolicy(policy)
        self._unit.setFixedWidth(self.fontMetrics().averageCharWidth() * 2 * _UNIT_WIDTH)
        self._column.activated.connect(lambda _: self._unit.setCurrentIndex(0))
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self._column, 1)
        row.addWidget(self._unit)
        self._unit.setVisible(bool(choices))

    def offer(self, columns: list[str], *, is_open: bool) -> None:
        typed = self.line.text()
        self._column.clear()
        self._column.addItems(["", *columns])
        self.line.setText(typed)
        self.line.setPlaceholderText(hint(self._layer, self.field, columns, has_other_files=is_open))
        self._found = found_column(self._layer, self.field, columns)

    def text(self) -> str:
        """As the field's box in Processing takes it. A unit alone is of the column that was found."""
        typed = self.line.text().strip()
        unit = self._unit.currentData() or ""
        reading = numbers.read(typed)
        if reading and reading.unit:
            return str(typed)
        typed = typed or (self._found if unit else "")
        return f"{typed} {unit}".strip() if typed else ""

    def set_text(self, text: str) -> None:
        stem, _, unit = text.rpartition(" ")
        at = self._unit.findData(unit) if stem else -1
        self.line.setText(stem if at > 0 else text)
        self._unit.setCurrentIndex(max(at, 0))
