"""Uploading, appending to and removing data sets."""

from contextlib import suppress
from pathlib import Path

from fastapi import APIRouter, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse, Response

from gisrisk.service.components import Parts, Service
from gisrisk.service.datasets import check_name
from gisrisk.service.descriptions import Json
from gisrisk.service.errors import Problem
from gisrisk.service.routes.collections import of_dataset
from gisrisk.service.routes.links import base_of, link

router = APIRouter()
_BODY = {
    "requestBody": {
        "required": True,
        "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}},
    }
}


def _described(request: Request, service: Parts, name: str) -> Json:
    layers = [
        {"name": found.layer["name"], "rows": found.layer["count"], "collection": found.id}
        for found in of_dataset(service, name)
    ]
    return {"name": name, "layers": layers, "links": [link(request, f"/datasets/{name}", "self")]}


async def _received(request: Request, folder: Path) -> Path:
    if request.headers.get("content-type", "").lower().startswith("multipart/"):
        raise Problem(415, "Send the file's bytes as the body, not as a form: curl -T FILE, or --data-binary @FILE.")
    with (folder / "body").open("wb") as file:
        async for block in request.stream():
            file.write(block)
    return folder / "body"


@router.get("/datasets")
def list_datasets(request: Request, service: Service) -> Json:
    found = []
    for name in service.datasets.names():
        with suppress(Problem):  # It has just been removed.
            found.append(_described(request, service, name))
    return {"datasets": found, "links": [link(request, "/datasets", "self")]}


@router.get("/datasets/{name}")
def describe_dataset(request: Request, service: Service, name: str) -> Json:
    return _described(request, service, name)


@router.put("/datasets/{name}", openapi_extra=_BODY, responses={201: {"description": "The name is new."}})
async def upload_dataset(request: Request, service: Service, name: str) -> Response:
    """Store a file, or replace it. The name's ending tells its format."""
    check_name(name, is_record=False)
    with service.store.scratch() as folder:
        is_new, warnings = await run_in_threadpool(service.datasets.put, name, await _received(request, folder))
    about = await run_in_threadpool(_described, request, service, name)
    headers = {"Location": f"{base_of(request)}/datasets/{name}"} if is_new else {}
    return JSONResponse({**about, "warnings": warnings}, 201 if is_new else 200, headers)


@router.post("/datasets/{name}", openapi_extra=_BODY)
async def append_strokes(request: Request, service: Service, name: str) -> Json:
    """Add strokes to a record, whose name has no ending. The first batch makes it."""
    check_name(name, is_record=True)
    with service.store.scratch() as folder:
        added, warnings = await run_in_threadpool(service.datasets.append, name, await _received(request, folder))
    return {**await run_in_threadpool(_described, request, service, name), "added": added, "warnings": warnings}


@router.delete("/datasets/{name}", status_code=204)
def delete_dataset(service: Service, name: str) -> None:
    """Jobs that were accepted keep their copy."""
    service.datasets.delete(name)
