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
from gisrisk.service.components import Parts, Service
from gisrisk.service.descriptions import Json
from gisrisk.service.errors import Problem
from gisrisk.service.filters import boxes_from, span_from, written
from gisrisk.service.outputs import GEOJSON
from gisrisk.service.routes.links import MOST, Limit, Offset, link, paging

router = APIRouter()
PAGE = 1000
_CRS84 = "http://www.opengis.net/def/crs/OGC/1.3/CRS84"


class Collection(NamedTuple):
    id: str
    title: str
    path: Path
    layer: Json


def of_dataset(service: Parts, name: str) -> list[Collection]:
    """A layer whose name would not do in an address is known by its place in the file, as in NAME:~2."""
    with service.datasets.lock:
        path, layers = service.datasets.folder(name) / features.FILE, service.datasets.layers(name)
    found = []
    for layer in layers:
        key = layer["name"] if re.fullmatch(r"[\w.-]*", layer["name"], re.ASCII) else f"~{layer['number'] + 1}"
        found.append(Collection(f"{name}:{key}" if key else name, f"{name} {layer['name']}".strip(), path, layer))
    return found


def _of_job(service: Parts, job: sqlite3.Row) -> list[Collection]:
    if job["status"] != "successful":
        return []
    path = service.jobs.folder(job["id"]) / "out" / features.FILE
    when = f"{dt.datetime.fromtimestamp(job['created'], dt.UTC):%Y-%m-%d %H:%M:%S} UTC"
    return [
        Collection(f"job:{job['id']}:{layer['name']}", f"{job['tool']} {layer['name']}, {when}", path, layer)
        for layer in json.loads(job["outcome"])["layers"]
    ]


def _find(service: Parts, name: str) -> Collection:
    first, *rest = name.split(":")
    with suppress(Problem):
        for found in _of_job(service, service.jobs.get(rest[0])) if rest[1:] else of_dataset(service, first):
            if found.id == name:
                return found
    raise Problem(404, f'There is no collection "{name}". /collections lists them.')


def _described(request: Request, found: Collection) -> Json:
    layer, extent, path = found.layer, {}, f"/collections/{found.id}"
    if layer["west"] is not None:
        extent["spatial"] = {"bbox": [[layer[edge] for edge in ("west", "south", "east", "north")]], "crs": _CRS84}
    if layer["first"] is not None:
        extent["temporal"] = {"interval": [[written(layer["first"]), written(layer["last"])]]}
    links = [link(request, path, "self"), link(request, f"{path}/items", "items", GEOJSON)]
    about = {"id": found.id, "title": found.title, "itemType": "feature", "crs": [_CRS84], "links": links}
    return about | ({"extent": extent} if extent else {})


@router.get("/collections")
def list_collections(request: Request, service: Service) -> Json:
    """The data sets, then the results from the newest on."""
    found = []
    for name in service.datasets.names():
        with suppress(Problem):  # It has just been removed.
            found += of_dataset(service, name)
    found += [collection for job in service.jobs.newest(-1, 0) for collection in _of_job(service, job)]
    return {"collections": [_described(request, one) for one in found], "links": paging(request, None)}


@router.get("/collections/{collection_id}")
def describe_collection(request: Request, service: Service, collection_id: str) -> Json:
    return _described(request, _find(service, collection_id))


@router.get("/collections/{collection_id}/items")
def list_features(
    request: Request,
    service: Service,
    collection_id: str,
    limit: Limit = PAGE,
    offset: Offset = 0,
    bbox: str = "",
    datetime: str = "",
) -> Response:
    found = _find(service, collection_id)
    boxes, span = boxes_from(bbox) if bbox else (), span_from(datetime) if datetime else ()
    matched, texts = features.page(found.path, found.layer["number"], min(limit, MOST), offset, boxes, span)
    links = paging(request, offset + len(texts) if offset + len(texts) < matched else None, GEOJSON)
    content = features.collection(texts, numberMatched=matched, numberReturned=len(texts), links=links)
    return Response(content, media_type=GEOJSON)


@router.get("/collections/{collection_id}/items/{feature_id}")
def get_feature(request: Request, service: Service, collection_id: str, feature_id: str) -> Response:
    """A feature's id is its row, from 1."""
    found, path = _find(service, collection_id), f"/collections/{collection_id}"
    is_row = re.fullmatch(r"[1-9][0-9]{0,17}", feature_id)
    if not (feature := is_row and features.one(found.path, found.layer["number"], int(feature_id))):
        raise Problem(404, f'There is no feature "{feature_id}". Ids run from 1 to {found.layer["count"]:,}.')
    links = [link(request, f"{path}/items/{feature_id}", "self", GEOJSON), link(request, path, "collection")]
    return JSONResponse({**feature, "links": links}, media_type=GEOJSON)
