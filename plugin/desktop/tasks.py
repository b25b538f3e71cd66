"""Run an algorithm in the background, with its progress and Cancel in the message bar."""

from __future__ import annotations

import html
from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import (
    Qgis,
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
)
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QProgressBar, QPushButton

LEVEL = Qgis.MessageLevel


class Log(QgsProcessingFeedback):
    def __init__(self) -> None:
        super().__init__(False)
        self.errors: list[str] = []
        self.warnings: list[str] = []

    def reportError(self, text: str, _fatal: bool = False) -> None:
        self.errors.append(text)

    def pushWarning(self, text: str) -> None:
        self.warnings.append(text)


class Background:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self.running: list[tuple[Any, ...]] = []
        """QGIS does not keep a task's Python objects alive."""

    def say(self, text: str, level: Any = LEVEL.Info, *buttons: tuple[str, Callable[[], object]]) -> Any:
        """Whatever is not plain news stays until it is closed."""
        bar = self._iface.messageBar()
        item = bar.createMessage("gisrisk", html.escape(text, quote=False))
        for label, action in buttons:
            widget = QPushButton(label)
            widget.clicked.connect(lambda _checked, action=action: action())
            widget.clicked.connect(lambda: self.unsay(item))
            item.layout().addWidget(widget)
        bar.pushWidget(item, level, 12 if level in (LEVEL.Info, LEVEL.Success) and not buttons else 0)
        return item

    def unsay(self, item: Any) -> None:
        if item is not None and not sip.isdeleted(item):
            self._iface.messageBar().popWidget(item)

    def run(
        self,
        name: str,
        parameters: dict[str, Any],
        title: str,
        then: Callable[[dict[str, Any], Log], object],
        otherwise: Callable[[str], object] | None = None,
    ) -> Log:
        context, log, bar = QgsProcessingContext(), Log(), QProgressBar()
        context.setProject(QgsProject.instance())
        algorithm = QgsApplication.processingRegistry().algorithmById(f"gisrisk:{name.replace('-', '')}")
        task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, log)
        item = self.say(title, LEVEL.Info, ("Cancel", log.cancel))
        item.layout().insertWidget(item.layout().count() - 1, bar)
        task.progressChanged.connect(lambda percent: sip.isdeleted(bar) or bar.setValue(int(percent)))
        held = (task, context, log)

        def ended(succeeded: bool, results: dict[str, Any]) -> None:
            self.running.remove(held)
            self.unsay(item)
            if log.isCanceled():
                return
            if succeeded:
                then(results, log)
            else:
                (otherwise or partial(self.say, level=LEVEL.Critical))(next(iter(log.errors), f"{title} failed."))

        self.running.append(held)
        task.executed.connect(ended)
        QgsApplication.taskManager().addTask(task)
        return log

    def is_running(self, log: Log | None) -> bool:
        return any(log is its_log for _, _, its_log in self.running)

    def stop(self) -> None:
        for task, _, log in list(self.running):
            log.cancel()
            if not sip.isdeleted(task):
                task.waitForFinished(5000)
