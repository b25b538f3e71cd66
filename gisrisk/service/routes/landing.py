"""Where a client begins: the landing page, the conformance classes and the API's definition."""

import json
from functools import partial

import jinja2
from fastapi import APIRouter, Request
from fastapi.responses import HTMLResponse, JSONResponse, Response

from gisrisk.service.components import Service
from gisrisk.service.descriptions import Json
from gisrisk.service.routes.links import OGC_REL, link

router = APIRouter()
OPENAPI_JSON = "application/vnd.oai.openapi+json;version=3.0"
_PROCESSES_CLASSES = [
    f"http://www.opengis.net/spec/ogcapi-processes-1/1.0/conf/{name}"
    for name in ("core", "ogc-process-description", "json", "oas30", "dismiss")
]
_FEATURES_CLASSES = [
    f"http://www.opengis.net/spec/ogcapi-features-1/1.0/conf/{name}" for name in ("core", "geojson", "oas30")
]
_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("gisrisk.service"), autoescape=True, trim_blocks=True, lstrip_blocks=True
)
_TEMPLATES.filters["as_json"] = partial(json.dumps, indent=2, ensure_ascii=False)


@router.get("/")
def landing_page(request: Request) -> Json:
    links = [
        link(request, "/", "self"),
        link(request, "/api", "service-desc", OPENAPI_JSON),
        link(request, "/api.html", "service-doc", "text/html"),
        link(request, "/conformance", "conformance"),
        link(request, "/conformance", f"{OGC_REL}conformance"),
        link(request, "/processes", f"{OGC_REL}processes"),
        link(request, "/jobs", f"{OGC_REL}job-list"),
        link(request, "/collections", "data"),
        link(request, "/datasets", "related"),
        link(request, "/map", "related", "text/html"),
    ]
    return {
        "title": "gisrisk",
        "description": "Risk maps for utility networks. The web map is at /map.",
        "links": links,
    }


@router.get("/conformance")
def conformance(service: Service) -> Json:
    """The classes of OGC API - Processes are claimed only with --outputs-by-value. Without it, a request that names no
    outputs gets links, where the class Core asks for values; and the other classes rest on Core.
    """
    if service.config.outputs_by_value:
        return {"conformsTo": _PROCESSES_CLASSES + _FEATURES_CLASSES}
    return {"conformsTo": _FEATURES_CLASSES}


@router.get("/api")
def openapi(request: Request) -> Response:
    return JSONResponse(request.app.state.openapi, media_type=OPENAPI_JSON)


@router.get("/api.html", response_class=HTMLResponse)
def openapi_page(request: Request) -> Response:
    page = _TEMPLATES.get_template("api.html").render(api=request.app.state.openapi)
    policy = "default-src 'none'; style-src 'self'; frame-ancestors 'none'"
    return HTMLResponse(page, headers={"Content-Security-Policy": policy})
