"""An execute request, checked, as the call that a job stores."""

import json
import math
from collections.abc import Callable
from typing import Any

from gisrisk.catalog import Option, Tool
from gisrisk.catalog.errors import InputError, unknown
from gisrisk.catalog.language import LANGUAGES
from gisrisk.runner.request import ANY_KEY
from gisrisk.service.descriptions import Json, inputs_of
from gisrisk.service.outputs import offered

_TYPES: dict[str, tuple[type, ...]] = {
    "number": (int, float),
    "flag": (bool,),
    "choice": (str, int),
    "date": (str, int),
    "list": (str, list),
}
_SCALARS = (str, int, float, bool)


def parse(body: bytes) -> Any:
    def finite(text: str) -> float:
        if not math.isfinite(number := float(text)):
            raise ValueError(f"{text[:30]} is not a finite number")
        return number

    def whole(text: str) -> int:
        finite(text)
        return int(text)

    def unique(pairs: list[tuple[str, Any]]) -> Json:
        if len(members := dict(pairs)) < len(pairs):
            raise ValueError("an object has one key twice")
        return members

    try:
        content = json.loads(body, parse_float=finite, parse_int=whole, parse_constant=finite, object_pairs_hook=unique)
        json.dumps(content, ensure_ascii=False).encode()  # Half of a surrogate pair is valid JSON, but no text.
    except (ValueError, RecursionError) as error:
        raise InputError(f"The body is not valid JSON: {error}.") from None
    return content


def call_from(tool: Tool, request: Any, stage: Callable[[str, Any], Json]) -> Json:
    """``stage`` gives the job its own file for an input. Nothing that a request says is ever taken as a path."""
    _table(request, "The request", ("inputs", "outputs", "response"))
    inputs = _table(request.get("inputs", {}), "inputs", tuple(inputs_of(tool)))
    inputs = {name: value for name, value in inputs.items() if value is not None}
    for layer in tool.layers:
        if (layer.required or layer is tool.layers[0]) and layer.name not in inputs:
            raise InputError(f"{tool.name} needs the input {layer.name}: {layer.help}")
    crs = _bare(inputs.get("crs", {}))
    call: Json = {
        "map": _pairs(_bare(inputs.get("map", {})), "map", (str,)),
        "set": _pairs(_bare(inputs.get("set", {})), "set", _SCALARS),
        "crs": _pairs({ANY_KEY: crs} if isinstance(crs, str) else crs, "crs", (str,)),
        "language": _language(_bare(inputs.get("language"))),
        "options": {},
        **_wanted(tool, request),
    }
    files = [layer.name for layer in tool.layers if layer.name in inputs]
    for option in (option for option in tool.options if option.name in inputs):
        value = inputs[option.name]
        if option.kind == "file" and value not in option.choices:
            files.append(option.name)
        else:
            call["options"][option.name] = _checked(option, _bare(value))
    call["files"] = {name: stage(name, inputs[name]) for name in files}
    for option in tool.options:  # The engine takes these as FILE::LAYER, in one piece of text.
        if option.name in files and {"/", "\\"} & set(call["files"][option.name]["layer"] or ""):
            raise InputError(f"The layer for {option.name} has a slash in its name. Upload it on its own.")
    return call


def _wanted(tool: Tool, request: Json) -> Json:
    if (response := request.get("response", "raw")) not in ("raw", "document"):
        raise InputError('response must be "raw" or "document".')
    modes = {}
    for name, wish in _table(request.get("outputs", {}), "outputs", tuple(offered(tool))).items():
        _table(wish, f"outputs.{name}", ("transmissionMode", "format"))
        modes[name], media = wish.get("transmissionMode", "value"), offered(tool)[name][1]
        if modes[name] not in ("value", "reference"):
            raise InputError(f'The transmissionMode of {name} must be "value" or "reference".')
        if _table(wish.get("format", {}), "format", ("mediaType",)).get("mediaType", media) != media:
            raise InputError(f"{name} comes as {media} only. Other formats are outputs of their own.")
    return {"response": response, "wanted": modes}


def _table(value: Any, what: str, keys: tuple[str, ...]) -> Json:
    if not isinstance(value, dict):
        raise InputError(f"{what} must be a JSON object.")
    for key in value:
        if key not in keys:
            raise InputError(f"{what}: {unknown('member', key[:100], keys)}")
    return value


def _bare(value: Any) -> Any:
    """The standard wraps an object as {"value": ...}, and lets a client wrap anything."""
    is_wrapped = isinstance(value, dict) and "value" in value and set(value) <= {"value", "mediaType"}
    return value["value"] if is_wrapped else value


def _language(value: Any) -> Any:
    if value not in (None, *LANGUAGES):
        raise InputError(f"language is {json.dumps(value)[:100]}; expected one of: {', '.join(LANGUAGES)}.")
    return value


def _pairs(value: Any, what: str, types: tuple[type, ...]) -> Json:
    if not isinstance(value, dict) or not all(isinstance(inner, types) for inner in value.values()):
        raise InputError(f"{what} must be an object of {'texts' if types == (str,) else 'plain values'}, by name.")
    return value


def _checked(option: Option, value: Any) -> Any:
    fits = type(value) in _TYPES.get(option.kind, (str,))
    if not fits or (isinstance(value, list) and not all(isinstance(item, _SCALARS) for item in value)):
        raise InputError(f"{option.name} is {json.dumps(value)[:100]}; expected a {option.kind}.")
    return option.check(value)
