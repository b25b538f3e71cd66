"""A tool's declaration as an OGC process description."""

import math
from typing import Any

from gisrisk.catalog import Field, Layer, Option, Tool
from gisrisk.catalog.language import LANGUAGES
from gisrisk.catalog.shared import CALL, CLUSTER
from gisrisk.catalog.version import __version__
from gisrisk.service.outputs import GEOJSON, offered

Json = dict[str, Any]

INLINE_TEXT = {"text/csv": ".csv", "application/toml": ".toml"}
_TEXT = {"type": "string"}
_REFERENCE = {
    "type": "object",
    "required": ["href"],
    "properties": {
        "href": {**_TEXT, "description": "/datasets/NAME, /datasets/NAME::LAYER or /jobs/ID/results/OUTPUT."}
    },
}
_FEATURES = {
    "type": "object",
    "format": "geojson-feature-collection",
    "required": ["type", "features"],
    "properties": {"type": {**_TEXT, "enum": ["FeatureCollection"]}, "features": {"type": "array", "items": {}}},
}
_QUALIFIED = {
    "type": "object",
    "required": ["value"],
    "properties": {
        "value": {"oneOf": [{"type": "object"}, _TEXT]},
        "mediaType": {**_TEXT, "enum": [GEOJSON, "application/json", *INLINE_TEXT]},
    },
}
_SCALAR = {"anyOf": [_TEXT, {"type": "number"}, {"type": "boolean"}]}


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
    """The keywords are an input's kind, and main if a form should have it in view."""
    found = {
        layer.name: _input(layer.title, layer.help, _layer(layer), layer.required, "layer") for layer in tool.layers
    }
    for option in (option for option in tool.options if option is not CLUSTER):
        is_main = option.main or option.required or not tool.scores
        found[option.name] = _input(option.title, option.help, _option(option), option.required, option.kind, is_main)
    fields = {
        ("" if layer is tool.layers[0] else f"{layer.name}.") + spec.name: spec
        for layer in tool.layers
        for spec in layer.fields
        if spec.name != "id" and spec.kind != "time"
    }
    # Open to other keys, since a tool's fields may depend on its options.
    values = {"type": "object", "properties": {key: _field(spec) for key, spec in fields.items()}}
    texts = {"type": "object", "additionalProperties": _TEXT}
    found["map"] = _input("Columns for fields", CALL["map"], texts, False, "pairs", False)
    if tool.scores:
        schema = {**values, "additionalProperties": _SCALAR}
        found["set"] = _input("Values for fields", CALL["set"], schema, False, "pairs", False)
    about = "The CRS of any input that declares none; or an object by layer, which overrules what those declare."
    found["crs"] = _input("CRS", about, {"oneOf": [_TEXT, texts]}, False, "text", False)
    languages = {**_TEXT, "enum": list(LANGUAGES)}
    found["language"] = _input("Language", CALL["language"], languages, False, "choice", False)
    return found


def outputs_of(tool: Tool) -> Json:
    found: Json = {
        name: {"title": title, "schema": {"type": "object" if "json" in media else "string", "contentMediaType": media}}
        for name, (title, media) in offered(tool).items()
    }
    for output in tool.outputs:
        found[output.name]["description"] = output.help
        if found[output.name]["schema"]["contentMediaType"] == GEOJSON:
            columns = {c.name: {"title": c.title, "description": c.help, "x-ogc-unit": c.unit} for c in output.columns}
            feature = {"type": "object", "properties": {"properties": {"type": "object", "properties": columns}}}
            found[output.name]["schema"] |= {
                "format": _FEATURES["format"],
                "properties": {"features": {"type": "array", "items": feature}},
            }
    return found


def _input(title: str, about: str, schema: Json, required: bool, kind: str, main: bool = True) -> Json:
    counts = {"minOccurs": int(required), "maxOccurs": 1}
    return {"title": title, "description": about, "keywords": [kind, *["main"] * main], **counts, "schema": schema}


def _layer(layer: Layer) -> Json:
    return _REFERENCE if layer.geometry in ("raster", "result") else {"anyOf": [_REFERENCE, _FEATURES, _QUALIFIED]}


def _option(option: Option) -> Json:
    words = {**_TEXT, "enum": list(option.choices)}
    schemas: dict[str, Json] = {
        "number": {"type": "integer" if option.whole else "number", **_range(option.low, option.high)},
        "choice": words,
        "flag": {"type": "boolean"},
        "list": {"oneOf": [_TEXT, {"type": "array", "items": _SCALAR}]},
        "date": {"oneOf": [_TEXT, {"type": "integer"}]},
        "file": {"anyOf": [_REFERENCE, _FEATURES, _QUALIFIED, *[words] * bool(option.choices)]},
    }
    return schemas.get(option.kind, _TEXT) | ({} if option.default is None else {"default": option.default})


def _field(spec: Field) -> Json:
    """Any may be text, as in "600 mm". The default is only told: a value that is sent counts as given."""
    default = f" Default: {spec.default_text}." if spec.default_text else ""
    return {"title": spec.title, "description": f"Expected: {spec.expected}.{default} {spec.help}".strip(), **_SCALAR}


def _range(low: float, high: float) -> Json:
    return {key: limit for key, limit in (("minimum", low), ("maximum", high)) if math.isfinite(limit)}
