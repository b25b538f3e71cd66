"""One try of the engine in a child process, which answers in JSON lines. It needs no QGIS."""

from __future__ import annotations

import json
import os
import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, Protocol

from .bundled import tr
from .child import run_child
from .interpreters import Interpreter

_COPYING_PERCENT = 10  # The part of the progress bar that is used before the engine starts.


class Feedback(Protocol):
    """What is used of QgsProcessingFeedback."""

    def isCanceled(self) -> bool: ...
    def progress(self) -> float: ...
    def setProgress(self, percent: float, /) -> None: ...
    def setProgressText(self, text: str, /) -> None: ...
    def pushInfo(self, text: str, /) -> None: ...
    def pushWarning(self, text: str, /) -> None: ...
    def pushConsoleInfo(self, text: str, /) -> None: ...


def attempt(
    interpreter: Interpreter, job_file: Path | None, feedback: Feedback, reword: Callable[[str], str] = str
) -> dict[str, Any]:
    """The last message of each kind. Without success there is always an ``error`` or an ``unfit``.

    With no job, it only asks whether this Python will do. The job's folder takes the child's temporary files.
    """
    events: dict[str, Any] = {}
    other_output: list[str] = []

    def on_line(line: str) -> None:
        message = None
        with suppress(ValueError):
            message = json.loads(line) if line.startswith('{"event"') else None
        if message is None:
            other_output.append(line)
            return
        events[message["event"]] = message
        if message["event"] == "progress":
            feedback.setProgress(_COPYING_PERCENT + (100 - _COPYING_PERCENT) * message["fraction"])
            feedback.setProgressText(message["text"])
        elif message["event"] in ("info", "warning"):
            (feedback.pushInfo if message["event"] == "info" else feedback.pushWarning)(reword(message["text"]))

    def ask_to_stop() -> bool:
        """By a file, since Windows has no signal that a process can catch."""
        if job_file is None or "started" not in events:
            return False
        job_file.with_suffix(".stop").touch()
        return True

    command = interpreter.command("launch_engine.py")
    environment = interpreter.environment(os.environ)
    if job_file:
        command.append(str(job_file))
        environment["TMPDIR"] = str(job_file.parent)
    try:
        status = run_child(command, environment, on_line, feedback.isCanceled, ask_to_stop)
    except OSError as error:
        return {"unfit": {"text": tr("it cannot be started ({reason})", reason=error.strerror)}}
    last_words = "\n".join([tr("it stopped with status {status}.", status=status), *other_output[-15:]])
    if "ready" not in events:
        events.setdefault("unfit", {"text": last_words})
    elif job_file and not {"done", "unfit"} & set(events):
        events.setdefault(
            "error", {"text": tr("The engine did not finish, perhaps for lack of memory: {reason}", reason=last_words)}
        )
        if "started" in events:
            _remove_partial_outputs(job_file, events["started"]["partial"])
    return events


def _remove_partial_outputs(job_file: Path, prefix: str) -> None:
    """A child that had to be killed could not do this itself."""
    job = json.loads(job_file.read_text(encoding="utf-8"))
    for folder in {Path(path).parent for path in job.get("outputs", {}).values()}:
        for partial in folder.glob(f"{prefix}*"):
            if not any(partial.glob("previous-*")):  # That would be the only copy of an earlier output.
                shutil.rmtree(partial, ignore_errors=True)
