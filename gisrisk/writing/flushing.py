"""Put a written file on the disk, so that it outlasts a power cut."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path


def flush(path: Path) -> None:
    with path.open("rb+") as written:
        os.fsync(written.fileno())


@contextmanager
def flushing_meanwhile(path: Path) -> Iterator[Callable[[], None]]:
    """Gives a function that starts to flush what the file has so far. That leaves the last flush little to wait for."""
    started: list[Future[None]] = []
    with ThreadPoolExecutor(1) as thread:
        yield lambda: started.append(thread.submit(flush, path))
    for flushing in started:
        flushing.result()  # Linux reports a failed write to one flush only.
