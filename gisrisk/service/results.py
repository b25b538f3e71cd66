"""The outputs of finished jobs."""

import json
import sqlite3
from pathlib import Path

from gisrisk.catalog.errors import unknown
from gisrisk.service import features
from gisrisk.service.descriptions import Json
from gisrisk.service.errors import Problem
from gisrisk.service.jobs import Jobs
from gisrisk.service.outputs import GEOPACKAGE, REPORT, SUMMARY, file_of, offered
from gisrisk.service.store import Store, keep
from gisrisk.service.worker_pool import Children
from gisrisk.tools import TOOLS
from gisrisk.tools.report.declaration import REPORT as REPORTING


def outcome_of(job: sqlite3.Row) -> Json:
    """Of a successful job; for any other, the reason why there is none."""
    if job["status"] in ("accepted", "running"):
        raise Problem(404, f"The job is {job['status']}, and has no results yet.", "result-not-ready")
    if job["status"] == "dismissed":
        raise Problem(404, "The job was dismissed, with its results.", "no-such-job")
    if "problem" in (outcome := json.loads(job["outcome"])):
        raise Problem(*outcome["problem"])
    return outcome


def available(job: sqlite3.Row) -> dict[str, tuple[str, str]]:
    """Some outputs exist only with some inputs."""
    made = outcome_of(job)["outputs"]
    names = {*made, SUMMARY, *[REPORT] * (GEOPACKAGE in made)}
    return {name: about for name, about in offered(TOOLS[job["tool"]]).items() if name in names}


class Results:
    def __init__(self, store: Store, jobs: Jobs, children: Children) -> None:
        self._store, self._jobs, self._children = store, jobs, children

    def stored(self, job_id: str, name: str) -> tuple[Path, str | None]:
        """The file that holds an output, and its layer there."""
        job = self._jobs.get(job_id)
        if name not in (names := outcome_of(job)["outputs"]):
            raise Problem(404, f"In this job {unknown('stored output', name, names)}")
        file = next((file_of(output) for output in TOOLS[job["tool"]].outputs if output.name == name), name)
        return self._jobs.folder(job_id) / "out" / file, name if file == GEOPACKAGE != name else None

    def content(self, job: sqlite3.Row, name: str) -> Path | bytes:
        if name not in (names := available(job)):
            raise Problem(404, f"In this job {unknown('output', name, names)}")
        outcome, out = outcome_of(job), self._jobs.folder(job["id"]) / "out"
        if name == SUMMARY:
            return json.dumps(outcome["summary"]).encode()
        if name == REPORT:
            return self._report(out, json.loads(job["call"]).get("language"))
        for layer in outcome["layers"]:
            if layer["name"] == name:
                return features.collection(features.page(out / features.FILE, layer["number"])[1]).encode()
        return self.stored(job["id"], name)[0]

    def _report(self, out: Path, language: str | None) -> Path:
        """Drawn when it is first asked for, since it can take longer than the job."""
        if not (out / REPORT).exists():
            files = {REPORTING.layers[0].name: {"path": GEOPACKAGE, "layer": None, "inline": False}}
            task = {"do": "run", "tool": REPORTING.name, "home": str(out), "files": files, "language": language}
            with self._store.scratch() as folder:
                self._children.run_now(task | {key: {} for key in ("options", "map", "set", "crs")}, folder)
                keep(folder / "out" / file_of(REPORTING.outputs[0]), out / REPORT)
        return out / REPORT
