"""Check an execute request, and turn it into the call that a job stores."""

import json
from collections.abc import Callable, Collection
from typing import Any

from gisrisk.catalog import Option, Tool
from gisrisk.catalog.errors import InputError, unknown
from gisrisk.catalog.language import LANGUAGES
from gisrisk.runner.request import ANY_KEY
from gisrisk.service.descriptions import Json, inputs_of
from gisrisk.service.outputs import is_text, offered_outputs
from gisrisk.service.value_encodings import input_bytes, wants_base64

_JSON_TYPES: dict[str, tuple[type, ...]] = {
    "number": (int, float),
    "flag": (bool,),
    "choice": (str, int),
    "date": (str, int),
    "list": (str, list),
}
"""By an option's kind. Any other kind takes text."""
_SCALARS = (str, int, float, bool)


def call_from(tool: Tool, request: Any, stage: Callable[[str, Any], Json], *, outputs_by_value: bool) -> Json:
    """``stage`` gives the job its own file for an input. Nothing that a request says is ever taken as a path."""
    _checked_object(request, "The request", ("inputs", "outputs", "response"))
    inputs = _checked_object(request.get("inputs", {}), "inputs", inputs_of(tool))
    inputs = {name: value for name, value in inputs.items() if value is not None}
    for layer in tool.layers:
        if (layer.required or layer is tool.layers[0]) and layer.name not in inputs:
            raise InputError(f"{tool.name} needs the input {layer.name}: {layer.help}")
    crs = _plain_value(inputs, "crs", {})
    call: Json = {
        "map": _checked_pairs(_plain_value(inputs, "map", {}), "map", (str,)),
        "set": _checked_pairs(_plain_value(inputs, "set", {}), "set", _SCALARS),
        "crs": _checked_pairs({ANY_KEY: crs} if isinstance(crs, str) else crs, "crs", (str,)),
        "language": _checked_language(_plain_value(inputs, "language")),
        "options": {},
        **_wanted_outputs(tool, request, outputs_by_value),
    }
    file_options = []
    for option in tool.options:
        if option.name not in inputs:
            continue
        if option.kind == "file" and inputs[option.name] not in option.choices:
            file_options.append(option.name)
        else:
            call["options"][option.name] = _checked_option(option, _plain_value(inputs, option.name))
    layers = [layer.name for layer in tool.layers if layer.name in inputs]
    call["files"] = {name: stage(name, inputs[name]) for name in (*layers, *file_options)}
    for name in file_options:  # The engine takes these as FILE::LAYER, in one piece of text.
        layer_name = call["files"][name]["layer"] or ""
        if "/" in layer_name or "\\" in layer_name:
            raise InputError(f"The layer for {name} has a slash in its name. Upload it on its own.")
    return call


def _wanted_outputs(tool: Tool, request: Json, outputs_by_value: bool) -> Json:
    """``wanted`` is the transmission mode of each output. If it is empty, the results are given as links."""
    response = request.get("response", "raw")
    if response not in ("raw", "document"):
        raise InputError('response must be "raw" or "document".')
    offered = offered_outputs(tool)
    wishes = _checked_object(request.get("outputs", {}), "outputs", offered)
    if outputs_by_value and not wishes:
        wishes = {name: {} for name in offered}
    modes = {}
    in_base64 = []
    for name, wish in wishes.items():
        _checked_object(wish, f"outputs.{name}", ("transmissionMode", "format"))
        modes[name] = wish.get("transmissionMode", "value")
        if modes[name] not in ("value", "reference"):
            raise InputError(f'The transmissionMode of {name} must be "value" or "reference".')
        media_type = offered[name].media_type
        wanted_format = _checked_object(wish.get("format", {}), "format", ("mediaType", "encoding"))
        if wanted_format.get("mediaType", media_type) != media_type:
            raise InputError(f"{name} comes as {media_type} only. Other formats are outputs of their own.")
        if wants_base64(name, wanted_format.get("encoding"), is_text=is_text(media_type)):
            if modes[name] == "reference":
                raise InputError(f"{name} can be base64 only by value. A link gives the file itself.")
            in_base64.append(name)
    return {"response": response, "wanted": modes, "base64": in_base64}


def _checked_object(value: Any, label: str, keys: Collection[str]) -> Json:
    if not isinstance(value, dict):
        raise InputError(f"{label} must be a JSON object.")
    for key in value:
        if key not in keys:
            raise InputError(f"{label}: {unknown('member', key[:100], keys)}")
    return value


def _plain_value(inputs: Json, name: str, default: Any = None) -> Any:
    """The standard wraps an object as {"value": ...}, and lets a client wrap anything."""
    given = inputs.get(name, default)
    if not (isinstance(given, dict) and "value" in given and set(given) <= {"value", "mediaType", "encoding"}):
        return given
    if input_bytes(name, given) is not None:
        raise InputError(f"{name} is no file, and cannot be base64. Give its value as it is.")
    return given["value"]


def _checked_language(value: Any) -> Any:
    if value not in (None, *LANGUAGES):
        raise InputError(f"language is {json.dumps(value)[:100]}; expected one of: {', '.join(LANGUAGES)}.")
    return value


def _checked_pairs(value: Any, label: str, types: tuple[type, ...]) -> Json:
    if not isinstance(value, dict) or not all(isinstance(member, types) for member in value.values()):
        expected = "texts" if types == (str,) else "plain values"
        raise InputError(f"{label} must be an object of {expected}, by name.")
    return value


def _checked_option(option: Option, value: Any) -> Any:
    has_right_type = type(value) in _JSON_TYPES.get(option.kind, (str,))
    is_nested = isinstance(value, list) and not all(isinstance(item, _SCALARS) for item in value)
    if not has_right_type or is_nested:
        raise InputError(f"{option.name} is {json.dumps(value)[:100]}; expected a {option.kind}.")
    return option.check(value)
