"""OGC API - Processes: the tools, and running them."""

import asyncio
import re

from fastapi import APIRouter, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse, Response

from gisrisk.catalog import Tool
from gisrisk.catalog.errors import unknown
from gisrisk.service.components import Parts, Service
from gisrisk.service.descriptions import Json, inputs_of, outputs_of, summary_of
from gisrisk.service.errors import Problem
from gisrisk.service.execute_requests import call_from, parse
from gisrisk.service.job_inputs import Staging
from gisrisk.service.routes.jobs import job_results, status_of
from gisrisk.service.routes.links import OGC_REL, Limit, Offset, base_of, link, paging
from gisrisk.tools import TOOLS

router = APIRouter()
_POLL_S = 0.1


def _tool(name: str) -> Tool:
    if name not in TOOLS:
        raise Problem(404, f"Here {unknown('process', name, TOOLS)}", "no-such-process")
    return TOOLS[name]


def _summary(request: Request, tool: Tool) -> Json:
    path = f"/processes/{tool.name}"
    links = [link(request, path, "self"), link(request, f"{path}/execution", f"{OGC_REL}execute")]
    return {**summary_of(tool), "links": links}


@router.get("/processes")
def list_processes(request: Request, limit: Limit = 100, offset: Offset = 0) -> Json:
    found = [_summary(request, tool) for tool in list(TOOLS.values())[offset : offset + limit]]
    return {"processes": found, "links": paging(request, offset + limit if offset + limit < len(TOOLS) else None)}


@router.get("/processes/{process_id}")
def describe_process(request: Request, process_id: str) -> Json:
    tool = _tool(process_id)
    return {**_summary(request, tool), "inputs": inputs_of(tool), "outputs": outputs_of(tool)}


@router.post("/processes/{process_id}/execution", include_in_schema=False)  # OpenAPI has a path for each tool.
async def execute(request: Request, service: Service, process_id: str) -> Response:
    tool = _tool(process_id)
    if request.headers.get("content-type", "").partition(";")[0].strip().lower() != "application/json":
        raise Problem(415, "Send the request as JSON, with the header Content-Type: application/json.")
    job_id = await run_in_threadpool(_accept, service, tool, await request.body(), base_of(request))
    address = f"{base_of(request)}/jobs/{job_id}"
    job = await run_in_threadpool(service.jobs.get, job_id)
    if re.search(r"(?i)\brespond-async\b", ",".join(request.headers.getlist("prefer"))):
        headers = {"Location": address, "Preference-Applied": "respond-async"}
        return JSONResponse(status_of(request, service, job), 201, headers)
    while job["status"] in ("accepted", "running") and not await request.is_disconnected():
        await asyncio.sleep(_POLL_S)
        job = await run_in_threadpool(service.jobs.get, job_id)
    try:
        response = await run_in_threadpool(job_results, request, service, job_id)
    except Problem as problem:
        response = problem.response()
    response.headers.append("Link", f'<{address}>; rel="monitor"')
    return response


def _accept(service: Parts, tool: Tool, body: bytes, base: str) -> str:
    with service.store.scratch() as folder:
        call = call_from(tool, parse(body), Staging(service.datasets, service.results, folder, base))
        return service.jobs.accept(tool.name, call, folder)
