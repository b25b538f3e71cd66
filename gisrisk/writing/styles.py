"""A result's QGIS style: symbols, aliases, map tip and time. The plugin applies it, and a GeoPackage stores it."""

import json
import re
import sqlite3
from collections.abc import Mapping
from contextlib import closing
from html import escape
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from gisrisk.catalog import Column, Output
from gisrisk.catalog.declarations import SHARED_STYLES
from gisrisk.catalog.language import current, tr
from gisrisk.catalog.prices import YEARLY
from gisrisk.catalog.shared import ABOUT
from gisrisk.writing import qml, renderers
from gisrisk.writing.output_layer import OutputLayer
from gisrisk.writing.qml import Geometry, LayerStyle, Xml

_NAME = "gisrisk"
_COLUMNS_IN_TIP = 5
_TABLE = """CREATE TABLE IF NOT EXISTS layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256), f_table_schema TEXT(256),
    f_table_name TEXT(256), f_geometry_column TEXT(256), styleName TEXT(30), styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30),
    update_time DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now')))"""


def style_of(layer: OutputLayer, record: Mapping[str, Any]) -> str | None:
    """The QML of a result's layer. Rasters, documents and exported layers have none."""
    output = layer.output
    first_rows = next(layer.batches())
    if output is None or not first_rows.is_table:
        return None
    about = _about(layer, output, record)
    layer = first_rows
    attributes = qml.fill(
        "attributes",
        aliases=qml.joined(_alias(column) for column in output.columns if column.name in layer.columns),
        about_key=ABOUT,
        about=json.dumps(about),
        map_tip=_map_tip(layer, output),
    )
    geometry = _geometry(layer)
    if not output.style or geometry is None:
        return qml.fill("table_style", attributes=attributes)

    style = _declared_style(output, layer, geometry)
    farthest, closest = style.visible_scales or (0, 0)
    return qml.fill(
        "layer_style",
        attributes=attributes,
        renderer=style.renderer,
        geometry=geometry.value,
        temporal=qml.fill("temporal", column=style.time_column) if style.time_column else "",
        labels=style.labels or "",
        has_labels=int(bool(style.labels)),
        more_categories="|Labeling" if style.labels else "",
        has_scales=int(bool(style.visible_scales)),
        farthest=farthest,
        closest=closest,
    )


def _declared_style(output: Output, layer: OutputLayer, geometry: Geometry) -> LayerStyle:
    function = getattr(renderers, output.style) if output.style in SHARED_STYLES else resolve_name(output.style)
    return function(layer, geometry)


def _about(layer: OutputLayer, output: Output, record: Mapping[str, Any]) -> dict[str, Any]:
    """What the plugin needs to know of a layer, wherever that is loaded from."""
    about = {
        "version": 1,
        "tool": record["tool"],
        "output": output.name,
        "id": layer.id_column,
        "rows": len(layer.frame),
    }
    about |= {key: record[key] for key in ("time", "weights", "classes", "prices", "unit_losses") if key in record}
    if "rank_by" in record["options"]:
        about["rank_by"] = record["options"]["rank_by"]
    if layer.recipe:
        about["recipe"] = layer.recipe
    return about


def _alias(column: Column) -> Xml:
    title = f"{column.title} ({tr(column.unit)})" if column.unit else column.title
    return qml.fill("alias", column=column.name, title=title)


def _geometry(layer: OutputLayer) -> Geometry | None:
    """None if the layer has no shapes, or shapes of several kinds."""
    dimensions = set() if layer.shapes is None else layer.shapes.dimensions()
    return Geometry(dimensions.pop()) if len(dimensions) == 1 else None


def _map_tip(layer: OutputLayer, output: Output) -> str:
    """HTML with the id, the first few results, those for a year, and any problem."""
    left_out = ("row", layer.id_column)
    columns = [column for column in output.columns if column.name in layer.columns and column.name not in left_out]
    yearly = [column for column in columns[_COLUMNS_IN_TIP:] if column in YEARLY]
    lines = []
    if layer.id_column:
        lines.append(f"<b>{_tip_value(layer, layer.id_column)}</b>")
    for column in [*columns[:_COLUMNS_IN_TIP], *yearly]:
        lines.append(f"{escape(column.title)}: {_tip_value(layer, column.name)}")
    if "problem" in layer.columns:
        lines.append(_tip_value(layer, "problem"))
    return "<br>".join(lines)


def _tip_value(layer: OutputLayer, column: str) -> str:
    """A QGIS expression for a column's value. QGIS puts text into the tip as it is, so the expression escapes it."""
    quoted = re.sub(r"[^\w ]", lambda match: f"' || char({ord(match[0])}) || '", column)
    value = f"attribute($currentfeature, '{quoted}')"
    if layer.columns[column].dtype.kind != "f":
        return f"[% replace(replace(to_string({value}), '&', '&amp;'), '<', '&lt;') %]"
    rounded = f"if({value} = 0, 0, round({value}, max(0, 2 - floor(log10(abs({value}))))))"  # not translated
    if current().has_decimal_comma:
        return f"[% replace(to_string({rounded}), '.', ',') %]"
    return f"[% {rounded} %]"


def store_styles(path: Path, styles: Mapping[str, str]) -> None:
    """Put each layer's style in the table where QGIS looks. A default that the user has saved stays the default."""
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("PRAGMA synchronous = OFF")  # The file is flushed when it is whole.
        database.execute("PRAGMA journal_mode = MEMORY")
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
