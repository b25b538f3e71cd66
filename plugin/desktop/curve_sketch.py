"""A utility curve, drawn from a person's answers. The points are theirs; the line through them is the engine's."""

from __future__ import annotations

import json
from typing import Any

from qgis.core import QgsApplication, QgsProcessingException, QgsProcessingFeedback, QgsTask
from qgis.PyQt.QtCore import QPointF, QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QWidget

from .. import engine
from ..bundled import harm_questions, questions, shared, tr
from ..temporary_folder import scratch_folder

_CENTRE = Qt.AlignmentFlag.AlignCenter
_RIGHT = Qt.AlignmentFlag.AlignRight


class _CurveTask(QgsTask):
    answered = pyqtSignal(list, list)

    def __init__(self, asked: list[Any]) -> None:
        super().__init__(tr("Drawing a curve"))
        self._asked = asked

    def run(self) -> bool:
        with scratch_folder() as folder:
            job = folder / "job.json"
            job.write_text(json.dumps({"curve": self._asked}), encoding="utf-8")
            try:
                outputs = engine.run_job(job, QgsProcessingFeedback(False), str) or {}
            except QgsProcessingException:  # Saving the answers tells why.
                return True
        self.answered.emit(self._asked, outputs["utilities"])
        return True


class Sketch(QWidget):
    _tasks: list[_CurveTask] = []  # noqa: RUF012  QGIS does not keep them alive, and one may outlast its dialog.

    def __init__(self, harm: harm_questions.Harm) -> None:
        super().__init__()
        self.setMinimumSize(330, 260)
        self._harm = harm
        self._asked: list[Any] = []
        self._points: list[tuple[float, float]] = []
        self.utilities: list[float] = []

    def show_answers(self, answers: questions.Answers) -> None:
        worst, even, check = (answers.get(f"{self._harm.name}.{key}") for key in ("worst", "even", "check"))
        self._points = [(level / worst, u) for level, u in ((worst, 0), (even, 0.5), (check, 0.75)) if worst and level]
        asked = [self._harm.shape, worst, even]
        if asked != self._asked:
            self._asked = asked
            self.utilities = []
            if worst and even:
                task = _CurveTask(asked)
                self._tasks.append(task)
                task.answered.connect(self._take)
                QgsApplication.taskManager().addTask(task)
        self.update()

    def _take(self, asked: list[Any], utilities: list[float]) -> None:
        if asked == self._asked:
            self.utilities = utilities
            self.update()

    def paintEvent(self, _event: Any) -> None:
        painter = QPainter(self)
        ink = self.palette().text().color()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        box = QRectF(50, 12, self.width() - 66, min(self.height() - 72, self.width()))

        def point_at(part: float, utility: float) -> QPointF:
            return QPointF(box.left() + part * box.width(), box.bottom() - utility * box.height())

        painter.setPen(QPen(QColor("#999999"), 1, Qt.PenStyle.DashLine))
        painter.drawLine(point_at(0, 1), point_at(1, 0))
        painter.setPen(ink)
        painter.drawPolyline(QPolygonF([point_at(0, 1), point_at(0, 0), point_at(1, 0)]))
        worst = self._asked[1] if self._asked else None
        for place, side, text in (
            (QRectF(0, box.top() - 8, 44, 18), _RIGHT, tr("Best")),
            (QRectF(0, box.bottom() - 10, 44, 18), _RIGHT, tr("Worst")),
            (QRectF(box.left() - 20, box.bottom() + 4, 40, 18), _CENTRE, "0"),
            (QRectF(box.left(), box.bottom() + 4, box.width(), 18), _RIGHT, self._harm.amount(worst) if worst else ""),
            (
                QRectF(0, box.bottom() + 26, self.width(), 34),
                _CENTRE,
                tr("Above the dashes: averse to risk.\nBelow: prone."),
            ),
        ):
            painter.drawText(place, side, text)
        painter.setPen(QPen(QColor(shared.DISTINCT[4]), 2.5))
        steps = max(len(self.utilities) - 1, 1)
        painter.drawPolyline(
            QPolygonF([point_at(step / steps, utility) for step, utility in enumerate(self.utilities)])
        )
        painter.setPen(ink)
        painter.setBrush(QColor(shared.DISTINCT[0]))
        for point in ((0, 1), *self._points):
            painter.drawEllipse(point_at(*point), 4.5, 4.5)
        painter.end()
