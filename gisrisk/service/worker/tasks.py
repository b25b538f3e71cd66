"""The three kinds of task. Importing this module loads the libraries that all of them need."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from gisrisk.inputs.feedback import Feedback
from gisrisk.service import features
from gisrisk.service.worker.batches import index_strokes
from gisrisk.service.worker.confinement import confine
from gisrisk.service.worker.file_checks import check_file
from gisrisk.service.worker.running import run_tool
from gisrisk.service.worker.uploads import index_file

__all__ = ["confine", "perform"]

_MOST_WARNINGS = 20


def perform(task: dict[str, Any], out: Path, report: Callable[[float, str], None]) -> dict[str, Any]:
    """``task["do"]`` is "run" for a tool, "index" for an upload, or "index strokes" for a batch."""
    out.mkdir(exist_ok=True)
    if task["do"] == "run":
        return run_tool(task, out, report)
    path = Path(task["path"])
    check_file(path, path.name)
    feedback = Feedback()
    index = index_file if task["do"] == "index" else index_strokes
    index(path, out / features.FILE, feedback)
    return {"warnings": feedback.warnings[:_MOST_WARNINGS]}
