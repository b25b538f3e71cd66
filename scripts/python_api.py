"""Write gisrisk/api.py: a typed function for each tool, from its declaration."""

import json
import textwrap
from typing import NamedTuple

from gisrisk.catalog import Layer, Option, Tool
from gisrisk.catalog.language import LANGUAGES
from gisrisk.catalog.shared import CALL, JOIN, PREFERENCES
from gisrisk.tools import TOOLS
from scripts.build_plugin import ROOT

TARGET = ROOT / "gisrisk" / "api.py"
_WIDTH = 120
_HEAD = '''"""A function for each tool. Written by make generate from gisrisk/tools. Change it there.

None means the default. A settings file, or an older edition, beats any default that is not passed.
"""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Mapping
from typing import Any, Literal

from .api_parts import FilePath, LayerSource, Result, run_tool, unpassed_as_none
from .catalog.errors import InputError
'''
_TYPES = {
    "number": "float",
    "flag": "bool",
    "text": "str",
    "time": "str | dt.date",
    "date": "str | int | dt.date",
    "file": "FilePath",
    "list": "str | Iterable[object]",
}


class Parameter(NamedTuple):
    name: str
    annotation: str
    help: str
    default: str = "None"


def _code(value: object) -> str:
    """
    >>> _code("auto"), _code(False), _code(0.5)
    ('"auto"', 'False', '0.5')
    """
    return json.dumps(value) if isinstance(value, str) else repr(value)


def _literal(choices: tuple[str, ...]) -> str:
    """A choice that is a number may be passed as one.

    >>> _literal(("1", "2"))
    'Literal[1, 2, "1", "2"]'
    """
    numbers = [choice for choice in choices if choice.isdecimal()]
    return f"Literal[{', '.join([*numbers, *map(_code, choices)])}]"


def _of_layer(layer: Layer) -> Parameter:
    return Parameter(layer.name, "FilePath" if layer.geometry in ("raster", "result") else "LayerSource", layer.help)


def _of_option(option: Option) -> Parameter:
    if option.kind == "choice":
        annotation = _literal(option.choices)
    elif option.name in (JOIN.name, PREFERENCES.name):
        annotation = "LayerSource"
    elif option.kind == "file" and option.choices:
        annotation = f"{_literal(option.choices)} | FilePath | dict[str, Any]"
    else:
        annotation = "int" if option.whole else _TYPES[option.kind]
    return Parameter(option.name, annotation, option.help or f"{option.title}.", _code(option.default))


def _of_every_call(tool: Tool) -> list[Parameter]:
    parameters = [
        Parameter("map", "Mapping[str, str]", 'The column that feeds each field, as in {"cover_m": "DIAM mm"}. '
                  "Write LAYER.FIELD for a layer other than the first."),
        Parameter("set", "Mapping[str, object]", CALL["set"]),
        Parameter("crs", "object", "The CRS of any input that declares none; or a dict by layer, which overrules."),
        Parameter("output", "FilePath", CALL["output"]),
        Parameter("overwrite", "bool", CALL["overwrite"], "False"),
        Parameter("language", _literal(tuple(LANGUAGES)), CALL["language"]),
    ]  # fmt: skip
    return [parameter for parameter in parameters if tool.scores or parameter.name != "set"]


def _wrapped(text: str, indent: int) -> list[str]:
    margin = " " * indent
    return textwrap.wrap(text, _WIDTH, initial_indent=margin, subsequent_indent=margin, break_on_hyphens=False)


def _docstring(tool: Tool, first: Parameter, keywords: list[Parameter]) -> list[str]:
    lines = [f'    """{tool.title}.', "", *_wrapped(tool.help, 4), "", "    Parameters", "    ----------"]
    lines += [f"    {first.name} : {first.annotation}", *_wrapped(first.help, 8)]
    for parameter in keywords:
        default = "optional" if parameter.default == "None" else f"default {parameter.default}"
        lines += [f"    {parameter.name} : {parameter.annotation}, {default}", *_wrapped(parameter.help, 8)]
    layers = ", ".join(output.name for output in tool.outputs)
    lines += ["", "    Returns", "    -------", "    Result", *_wrapped(f"The layers by name: {layers}.", 8)]
    lines += ["", "    Raises", "    ------", "    InputError", "        The input or the call is wrong.", '    """']
    return lines


def function(tool: Tool) -> str:
    first, *others = map(_of_layer, tool.layers)
    keywords = [*others, *map(_of_option, tool.options), *_of_every_call(tool)]
    lines = ["@unpassed_as_none", f"def {tool.identifier}(", f"    {first.name}: {first.annotation},", "    *,"]
    lines += [f"    {one.name}: {one.annotation} | None = {one.default}," for one in keywords]
    lines += [") -> Result:", *_docstring(tool, first, keywords), f'    return run_tool("{tool.name}", locals())']
    return "\n".join(lines) + "\n"


def module() -> str:
    names = ["InputError", "Result", *sorted(tool.identifier for tool in TOOLS.values())]
    exported = "".join(f'    "{name}",\n' for name in names)
    return "\n\n".join([f"{_HEAD}\n__all__ = [\n{exported}]\n", *map(function, TOOLS.values())])


if __name__ == "__main__":
    TARGET.write_text(module(), encoding="utf-8", newline="\n")
