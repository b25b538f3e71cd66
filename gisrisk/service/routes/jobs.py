"""OGC API - Processes: a job's status and its dismissal."""

import datetime as dt
import json
import sqlite3

from fastapi import APIRouter, Request

from gisrisk.service.components import Components, Service
from gisrisk.service.descriptions import Json
from gisrisk.service.routes.links import MOST_ITEMS, OGC_REL, Limit, Offset, link, page_links

router = APIRouter()
_PROGRESS = {
    "accepted": (0, "Waiting"),
    "running": (0, "Starting"),
    "successful": (100, "Done"),
    "dismissed": (0, "Dismissed"),
}


def status_document(request: Request, service: Components, job: sqlite3.Row) -> Json:
    percent, message = _progress_of(service, job)
    times = {
        event: dt.datetime.fromtimestamp(job[event], dt.UTC).isoformat(timespec="milliseconds")
        for event in ("created", "started", "finished")
        if job[event]
    }
    path = f"/jobs/{job['id']}"
    links = [link(request, path, "self")]
    if job["status"] == "successful":
        links.append(link(request, f"{path}/results", f"{OGC_REL}results"))
    return {
        "type": "process",
        "processID": job["tool"],
        "jobID": job["id"],
        "status": job["status"],
        "progress": percent,
        "message": message,
        **times,
        "links": links,
    }


def _progress_of(service: Components, job: sqlite3.Row) -> tuple[int, str]:
    if job["status"] == "failed":
        _, detail = json.loads(job["outcome"])["problem"]
        return 0, detail
    if job["status"] == "running":
        return service.jobs.progress.get(job["id"], _PROGRESS["running"])
    return _PROGRESS[job["status"]]


@router.get("/jobs")
def list_jobs(request: Request, service: Service, limit: Limit = 100, offset: Offset = 0) -> Json:
    """The newest first."""
    limit = min(limit, MOST_ITEMS)
    jobs = service.jobs.newest(limit + 1, offset)  # The extra one tells whether there is another page.
    return {
        "jobs": [status_document(request, service, job) for job in jobs[:limit]],
        "links": page_links(request, offset + limit, offset + len(jobs)),
    }


@router.get("/jobs/{job_id}")
def job_status(request: Request, service: Service, job_id: str) -> Json:
    return status_document(request, service, service.jobs.get(job_id))


@router.delete("/jobs/{job_id}")
def dismiss_job(request: Request, service: Service, job_id: str) -> Json:
    """Stop the job if it runs, and remove its results."""
    service.jobs.dismiss(job_id)
    return status_document(request, service, service.jobs.get(job_id))
