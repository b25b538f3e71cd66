"""The dialog of ``elicit``. Its answers become a table, and the algorithm makes the settings from that."""

from __future__ import annotations

import csv
import html
import tempfile
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingUtils, QgsProject
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QTabWidget,
    QTextBrowser,
    QWidget,
)

from ..bundled import belief_questions, column_names, elicit, harm_questions, questions, shared, tr
from .curve_sketch import Sketch
from .questionnaire import Form, number_in, plain_label, refusal
from .tasks import Background, Log

_PAUSE_MS = 400  # In typing, after which the curve is drawn.


class InterviewDialog(QDialog):
    def __init__(self, parent: Any, background: Background) -> None:
        super().__init__(parent)
        self.setObjectName("gisrisk_interview")
        self.setWindowTitle(tr("Interview for weights and curves"))
        self.resize(880, 600)
        self._background = background
        self._typed: dict[str, str] = {}
        self._forms: list[Form] = []
        self._sketches: list[Sketch] = []
        self._model = QComboBox()
        self._columns = QLineEdit()
        self._belief = QComboBox()
        self._tabs = QTabWidget()
        self._model.addItems(elicit.MODELS)
        self._columns.setPlaceholderText(tr("For a score: its columns, as in cost; customers"))
        self._status = plain_label()
        self._pause = QTimer(self)
        self._implied = QTextBrowser()
        self._pause.setSingleShot(True)
        self._pause.timeout.connect(self._draw)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.close)
        buttons.addButton(tr("Save settings..."), QDialogButtonBox.ButtonRole.ActionRole).clicked.connect(self._save)
        for button in buttons.buttons():
            button.setAutoDefault(False)

        choice = QHBoxLayout()
        layout = QFormLayout(self)
        choice.addWidget(self._model)
        choice.addWidget(self._columns)
        layout.addRow(tr("Settings for"), choice)
        layout.addRow(tr("Also ask an expert about"), self._belief)
        for widget in (self._tabs, self._status, buttons):
            layout.addRow(widget)
        self._model.currentTextChanged.connect(self._choose_model)
        self._columns.editingFinished.connect(self._lay_out)
        self._belief.activated.connect(self._lay_out)
        self._choose_model()

    def _choose_model(self, *_: object) -> None:
        tool = elicit.MODELS[self._model.currentText()]
        self._columns.setVisible(tool is None)
        self._belief.clear()
        self._belief.addItem(tr("Nothing"), None)
        fields = tool.layers[0].fields if tool else ()
        for field in fields:
            if field.kind == "number":
                self._belief.addItem(field.title, field.name)
        self._lay_out()

    def _harms(self) -> list[harm_questions.Harm]:
        tool = elicit.MODELS[self._model.currentText()]
        if tool:
            return [harm_questions.harm_of(harm.name, harm.unit, harm.curve) for harm in tool.dimensions]
        titles = {
            column_names.plain(title): title.strip()
            for title in self._columns.text().split(";")
            if column_names.plain(title)
        }
        return [harm_questions.harm_of(name, "", {}, title) for name, title in titles.items()]

    def _parts(self, answers: questions.Answers) -> list[questions.Part]:
        tool = elicit.MODELS[self._model.currentText()]
        harms = self._harms()
        belief = self._belief.currentData()
        parts = [harm_questions.curve_part(harm, answers) for harm in harms]
        if len(harms) > 1:
            parts.append(harm_questions.weights_part(harms, answers, needed=tool is None))
        if tool and belief:
            parts.append(belief_questions.belief_part(tool.layers[0].field(belief), answers))
        return parts

    def _answers(self) -> dict[str, float]:
        """Those that are valid, taken in order, since each question rests on the earlier ones."""
        answers: dict[str, float] = {}
        asked: set[str] = set()
        while True:
            unasked = [
                question for part in self._parts(answers) for question in part.questions if question.key not in asked
            ]
            if not unasked:
                return answers
            question = unasked[0]
            asked.add(question.key)
            number = number_in(self._typed.get(question.key, ""))
            if number is not None and not question.refusal(number):
                answers[question.key] = number

    def _lay_out(self, *_: object) -> None:
        self._tabs.clear()
        self._forms = []
        self._sketches = [Sketch(harm) for harm in self._harms()]
        for index, part in enumerate(self._parts({})):
            page = QWidget()
            self._forms.append(Form(self._answer))
            halves = QHBoxLayout(page)
            for widget in (self._forms[-1], *self._sketches[index : index + 1]):
                halves.addWidget(widget, 1)
            title = tr("Weights") if part.kind == "weights" else shared.harm_word(part.name).capitalize()
            self._tabs.addTab(page, title.replace("&", "&&"))
        self._status.setText(
            tr("Leave a page empty to keep its defaults. If you change a curve, answer the weights too.")
        )
        self._refresh()

    def _answer(self, key: str, text: str) -> None:
        self._typed[key] = text
        self._refresh()

    def _refresh(self) -> None:
        for form, part in zip(self._forms, self._parts(self._answers())):
            form.show_part(part, self._typed)
        self._pause.start(_PAUSE_MS)

    def _draw(self) -> None:
        answers = self._answers()
        for sketch in self._sketches:
            sketch.show_answers(answers)

    def _save(self) -> None:
        answers = self._answers()
        for index, part in enumerate(self._parts(answers)):
            if any(refusal(question, self._typed.get(question.key, "")) for question in part.questions):
                self._tabs.setCurrentIndex(index)
                self._status.setText(tr("Correct the answer that is marked in red, or clear it."))
                return
        suggested = str(Path(QgsProject.instance().homePath() or Path.home(), "settings.toml"))
        path, _ = QFileDialog.getSaveFileName(self, tr("Save settings"), suggested, tr("Settings") + " (*.toml)")
        if not path:
            return
        folder = Path(tempfile.mkdtemp(dir=QgsProcessingUtils.tempFolder()))
        keys = dict.fromkeys(question.key for part in self._parts(answers) for question in part.questions)
        with (folder / "answers.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([("question", "answer"), *((key, answers.get(key)) for key in keys)])
        parameters = {"ANSWERS": str(folder / "answers.csv"), "MODEL": self._model.currentIndex(), "DECIMAL": 1}
        parameters.update(OUT_SETTINGS=path, OUT_IMPLIED=str(folder / "implied.csv"))
        self._status.setText(tr("Working it out..."))
        self._background.run("elicit", parameters, tr("Saving the settings"), self._saved, self._status.setText)

    def _saved(self, results: dict[str, Any], log: Log) -> None:
        with Path(results["OUT_IMPLIED"]).open(newline="", encoding="utf-8-sig") as file:
            meanings = [row["meaning"] for row in csv.DictReader(file)]
        lines = [*(f"<b>{html.escape(text)}</b>" for text in log.warnings), *map(html.escape, meanings)]
        self._implied.setHtml("".join(f"<p>{line}</p>" for line in lines))
        self._tabs.setCurrentIndex(self._tabs.addTab(self._implied, tr("What they imply")))
        self._status.setText(tr("Saved {file}. Give it to a tool as its settings file.", file=results["OUT_SETTINGS"]))
