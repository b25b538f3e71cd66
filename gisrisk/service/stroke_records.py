"""A record of strokes: a data set that grows by batches.

Its folder holds each batch as it came, in ``files/``, and the distinct strokes of all of them as features.
"""

import sqlite3
from pathlib import Path

from gisrisk.service import features
from gisrisk.service.disk_quota import DiskQuota
from gisrisk.service.filters import Period
from gisrisk.service.store import move_durably


def create(folder: Path) -> None:
    (folder / "files").mkdir(parents=True)
    features.create(folder / features.FILE).close()
    index_batches(folder)


def index_batches(folder: Path) -> None:
    """Note the period of each batch that has none noted. All that is known of those is that they lie in the record."""
    with features.connect(folder / features.FILE) as database, database:
        database.execute("CREATE TABLE IF NOT EXISTS periods (name TEXT PRIMARY KEY, first INTEGER, last INTEGER)")
        database.execute("INSERT OR IGNORE INTO periods SELECT files.name, first, last FROM files, layers")


def append(folder: Path, batch: Path, batch_features: Path, quota: DiskQuota) -> int:
    """Add a batch, whole or not at all, and return how many of its strokes are new. A batch with none is not kept."""
    path = folder / features.FILE
    with features.connect(path) as database:
        database.execute("ATTACH ? AS batch", (str(batch_features),))
        bytes_before = _size_bytes(database)
        added = _add_new_strokes(database)
        if not added:
            return 0
        (number,) = database.execute("SELECT count(*) + 1 FROM main.files").fetchone()
        name = f"{number:06}{batch.suffix}"
        database.execute("INSERT INTO main.files VALUES (?)", (name,))
        database.execute("INSERT INTO main.periods SELECT ?, first, last FROM batch.layers", (name,))
        features.index_places(database)
        growth_bytes = _size_bytes(database) - bytes_before + batch.stat().st_size
        # SQLite writes part of a large transaction before the commit, and takes it back if there is none.
        with quota.claim(growth_bytes, written_bytes=path.stat().st_size - bytes_before):
            move_durably(batch, folder / "files" / name)
            database.commit()
    return added


def batch_names(folder: Path, period: Period | None) -> list[str]:
    """All the batches, or those that may have a stroke in a period.

    Where they do not reach to one end of it, the next batch beyond that end comes too. A tool can then tell a quiet
    spell from a record that stops short.
    """
    with features.connect(folder / features.FILE) as database:
        if period is None:
            return [name for (name,) in database.execute("SELECT name FROM files")]
        rows = database.execute(
            """SELECT name FROM files LEFT JOIN periods USING (name)
            WHERE first IS NULL OR (last >= :first_ns AND first <= :last_ns)
            UNION SELECT * FROM (SELECT name FROM periods WHERE first <= :first_ns ORDER BY last DESC LIMIT 1)
            UNION SELECT * FROM (SELECT name FROM periods WHERE last >= :last_ns ORDER BY first LIMIT 1)""",
            period._asdict(),
        )
        return [name for (name,) in rows]


def _add_new_strokes(database: sqlite3.Connection) -> int:
    (count_before,) = database.execute("SELECT ifnull(max(id), 0) FROM main.features WHERE layer = 0").fetchone()
    added = database.execute(
        """INSERT INTO main.features
        SELECT 0, ? + row_number() OVER (ORDER BY id), west, south, east, north, time, identity, geometry, properties
        FROM batch.features AS new WHERE id IN (SELECT min(id) FROM batch.features GROUP BY identity)
        AND NOT EXISTS (SELECT 1 FROM main.features AS old WHERE old.identity = new.identity)""",
        (count_before,),
    ).rowcount
    database.execute(
        f"""INSERT OR REPLACE INTO main.layers SELECT 0, '', ?, {features.EXTENT}, min(first), max(last)
        FROM (SELECT * FROM main.layers UNION ALL SELECT * FROM batch.layers)""",
        (count_before + added,),
    )
    return added


def _size_bytes(database: sqlite3.Connection) -> int:
    (page_count,) = database.execute("PRAGMA main.page_count").fetchone()
    (page_bytes,) = database.execute("PRAGMA main.page_size").fetchone()
    return page_count * page_bytes
