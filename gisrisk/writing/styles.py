"""A result's QGIS style: symbols, aliases, map tip and time. The plugin applies it, and a GeoPackage stores it."""

import json
import sqlite3
from collections.abc import Mapping
from contextlib import closing
from html import escape
from pathlib import Path
from typing import Any

from gisrisk.catalog import Output
from gisrisk.catalog.language import current, tr
from gisrisk.catalog.prices import YEARLY
from gisrisk.catalog.shared import ABOUT
from gisrisk.writing import qml
from gisrisk.writing.output_layer import OutputLayer
from gisrisk.writing.qml import tag
from gisrisk.writing.renderers import RENDERERS, crowded_classes

_NAME = "gisrisk"
_STREET_SCALE, _SEEN_M = 5000, 0.0005  # Zones show from 1:5,000 in, or sooner if they are half a millimetre wide.
_NAMES_SCALE = 15_000
_WIDEST_CELL_M = 0.025  # On the screen. Closer in, there is room for each vault.
_IN_TIP = 5
_TABLE = """CREATE TABLE IF NOT EXISTS layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256), f_table_schema TEXT(256),
    f_table_name TEXT(256), f_geometry_column TEXT(256), styleName TEXT(30), styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30),
    update_time DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now')))"""


def style_of(sheet: OutputLayer, record: Mapping[str, Any]) -> str | None:
    if (output := sheet.output) is None or not sheet.is_table:
        return None
    geometry, names = _geometry(sheet), list(sheet.columns)
    about = {
        "version": 1,
        "tool": record["tool"],
        "output": output.name,
        "id": sheet.id_column,
        "rows": len(sheet.frame),
    }
    about |= {key: record[key] for key in ("time", "weights", "classes", "prices", "unit_losses") if key in record}
    about |= {"rank_by": record["options"]["rank_by"]} if "rank_by" in record["options"] else {}
    about |= {"recipe": sheet.recipe} if sheet.recipe else {}
    aliases = (
        tag("alias", field=column.name, name=column.title + f" ({tr(column.unit)})" * bool(column.unit))
        for column in output.columns
        if column.name in names
    )
    parts = [
        tag("aliases", *aliases),
        tag("customproperties", qml.options({ABOUT: json.dumps(about)})),
        tag("mapTip", qml.text(_tip(sheet, output)), enabled=1),
    ]
    attributes: dict[str, object] = {"version": "3.22.0", "styleCategories": "Fields|CustomProperties|MapTips"}
    if output.style and geometry != qml.NO_GEOMETRY:
        is_crowded = sheet.cell_m and output.style == "classes" and geometry == qml.POINT
        renderer = crowded_classes(_city_scale(sheet)) if is_crowded else RENDERERS[output.style](sheet.frame, geometry)
        parts += [renderer, tag("layerGeometryType", str(geometry))]
        attributes["styleCategories"] = "Fields|CustomProperties|MapTips|Symbology|Rendering|Temporal"
    if output.style == "chance":  # An instant, which stays for a second so that no frame misses it.
        parts.append(
            tag("temporal", enabled=1, mode=1, startField="time", fixedDuration=1, durationUnit="s", accumulate=0)
        )
    if output.style == "streets" and geometry == qml.LINE:
        parts.append(qml.names_along_lines("name", _NAMES_SCALE))
        attributes |= {"labelsEnabled": 1, "styleCategories": f"{attributes['styleCategories']}|Labeling"}
    if output.style == "zones" and len(sheet.frame):
        scale = max(sheet.frame["radius_m"].median() / _SEEN_M, _STREET_SCALE)
        attributes |= {"hasScaleBasedVisibilityFlag": 1, "minScale": round(scale), "maxScale": 0}
    if output.style == "hotspots":
        attributes |= {"hasScaleBasedVisibilityFlag": 1, "minScale": 0, "maxScale": _city_scale(sheet)}
    return tag("qgis", *parts, **attributes)


def _city_scale(sheet: OutputLayer) -> int:
    return round((sheet.cell_m or 0) / _WIDEST_CELL_M)


def _geometry(sheet: OutputLayer) -> int:
    kinds = set() if sheet.shapes is None else sheet.shapes.dimensions()
    return int(kinds.pop()) if len(kinds) == 1 else qml.NO_GEOMETRY


def _tip(sheet: OutputLayer, output: Output) -> str:
    def shown(name: str) -> str:
        """QGIS puts a value into the tip as it is, so its markup must be escaped there."""
        quoted = "".join(c if c.isalnum() or c in " _" else f"' || char({ord(c)}) || '" for c in name)
        value = f"attribute($currentfeature, '{quoted}')"
        if sheet.columns[name].dtype.kind == "f":
            amount = f"if({value} = 0, 0, round({value}, max(0, 2 - floor(log10(abs({value}))))))"  # not translated
            return f"[% replace(to_string({amount}), '.', ',') %]" if current().has_decimal_comma else f"[% {amount} %]"
        return f"[% replace(replace(to_string({value}), '&', '&amp;'), '<', '&lt;') %]"

    named = sheet.id_column
    columns = [
        column for column in output.columns if column.name in sheet.columns and column.name not in ("row", named)
    ]
    columns = [*columns[:_IN_TIP], *(column for column in columns[_IN_TIP:] if column in YEARLY)]
    lines = [f"{escape(column.title)}: {shown(column.name)}" for column in columns]
    lines += [shown("problem")] if "problem" in sheet.columns else []
    return "<br>".join([f"<b>{shown(named)}</b>", *lines] if named else lines)


def store_styles(path: Path, styles: Mapping[str, str]) -> None:
    """In the table where QGIS looks. A default that the user has saved for a layer stays its default."""
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(_TABLE)
        database.execute(
            "INSERT OR IGNORE INTO gpkg_contents (table_name, data_type, identifier) "
            "VALUES ('layer_styles', 'attributes', 'layer_styles')"
        )
        columns = dict(database.execute("SELECT table_name, column_name FROM gpkg_geometry_columns"))
        for layer, style in styles.items():
            database.execute("DELETE FROM layer_styles WHERE f_table_name = ? AND styleName = ?", (layer, _NAME))
            database.execute(
                "INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, f_geometry_column, "
                "styleName, styleQML, useAsDefault) VALUES ('', '', :layer, :column, :name, :style, "
                "NOT EXISTS (SELECT 1 FROM layer_styles WHERE f_table_name = :layer AND useAsDefault))",
                {"layer": layer, "column": columns.get(layer, ""), "name": _NAME, "style": style},
            )
