"""Progress and messages on their way to whichever front end is listening."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from gisrisk.catalog.language import tr


@dataclass
class Feedback:
    on_progress: Callable[[float, str], None] | None = None
    warnings: list[str] = field(default_factory=list)
    """What the user should check."""
    remarks: list[str] = field(default_factory=list)
    """How her files were understood."""

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy that is sent to another process has the messages, but not the listener."""
        return Feedback, (None, self.warnings, self.remarks)

    def progress(self, fraction: float, text: str) -> None:
        if self.on_progress:
            self.on_progress(fraction, text)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def remark(self, text: str) -> None:
        if text not in self.remarks:
            self.remarks.append(text)

    def within(self, start: float, end: float) -> "Feedback":
        """The feedback for one stage of the run: its progress from 0 to 1 counts as ``start`` to ``end``."""
        return replace(self, on_progress=lambda part, text: self.progress(start + part * (end - start), text))

    def taken(self) -> "Feedback":
        """The messages so far, which this one then no longer has."""
        messages = Feedback(None, self.warnings.copy(), self.remarks.copy())
        self.warnings.clear()
        self.remarks.clear()
        return messages

    def take_in(self, other: "Feedback", most: int = 10) -> None:
        """Add the first messages of many chunks or files, which mostly repeat each other."""
        for messages, add in ((other.warnings, self.warn), (other.remarks, self.remark)):
            for text in messages[:most]:
                add(text)
            if len(messages) > most:
                add(tr("Later parts of the record have more of the same."))
