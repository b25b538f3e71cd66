"""A worker process: it loads the libraries, and then waits for tasks.

The server sends the path of a folder that holds ``task.json``. The worker answers with JSON messages: any number of
``{"progress": [percent, text]}``, and then one ``{"outcome": ...}``. Its results are in the folder's ``out/``.

This module imports nothing heavy, so that a new process can set its signals aside before the libraries load.
"""

import gc
import importlib
import json
import multiprocessing
import os
import re
import signal
import tempfile
import threading
import traceback
from collections.abc import Iterator
from contextlib import ExitStack, chdir, contextmanager, redirect_stderr, redirect_stdout, suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from gisrisk.catalog.errors import InputError, MissingLibrary
from gisrisk.tools import TOOLS

TASK_FILE = "task.json"
LOG_FILE = "log.txt"
TASKS_MODULE = "gisrisk.service.worker.tasks"
TOOL_MODULES = tuple(tool.function.rpartition(".")[0] for tool in TOOLS.values())


def work(server: Connection) -> None:
    # Ctrl-C and a service manager signal every process at once. The server ends this one, and queues its job again.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    gc.set_threshold(100_000)  # Reading makes millions of small lists, and none is part of a cycle.
    _load_libraries(server)
    with suppress(EOFError, ConnectionError):
        while True:
            folder = Path(json.loads(server.recv_bytes()))
            _answer(server, folder)


def _end_with_the_server() -> None:
    """This waits on the process and not on standard input, where on Windows it would hang SciPy as that loads."""
    server_process = multiprocessing.parent_process()
    if server_process:
        server_process.join()
        # On Windows any signal means TerminateProcess. os._exit is ExitProcess, which can wait for ever for a lock
        # that the main thread held, as while it loads a library.
        os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))


def _load_libraries(server: Connection) -> None:
    """The tools are loaded only for as long as no task is waiting. A forked worker has them all already."""
    importlib.import_module(TASKS_MODULE).confine()
    for module in TOOL_MODULES:
        if server.poll():
            break
        with suppress(ImportError, MissingLibrary):  # The job that needs the library will report it.
            importlib.import_module(module)
    gc.freeze()  # The collector need not visit the libraries' objects again.


def _answer(server: Connection, folder: Path) -> None:
    task = json.loads((folder / TASK_FILE).read_text("utf-8"))
    private_folders = [task["home"], str(folder)] if "home" in task else [str(folder)]
    sending = threading.Lock()  # A tool may report from several threads.

    def send(message: dict[str, Any]) -> None:
        with sending:
            server.send_bytes(_without_folders(json.dumps(message), private_folders).encode())

    def report(fraction: float, text: str) -> None:
        send({"progress": (int(100 * fraction), text)})

    report(0, "Starting")
    with _working_in(folder):
        try:
            outcome = importlib.import_module(TASKS_MODULE).perform(task, folder / "out", report)
        except Exception as error:
            outcome = _failure(task, error)
    send({"outcome": outcome})


def _failure(task: dict[str, Any], error: Exception) -> dict[str, Any]:
    """``fault`` tells the server to log what the worker printed."""
    if isinstance(error, MissingLibrary):
        return {"problem": (500, str(error))}
    if isinstance(error, InputError):
        return {"problem": (400, str(error))}
    if isinstance(error, MemoryError):
        return {"problem": (422, "It needs more memory than the server has. Split the input.")}
    traceback.print_exception(error)
    if task["do"] == "run":
        return {"problem": (500, ""), "fault": True}
    detail = f"The file cannot be read ({error}). Check that it opens in QGIS, and export it again."
    return {"problem": (400, detail), "fault": True}


def _without_folders(json_text: str, folders: list[str]) -> str:
    """Messages name files, and a client has no business with the server's folders.

    >>> _without_folders('"/data/jobs/1f/in/vaults/a.csv has no rows"', ["/data/jobs/1f"])
    '"a.csv has no rows"'
    """
    slash = r"(?:/|\\\\)"
    subfolders = rf"(?:{slash}[\w-]+(?={slash}))*{slash}?"
    for folder in folders:
        json_text = re.sub(re.escape(json.dumps(folder)[1:-1]) + subfolders, "", json_text)
    return json_text


@contextmanager
def _working_in(folder: Path) -> Iterator[None]:
    """Temporary files and printed text go to the task's folder. It is let go afterwards, so Windows can remove it."""
    os.environ["TMPDIR"] = tempfile.tempdir = str(folder)
    with ExitStack() as stack:
        log = stack.enter_context((folder / LOG_FILE).open("w", buffering=1, encoding="utf-8", errors="replace"))
        stack.enter_context(chdir(folder))
        stack.enter_context(redirect_stdout(log))
        stack.enter_context(redirect_stderr(log))
        nowhere = stack.enter_context(Path(os.devnull).open("wb"))
        for descriptor in (1, 2):  # Compiled libraries print to these directly.
            os.dup2(log.fileno(), descriptor)
            stack.callback(os.dup2, nowhere.fileno(), descriptor)
        yield
