"""OGC API - Processes: the tools, and running them."""

import asyncio
import re

from fastapi import APIRouter, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse, Response

from gisrisk.catalog import Tool
from gisrisk.catalog.errors import unknown
from gisrisk.service.components import Components, Service
from gisrisk.service.descriptions import Json, inputs_of, outputs_of, summary_of
from gisrisk.service.errors import Problem
from gisrisk.service.execute_requests import call_from
from gisrisk.service.job_inputs import JobInputs
from gisrisk.service.routes.jobs import status_document
from gisrisk.service.routes.links import OGC_REL, Limit, Offset, base_url, link, page_links
from gisrisk.service.routes.results import job_results
from gisrisk.service.strict_json import parse_json
from gisrisk.tools import TOOLS

router = APIRouter()
_DISCONNECT_POLL_S = 1.0


def _tool_named(name: str) -> Tool:
    if name not in TOOLS:
        raise Problem(404, f"Here {unknown('process', name, TOOLS)}", "no-such-process")
    return TOOLS[name]


def _summary(request: Request, tool: Tool) -> Json:
    path = f"/processes/{tool.name}"
    links = [link(request, path, "self"), link(request, f"{path}/execution", f"{OGC_REL}execute")]
    return {**summary_of(tool), "links": links}


@router.get("/processes")
def list_processes(request: Request, limit: Limit = 100, offset: Offset = 0) -> Json:
    tools = list(TOOLS.values())[offset : offset + limit]
    return {
        "processes": [_summary(request, tool) for tool in tools],
        "links": page_links(request, offset + limit, len(TOOLS)),
    }


@router.get("/processes/{process_id}")
def describe_process(request: Request, process_id: str) -> Json:
    tool = _tool_named(process_id)
    return {**_summary(request, tool), "inputs": inputs_of(tool), "outputs": outputs_of(tool)}


@router.post("/processes/{process_id}/execution", include_in_schema=False)  # OpenAPI has a path for each tool.
async def execute(request: Request, service: Service, process_id: str) -> Response:
    tool = _tool_named(process_id)
    media_type = request.headers.get("content-type", "").partition(";")[0]
    if media_type.strip().lower() != "application/json":
        raise Problem(415, "Send the request as JSON, with the header Content-Type: application/json.")
    job_id = await run_in_threadpool(_accept, service, tool, await request.body(), base_url(request))
    job_url = f"{base_url(request)}/jobs/{job_id}"
    if re.search(r"(?i)\brespond-async\b", ",".join(request.headers.getlist("prefer"))):
        job = await run_in_threadpool(service.jobs.get, job_id)
        headers = {"Location": job_url, "Preference-Applied": "respond-async"}
        return JSONResponse(status_document(request, service, job), 201, headers)
    ending = asyncio.wrap_future(await run_in_threadpool(service.jobs.ending, job_id))
    while not ending.done() and not await request.is_disconnected():
        await asyncio.wait([ending], timeout=_DISCONNECT_POLL_S)
    try:
        response = await run_in_threadpool(job_results, request, service, job_id)
    except Problem as problem:
        response = problem.response()
    response.headers.append("Link", f'<{job_url}>; rel="monitor"')
    return response


def _accept(service: Components, tool: Tool, body: bytes, service_url: str) -> str:
    with service.store.scratch() as folder:
        inputs = JobInputs(service, folder, service_url)
        call = call_from(tool, parse_json(body), inputs.stage, outputs_by_value=service.config.outputs_by_value)
        return service.jobs.accept(tool.name, call, folder)
