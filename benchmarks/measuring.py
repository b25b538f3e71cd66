"""Time and memory of whole commands."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Collection
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

Result = TypeVar("Result")


def in_another_process(work: Callable[..., Result], *arguments: Any) -> Result:
    """For making inputs: a command's peak memory, as the system reports it, starts from its parent's."""
    with ProcessPoolExecutor(1) as pool:
        return pool.submit(work, *arguments).result()


def measure(commands: list[list[str]], folder: Path, environment: dict[str, str]) -> tuple[float, float]:
    """Seconds for all the commands, and the peak MB of the largest process."""
    for old in folder.glob("out*"):
        old.unlink()
    environment = environment | {"PYTHONDONTWRITEBYTECODE": ""}  # An installed package has its byte code.
    start, peak_kb = time.perf_counter(), 0
    for command in commands:
        with (folder / "log.txt").open("w") as log:
            process = subprocess.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log)
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"{' '.join(command)} failed:\n{(folder / 'log.txt').read_text()}")
        peak_kb = max(peak_kb, usage.ru_maxrss)
    return time.perf_counter() - start, peak_kb / 1024


def spread(ratios: Collection[float]) -> str:
    return f"{statistics.median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"


def in_turn(ours: list[str], peer: list[str], folder: Path, rounds: int) -> str:
    """Each round's ratios of time and of memory: their medians and ranges, in words."""
    taken = [[measure([words], folder, dict(os.environ)) for words in (ours, peer)] for _ in range(rounds)]
    told = []
    for at, (title, unit) in enumerate((("time", "s"), ("memory", "MB"))):
        own, theirs = ([both[side][at] for both in taken] for side in (0, 1))
        ratios = [one / other for one, other in zip(own, theirs, strict=True)]
        told.append(
            f"{title} {spread(ratios)}, {statistics.median(own):,.1f} against {statistics.median(theirs):,.1f} {unit}"
        )
    return f"{'; '.join(told)}; median of {rounds} rounds"
