"""The engine's messages name flags. In QGIS they name the boxes of the dialog."""

from __future__ import annotations

import re
from collections.abc import Mapping

from .bundled import declarations as declared
from .parameters import BY_NAME, CRS_TITLE, field_title

_MAPPING = re.compile(r'--map (?:"([\w.]+)=([^"]*)"|([\w.]+)=(\w*))')


def for_dialog(tool: declared.Tool, scratch: Mapping[str, str], text: str) -> str:
    """``scratch`` has the expression behind each column that the plugin added."""
    titles = {
        (spec.name if layer is tool.layers[0] else f"{layer.name}.{spec.name}"): field_title(tool, layer, spec)
        for layer in tool.layers
        for spec in layer.fields
    }

    def box(match: re.Match[str]) -> str:
        key, value = match[1] or match[3], match[2] or match[4] or ""
        if tool.shaped and key not in titles:
            return f'{key}={value} in the box "{BY_NAME["MAP"][0]}"'
        return (
            f'{value} in the box "{titles[key]}"'
            if key in titles
            else f'{key} = "{value}" under [map] in a settings file'
        )

    text = _MAPPING.sub(box, text)
    text = re.sub(r"--crs \w+=(EPSG:\w+|CRS)", r"\1 under Layer Properties > Source", text)
    text = re.sub(r"--crs, as in --crs EPSG:\w+", f'Layer Properties > Source, or the box "{CRS_TITLE}"', text)
    flags = {f"--{layer.name}": layer.title for layer in tool.layers} | {one.flag: one.title for one in tool.options}
    for flag, title in (*flags.items(), ("--crs", CRS_TITLE)):
        text = re.sub(rf"(?<![\w-]){flag}(?![\w-])", f'the box "{title}"', text)
    for column, expression in scratch.items():
        text = text.replace(column, expression)
    return re.sub(r"(^|\. )the box", r"\1The box", text)
