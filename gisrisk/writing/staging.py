"""Outputs appear whole or not at all: they are written to a folder beside their place, and then renamed into it."""

import secrets
import shutil
import signal
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import TracebackType
from typing import Self

from gisrisk.catalog.column_names import unused
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.reading.run_records import is_database
from gisrisk.writing.flushing import flush
from gisrisk.writing.geopackage import copy_database
from gisrisk.writing.locked_files import move

_PREFIX = ".gisrisk-partial-"
_PROCESS = secrets.token_hex(3)  # Not the pid, which another computer on a shared drive may have too.
_ABANDONED_S = 24 * 3600


def own_prefix() -> str:
    """How the names of this process's partial folders start."""
    return f"{_PREFIX}{_PROCESS}-"


class Stage:
    """Write each file to ``path_for`` its target, and then ``commit``. Leaving removes whatever was not committed."""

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
            _remove_abandoned(target.parent)
            # Not mkdtemp: on Windows its owner-only permissions would follow the files out of it.
            folder = target.parent / f"{own_prefix()}{secrets.token_hex(3)}"
            folder.mkdir()
            self._folders[target.parent] = folder
        return self._folders[target.parent] / target.name

    def commit(self, stale: Iterable[Path]) -> None:
        """Put every staged file in place and remove the stale ones. On any failure, put everything back."""
        staged = {home / file.name: file for home, folder in self._folders.items() for file in folder.iterdir()}
        for file in filter(Path.is_file, staged.values()):  # A folder's files were put on the disk as they came.
            flush(file)
        # QGIS may have a database open. Windows then forbids a rename; elsewhere QGIS would go on showing the old file.
        databases = [target for target in staged if is_database(target)]
        # A .shp leaves first and arrives last, so even a power cut never pairs new shapes with an old table.
        arriving = sorted(set(staged) - set(databases), key=lambda target: target.suffix == ".shp")
        leaving = [target for target in {*arriving, *stale} - set(databases) if target.exists()]
        leaving.sort(key=lambda target: target.suffix != ".shp")
        if len(arriving) == 1 and leaving == arriving and not databases:
            leaving = []  # One rename replaces one file atomically.
        moves = [(target, self._previous(target)) for target in leaving]
        moves += [(staged[target], target) for target in arriving]
        done: list[tuple[Path, Path]] = []
        with _signals_held_back():
            try:
                for source, target in moves:
                    move(source, target)
                    done.append((source, target))
                self._update_databases(databases)
            except BaseException:
                for source, target in reversed(done):
                    move(target, source)
                raise

    def keep_aside(self, name: str) -> list[Path]:
        """After a failed commit: give each partial folder a name that the user can find, and tell where they are."""
        kept = []
        for home, folder in self._folders.items():
            with suppress(OSError):
                aside = home / unused(name, [path.name for path in home.iterdir()])
                move(folder, aside)
                kept.append(aside)
        return kept

    def _previous(self, target: Path) -> Path:
        return self.path_for(target).with_name(f"previous-{target.name}")

    def _update_databases(self, targets: list[Path]) -> None:
        """Each is one transaction, so only those before the last need a copy to go back to."""
        updated = []
        try:
            for target in targets:
                if target != targets[-1]:
                    copy_database(target, self._previous(target))
                copy_database(self.path_for(target), target)
                updated.append(target)
        except BaseException:
            for target in updated:
                copy_database(self._previous(target), target)
                self._previous(target).unlink()
            raise


@contextmanager
def staged_file(target: Path) -> Iterator[Path]:
    """Where to write one file that is to become ``target``. It is put in place when the block ends."""
    try:
        with Stage() as stage:
            yield stage.path_for(target.absolute())
            stage.commit(stale=[])
    except OSError as error:
        raise InputError(
            tr(
                "{file} cannot be written: {reason}. Close it, or choose another folder.",
                file=target,
                reason=error.strerror,
            )
        ) from None


@contextmanager
def _signals_held_back() -> Iterator[None]:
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


def _remove_abandoned(folder: Path) -> None:
    """Remove what killed runs left behind, unless it holds the only copy of an earlier output."""
    for leftover in folder.glob(f"{_PREFIX}*"):
        with suppress(OSError):
            if time.time() - leftover.stat().st_mtime > _ABANDONED_S and not any(leftover.glob("previous-*")):
                shutil.rmtree(leftover)
