"""The limit on the size of the data folder."""

import os
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from gisrisk.service.config import MB
from gisrisk.service.errors import Problem


class DiskQuota:
    """Whatever is to be stored claims its room first. With a limit of 0 everything fits.

    Walking the folder at every claim would be slow. So claims are added up, removals are ignored, and the folder is
    measured again only when that sum would refuse something.
    """

    def __init__(self, stored_paths: Iterable[Path], limit_mb: float) -> None:
        self._stored_paths = tuple(stored_paths)
        self._limit_bytes = int(limit_mb * MB)
        self._lock = threading.RLock()
        self._most_used_bytes = self._measure() if limit_mb else 0

    def check(self, size_bytes: int, written_bytes: int = 0) -> None:
        """Refuse a size that would not fit now. ``written_bytes`` is the part of it that is in the folder already."""
        if not self._limit_bytes:
            return
        with self._lock:
            if self._most_used_bytes + size_bytes <= self._limit_bytes:
                return
            self._most_used_bytes = self._measure() - written_bytes
            free_bytes = max(self._limit_bytes - self._most_used_bytes, 0)
        if size_bytes > free_bytes:
            raise Problem(
                507,
                f"This needs at least {size_bytes / MB:,.2f} MB, and the data folder has {free_bytes / MB:,.2f} MB "
                f"left of its {self._limit_bytes / MB:,g} MB. Nothing of it was stored. Remove data sets or jobs, or "
                "raise the service's --data-mb.",
            )

    def check_folder(self, folder: Path) -> None:
        """Refuse work whose scratch folder has outgrown the room that is left."""
        if self._limit_bytes:
            self.check(_new_bytes(folder))

    @contextmanager
    def claim(self, size_bytes: int, written_bytes: int = 0) -> Iterator[None]:
        """Store the files inside the ``with`` block, so that two claims cannot be given the same room."""
        if not self._limit_bytes:
            yield
            return
        with self._lock:
            self.check(size_bytes, written_bytes)
            self._most_used_bytes += size_bytes
            yield

    @contextmanager
    def claim_for(self, staged: Path, extra_bytes: int = 0) -> Iterator[None]:
        """Claim the room for a file or a folder that is about to be moved in."""
        with self.claim(_new_bytes(staged) + extra_bytes if self._limit_bytes else 0):
            yield

    def _measure(self) -> int:
        """A file with several names counts once."""
        files = [file for path in self._stored_paths for file in _files_in(path)]
        linked = {(file.st_dev, file.st_ino): file.st_size for file in files if file.st_nlink > 1}
        return sum(linked.values()) + sum(file.st_size for file in files if file.st_nlink <= 1)


def _new_bytes(path: Path) -> int:
    """A second name for a stored file takes no room."""
    return sum(file.st_size for file in _files_in(path) if file.st_nlink <= 1)


def _files_in(path: Path) -> Iterator[os.stat_result]:
    """Files may be removed while they are counted."""
    files = [path] if path.is_file() else (Path(folder, name) for folder, _, names in os.walk(path) for name in names)
    for file in files:
        with suppress(OSError):
            yield file.stat()
