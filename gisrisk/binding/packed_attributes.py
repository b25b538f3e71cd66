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
from gisrisk.parsing.columns import as_text, each, sample_of
from gisrisk.reading.dataset import Cells, Dataset

_HTML_ROW = re.compile(
    r"<tr\b[^>]*>\s*<t[dh]\b[^>]*>((?:(?!</?t[dhr]\b).)*)</t[dh]>\s*<td\b[^>]*>((?:(?!</?t[dhr]\b).)*)</td>",
    re.I | re.S,
)
_TAG = re.compile(r'"((?:[^"\\]|\\.)*)"=>"((?:[^"\\]|\\.)*)"')
_BREAK = re.compile(r"<br ?/?>|</(?:p|li|div)>|[\n;|]|,\s*(?=[^\W\d][^,:=]{0,40}[:=])", re.I)
_PAIR = re.compile(r"([^\W\d][^:=]{0,40}?)\s*[:=]\s*(.*)", re.S)
_MENTION = re.compile(r"([^\W\d]\w+)\s*(?:[:=]|of|is|de)?\s*\d")
_LONGEST = 100_000


def _text(markup: str) -> str:
    return " ".join(html.unescape(re.sub(r"<[^<>]*>", " ", markup)).split())


def pairs_in(cell: Any) -> dict[str, str]:
    """None from text that is anything more than such pairs.

    >>> pairs_in("<table><tr><td>kV</td><td>13.8</td></tr></table>"), pairs_in("kV: 13.8<br>depth = 2")
    ({'kV': '13.8'}, {'kV': '13.8', 'depth': '2'})
    """
    text = as_text(cell).strip()[:_LONGEST]
    if text.startswith("{"):
        try:
            return {key: as_text(value) for key, value in json.loads(text).items() if value is not None}
        except (ValueError, RecursionError):
            return {}
    if '"=>"' in text:
        return dict(_TAG.findall(text))
    if rows := _HTML_ROW.findall(text):
        return {_text(key).rstrip(":"): _text(value) for key, value in rows}
    found = [_PAIR.fullmatch(line) for line in map(_text, _BREAK.split(html.unescape(text))) if line]
    return {pair[1]: pair[2] for pair in found if pair} if all(found) else {}


def unpack(dataset: Dataset, layer: Layer, mapping: Mapping[str, str], feedback: Feedback) -> None:
    """Add a column for each packed attribute that is mapped, or is a field which has none. Of free text, only tell."""
    headers = [cells.header for cells in dataset.all_cells()]
    fed = {spec.name: [match.column for match in column_names.matches(spec, headers)] for spec in layer.fields}
    lacking = [spec for spec in layer.fields if not (spec.dormant or spec.name in mapping or fed[spec.name])]
    wanted = lacking + [spec for spec in layer.fields if spec.name == "id" and fed["id"]]
    mapped = {name for text in mapping.values() for name in (text, text.rpartition(" ")[0])}
    used = {header for columns in fed.values() for header in columns}
    for cells in dataset.all_cells():
        if cells.header in used or cells.values.dtype.kind in "iufbM":
            continue
        sample = [as_text(cell)[:_LONGEST] for cell in sample_of(cells.values, 500)]
        packed = {key for text in sample if re.search("[:=<]", text) for key in pairs_in(text)}
        if _keys_for(wanted, packed) or packed & mapped:
            _add_columns(dataset, cells, wanted, mapped, feedback)
            continue
        words = {word for text in sample if " " in text for word in _MENTION.findall(_text(text))}
        mentioned = _keys_for([spec for spec in lacking if spec.kind != "text"], words)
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
    return list(dict.fromkeys(match.column for spec in fields for match in column_names.matches(spec, sorted(keys))))


def _fits(spec: Field, key: str, texts: set[str]) -> bool:
    """She did not ask for it, so an attribute that would stop the run or cost a row its score is left alone."""
    unit = column_names.matches(spec, [key])[0].unit
    factor = spec.factor(unit) if unit else 1.0
    if not factor or (spec.needs_unit and not unit and column_names.plain(key) != spec.name):
        return False
    found = [cell_values.parse_cell(spec, text, factor, "," if "," in text else ".") for text in texts]
    amounts = [one for one in found if one.value is not None and spec.kind in ("number", "integer")]
    return all(one.valid for one in found) and all(
        cell_values.in_range(spec, one.value, one.has_unit or bool(unit)) for one in amounts
    )


def _add_columns(dataset: Dataset, packed: Cells, fields: list[Field], mapped: set[str], feedback: Feedback) -> None:
    pairs = each(packed.values, pairs_in, {})
    every = sorted({key for one in pairs for key in one})
    keys = [key for key in every if key in mapped and dataset.find(key) is None]
    for spec in fields:
        for key in (key for key in _keys_for([spec], set(every))[:1] if key not in keys and not dataset.find(key)):
            if _fits(spec, key, {one[key] for one in pairs if key in one}):
                keys.append(key)
            else:
                feedback.warn(
                    tr(
                        '{file}: "{column}" holds {key}, which is not read, since not all its values suit {field}. '
                        'To read it, use --map "{field}={key}", with its unit if that differs.',
                        file=dataset.label,
                        column=packed.name,
                        key=key,
                        field=spec.name,
                    )
                )
    for key in keys:
        name = column_names.unused(key, [cells.name for cells in dataset.all_cells()])
        dataset.table[name] = pd.Series([one.get(key) or None for one in pairs], dtype=object)
        dataset.untyped.add(name)
    dataset.__dict__.pop("marks", None)  # The new columns have a say in the decimal mark.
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
