"""The outputs of finished jobs."""

import json
import sqlite3
from pathlib import Path

from gisrisk.catalog import Tool
from gisrisk.catalog.errors import unknown
from gisrisk.service import features
from gisrisk.service.descriptions import Json
from gisrisk.service.errors import Problem
from gisrisk.service.feature_queries import feature_collection, read_page
from gisrisk.service.jobs import UNFINISHED, Jobs
from gisrisk.service.outputs import GEOPACKAGE, REPORT, SUMMARY, file_of, offered_outputs
from gisrisk.service.store import Store, move_durably
from gisrisk.service.worker_pool import WorkerPool
from gisrisk.tools import TOOLS


def outcome_of(job: sqlite3.Row) -> Json:
    """What a successful job made. For any other job it raises the reason why there is nothing."""
    if job["status"] in UNFINISHED:
        raise Problem(404, f"The job is {job['status']}, and has no results yet.", "result-not-ready")
    if job["status"] == "dismissed":
        raise Problem(404, "The job was dismissed, with its results.", "no-such-job")
    outcome = json.loads(job["outcome"])
    if "problem" in outcome:
        raise Problem(*outcome["problem"])
    return outcome


def media_types_of(job: sqlite3.Row) -> dict[str, str]:
    """The media type of each output that the job has. Some outputs exist only with some inputs."""
    names = {*outcome_of(job)["outputs"], SUMMARY}
    if GEOPACKAGE in names:
        names.add(REPORT)
    offered = offered_outputs(TOOLS[job["tool"]])
    return {name: output.media_type for name, output in offered.items() if name in names}


class Results:
    def __init__(self, store: Store, jobs: Jobs, workers: WorkerPool) -> None:
        self._store = store
        self._jobs = jobs
        self._workers = workers

    def stored(self, job_id: str, name: str) -> tuple[Path, str | None]:
        """The file that holds an output, and its layer there."""
        job = self._jobs.get(job_id)
        names = outcome_of(job)["outputs"]
        if name not in names:
            raise Problem(404, f"In this job {unknown('stored output', name, names)}")
        out = self._jobs.folder(job_id) / "out"
        for output in TOOLS[job["tool"]].outputs:
            if output.name == name:
                file_name = file_of(output)
                return out / file_name, name if file_name == GEOPACKAGE else None
        return out / name, None

    def content(self, job: sqlite3.Row, name: str) -> Path | bytes:
        names = media_types_of(job)
        if name not in names:
            raise Problem(404, f"In this job {unknown('output', name, names)}")
        outcome = outcome_of(job)
        out = self._jobs.folder(job["id"]) / "out"
        if name == SUMMARY:
            return json.dumps(outcome["summary"]).encode()
        if name == REPORT:
            return self._report(out, json.loads(job["call"]).get("language"))
        for layer in outcome["layers"]:
            if layer["name"] == name:
                return feature_collection(read_page(out / features.FILE, layer["number"]).geojson).encode()
        return self.stored(job["id"], name)[0]

    def _report(self, out: Path, language: str | None) -> Path:
        """A report is drawn when it is first asked for, since that can take longer than the job."""
        if (out / REPORT).exists():
            return out / REPORT
        tool = _report_tool()
        page = file_of(tool.outputs[0])
        files = {tool.layers[0].name: {"path": GEOPACKAGE, "layer": None, "inline": False}}
        call = {"files": files, "language": language, "options": {}, "map": {}, "set": {}, "crs": {}}
        with self._store.scratch() as folder:
            self._workers.run_now({"do": "run", "tool": tool.name, "home": str(out), **call}, folder)
            with self._store.quota.claim_for(folder / "out" / page):
                move_durably(folder / "out" / page, out / REPORT)
        return out / REPORT


def _report_tool() -> Tool:
    """The tool that makes a page of another tool's result."""
    return next(
        tool for tool in TOOLS.values() if tool.layers[0].geometry == "result" and tool.outputs[0].geometry == "page"
    )
