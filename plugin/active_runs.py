"""The runs that are under way. QGIS would crash if the plugin were unloaded beneath one."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QEvent, QEventLoop

_PATIENCE_S = 20
_feedbacks: list[Any] = []


@contextmanager
def under_way(feedback: Any) -> Iterator[None]:
    _feedbacks.append(feedback)
    try:
        yield
    finally:
        _feedbacks.remove(feedback)


def stop_all(titles: set[str]) -> None:
    """Cancel every run, and let QGIS finish with each. ``titles`` are the algorithms', and so in their tasks' names."""

    def tasks() -> list[Any]:
        active = QgsApplication.taskManager().activeTasks()
        return [task for task in active if any(title in task.description() for title in titles)]

    deadline = time.monotonic() + _PATIENCE_S
    while (_feedbacks or tasks()) and time.monotonic() < deadline:
        for running in (*_feedbacks, *tasks()):
            running.cancel()
        time.sleep(0.02)
        QgsApplication.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    QgsApplication.sendPostedEvents(None, QEvent.Type.MetaCall)
