"""A file of features in WGS 84, as GeoJSON text, with the columns by which they are picked."""

import json
import sqlite3
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import shapely

from gisrisk.service.errors import Problem

FILE = "features.sqlite"
Box = tuple[float, float, float, float]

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
_EXTENT = "min(west), min(south), max(east), max(north)"
_FEATURE = """'{"type":"Feature","id":' || id || ',"geometry":' || ifnull(geometry, 'null') || ',"properties":'
    || properties || '}'"""


def create(path: Path) -> sqlite3.Connection:
    database = sqlite3.connect(path)
    database.executescript(f"BEGIN; {_SCHEMA} COMMIT;")
    return database


def describe(database: sqlite3.Connection, number: int, name: str) -> None:
    """Note a layer's count and extent, once its features are in."""
    database.execute(
        f"INSERT INTO layers SELECT ?1, ?2, count(*), {_EXTENT}, min(time), max(time) FROM features WHERE layer = ?1",
        (number, name),
    )


def take_in(database: sqlite3.Connection, batch: Path) -> int:
    """Add a batch's strokes that are not there yet, after the others, and count them. The caller commits."""
    database.execute("ATTACH ? AS batch", (str(batch),))
    (had,) = database.execute("SELECT ifnull(max(id), 0) FROM main.features WHERE layer = 0").fetchone()
    added = database.execute(
        """INSERT INTO main.features
        SELECT 0, ? + row_number() OVER (ORDER BY id), west, south, east, north, time, identity, geometry, properties
        FROM batch.features AS new WHERE id IN (SELECT min(id) FROM batch.features GROUP BY identity)
        AND NOT EXISTS (SELECT 1 FROM main.features AS old WHERE old.identity = new.identity)""",
        (had,),
    ).rowcount
    database.execute(
        f"""INSERT OR REPLACE INTO main.layers SELECT 0, '', ?, {_EXTENT}, min(first), max(last)
        FROM (SELECT * FROM main.layers UNION ALL SELECT * FROM batch.layers)""",
        (had + added,),
    )
    return added


def uri_of(path: Path) -> str:
    """SQLite refuses a host, as in file://server/share, and takes file:////server/share."""
    uri = path.absolute().as_uri()
    return uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)


def _opened(path: Path) -> closing[sqlite3.Connection]:
    try:
        # Not read-only: a journal that an interrupted append left must be rolled back.
        return closing(sqlite3.connect(f"{uri_of(path)}?mode=rw", timeout=60, uri=True))
    except sqlite3.OperationalError:
        raise Problem(404, "The collection has just been replaced or removed.") from None


def layers_in(path: Path) -> list[dict[str, Any]]:
    with _opened(path) as database:
        database.row_factory = sqlite3.Row
        return [dict(row) for row in database.execute("SELECT * FROM layers ORDER BY number")]


def one(path: Path, layer: int, feature: int) -> dict[str, Any] | None:
    with _opened(path) as database:
        row = database.execute(
            f"SELECT {_FEATURE} FROM features WHERE layer = ? AND id = ?", (layer, feature)
        ).fetchone()
    return row and json.loads(row[0])


def page(
    path: Path, layer: int, limit: int = -1, offset: int = 0, boxes: Sequence[Box] = (), span: Sequence[int] = ()
) -> tuple[int, list[str]]:
    """How many features match, and some of them. One with no place matches any box, and one with no time any span."""
    where, values = "layer = ?", list[float]([layer])
    if span:
        where += " AND (time IS NULL OR time BETWEEN ? AND ?)"
        values += span
    if boxes:
        near = "east >= ? AND north >= ? AND west <= ? AND south <= ?"
        within = "west >= ? AND south >= ? AND east <= ? AND north <= ?"
        tests = (f"({near} AND ({within} OR meets(geometry, {number})))" for number in range(len(boxes)))
        where += f" AND (geometry IS NULL OR {' OR '.join(tests)})"
        values += [edge for box in boxes for edge in box * 2]
    areas = [shapely.MultiPoint([(w, s), (w, n), (e, n), (e, s)]).convex_hull for w, s, e, n in boxes]
    with _opened(path) as database:
        database.create_function("meets", 2, lambda text, at: bool(areas[at].intersects(shapely.from_geojson(text))))
        database.execute("BEGIN")  # So that the count and the page are of one moment.
        if span or boxes:
            (matched,) = database.execute(f"SELECT count(*) FROM features WHERE {where}", values).fetchone()
        else:  # Ids count the rows, so a late page need not walk past the earlier ones.
            (matched,) = database.execute("SELECT count FROM layers WHERE number = ?", values).fetchone()
            where, values, offset = f"{where} AND id > ?", [*values, offset], 0
        rows = database.execute(
            f"SELECT {_FEATURE} FROM features WHERE {where} ORDER BY id LIMIT ? OFFSET ?", (*values, limit, offset)
        )
        return matched, [text for (text,) in rows]


def collection(texts: Sequence[str], **members: Any) -> str:
    head = json.dumps({"type": "FeatureCollection", **members})
    return f'{head[:-1]}, "features": [{",".join(texts)}]}}'
