"""The data folder. Files reach the disk before the row that names them, so whatever a row names is whole."""

import os
import shutil
import sqlite3
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from gisrisk.catalog.errors import InputError
from gisrisk.service.disk_quota import DiskQuota

FORMAT = 1
"""The version of the folder: this database, the layout, and each ``features.sqlite``."""

_DATABASE = "service.sqlite"
_SCHEMA = f"""
BEGIN;
CREATE TABLE datasets (name TEXT PRIMARY KEY, folder TEXT NOT NULL);
CREATE TABLE jobs (
    number INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, tool TEXT NOT NULL, call TEXT NOT NULL, status TEXT NOT NULL,
    attempts INTEGER NOT NULL DEFAULT 0, created REAL NOT NULL, started REAL, finished REAL, outcome TEXT
);
CREATE INDEX jobs_by_status ON jobs (status);
PRAGMA user_version = {FORMAT};
COMMIT;
"""


class Store:
    def __init__(self, folder: Path, limit_mb: float) -> None:
        self.folder = folder.expanduser().resolve()
        self.datasets = self.folder / "datasets"
        self.jobs = self.folder / "jobs"
        self._scratch = self.folder / "scratch"
        self.lock = threading.RLock()
        try:
            self._open_database()
            self._check_format()
            self._remove_leftovers()
        except (OSError, sqlite3.Error) as error:
            reason = "another gisrisk serve is using it" if "locked" in str(error) else error
            raise InputError(f"{folder} cannot be the data folder: {reason}. Give another with --data.") from None
        database_files = (self.folder / _DATABASE, self.folder / f"{_DATABASE}-journal")
        self.quota = DiskQuota((self.datasets, self.jobs, *database_files), limit_mb)

    def _open_database(self) -> None:
        """The database stays locked, which keeps a second service out of the folder."""
        self.folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        self._database = sqlite3.connect(
            self.folder / _DATABASE, timeout=1, isolation_level=None, check_same_thread=False
        )
        self._database.row_factory = sqlite3.Row
        self._database.executescript(
            "PRAGMA locking_mode = EXCLUSIVE; PRAGMA synchronous = FULL; BEGIN EXCLUSIVE; COMMIT;"
        )

    def _check_format(self) -> None:
        version = self.query("PRAGMA user_version")[0][0]
        if version > FORMAT:
            raise InputError(f"{self.folder} is version {version}, and this gisrisk reads up to {FORMAT}. Upgrade it.")
        if version:
            return
        # What no row names is deleted, so a folder that the user made must never be taken for ours.
        for path in (self.datasets, self.jobs, self._scratch):
            if path.exists():
                raise InputError(f"{path} was not made by this service. Give an empty folder with --data.")
        self._database.executescript(_SCHEMA)

    def _remove_leftovers(self) -> None:
        rows = self.query("SELECT folder FROM datasets UNION SELECT id FROM jobs WHERE status != 'dismissed'")
        in_use = {name for (name,) in rows}
        for parent in (self.datasets, self.jobs, self._scratch):
            parent.mkdir(exist_ok=True)
            for path in parent.iterdir():
                if path.name not in in_use:
                    remove_folder(path)

    def query(self, sql: str, *values: Any) -> list[sqlite3.Row]:
        with self.lock:
            return self._database.execute(sql, values).fetchall()

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """A folder for work in progress. It is on the same disk, so that what is finished can be moved in at once."""
        folder = self._scratch / uuid.uuid4().hex
        folder.mkdir()
        try:
            yield folder
        finally:
            remove_folder(folder)


def remove_folder(folder: Path) -> None:
    """What cannot be removed now is removed at the next start."""
    shutil.rmtree(folder, ignore_errors=True)


def move_durably(source: Path, target: Path) -> None:
    """Move a file or a folder into place, and wait until the disk has it."""
    for path in (*source.rglob("*"), source):
        _flush(path)
    source.replace(target)
    _flush(target.parent)


def link_or_copy(source: Path, target: Path) -> None:
    """Stored files never change, so a second name is as good as a copy."""
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)


def _flush(path: Path) -> None:
    if path.is_dir() and os.name == "nt":  # Windows cannot open a folder.
        return
    handle = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(handle)
    finally:
        os.close(handle)
