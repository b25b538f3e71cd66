"""The records of the runs that wrote a GeoPackage."""

import json
import sqlite3
from pathlib import Path
from typing import Any

RECORD = "gisrisk_run"


def is_database(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(16) == b"SQLite format 3\0"


def runs_in(database: sqlite3.Connection) -> list[dict[str, Any]]:
    if not database.execute("SELECT 1 FROM sqlite_master WHERE name = ?", (RECORD,)).fetchone():
        return []
    return [json.loads(text) for (text,) in database.execute("SELECT record FROM gisrisk_run")]
