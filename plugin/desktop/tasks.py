"""Run an algorithm in the background, with its progress and Cancel in the message bar."""

from __future__ import annotations

import html
import json
import textwrap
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
    QgsTask,
)
from qgis.gui import QgsMessageViewer
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QProgressBar, QPushButton

from .. import engine
from ..active_runs import under_way
from ..bundled import language, tr
from ..temporary_folder import scratch_folder

LEVEL = Qgis.MessageLevel
_ROOM = 130  # Letters that the message bar shows.


class Log(QgsProcessingFeedback):
    def __init__(self) -> None:
        super().__init__(False)
        self.errors: list[str] = []
        self.lines: list[str] = []
        self.warnings: list[str] = []

    def reportError(self, text: str, _fatal: bool = False) -> None:
        self.errors.append(text)

    def pushInfo(self, text: str) -> None:
        self.lines.append(text)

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
        is_long = len(text) > _ROOM
        item = bar.createMessage("gisrisk", html.escape(textwrap.shorten(text, _ROOM, placeholder="..."), quote=False))
        if is_long:
            more = QPushButton(tr("Read all"))
            more.clicked.connect(lambda: self._show_whole(text))
            item.layout().addWidget(more)
        for label, action in buttons:
            widget = QPushButton(label)
            widget.clicked.connect(lambda _checked, action=action: action())
            widget.clicked.connect(lambda: self.withdraw(item))
            item.layout().addWidget(widget)
        bar.pushWidget(item, level, 12 if level in (LEVEL.Info, LEVEL.Success) and not buttons else 0)
        return item

    def _show_whole(self, text: str) -> None:
        viewer = QgsMessageViewer(self._iface.mainWindow())
        viewer.setObjectName("gisrisk_message")
        viewer.setWindowTitle("gisrisk")
        viewer.setMessageAsPlainText(text)
        viewer.show()

    def tell(self, news: str, warnings: list[str]) -> None:
        if news or warnings:
            self.say("\n\n".join(filter(None, (news, *warnings))), LEVEL.Warning if warnings else LEVEL.Success)

    def algorithm(self, name: str) -> Any:
        return QgsApplication.processingRegistry().algorithmById(f"gisrisk:{name.replace('-', '')}")

    def withdraw(self, item: Any) -> None:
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
        context = QgsProcessingContext()
        log = Log()
        bar = QProgressBar()
        context.setProject(QgsProject.instance())
        task = QgsProcessingAlgRunnerTask(self.algorithm(name), parameters, context, log)
        item = self.say(title, LEVEL.Info, (tr("Cancel"), log.cancel))
        item.layout().insertWidget(item.layout().count() - 1, bar)
        task.progressChanged.connect(lambda percent: sip.isdeleted(bar) or bar.setValue(int(percent)))
        held = (task, context, log)

        def ended(succeeded: bool, results: dict[str, Any]) -> None:
            self.running.remove(held)
            self.withdraw(item)
            if log.isCanceled():
                if otherwise:
                    otherwise(tr("Canceled."))
            elif succeeded:
                then(results, log)
            else:
                (otherwise or partial(self.say, level=LEVEL.Critical))(
                    next(iter(log.errors), tr("{title} failed.", title=title))
                )

        self.running.append(held)
        task.executed.connect(ended)
        QgsApplication.taskManager().addTask(task)
        return log

    def ask_engine(self, job: dict[str, Any], title: str, then: Callable[[dict[str, Any]], object]) -> None:
        """For work that is no algorithm's."""
        log = Log()

        def work(_task: Any) -> Any:
            with under_way(log), scratch_folder() as folder:
                job_file = folder / "job.json"
                job_file.write_text(json.dumps({**job, "language": language.current().name}), encoding="utf-8")
                return engine.run_job(job_file, log, str)

        def ended(error: Exception | None, answer: Any = None) -> None:
            self.running.remove(held)
            if error and not log.isCanceled():
                self.say(str(error), LEVEL.Critical)
            elif not log.isCanceled():
                then(answer or {})

        task = QgsTask.fromFunction(title, work, on_finished=ended)
        held = (task, None, log)
        self.running.append(held)
        QgsApplication.taskManager().addTask(task)

    def is_running(self, log: Log | None) -> bool:
        return any(log is its_log for _, _, its_log in self.running)

    def stop(self) -> None:
        for task, _, log in list(self.running):
            log.cancel()
            if not sip.isdeleted(task):
                task.waitForFinished(5000)
