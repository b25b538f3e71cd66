"""A slider for each weight. The weights always add up to 1."""

from __future__ import annotations

from functools import partial

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QGridLayout, QGroupBox, QHBoxLayout, QLabel, QPushButton, QSlider

from ..bundled import shared, tr
from ..weights import shifted


class Sliders(QGroupBox):
    changed = pyqtSignal(dict)
    save_asked = pyqtSignal()

    def __init__(self, original: dict[str, float], weights: dict[str, float]) -> None:
        super().__init__(tr("Weights"))
        self._original = original
        self._weights = weights
        self._controls: dict[str, tuple[QSlider, QLabel]] = {}
        grid = QGridLayout(self)
        grid.setVerticalSpacing(0)
        for line, (name, weight) in enumerate(original.items()):
            slider = QSlider(Qt.Orientation.Horizontal)
            shown = QLabel()
            label = QLabel(shared.harm_word(name))
            label.setTextFormat(Qt.TextFormat.PlainText)
            slider.setObjectName(name)
            slider.setRange(0, 100)
            if not weight:
                slider.setEnabled(False)
                slider.setToolTip(tr("The run gave it no weight, so its loss is not known."))
            slider.valueChanged.connect(partial(self._moved, name))
            shown.setMinimumWidth(36)
            self._controls[name] = slider, shown
            for column, widget in enumerate((label, slider, shown)):
                grid.addWidget(widget, line, column)
        self._reset = QPushButton(tr("Back to the run's weights"))
        self._reset.clicked.connect(lambda: self._set(dict(original)))
        self._save = QPushButton(tr("Save as settings..."))
        self._save.clicked.connect(self.save_asked)
        buttons = QHBoxLayout()
        buttons.setSpacing(6)
        buttons.addWidget(self._reset)
        buttons.addWidget(self._save)
        grid.addLayout(buttons, len(original), 0, 1, 3)
        self._show()

    def _moved(self, name: str, percent: int) -> None:
        self._set(shifted(self._weights, name, percent / 100, self._original))

    def _set(self, weights: dict[str, float]) -> None:
        self._weights = weights
        self._show()
        self.changed.emit(weights)

    def _show(self) -> None:
        for button in (self._reset, self._save):
            button.setEnabled(self._weights != self._original)
        for name, (slider, shown) in self._controls.items():
            slider.blockSignals(True)
            slider.setValue(round(100 * self._weights[name]))
            slider.blockSignals(False)
            shown.setText(f"{100 * self._weights[name]:.0f} %")
