"""Progress and messages on their way to whichever front end is listening."""

from collections.abc import Callable
from dataclasses import dataclass, field


@dataclass
class Feedback:
    on_progress: Callable[[float, str], None] | None = None
    warnings: list[str] = field(default_factory=list)
    """What the user should check."""
    remarks: list[str] = field(default_factory=list)
    """How her files were understood."""

    def progress(self, fraction: float, text: str) -> None:
        if self.on_progress:
            self.on_progress(fraction, text)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def remark(self, text: str) -> None:
        if text not in self.remarks:
            self.remarks.append(text)
