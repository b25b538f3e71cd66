"""OGC API - Processes: a job's status, its results and its dismissal."""

import base64
import datetime as dt
import json
import sqlite3
import uuid
from pathlib import Path

from fastapi import APIRouter, Request
from fastapi.responses import FileResponse, Response

from gisrisk.service.components import Parts, Service
from gisrisk.service.descriptions import Json
from gisrisk.service.outputs import SUMMARY
from gisrisk.service.results import available
from gisrisk.service.routes.links import MOST, OGC_REL, Limit, Offset, base_of, link, paging

router = APIRouter()
# A page holds the user's text, so it gets an origin of its own, from which the service cannot be reached.
_PAGE_POLICY = (
    "sandbox allow-scripts allow-modals; default-src 'none'; img-src data:; font-src data:; "
    "style-src 'unsafe-inline'; script-src 'unsafe-inline'; frame-ancestors 'none'"
)
_STATES = {"accepted": (0, "Waiting"), "running": (0, "Starting"), "successful": (100, "Done")}


def status_of(request: Request, service: Parts, job: sqlite3.Row) -> Json:
    path, status = f"/jobs/{job['id']}", job["status"]
    percent, message = _STATES.get(status, (0, "Dismissed"))
    if status == "running":
        percent, message = service.jobs.progress.get(job["id"], (percent, message))
    elif status == "failed":
        message = json.loads(job["outcome"])["problem"][1]
    times = {
        key: dt.datetime.fromtimestamp(job[key], dt.UTC).isoformat(timespec="milliseconds")
        for key in ("created", "started", "finished")
        if job[key]
    }
    results = [link(request, f"{path}/results", f"{OGC_REL}results")] * (status == "successful")
    state = {"status": status, "progress": percent, "message": message, **times}
    links = [link(request, path, "self"), *results]
    return {"type": "process", "processID": job["tool"], "jobID": job["id"], **state, "links": links}


@router.get("/jobs")
def list_jobs(request: Request, service: Service, limit: Limit = 100, offset: Offset = 0) -> Json:
    """The newest first."""
    limit = min(limit, MOST)
    jobs = service.jobs.newest(limit + 1, offset)
    links = paging(request, offset + limit if jobs[limit:] else None)
    return {"jobs": [status_of(request, service, job) for job in jobs[:limit]], "links": links}


@router.get("/jobs/{job_id}")
def job_status(request: Request, service: Service, job_id: str) -> Json:
    return status_of(request, service, service.jobs.get(job_id))


@router.delete("/jobs/{job_id}")
def dismiss_job(request: Request, service: Service, job_id: str) -> Json:
    """Stop the job if it runs, and remove its results."""
    service.jobs.dismiss(job_id)
    return status_of(request, service, service.jobs.get(job_id))


@router.get("/jobs/{job_id}/results")
def job_results(request: Request, service: Service, job_id: str) -> Response:
    """In the form that the execute request asked for."""
    job = service.jobs.get(job_id)
    call, media = json.loads(job["call"]), {name: about[1] for name, about in available(job).items()}
    is_document = call["response"] == "document"
    modes = call["wanted"] or {name: "value" if name == SUMMARY and is_document else "reference" for name in media}
    hrefs = {name: f"{base_of(request)}/jobs/{job_id}/results/{name}" for name in modes if name in media}
    if not is_document and list(modes.values()) == ["value"]:
        return job_output(service, job_id, *modes)
    values = {name: _bytes(service.results.content(job, name)) for name in hrefs if modes[name] == "value"}
    if is_document:
        links = {name: {"href": href, "type": media[name]} for name, href in hrefs.items()}
        document = links | {name: _qualified(content, media[name]) for name, content in values.items()}
        return Response(json.dumps(document), media_type="application/json")
    if not values:
        listed = (f'<{href}>; rel="{OGC_REL}results"; type="{media[name]}"' for name, href in hrefs.items())
        return Response(status_code=204, headers={"Link": ", ".join(listed)})
    boundary, body = uuid.uuid4().hex, b""
    for name, href in hrefs.items():
        head = (
            f"--{boundary}\r\nContent-ID: <{name}>\r\nContent-Type: {media[name]}\r\nContent-Location: {href}\r\n\r\n"
        )
        body += head.encode() + values.get(name, b"") + b"\r\n"
    return Response(body + f"--{boundary}--\r\n".encode(), media_type=f"multipart/related; boundary={boundary}")


@router.get("/jobs/{job_id}/results/{output_id}")
def job_output(service: Service, job_id: str, output_id: str) -> Response:
    """One of the tool's outputs; or result.gpkg, result.zip, report.html or summary.json."""
    job = service.jobs.get(job_id)
    content, media = service.results.content(job, output_id), available(job)[output_id][1]
    if isinstance(content, bytes):
        return Response(content, media_type=media)
    if media == "text/html":
        return Response(content.read_bytes(), headers={"Content-Security-Policy": _PAGE_POLICY}, media_type=media)
    return FileResponse(content, media_type=media, filename=content.name, stat_result=content.stat())


def _bytes(content: Path | bytes) -> bytes:
    return content if isinstance(content, bytes) else content.read_bytes()


def _qualified(content: bytes, media: str) -> Json:
    if media.endswith("json"):
        return {"value": json.loads(content), "mediaType": media}
    if media in ("text/html", "application/toml"):
        return {"value": content.decode(), "mediaType": media}
    return {"value": base64.b64encode(content).decode(), "mediaType": media, "encoding": "base64"}
