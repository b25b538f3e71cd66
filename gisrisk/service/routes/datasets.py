"""Uploading, appending to and removing data sets."""

from contextlib import suppress
from pathlib import Path

from fastapi import APIRouter, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse, Response

from gisrisk.service.components import Components, Service
from gisrisk.service.datasets import check_name
from gisrisk.service.descriptions import Json
from gisrisk.service.errors import Problem
from gisrisk.service.routes.collections import dataset_collections
from gisrisk.service.routes.links import base_url, link

router = APIRouter()
_FILE_AS_BODY = {
    "requestBody": {
        "required": True,
        "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}},
    }
}


def _description(request: Request, service: Components, name: str) -> Json:
    layers = [
        {"name": collection.layer["name"], "rows": collection.layer["count"], "collection": collection.id}
        for collection in dataset_collections(service, name)
    ]
    return {"name": name, "layers": layers, "links": [link(request, f"/datasets/{name}", "self")]}


async def _save_body(request: Request, service: Components, folder: Path) -> Path:
    if request.headers.get("content-type", "").lower().startswith("multipart/"):
        raise Problem(415, "Send the file's bytes as the body, not as a form: curl -T FILE, or --data-binary @FILE.")
    await run_in_threadpool(service.store.quota.check, int(request.headers.get("content-length", 0)))
    path = folder / "body"
    with path.open("wb") as file:
        async for block in request.stream():
            file.write(block)
    return path


@router.get("/datasets")
def list_datasets(request: Request, service: Service) -> Json:
    descriptions = []
    for name in service.datasets.names():
        with suppress(Problem):  # It has just been removed.
            descriptions.append(_description(request, service, name))
    return {"datasets": descriptions, "links": [link(request, "/datasets", "self")]}


@router.get("/datasets/{name}")
def describe_dataset(request: Request, service: Service, name: str) -> Json:
    return _description(request, service, name)


@router.put("/datasets/{name}", openapi_extra=_FILE_AS_BODY, responses={201: {"description": "The name is new."}})
async def upload_dataset(request: Request, service: Service, name: str) -> Response:
    """Store a file, or replace it. The name's ending tells its format."""
    check_name(name, is_record=False)
    with service.store.scratch() as folder:
        body = await _save_body(request, service, folder)
        is_new, warnings = await run_in_threadpool(service.datasets.put, name, body)
    description = await run_in_threadpool(_description, request, service, name)
    content = {**description, "warnings": warnings}
    if is_new:
        return JSONResponse(content, 201, {"Location": f"{base_url(request)}/datasets/{name}"})
    return JSONResponse(content)


@router.post("/datasets/{name}", openapi_extra=_FILE_AS_BODY)
async def append_strokes(request: Request, service: Service, name: str) -> Json:
    """Add strokes to a record, whose name has no ending. The first batch makes it."""
    check_name(name, is_record=True)
    with service.store.scratch() as folder:
        body = await _save_body(request, service, folder)
        added, warnings = await run_in_threadpool(service.datasets.append, name, body)
    description = await run_in_threadpool(_description, request, service, name)
    return {**description, "added": added, "warnings": warnings}


@router.delete("/datasets/{name}", status_code=204)
def delete_dataset(service: Service, name: str) -> None:
    """Jobs that were accepted keep their copy."""
    service.datasets.delete(name)
