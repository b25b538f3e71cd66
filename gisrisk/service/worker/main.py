"""The child's entry point. It reads task.json in its folder, and writes progress.json, outcome.json and out/."""

import gc
import json
import os
import re
import signal
import threading
import traceback
from contextlib import suppress
from pathlib import Path
from typing import Any

from gisrisk.catalog.errors import InputError, MissingLibrary
from gisrisk.inputs.feedback import Feedback
from gisrisk.service import features
from gisrisk.service.worker.batches import index_strokes
from gisrisk.service.worker.confinement import confine
from gisrisk.service.worker.file_checks import vet
from gisrisk.service.worker.uploads import index_file


def _end_with_the_server() -> None:
    """The pipe from the server closes when the server ends.

    It is moved off standard input first. On Windows a library that looks at that while it loads, as SciPy's do, waits
    for any read of it to end.
    """
    pipe = os.dup(0)
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)

    def wait() -> None:
        os.read(pipe, 1)
        os._exit(1)

    threading.Thread(target=wait, daemon=True).start()


def _write(name: str, content: Any, task: dict[str, Any]) -> None:
    """Messages name files, and a client has no business with the server's folders."""
    text = json.dumps(content)
    for folder in filter(None, (task.get("home"), str(Path.cwd()))):
        text = re.sub(re.escape(json.dumps(folder)[1:-1]) + r"((/|\\\\)[\w-]+(?=/|\\\\))*(/|\\\\)?", "", text)
    Path("partial.json").write_text(text, "utf-8")
    Path("partial.json").replace(name)


def _do(task: dict[str, Any]) -> dict[str, Any]:
    def report(fraction: float, text: str) -> None:
        with suppress(OSError):  # On Windows, while the server reads the last one.
            _write("progress.json", (int(100 * fraction), text), task)

    (out := Path("out").absolute()).mkdir(exist_ok=True)
    if task["do"] == "run":
        from gisrisk.service.worker.running import run_tool  # Only now, so that an upload does not wait for SciPy.

        return run_tool(task, out, report)
    path, feedback = Path(task["path"]), Feedback()
    vet(path, path.name)
    (index_file if task["do"] == "index" else index_strokes)(path, out / features.FILE, feedback)
    return {"warnings": feedback.warnings[:20]}


def main() -> int:
    """Not 0 if the server should log what was printed."""
    _end_with_the_server()
    task, status = json.loads(Path("task.json").read_text("utf-8")), 0
    confine()
    try:
        outcome = _do(task)
    except InputError as error:
        outcome = {"problem": (500 if isinstance(error, MissingLibrary) else 400, str(error))}
    except MemoryError:
        outcome = {"problem": (422, "It needs more memory than the server has. Split the input.")}
    except Exception as error:
        traceback.print_exc()
        unread = (400, f"The file cannot be read ({error}). Check that it opens in QGIS, and export it again.")
        outcome, status = {"problem": (500, "") if task["do"] == "run" else unread}, 1
    _write("outcome.json", outcome, task)
    return status


if __name__ == "__main__":
    # A service manager stops every process at once. The server ends this one, and puts its job back in the queue.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    gc.set_threshold(100_000)  # Reading makes millions of small lists, and none is part of a cycle.
    os._exit(main())  # Everything is written, so there is no need to wait while the libraries unload.
