"""The API's definition in OpenAPI 3.0, which is the version that OGC API and its clients take."""

from fastapi import FastAPI

from gisrisk.catalog import Tool
from gisrisk.service.descriptions import Json, inputs_of
from gisrisk.service.errors import MEDIA_TYPE
from gisrisk.service.outputs import GEOJSON, offered
from gisrisk.service.routes.collections import PAGE
from gisrisk.service.routes.links import MOST
from gisrisk.tools import TOOLS

_TEXT = {"type": "string"}
_PROBLEM = {
    "type": "object",
    "required": ["type", "title", "status", "detail"],
    "properties": {"type": _TEXT, "title": _TEXT, "status": {"type": "integer"}, "detail": _TEXT},
}
_RESULTS = {
    "200": {"description": "The results: a document, one output, or several as parts.", "content": {"*/*": {}}},
    "204": {"description": "The results, as Link headers."},
}
_QUERY = {"in": "query", "required": False, "style": "form", "explode": False}
_PICKING = {
    "limit": {"type": "integer", "minimum": 1, "maximum": MOST, "default": PAGE},
    "bbox": {"type": "array", "minItems": 4, "maxItems": 6, "items": {"type": "number"}},
    "datetime": _TEXT,
}


def definition(app: FastAPI, *, has_token: bool) -> Json:
    made = app.openapi()
    paths = made["paths"] | {f"/processes/{name}/execution": {"post": _execution(tool)} for name, tool in TOOLS.items()}
    paths["/jobs/{job_id}/results"]["get"]["responses"] = dict(_RESULTS)
    for path, media in (
        ("/api", "application/vnd.oai.openapi+json;version=3.0"),
        ("/jobs/{job_id}/results/{output_id}", "*/*"),
        ("/collections/{collection_id}/items", GEOJSON),
        ("/collections/{collection_id}/items/{feature_id}", GEOJSON),
    ):
        paths[path]["get"]["responses"]["200"]["content"] = {media: {}}
    items = paths["/collections/{collection_id}/items"]["get"]
    items["parameters"] = [
        {"$ref": f"#/components/parameters/{one['name']}"} if one["name"] in _PICKING else one
        for one in items["parameters"]
    ]
    for operation in (operation for methods in paths.values() for operation in methods.values()):
        operation["responses"].pop("422", None)
        operation["responses"]["default"] = {"$ref": "#/components/responses/problem"}
    components = {
        # QGIS takes its page size from here.
        "parameters": {name: {"name": name, **_QUERY, "schema": schema} for name, schema in _PICKING.items()},
        "responses": {"problem": {"description": "What is wrong.", "content": {MEDIA_TYPE: {"schema": _PROBLEM}}}},
        "securitySchemes": {scheme: {"type": "http", "scheme": scheme} for scheme in ("bearer", "basic")},
    }
    security: list[Json] = [{"bearer": []}, {"basic": []}] if has_token else []
    return {"openapi": "3.0.3", "info": made["info"], "paths": paths, "components": components, "security": security}


def _execution(tool: Tool) -> Json:
    inputs = inputs_of(tool)
    wish = _closed(
        {"transmissionMode": {**_TEXT, "enum": ["value", "reference"]}, "format": _closed({"mediaType": _TEXT})}
    )
    given = _closed({name: {**one["schema"], "description": one["description"]} for name, one in inputs.items()})
    request = {
        "inputs": {**given, "required": [name for name, one in inputs.items() if one["minOccurs"]]},
        "outputs": _closed(dict.fromkeys(offered(tool), wish)),
        "response": {**_TEXT, "enum": ["raw", "document"], "default": "raw"},
    }
    body = {"application/json": {"schema": {**_closed(request), "required": ["inputs"]}}}
    return {
        "operationId": f"execute_{tool.identifier}",
        "summary": tool.title,
        "description": tool.help,
        "parameters": [{"name": "Prefer", "in": "header", "schema": {**_TEXT, "enum": ["respond-async"]}}],
        "requestBody": {"required": True, "content": body},
        "responses": {**_RESULTS, "201": {"description": "The job's status.", "content": {"application/json": {}}}},
    }


def _closed(properties: Json) -> Json:
    return {"type": "object", "properties": properties, "additionalProperties": False}
