"""A child process whose output is read line by line, and which stops at once on Cancel. It needs no QGIS."""

from __future__ import annotations

import queue
import subprocess  # nosec B404
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

_POLL_S = 0.05
_GRACE_S = 3  # For the engine to remove what it has half written.


def run_child(
    command: Sequence[str],
    environment: Mapping[str, str],
    on_line: Callable[[str], None],
    canceled: Callable[[], bool],
    ask_to_stop: Callable[[], bool] = bool,
) -> int | None:
    """The exit status, or None if it was canceled. Raises OSError if it cannot start.

    If ``ask_to_stop`` says that it has asked, the child gets a moment to stop by itself before it is killed.
    """
    # A list of arguments and no shell. All three streams are given, since QGIS on Windows has none to inherit.
    with subprocess.Popen(  # nosec B603
        command,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    ) as process:
        lines: queue.Queue[bytes | None] = queue.Queue()

        def pump() -> None:
            with suppress(ValueError):  # The pipe is closed under it on Cancel.
                for line in process.stdout or ():
                    lines.put(line)
            lines.put(None)

        threading.Thread(target=pump, daemon=True).start()
        try:
            while not canceled():
                with suppress(queue.Empty):
                    line = lines.get(timeout=_POLL_S)
                    if line is None:
                        return process.wait()
                    on_line(line.decode("utf-8", errors="replace").rstrip())
            with suppress(subprocess.TimeoutExpired, OSError):
                process.wait(_GRACE_S if ask_to_stop() else 0)
            return None
        finally:
            process.kill()
