"""Attributes that an export has packed into one column: an HTML table, JSON, tags, or lines of NAME: VALUE."""

import html
import json
import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

from gisrisk.binding import cell_values
from gisrisk.catalog import Field, Layer, column_names
from gisrisk.catalog.errors import listing
from gisrisk.catalog.language import tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing.columns import as_text, cell_texts, map_cells, sample_of
from gisrisk.reading.dataset import Cells, Dataset

_HTML_ROW = re.compile(
    r"<tr\b[^>]*>\s*<t[dh]\b[^>]*>((?:(?!</?t[dhr]\b).)*)</t[dh]>\s*<td\b[^>]*>((?:(?!</?t[dhr]\b).)*)</td>",
    re.I | re.S,
)
_TAG = re.compile(r'"((?:[^"\\]|\\.)*)"=>"((?:[^"\\]|\\.)*)"')
_BREAK = re.compile(r"<br ?/?>|</(?:p|li|div)>|[\n;|]|,\s*(?=[^\W\d][^,:=]{0,40}[:=])", re.I)
_PAIR = re.compile(r"([^\W\d][^:=]{0,40}?)\s*[:=]\s*(.*)", re.S)
_MENTION = re.compile(r"([^\W\d]\w+)\s*(?:[:=]|of|is|de)?\s*\d")
_MOST_CHARACTERS = 100_000


def _strip_markup(markup: str) -> str:
    return " ".join(html.unescape(re.sub(r"<[^<>]*>", " ", markup)).split())


def _pairs_in(cell: Any) -> dict[str, str]:
    """The names and values in a cell. Text that holds anything more than such pairs gives none.

    >>> _pairs_in("<table><tr><td>kV</td><td>13.8</td></tr></table>"), _pairs_in("kV: 13.8<br>depth = 2")
    ({'kV': '13.8'}, {'kV': '13.8', 'depth': '2'})
    """
    text = as_text(cell).strip()[:_MOST_CHARACTERS]
    if text.startswith("{"):
        try:
            return {key: as_text(value) for key, value in json.loads(text).items() if value is not None}
        except (ValueError, RecursionError):
            return {}
    if '"=>"' in text:
        return dict(_TAG.findall(text))
    rows = _HTML_ROW.findall(text)
    if rows:
        return {_strip_markup(key).rstrip(":"): _strip_markup(value) for key, value in rows}
    lines = [_strip_markup(line) for line in _BREAK.split(html.unescape(text))]
    pairs = [_PAIR.fullmatch(line) for line in lines if line]
    return {pair[1]: pair[2] for pair in pairs if pair} if all(pairs) else {}


def unpack(dataset: Dataset, layer: Layer, mapping: Mapping[str, str], feedback: Feedback) -> None:
    """Add a column for each packed attribute that is mapped, or that is a field with no column.

    Free text that mentions a field is not read, and gets a warning.
    """
    headers = [cells.header for cells in dataset.all_cells()]
    matched = {field.name: [match.column for match in column_names.matches(field, headers)] for field in layer.fields}
    missing_fields = [
        field for field in layer.fields if not (field.dormant or field.name in mapping or matched[field.name])
    ]
    wanted = missing_fields + [field for field in layer.fields if field.name == "id" and matched["id"]]
    mapped = {name for text in mapping.values() for name in (text, text.rpartition(" ")[0])}
    used = {header for columns in matched.values() for header in columns}
    for cells in dataset.all_cells():
        if cells.header in used or cells.values.dtype.kind in "iufbM":
            continue
        sample = [as_text(cell)[:_MOST_CHARACTERS] for cell in sample_of(cells.values, 500)]
        packed = {key for text in sample if re.search("[:=<]", text) for key in _pairs_in(text)}
        if _keys_for(wanted, packed) or packed & mapped:
            _add_columns(dataset, cells, wanted, mapped, feedback)
            continue
        words = {word for text in sample if " " in text for word in _MENTION.findall(_strip_markup(text))}
        mentioned = _keys_for([field for field in missing_fields if field.kind != "text"], words)
        if mentioned:
            feedback.warn(
                tr(
                    '{file}: the text in "{column}" mentions {mentioned}, and is not read. '
                    "To use those values, give each a column of its own.",
                    file=dataset.label,
                    column=cells.name,
                    mentioned=listing(mentioned),
                )
            )


def _keys_for(fields: list[Field], keys: set[str]) -> list[str]:
    return list(dict.fromkeys(match.column for field in fields for match in column_names.matches(field, sorted(keys))))


def _suits(field: Field, key: str, written: set[str]) -> bool:
    """Whether every value is valid for the field. Nobody asked for it, so it must not stop a run or cost a score."""
    unit = column_names.matches(field, [key])[0].unit
    factor = field.factor(unit) if unit else 1.0
    if not factor or (field.needs_unit and not unit and column_names.plain(key) != field.name):
        return False
    values = [cell_values.parse_cell(field, text, factor, "," if "," in text else ".") for text in written]
    if not all(value.valid for value in values):
        return False
    amounts = [value for value in values if value.value is not None and field.kind in ("number", "integer")]
    return all(cell_values.in_range(field, amount.value, amount.has_unit or bool(unit)) for amount in amounts)


def _add_columns(dataset: Dataset, packed: Cells, fields: list[Field], mapped: set[str], feedback: Feedback) -> None:
    pairs = map_cells(packed.values, _pairs_in, {})
    all_keys = sorted({key for row in pairs for key in row})
    keys = [key for key in all_keys if key in mapped and dataset.find(key) is None]
    for field in fields:
        candidates = _keys_for([field], set(all_keys))
        if not candidates or candidates[0] in keys or dataset.find(candidates[0]):
            continue
        key = candidates[0]
        if _suits(field, key, {row[key] for row in pairs if key in row}):
            keys.append(key)
        else:
            feedback.warn(
                tr(
                    '{file}: "{column}" holds {key}, which is not read, since not all its values suit {field}. '
                    'To read it, use --map "{field}={key}", with its unit if that differs.',
                    file=dataset.label,
                    column=packed.name,
                    key=key,
                    field=field.name,
                )
            )
    for key in keys:
        name = column_names.unused(key, [cells.name for cells in dataset.all_cells()])
        dataset.table[name] = pd.Series([row.get(key) or None for row in pairs], dtype=object)
        dataset.untyped.add(name)
    dataset.__dict__.pop("marks", None)  # Forget the cached decimal marks: the new columns count too.
    if keys:
        feedback.remark(
            tr('{file}: read {keys} out of "{column}".', file=dataset.label, keys=listing(keys, 20), column=packed.name)
        )
    unread = packed.values.notna().to_numpy() & (pairs == {})
    if keys and unread.any():
        feedback.warn(
            tr(
                '{file}: in {unread:,} of its rows, "{column}" is no list of names and values, and is not read. '
                "The first is row {number}.",
                file=dataset.label,
                unread=unread.sum(),
                column=packed.name,
                number=packed.rows[unread.argmax()],
            )
        )


def unpack_osm_tags(dataset: Dataset, layer: Layer) -> None:
    """Add a column for each field that is among the OpenStreetMap tags, which GDAL packs as ``"key"=>"value",...``."""
    if "other_tags" not in dataset.table:
        return
    packed = pd.Series(cell_texts(dataset.table["other_tags"]), dtype=object)
    for field in layer.fields:
        if column_names.matches(field, dataset.table.columns):
            continue
        for key in (field.name, *field.aliases):
            values = packed.str.extract(rf'(?:^|,)"{re.escape(key)}"=>"([^"]*)"')[0]
            if values.notna().any():
                dataset.table[key] = values
                break
