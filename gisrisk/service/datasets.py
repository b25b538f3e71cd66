"""Data sets: each upload as it came, which the tools read, and its features, which clients read."""

import re
import sqlite3
import sys
import threading
import uuid
from pathlib import Path

from gisrisk.catalog.errors import listing
from gisrisk.service import features, stroke_records
from gisrisk.service.archive_checks import check_archive
from gisrisk.service.config import Config
from gisrisk.service.errors import Problem
from gisrisk.service.filters import Period
from gisrisk.service.store import Store, link_or_copy, move_durably, remove_folder
from gisrisk.service.worker_pool import WorkerPool

ENDINGS = (
    "gpkg", "zip", "geojson", "json", "csv", "tsv", "txt", "gz", "xlsx", "parquet", "tif", "tiff", "toml", "pbf",
)  # fmt: skip
FILE_NAME = rf"^[A-Za-z0-9][A-Za-z0-9_.-]{{0,99}}\.({'|'.join(ENDINGS)})$"
RECORD_NAME = r"^[A-Za-z0-9][A-Za-z0-9_-]{0,99}$"


def check_name(name: str, *, is_record: bool) -> None:
    if not re.fullmatch(RECORD_NAME if is_record else FILE_NAME, name):
        rule = "no ending" if is_record else f"one of these endings: {listing(ENDINGS, 20)}. Zip a shapefile"
        raise Problem(400, f'"{name}" cannot be the name. Use up to 100 letters, digits, _ and -, with {rule}.')


def names_record(name: str) -> bool:
    """A record of strokes has a name with no ending."""
    return "." not in name


class Datasets:
    def __init__(self, store: Store, workers: WorkerPool, config: Config) -> None:
        self._store = store
        self._workers = workers
        self._config = config
        self.lock = threading.RLock()
        """Whoever holds it sees no data set change."""
        for name in self.names():
            self._add_missing_indexes(name)

    def _add_missing_indexes(self, name: str) -> None:
        """Release 23b6934 wrote neither index. It can still open a folder that has them, and add to it."""
        folder = self.folder(name)
        try:
            if names_record(name):
                stroke_records.index_batches(folder)
            with features.connect(folder / features.FILE) as database, database:
                count = features.unindexed_count(database)
                if count:
                    print(f"gisrisk: indexing {count:,} features of {name}. This is done once.", file=sys.stderr)
                    features.index_places(database)
        except (Problem, sqlite3.Error) as error:  # One damaged data set must not keep the others from being served.
            print(f"gisrisk: {name} could not be indexed ({error}).", file=sys.stderr)

    def names(self) -> list[str]:
        return [name for (name,) in self._store.query("SELECT name FROM datasets ORDER BY name")]

    def folder(self, name: str) -> Path:
        folder = self._find(name)
        if folder is None:
            raise Problem(404, f'There is no data set "{name}".')
        return folder

    def _find(self, name: str) -> Path | None:
        rows = self._store.query("SELECT folder FROM datasets WHERE name = ?", name)
        return self._store.datasets / rows[0][0] if rows else None

    def put(self, name: str, body: Path) -> tuple[bool, list[str]]:
        """Store an upload. Returns whether the name is new, and any warnings. ``body`` is alone in a scratch folder."""
        staged = body.with_name("out")
        warnings = self._read_in_worker("index", body, staged / "files" / name, label=name)
        with self.lock:
            is_new = self._find(name) is None
            self._move_in(name, staged)
        return is_new, warnings

    def append(self, name: str, body: Path) -> tuple[int, list[str]]:
        """Add a batch to a record. Returns how many strokes are new, and any warnings."""
        staged = body.with_name("out")
        batch = staged / "files" / ("batch.json" if _looks_like_json(body) else "batch.txt")
        warnings = self._read_in_worker("index strokes", body, batch, label="the batch")
        with self.lock:
            stored = self._find(name)
            record = stored or body.with_name("record")
            if not stored:
                stroke_records.create(record)
            added = stroke_records.append(record, batch, staged / features.FILE, self._store.quota)
            if not stored:
                self._move_in(name, record)
        return added, warnings

    def _read_in_worker(self, action: str, body: Path, path: Path, label: str) -> list[str]:
        """Move the body to ``path``, have a worker write its features to out/ beside it, and return any warnings."""
        if not body.stat().st_size:
            raise Problem(400, "The body is empty. Send the file's bytes as the body, not as a form.")
        path.parent.mkdir(parents=True)
        body.replace(path)
        unpacked_bytes = check_archive(path, label, self._config.unpacked_bytes)
        task = {"do": action, "path": str(path), "unpacked_bytes": unpacked_bytes or path.stat().st_size}
        return self._workers.run_now(task, body.parent)["warnings"]

    def _move_in(self, name: str, staged: Path) -> None:
        replaced = self._find(name)
        folder_name = uuid.uuid4().hex
        with self._store.quota.claim_for(staged):
            move_durably(staged, self._store.datasets / folder_name)
        self._store.query("INSERT OR REPLACE INTO datasets VALUES (?, ?)", name, folder_name)
        if replaced:
            remove_folder(replaced)

    def delete(self, name: str) -> None:
        with self.lock:
            folder = self.folder(name)
            self._store.query("DELETE FROM datasets WHERE name = ?", name)
            remove_folder(folder)

    def snapshot(self, name: str, target: Path, period: Period | None = None) -> None:
        """Give a job the data set as it is now, whatever happens to it later. ``period`` picks a record's batches."""
        with self.lock:
            folder = self.folder(name)
            if names_record(name):
                for batch_name in stroke_records.batch_names(folder, period):
                    link_or_copy(folder / "files" / batch_name, target / batch_name)
            elif period:
                raise Problem(400, f'"{name}" is an upload. Only a record of strokes can be read around a period.')
            else:
                link_or_copy(folder / "files" / name, target)


def _looks_like_json(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(1000).lstrip(b"\xef\xbb\xbf \t\r\n").startswith((b"{", b"["))
