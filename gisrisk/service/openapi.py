"""The API's definition in OpenAPI 3.0, which is the version that OGC API and its clients take."""

from fastapi import FastAPI

from gisrisk.catalog import Tool
from gisrisk.service.descriptions import TEXT, Json, inputs_of
from gisrisk.service.errors import PROBLEM_JSON
from gisrisk.service.outputs import GEOJSON, offered_outputs
from gisrisk.service.routes.collections import DEFAULT_LIMIT
from gisrisk.service.routes.landing import OPENAPI_JSON
from gisrisk.service.routes.links import MOST_ITEMS
from gisrisk.tools import TOOLS

_PROBLEM = {
    "type": "object",
    "required": ["type", "title", "status", "detail"],
    "properties": {"type": TEXT, "title": TEXT, "status": {"type": "integer"}, "detail": TEXT},
}
_RESULTS = {
    "200": {"description": "The results: a document, one output, or several as parts.", "content": {"*/*": {}}},
    "204": {"description": "The results, as Link headers."},
}
_MEDIA_TYPES = {
    "/api": OPENAPI_JSON,
    "/jobs/{job_id}/results/{output_id}": "*/*",
    "/collections/{collection_id}/items": GEOJSON,
    "/collections/{collection_id}/items/{feature_id}": GEOJSON,
}
_FEATURE_FILTERS = {
    "limit": {"type": "integer", "minimum": 1, "maximum": MOST_ITEMS, "default": DEFAULT_LIMIT},
    "bbox": {"type": "array", "minItems": 4, "maxItems": 6, "items": {"type": "number"}},
    "datetime": TEXT,
}


def api_definition(app: FastAPI, *, has_token: bool) -> Json:
    """FastAPI's own definition, with a path for each tool, and with what it cannot see in the routes' signatures."""
    generated = app.openapi()
    paths = generated["paths"]
    for name, tool in TOOLS.items():
        paths[f"/processes/{name}/execution"] = {"post": _execution(tool)}
    paths["/jobs/{job_id}/results"]["get"]["responses"] = dict(_RESULTS)
    for path, media_type in _MEDIA_TYPES.items():
        paths[path]["get"]["responses"]["200"]["content"] = {media_type: {}}
    item_parameters = paths["/collections/{collection_id}/items"]["get"]["parameters"]
    for position, parameter in enumerate(item_parameters):
        if parameter["name"] in _FEATURE_FILTERS:
            item_parameters[position] = {"$ref": f"#/components/parameters/{parameter['name']}"}
    for operations in paths.values():
        for operation in operations.values():
            operation["responses"].pop("422", None)
            operation["responses"]["default"] = {"$ref": "#/components/responses/problem"}
    return {
        "openapi": "3.0.3",
        "info": generated["info"],
        "paths": paths,
        "components": _components(),
        "security": [{"bearer": []}, {"basic": []}] if has_token else [],
    }


def _components() -> Json:
    in_query = {"in": "query", "required": False, "style": "form", "explode": False}
    return {
        # QGIS takes its page size from here.
        "parameters": {name: {"name": name, **in_query, "schema": schema} for name, schema in _FEATURE_FILTERS.items()},
        "responses": {"problem": {"description": "What is wrong.", "content": {PROBLEM_JSON: {"schema": _PROBLEM}}}},
        "securitySchemes": {scheme: {"type": "http", "scheme": scheme} for scheme in ("bearer", "basic")},
    }


def _execution(tool: Tool) -> Json:
    inputs = inputs_of(tool)
    input_schemas = {name: {**spec["schema"], "description": spec["description"]} for name, spec in inputs.items()}
    required = [name for name, spec in inputs.items() if spec["minOccurs"]]
    output_format = _closed_object({"mediaType": TEXT, "encoding": {**TEXT, "enum": ["base64", "binary", "utf-8"]}})
    output = _closed_object({"transmissionMode": {**TEXT, "enum": ["value", "reference"]}, "format": output_format})
    request = {
        "inputs": {**_closed_object(input_schemas), "required": required},
        "outputs": _closed_object(dict.fromkeys(offered_outputs(tool), output)),
        "response": {**TEXT, "enum": ["raw", "document"], "default": "raw"},
    }
    body = {"application/json": {"schema": {**_closed_object(request), "required": ["inputs"]}}}
    return {
        "operationId": f"execute_{tool.identifier}",
        "summary": tool.title,
        "description": tool.help,
        "parameters": [{"name": "Prefer", "in": "header", "schema": {**TEXT, "enum": ["respond-async"]}}],
        "requestBody": {"required": True, "content": body},
        "responses": {**_RESULTS, "201": {"description": "The job's status.", "content": {"application/json": {}}}},
    }


def _closed_object(properties: Json) -> Json:
    return {"type": "object", "properties": properties, "additionalProperties": False}
