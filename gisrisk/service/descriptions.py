"""A tool's declaration as an OGC process description."""

import math
from typing import Any

from gisrisk.catalog import Field, Layer, Option, Output, Tool
from gisrisk.catalog.language import LANGUAGES
from gisrisk.catalog.shared import CALL, CLUSTER
from gisrisk.catalog.version import __version__
from gisrisk.service.outputs import GEOJSON, offered_outputs

Json = dict[str, Any]

INLINE_TEXT = {"text/csv": ".csv", "application/toml": ".toml"}
"""The media types that an input may have as text, and the ending of the file that each is saved as."""

TEXT = {"type": "string"}
_TEXTS_BY_NAME = {"type": "object", "additionalProperties": TEXT}
_SCALAR = {"anyOf": [TEXT, {"type": "number"}, {"type": "boolean"}]}
_REFERENCE = {
    "type": "object",
    "required": ["href"],
    "properties": {
        "href": {
            **TEXT,
            "description": "/datasets/NAME, /datasets/NAME::LAYER, /datasets/RECORD?around=START/END or "
            "/jobs/ID/results/OUTPUT.",
        }
    },
}
_FEATURES = {
    "type": "object",
    "format": "geojson-feature-collection",
    "required": ["type", "features"],
    "properties": {"type": {**TEXT, "enum": ["FeatureCollection"]}, "features": {"type": "array", "items": {}}},
}
_QUALIFIED_VALUE = {
    "type": "object",
    "required": ["value"],
    "properties": {
        "value": {"oneOf": [{"type": "object"}, TEXT]},
        "mediaType": {**TEXT, "enum": [GEOJSON, "application/json", *INLINE_TEXT]},
        "encoding": {**TEXT, "description": "base64, if the value is a file's bytes and not its text."},
    },
}
_FILE_FORMS: list[Json] = [_REFERENCE, _FEATURES, _QUALIFIED_VALUE]


def summary_of(tool: Tool) -> Json:
    return {
        "id": tool.name,
        "title": tool.title,
        "description": tool.help,
        "keywords": [tool.group],
        "version": __version__,
        "jobControlOptions": ["sync-execute", "async-execute", "dismiss"],
        "outputTransmission": ["value", "reference"],
    }


def inputs_of(tool: Tool) -> Json:
    inputs = {}
    for layer in tool.layers:
        schema = _layer_schema(layer)
        inputs[layer.name] = _input(layer.title, layer.help, "layer", schema, required=layer.required, main=True)
    for option in tool.options:
        if option is CLUSTER or option.scripted:
            continue
        main = option.main or option.required or not tool.scores
        schema = _option_schema(option)
        inputs[option.name] = _input(
            option.title, option.help, option.kind, schema, required=option.required, main=main
        )
    inputs["map"] = _input("Columns for fields", CALL["map"], "pairs", _TEXTS_BY_NAME)
    if tool.scores:
        inputs["set"] = _input("Values for fields", CALL["set"], "pairs", _field_values_schema(tool))
    crs_help = "The CRS of any input that declares none; or an object by layer, which overrules what those declare."
    inputs["crs"] = _input("CRS", crs_help, "text", {"oneOf": [TEXT, _TEXTS_BY_NAME]})
    inputs["language"] = _input("Language", CALL["language"], "choice", {**TEXT, "enum": list(LANGUAGES)})
    return inputs


def outputs_of(tool: Tool) -> Json:
    outputs: Json = {}
    for name, (title, media_type) in offered_outputs(tool).items():
        json_type = "object" if "json" in media_type else "string"
        outputs[name] = {"title": title, "schema": {"type": json_type, "contentMediaType": media_type}}
    for output in tool.outputs:
        description = outputs[output.name]
        description["description"] = output.help
        if description["schema"]["contentMediaType"] == GEOJSON:
            description["schema"] |= _features_schema(output)
    return outputs


def _input(
    title: str, description: str, kind: str, schema: Json, *, required: bool = False, main: bool = False
) -> Json:
    """The keywords tell a form what kind of control to show, and whether to have it in view."""
    return {
        "title": title,
        "description": description,
        "keywords": [kind, "main"] if main else [kind],
        "minOccurs": int(required),
        "maxOccurs": 1,
        "schema": schema,
    }


def _layer_schema(layer: Layer) -> Json:
    return _REFERENCE if layer.geometry in ("raster", "result") else {"anyOf": _FILE_FORMS}


def _option_schema(option: Option) -> Json:
    choices = {**TEXT, "enum": list(option.choices)}
    limits = {"minimum": option.low, "maximum": option.high}
    finite_limits = {name: limit for name, limit in limits.items() if math.isfinite(limit)}
    by_kind: dict[str, Json] = {
        "number": {"type": "integer" if option.whole else "number", **finite_limits},
        "choice": choices,
        "flag": {"type": "boolean"},
        "list": {"oneOf": [TEXT, {"type": "array", "items": _SCALAR}]},
        "date": {"oneOf": [TEXT, {"type": "integer"}]},
        "file": {"anyOf": [*_FILE_FORMS, choices] if option.choices else _FILE_FORMS},
    }
    schema = by_kind.get(option.kind, TEXT)
    return schema if option.default is None else {**schema, "default": option.default}


def _field_values_schema(tool: Tool) -> Json:
    """It is open to other keys, since a tool's fields may depend on its options."""
    properties = {}
    for layer in tool.layers:
        prefix = "" if layer is tool.layers[0] else f"{layer.name}."
        for field in layer.fields:
            if field.name != "id" and field.kind != "time":
                properties[prefix + field.name] = _field_schema(field)
    return {"type": "object", "properties": properties, "additionalProperties": _SCALAR}


def _field_schema(field: Field) -> Json:
    """Any value may be text, as in "600 mm". The default is only described: a value that is sent counts as given."""
    default = f" Default: {field.default_text}." if field.default_text else ""
    description = f"Expected: {field.expected}.{default} {field.help}".strip()
    return {"title": field.title, "description": description, **_SCALAR}


def _features_schema(output: Output) -> Json:
    columns = {
        column.name: {"title": column.title, "description": column.help, "x-ogc-unit": column.unit}
        for column in output.columns
    }
    feature = {"type": "object", "properties": {"properties": {"type": "object", "properties": columns}}}
    return {"format": _FEATURES["format"], "properties": {"features": {"type": "array", "items": feature}}}
