"""A SQLite file of features in WGS 84, as GeoJSON text, with the columns and the indexes by which they are picked."""

import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

from gisrisk.service.errors import Problem

FILE = "features.sqlite"
DAY_NS = 86_400 * 10**9
EXTENT = "min(west), min(south), max(east), max(north)"

# time is nanoseconds from 1970 in UTC. identity tells a stroke from every other. files lists a record's batches.
_SCHEMA = """
CREATE TABLE layers (number INTEGER PRIMARY KEY, name TEXT, count INTEGER, west, south, east, north, first, last);
CREATE TABLE features (
    layer INTEGER, id INTEGER, west REAL, south REAL, east REAL, north REAL, time INTEGER, identity BLOB,
    geometry TEXT, properties TEXT, PRIMARY KEY (layer, id)
);
CREATE INDEX features_by_time ON features (layer, time);
CREATE INDEX features_by_identity ON features (identity) WHERE identity IS NOT NULL;
CREATE TABLE files (name TEXT PRIMARY KEY);
"""
_CACHE_KB = 64_000  # For writing. Indexes are filled in no order, and SQLite's own 2 MB would hold little of them.


def create(path: Path) -> sqlite3.Connection:
    """For a file in a scratch folder. It need not survive a crash, and is flushed when it is moved into place."""
    database = sqlite3.connect(path)
    database.executescript(
        f"""PRAGMA synchronous = OFF; PRAGMA journal_mode = MEMORY; PRAGMA cache_size = -{_CACHE_KB};
        BEGIN; {_SCHEMA} COMMIT;"""
    )
    return database


def connect(path: Path) -> closing[sqlite3.Connection]:
    """For a stored file."""
    try:
        # Not read-only, even to read: a journal that an interrupted append left must be rolled back.
        return closing(sqlite3.connect(f"{uri_of(path)}?mode=rw", timeout=60, uri=True))
    except sqlite3.OperationalError:
        raise Problem(404, "The collection has just been replaced or removed.") from None


def uri_of(path: Path) -> str:
    """SQLite refuses a host, as in file://server/share, and takes file:////server/share."""
    uri = path.absolute().as_uri()
    return uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)


def finish_layer(database: sqlite3.Connection, number: int, name: str) -> None:
    """Note a layer's count and extent, once its features are in."""
    database.execute(
        f"INSERT INTO layers SELECT ?1, ?2, count(*), {EXTENT}, min(time), max(time) FROM features WHERE layer = ?1",
        (number, name),
    )


def layers_in(path: Path) -> list[dict[str, Any]]:
    with connect(path) as database:
        database.row_factory = sqlite3.Row
        return [dict(row) for row in database.execute("SELECT * FROM layers ORDER BY number")]


def index_places(database: sqlite3.Connection) -> None:
    """Add the features that it lacks to ``places``, an R-tree of longitude, latitude and day. The caller commits.

    A feature with no place matches any box, and one with no time any period, so they span the whole of those axes.
    """
    if not unindexed_count(database):
        return
    database.execute(f"PRAGMA cache_size = -{_CACHE_KB}")
    database.execute("CREATE VIRTUAL TABLE IF NOT EXISTS places USING rtree(id, west, east, south, north, first, last)")
    database.execute(
        f"""INSERT INTO places
        SELECT rowid, ifnull(west, -360), ifnull(east, 360), ifnull(south, -90), ifnull(north, 90),
            ifnull(time / {DAY_NS}.0, -1e6), ifnull(time / {DAY_NS}.0, 1e6)
        FROM main.features WHERE rowid > ?""",
        (_last_indexed_row(database),),
    )


def unindexed_count(database: sqlite3.Connection) -> int:
    """How many features ``index_places`` has yet to add. A file of tables with no geometry needs no such index."""
    if not database.execute("SELECT 1 FROM main.layers WHERE west IS NOT NULL").fetchone():
        return 0
    (last_row,) = database.execute("SELECT max(rowid) FROM main.features").fetchone()
    return last_row - _last_indexed_row(database)


def has_place_index(database: sqlite3.Connection) -> bool:
    return _last_indexed_row(database) > 0 and not unindexed_count(database)


def _last_indexed_row(database: sqlite3.Connection) -> int:
    if not database.execute("SELECT 1 FROM main.sqlite_master WHERE name = 'places'").fetchone():
        return 0
    # The R-tree itself would read every entry to answer. This is its own table of them, in order.
    return database.execute("SELECT ifnull(max(rowid), 0) FROM main.places_rowid").fetchone()[0]
