"""One part of an interview as a form, whose questions are worded anew from the answers so far."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QFrame, QLabel, QLineEdit, QScrollArea, QVBoxLayout, QWidget

from ..bundled import numbers, questions, tr
from ..dialog_numbers import decimal_mark
from ..typed_numbers import Ambiguous, number_from


def number_in(text: str) -> float | None:
    """None also for one that can be read two ways."""
    reading = numbers.read(text)
    with suppress(Ambiguous):
        return None if reading is None or reading.unit else number_from(text, decimal_mark())
    return None


def refusal(question: questions.Question, text: str) -> str:
    number = number_in(text)
    if number is not None:
        return question.refusal(number)
    if numbers.is_ambiguous(text):
        return tr("it can be read two ways. Write it with no thousands mark, and no more decimals than it needs.")
    return tr("expected a number.") if text.strip() else ""


def plain_label(text: str = "") -> QLabel:
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    return label


class Form(QScrollArea):
    def __init__(self, on_answer: Callable[[str, str], None]) -> None:
        super().__init__()
        self._on_answer = on_answer
        body = QWidget()
        self._rows: dict[str, tuple[QLabel, QLineEdit, QLabel]] = {}
        self._keys: list[str] = []
        self._layout = QVBoxLayout(body)
        self._layout.addStretch()
        self.setWidget(body)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)

    def show_part(self, part: questions.Part, typed: dict[str, str]) -> None:
        keys = [question.key for question in part.questions]
        if keys != self._keys:
            self._arrange(keys)
        for question in part.questions:
            wording, box, doubt = self._rows[question.key]
            text = typed.get(question.key, "")
            wording.setText(re.sub(r"\[\w+\.\w+\]", "...", question.text))
            unit = tr(question.unit)
            box.setPlaceholderText(tr("{unit} (optional)", unit=unit) if question.optional else unit)
            if box.text() != text:
                box.setText(text)
            reason = refusal(question, text)
            doubt.setText(reason[:1].upper() + reason[1:])

    def _arrange(self, keys: list[str]) -> None:
        for key in keys:
            if key in self._rows:
                continue
            box = QLineEdit()
            doubt = plain_label()
            self._rows[key] = (plain_label(), box, doubt)
            box.setObjectName(key)
            box.setMaximumWidth(200)
            box.textEdited.connect(partial(self._on_answer, key))
            doubt.setStyleSheet("color: #bd0026")
        for place, widget in enumerate(widget for key in keys for widget in self._rows[key]):
            self._layout.removeWidget(widget)
            self._layout.insertWidget(place, widget)
        for key, widgets in self._rows.items():
            for widget in widgets:
                widget.setVisible(key in keys)
        self._keys = keys
