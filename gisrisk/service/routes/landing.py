"""Where a client begins."""

from fastapi import APIRouter, Request
from fastapi.responses import JSONResponse, Response

from gisrisk.service.descriptions import Json
from gisrisk.service.routes.links import OGC_REL, link

router = APIRouter()
_OPENAPI = "application/vnd.oai.openapi+json;version=3.0"
_CLASSES = {
    "processes": ("core", "ogc-process-description", "json", "oas30", "dismiss"),
    "features": ("core", "geojson", "oas30"),
}


@router.get("/")
def landing_page(request: Request) -> Json:
    links = [
        link(request, "/", "self"),
        link(request, "/api", "service-desc", _OPENAPI),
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
def conformance() -> Json:
    spec = "http://www.opengis.net/spec/ogcapi-{}-1/1.0/conf/{}"
    return {"conformsTo": [spec.format(api, name) for api, names in _CLASSES.items() for name in names]}


@router.get("/api")
def openapi(request: Request) -> Response:
    return JSONResponse(request.app.state.openapi, media_type=_OPENAPI)
