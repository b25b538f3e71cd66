"""Read features from their file: one, all, or a page of those in a box and a period."""

import json
import sqlite3
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import shapely

from gisrisk.service import features
from gisrisk.service.filters import ALWAYS, Box, Period

_GEOJSON = """'{"type":"Feature","id":' || id || ',"geometry":' || ifnull(geometry, 'null') || ',"properties":'
    || properties || '}'"""
_INDEX_SHARE = 0.1  # Of a layer. Where an index offers more rows than this, reading all of them in order is quicker.
_FEW_ROWS = 1000  # So many are always worth looking up one by one.


class Page(NamedTuple):
    matched: int
    """The number of features on all the pages together."""
    geojson: list[str]


class _Sql(NamedTuple):
    text: str
    values: list[float]


def read_feature(path: Path, layer: int, feature_id: int) -> dict[str, Any] | None:
    with features.connect(path) as database:
        select = f"SELECT {_GEOJSON} FROM features WHERE layer = ? AND id = ?"
        row = database.execute(select, (layer, feature_id)).fetchone()
    return json.loads(row[0]) if row else None


def read_page(
    path: Path, layer: int, limit: int = -1, offset: int = 0, boxes: Sequence[Box] = (), period: Period | None = None
) -> Page:
    """In the order of their ids. A feature with no place matches any box, and one with no time any period."""
    with features.connect(path) as database:
        database.execute("BEGIN")  # So that the count and the page are of one moment.
        (matched,) = database.execute("SELECT count FROM layers WHERE number = ?", (layer,)).fetchone()
        if boxes or period:
            source = _matching_rows(database, layer, matched, boxes, period)
            (matched,) = database.execute(f"SELECT count(*) FROM {source.text}", source.values).fetchone()
        else:  # Ids count the rows, so a late page need not walk past the earlier ones.
            source = _Sql("features WHERE layer = ? AND id > ?", [layer, offset])
            offset = 0
        select = f"SELECT {_GEOJSON} FROM {source.text} ORDER BY id LIMIT ? OFFSET ?"
        rows = database.execute(select, (*source.values, limit, offset))
        return Page(matched, [geojson for (geojson,) in rows])


def feature_collection(geojson: Sequence[str], **members: Any) -> str:
    """
    >>> feature_collection(["{}", "{}"], numberMatched=2)
    '{"type": "FeatureCollection", "numberMatched": 2, "features": [{},{}]}'
    """
    head = json.dumps({"type": "FeatureCollection", **members})
    return f'{head[:-1]}, "features": [{",".join(geojson)}]}}'


def _matching_rows(
    database: sqlite3.Connection, layer: int, layer_count: int, boxes: Sequence[Box], period: Period | None
) -> _Sql:
    """What follows FROM. An index only narrows the rows down: the same exact condition decides, with it or without."""
    condition = _exact_condition(database, layer, boxes, period)
    most_rows = max(int(layer_count * _INDEX_SHARE), _FEW_ROWS)
    for candidates in _index_searches(database, layer, boxes, period):
        count_up_to = f"SELECT count(*) FROM ({candidates.text} LIMIT {most_rows})"
        if database.execute(count_up_to, candidates.values).fetchone()[0] < most_rows:
            text = f"features NOT INDEXED WHERE rowid IN ({candidates.text}) AND {condition.text}"
            return _Sql(text, candidates.values + condition.values)
    return _Sql(f"features WHERE {condition.text}", condition.values)


def _index_searches(
    database: sqlite3.Connection, layer: int, boxes: Sequence[Box], period: Period | None
) -> list[_Sql]:
    """Queries for the rows that may match, the narrowest first."""
    searches = []
    if boxes and features.has_place_index(database):
        first_day, last_day = (time_ns / features.DAY_NS for time_ns in period or ALWAYS)
        in_box = """SELECT id FROM places
            WHERE east >= ? AND north >= ? AND west <= ? AND south <= ? AND last >= ? AND first <= ?"""
        # The margin is for rounding, which differs between Python's division and SQLite's.
        values = [value for box in boxes for value in (*box, first_day - 1e-6, last_day + 1e-6)]
        searches.append(_Sql(" UNION ALL ".join([in_box] * len(boxes)), values))
    if period:
        in_period = """SELECT rowid FROM features WHERE layer = ? AND time BETWEEN ? AND ?
            UNION ALL SELECT rowid FROM features WHERE layer = ? AND time IS NULL"""
        searches.append(_Sql(in_period, [layer, *period, layer]))
    return searches


def _exact_condition(database: sqlite3.Connection, layer: int, boxes: Sequence[Box], period: Period | None) -> _Sql:
    text = "layer = ?"
    values: list[float] = [layer]
    if period:
        text += " AND (time IS NULL OR time BETWEEN ? AND ?)"
        values += period
    if boxes:
        # As a hull, since a box may be only a line or a point.
        areas = [shapely.multipoints(shapely.get_coordinates(shapely.box(*box))).convex_hull for box in boxes]

        def intersects(geojson: str, box_number: int) -> bool:
            return bool(areas[box_number].intersects(shapely.from_geojson(geojson)))

        database.create_function("intersects", 2, intersects)
        overlaps = "east >= ? AND north >= ? AND west <= ? AND south <= ?"
        is_within = "west >= ? AND south >= ? AND east <= ? AND north <= ?"
        tests = [f"({overlaps} AND ({is_within} OR intersects(geometry, {number})))" for number in range(len(boxes))]
        text += f" AND (geometry IS NULL OR {' OR '.join(tests)})"
        for box in boxes:
            values += [*box, *box]
    return _Sql(text, values)
