"""Outputs appear whole or not at all: they are written to a folder beside their place, and then renamed into it."""

import os
import shutil
import signal
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import TracebackType
from typing import Self

from gisrisk.io.write.geopackage import copy_database

_PREFIX = ".gisrisk-partial-"
_ABANDONED_S = 24 * 3600


class Stage:
    def __init__(self) -> None:
        self._folders: dict[Path, Path] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        for folder in self._folders.values():
            shutil.rmtree(folder, ignore_errors=True)

    def path_for(self, target: Path) -> Path:
        """Where to write the file that is to become ``target``. Whatever is written beside it goes along."""
        if target.parent not in self._folders:
            target.parent.mkdir(parents=True, exist_ok=True)
            _sweep(target.parent)
            self._folders[target.parent] = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=target.parent))
        return self._folders[target.parent] / target.name

    def commit(self, stale: Iterable[Path]) -> None:
        """Put every staged file in place and remove the stale ones. On any failure, put everything back."""
        staged = {home / file.name: file for home, folder in self._folders.items() for file in folder.iterdir()}
        for file in staged.values():
            with file.open("rb+") as written:
                os.fsync(written.fileno())
        # A database that QGIS has open has a log beside it, which would be replayed onto a new file.
        live = [target for target in staged if target.with_name(target.name + "-wal").exists() and target.exists()]
        renamed = sorted(set(staged) - set(live), key=lambda target: target.suffix == ".shp")
        old = sorted({*renamed, *stale} - set(live), key=lambda target: target.suffix != ".shp")
        if len(renamed) == 1 and not live and [target for target in old if target.exists()] == renamed:
            old = []  # One rename replaces one file atomically.
        # A .shp leaves first and arrives last, so even a power cut never pairs new shapes with an old table.
        moves = [
            (target, self.path_for(target).with_name(f"previous-{target.name}")) for target in old if target.exists()
        ]
        moves += [(staged[target], target) for target in renamed]
        done: list[tuple[Path, Path]] = []
        with _undisturbed():
            try:
                for source, target in moves:
                    source.replace(target)
                    done.append((source, target))
                for target in live:
                    copy_database(staged[target], target)
            except BaseException:
                for source, target in reversed(done):
                    target.replace(source)
                raise


@contextmanager
def _undisturbed() -> Iterator[None]:
    """Hold back Ctrl-C and Cancel for the moment that the renames take."""
    held: list[int] = []
    handlers = {}
    with suppress(ValueError):  # Only the main thread has signals.
        for number in (signal.SIGINT, signal.SIGTERM):
            if signal.getsignal(number) is not None:
                handlers[number] = signal.signal(number, lambda caught, _: held.append(caught))
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for caught in held:
            signal.raise_signal(caught)


def _sweep(folder: Path) -> None:
    """Remove what killed runs left behind, unless it holds the only copy of an earlier output."""
    for leftover in folder.glob(f"{_PREFIX}*"):
        with suppress(OSError):
            if time.time() - leftover.stat().st_mtime > _ABANDONED_S and not any(leftover.glob("previous-*")):
                shutil.rmtree(leftover)
