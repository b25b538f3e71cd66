"""A slider for each weight. The weights always add up to 1."""

from __future__ import annotations

from functools import partial

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QGridLayout, QGroupBox, QLabel, QPushButton, QSlider

from ..weights import shifted


class Sliders(QGroupBox):
    changed = pyqtSignal(dict)

    def __init__(self, original: dict[str, float], weights: dict[str, float]) -> None:
        super().__init__("Weights")
        self._original, self._weights = original, weights
        self._controls: dict[str, tuple[QSlider, QLabel]] = {}
        grid = QGridLayout(self)
        grid.setVerticalSpacing(0)
        for line, (name, weight) in enumerate(original.items()):
            slider, shown, label = QSlider(Qt.Orientation.Horizontal), QLabel(), QLabel(name)
            label.setTextFormat(Qt.TextFormat.PlainText)
            slider.setObjectName(name)
            slider.setRange(0, 100)
            if not weight:
                slider.setEnabled(False)
                slider.setToolTip("The run gave it no weight, so its loss is not known.")
            slider.valueChanged.connect(partial(self._moved, name))
            shown.setMinimumWidth(36)
            self._controls[name] = slider, shown
            for column, widget in enumerate((label, slider, shown)):
                grid.addWidget(widget, line, column)
        self._reset = QPushButton("Back to the run's weights")
        self._reset.clicked.connect(lambda: self._set(dict(original)))
        grid.addWidget(self._reset, len(original), 0, 1, 3)
        self._show()

    def _moved(self, name: str, percent: int) -> None:
        self._set(shifted(self._weights, name, percent / 100, self._original))

    def _set(self, weights: dict[str, float]) -> None:
        self._weights = weights
        self._show()
        self.changed.emit(weights)

    def _show(self) -> None:
        self._reset.setEnabled(self._weights != self._original)
        for name, (slider, shown) in self._controls.items():
            slider.blockSignals(True)
            slider.setValue(round(100 * self._weights[name]))
            slider.blockSignals(False)
            shown.setText(f"{100 * self._weights[name]:.0f} %")
