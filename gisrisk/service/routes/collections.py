"""OGC API - Features: the layers of data sets and of results."""

import datetime as dt
import json
import re
import sqlite3
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from fastapi import APIRouter, Request
from fastapi.responses import JSONResponse, Response

from gisrisk.service import features
from gisrisk.service.components import Components, Service
from gisrisk.service.descriptions import Json
from gisrisk.service.errors import Problem
from gisrisk.service.feature_queries import feature_collection, read_feature, read_page
from gisrisk.service.filters import format_time, parse_bbox, parse_period
from gisrisk.service.outputs import GEOJSON
from gisrisk.service.routes.links import MOST_ITEMS, Limit, Offset, link, page_links

router = APIRouter()
DEFAULT_LIMIT = 1000
_CRS84 = "http://www.opengis.net/def/crs/OGC/1.3/CRS84"


class Collection(NamedTuple):
    id: str
    title: str
    path: Path
    layer: Json
    """Its row in the file's table of layers."""


def dataset_collections(service: Components, name: str) -> list[Collection]:
    """A layer whose name would not do in an address is known by its place in the file, as in NAME:~2."""
    with service.datasets.lock:
        path = service.datasets.folder(name) / features.FILE
        layers = features.layers_in(path)
    collections = []
    for layer in layers:
        suits_url = re.fullmatch(r"[\w.-]*", layer["name"], re.ASCII)
        layer_id = layer["name"] if suits_url else f"~{layer['number'] + 1}"
        collection_id = f"{name}:{layer_id}" if layer_id else name
        collections.append(Collection(collection_id, f"{name} {layer['name']}".strip(), path, layer))
    return collections


def _job_collections(service: Components, job: sqlite3.Row) -> list[Collection]:
    if job["status"] != "successful":
        return []
    path = service.jobs.folder(job["id"]) / "out" / features.FILE
    created = f"{dt.datetime.fromtimestamp(job['created'], dt.UTC):%Y-%m-%d %H:%M:%S} UTC"
    return [
        Collection(f"job:{job['id']}:{layer['name']}", f"{job['tool']} {layer['name']}, {created}", path, layer)
        for layer in json.loads(job["outcome"])["layers"]
    ]


def _find(service: Components, collection_id: str) -> Collection:
    """An id is DATASET, DATASET:LAYER or job:JOB:LAYER."""
    parts = collection_id.split(":")
    with suppress(Problem):
        if len(parts) > 2:
            candidates = _job_collections(service, service.jobs.get(parts[1]))
        else:
            candidates = dataset_collections(service, parts[0])
        for collection in candidates:
            if collection.id == collection_id:
                return collection
    raise Problem(404, f'There is no collection "{collection_id}". /collections lists them.')


def _description(request: Request, collection: Collection) -> Json:
    path = f"/collections/{collection.id}"
    description: Json = {
        "id": collection.id,
        "title": collection.title,
        "itemType": "feature",
        "crs": [_CRS84],
        "links": [link(request, path, "self"), link(request, f"{path}/items", "items", GEOJSON)],
    }
    layer = collection.layer
    extent = {}
    if layer["west"] is not None:
        extent["spatial"] = {"bbox": [[layer[edge] for edge in ("west", "south", "east", "north")]], "crs": _CRS84}
    if layer["first"] is not None:
        extent["temporal"] = {"interval": [[format_time(layer["first"]), format_time(layer["last"])]]}
    if extent:
        description["extent"] = extent
    return description


@router.get("/collections")
def list_collections(request: Request, service: Service) -> Json:
    """The data sets, then the results from the newest on."""
    collections = []
    for name in service.datasets.names():
        with suppress(Problem):  # It has just been removed.
            collections += dataset_collections(service, name)
    for job in service.jobs.newest():
        collections += _job_collections(service, job)
    descriptions = [_description(request, collection) for collection in collections]
    return {"collections": descriptions, "links": page_links(request)}


@router.get("/collections/{collection_id}")
def describe_collection(request: Request, service: Service, collection_id: str) -> Json:
    return _description(request, _find(service, collection_id))


@router.get("/collections/{collection_id}/items")
def list_features(
    request: Request,
    service: Service,
    collection_id: str,
    limit: Limit = DEFAULT_LIMIT,
    offset: Offset = 0,
    bbox: str = "",
    datetime: str = "",
) -> Response:
    collection = _find(service, collection_id)
    boxes = parse_bbox(bbox) if bbox else []
    period = parse_period(datetime) if datetime else None
    page = read_page(collection.path, collection.layer["number"], min(limit, MOST_ITEMS), offset, boxes, period)
    returned = len(page.geojson)
    links = page_links(request, offset + returned, page.matched, GEOJSON)
    content = feature_collection(page.geojson, numberMatched=page.matched, numberReturned=returned, links=links)
    return Response(content, media_type=GEOJSON)


@router.get("/collections/{collection_id}/items/{feature_id}")
def get_feature(request: Request, service: Service, collection_id: str, feature_id: str) -> Response:
    """A feature's id is its row, from 1."""
    collection = _find(service, collection_id)
    is_row_number = re.fullmatch(r"[1-9][0-9]{0,17}", feature_id)
    feature = read_feature(collection.path, collection.layer["number"], int(feature_id)) if is_row_number else None
    if feature is None:
        raise Problem(404, f'There is no feature "{feature_id}". Ids run from 1 to {collection.layer["count"]:,}.')
    path = f"/collections/{collection_id}"
    links = [link(request, f"{path}/items/{feature_id}", "self", GEOJSON), link(request, path, "collection")]
    return JSONResponse({**feature, "links": links}, media_type=GEOJSON)
