"""Data sets: each upload as it came, which the tools read, and its features, which clients read."""

import re
import sqlite3
import threading
import uuid
from contextlib import closing
from pathlib import Path
from typing import Any

from gisrisk.catalog.errors import listing
from gisrisk.service import features
from gisrisk.service.archive_checks import check_packing
from gisrisk.service.config import Config
from gisrisk.service.errors import Problem
from gisrisk.service.store import Store, keep, link, remove
from gisrisk.service.worker_pool import Children

ENDINGS = (
    "gpkg", "zip", "geojson", "json", "csv", "tsv", "txt", "gz", "xlsx", "parquet", "tif", "tiff", "toml", "pbf",
)  # fmt: skip
FILE_NAME = rf"^[A-Za-z0-9][A-Za-z0-9_.-]{{0,99}}\.({'|'.join(ENDINGS)})$"
RECORD_NAME = r"^[A-Za-z0-9][A-Za-z0-9_-]{0,99}$"


def check_name(name: str, *, is_record: bool) -> None:
    if not re.fullmatch(RECORD_NAME if is_record else FILE_NAME, name):
        rule = "no ending" if is_record else f"one of these endings: {listing(ENDINGS, 20)}. Zip a shapefile"
        raise Problem(400, f'"{name}" cannot be the name. Use up to 100 letters, digits, _ and -, with {rule}.')


class Datasets:
    def __init__(self, store: Store, children: Children, config: Config) -> None:
        self._store, self._children, self._config = store, children, config
        self.lock = threading.RLock()
        """Whoever holds it sees no data set change."""

    def names(self) -> list[str]:
        return [name for (name,) in self._store.query("SELECT name FROM datasets ORDER BY name")]

    def folder(self, name: str) -> Path:
        if (folder := self._find(name)) is None:
            raise Problem(404, f'There is no data set "{name}".')
        return folder

    def _find(self, name: str) -> Path | None:
        rows = self._store.query("SELECT folder FROM datasets WHERE name = ?", name)
        return self._store.datasets / rows[0][0] if rows else None

    def layers(self, name: str) -> list[dict[str, Any]]:
        with self.lock:
            return features.layers_in(self.folder(name) / features.FILE)

    def put(self, name: str, body: Path) -> tuple[bool, list[str]]:
        """Whether the name is new, and any warnings. ``body`` is alone in a scratch folder."""
        staged, warnings = self._read(body, name, name, "index")
        with self.lock:
            return self._place(name, staged), warnings

    def append(self, name: str, body: Path) -> tuple[int, list[str]]:
        """How many strokes are new, and any warnings. A batch with none is not kept."""
        with body.open("rb") as file:
            suffix = ".json" if file.read(1000).lstrip(b"\xef\xbb\xbf \t\r\n")[:1] in (b"{", b"[") else ".txt"
        staged, warnings = self._read(body, "the batch", f"batch{suffix}", "index strokes")
        with self.lock:
            if is_new := (folder := self._find(name)) is None:
                (folder := body.with_name("record") / "files").mkdir(parents=True)
                features.create((folder := folder.parent) / features.FILE).close()
            with closing(sqlite3.connect(folder / features.FILE, timeout=60)) as database:
                if added := features.take_in(database, staged / features.FILE):
                    part = f"{database.execute('SELECT count(*) + 1 FROM files').fetchone()[0]:06}{suffix}"
                    keep(staged / "files" / f"batch{suffix}", folder / "files" / part)
                    database.execute("INSERT INTO files VALUES (?)", (part,))
                    database.commit()
            if is_new:
                self._place(name, folder)
        return added, warnings

    def _read(self, body: Path, label: str, file_name: str, do: str) -> tuple[Path, list[str]]:
        if not body.stat().st_size:
            raise Problem(400, "The body is empty. Send the file's bytes as the body, not as a form.")
        (staged := body.with_name("out") / "files").mkdir(parents=True)
        path = body.replace(staged / file_name)
        check_packing(path, label, self._config.unpacked_bytes)
        return staged.parent, self._children.run_now({"do": do, "path": str(path)}, body.parent)["warnings"]

    def _place(self, name: str, staged: Path) -> bool:
        earlier = self._find(name)
        keep(staged, self._store.datasets / (key := uuid.uuid4().hex))
        self._store.query("INSERT OR REPLACE INTO datasets VALUES (?, ?)", name, key)
        if earlier:
            remove(earlier)
        return earlier is None

    def delete(self, name: str) -> None:
        with self.lock:
            folder = self.folder(name)
            self._store.query("DELETE FROM datasets WHERE name = ?", name)
            remove(folder)

    def snapshot(self, name: str, target: Path) -> None:
        """Give a job the data set as it is now, whatever happens to it later."""
        with self.lock:
            folder = self.folder(name)
            if "." in name:
                link(folder / "files" / name, target)
                return
            with closing(sqlite3.connect(folder / features.FILE, timeout=60)) as database:
                for (part,) in database.execute("SELECT name FROM files").fetchall():
                    link(folder / "files" / part, target / part)
