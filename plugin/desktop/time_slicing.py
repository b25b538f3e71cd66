"""Long work on the main thread, a little at a time, so that the window stays alive."""

from __future__ import annotations

import time
from collections.abc import Iterator

from qgis.PyQt.QtCore import QTimer

_SLICE_S = 0.03


class SlicedWork:
    """It runs one generator at a time, which yields wherever it may pause. Short work is done at once."""

    def __init__(self) -> None:
        self._work: Iterator[None] | None = None
        self._timer = QTimer()
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._go_on)

    @property
    def is_busy(self) -> bool:
        return self._work is not None

    def start(self, work: Iterator[None]) -> None:
        """In place of any that is not done."""
        self._work = work
        self._go_on()

    def stop(self) -> None:
        self._timer.stop()
        self._work = None

    def _go_on(self) -> None:
        work = self._work
        end = time.monotonic() + _SLICE_S
        for _ in work or ():
            if time.monotonic() > end:
                self._timer.start(0)
                return
        if self._work is work:
            self._work = None
