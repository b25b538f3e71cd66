"""What the boxes of a QGIS dialog are called. The engine's messages name flags, and in QGIS they name these."""

from __future__ import annotations

import re
from collections.abc import Mapping

from .declarations import Field, Layer
from .language import tr, translatable
from .tool import Tool

CRS_TITLE = translatable("CRS of any input that has none")
BY_NAME = {
    "MAP": (translatable("Columns for the model's fields"), "cover_m=DIAM mm; volt_kv=TENSAO"),
    "SET": (translatable("Values for the model's fields"), "depth_m=1.5; clear_s=0.3"),
}
"""A title and an example. They are for a tool whose fields depend on its options, and so have no boxes."""

_INSPECT = "gisrisk inspect"  # not translated
_ENTRY = re.compile(r'--(map|set) (?:"([\w.]+)=([^"]*)"|([\w.]+)=(\w*(?:\.\w+)*))')
# What follows a flag and is its value: FIELD=VALUE, a date, a number, a code, or a word in capitals.
_VALUE = r"(?: ([\w.]+=[^\s,;]*[^\s,;.]|\d[\d.-]*\d|\d|cp\d+|[A-Z_]{3,}))?"


def field_title(tool: Tool, layer: Layer, field: Field) -> str:
    is_plain = layer is tool.layers[0] and layer is tool.assets
    return field.title if is_plain else f"{layer.title}: {field.title.lower()}"


def for_dialog(tool: Tool, scratch: Mapping[str, str], text: str) -> str:
    """``scratch`` has the expression behind each column that the plugin added."""
    for column, expression in scratch.items():
        text = text.replace(column, expression)
    if "--" not in text and _INSPECT not in text:
        return text
    text = _ENTRY.sub(lambda match: _entry(tool, match), text)
    text = re.sub(
        r"--crs \w+=(EPSG:\w+|CRS)", lambda match: tr("{crs} under Layer Properties > Source", crs=match[1]), text
    )
    by_layer = tr('Layer Properties > Source, or the box "{title}"', title=tr(CRS_TITLE))
    text = re.sub(r"--crs, [^-]{1,20}--crs EPSG:\w+", lambda _: by_layer, text)
    text = text.replace(_INSPECT, tr("{command} (on the command line)", command=_INSPECT))
    titles = {f"--{layer.name}": layer.title for layer in tool.layers} | {one.flag: one.title for one in tool.options}
    titles["--crs"] = tr(CRS_TITLE)
    for flag, title in titles.items():
        values = "".join(f"|{re.escape(word)}" for one in tool.options if one.flag == flag for word in one.choices)
        value = _VALUE.replace("|cp", f"{values}|EPSG:\\w+|cp")
        text = re.sub(rf"(?<![\w-]){flag}(?![\w-]){value}(?!\w)", lambda match: _box(title, match[1]), text)  # noqa: B023
    for flag, (title, _) in zip(("--map", "--set"), BY_NAME.values()):
        text = text.replace(flag, _box(tr(title), None) if tool.shaped else tr("the field's box"))
    # Those of another tool, or of the command line alone.
    text = re.sub(r"(?<![\w-])--([a-z][a-z-]*[a-z])", lambda match: tr("the option {name}", name=match[1]), text)
    return _capitalised(text)


def _box(title: str, value: str | None) -> str:
    return (
        tr('{value} in the box "{title}"', value=value, title=title) if value else tr('the box "{title}"', title=title)
    )


def _entry(tool: Tool, match: re.Match[str]) -> str:
    section = match[1]
    key = match[2] or match[4]
    value = match[3] or match[5] or ""
    titles = {}
    for layer in tool.layers:
        for field in layer.fields:
            titles[f"{layer.name}.{field.name}"] = field_title(tool, layer, field)
    title = titles.get(key) or titles.get(f"{tool.layers[0].name}.{key}")
    if title:
        return _box(title, value)
    if tool.shaped:
        return _box(tr(BY_NAME[section.upper()][0]), f"{key}={value}")
    return tr('{field} = "{value}" under [{section}] in a settings file', field=key, value=value, section=section)


def _capitalised(text: str) -> str:
    """Where a flag began a sentence."""
    start = _box("", None).partition('"')[0]
    return re.sub(rf'(^|\. ){re.escape(start)}"', lambda match: f'{match[1]}{start.capitalize()}"', text)
