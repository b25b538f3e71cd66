"""OGC API - Processes: a job's results, in each of the forms that a request can ask for."""

import base64
import json
import uuid
from typing import NamedTuple

from fastapi import APIRouter, Request
from fastapi.responses import FileResponse, Response

from gisrisk.service.components import Service
from gisrisk.service.descriptions import Json
from gisrisk.service.outputs import SUMMARY, is_text
from gisrisk.service.results import media_types_of
from gisrisk.service.routes.links import OGC_REL, base_url

router = APIRouter()
# A page holds the user's text, so it gets an origin of its own, from which the service cannot be reached.
_PAGE_POLICY = (
    "sandbox allow-scripts allow-modals; default-src 'none'; img-src data:; font-src data:; "
    "style-src 'unsafe-inline'; script-src 'unsafe-inline'; frame-ancestors 'none'"
)


class _Output(NamedTuple):
    name: str
    media_type: str
    href: str
    content: bytes | None
    """None if the output goes as a link."""
    in_base64: bool


@router.get("/jobs/{job_id}/results")
def job_results(request: Request, service: Service, job_id: str) -> Response:
    """In the form that the execute request asked for."""
    job = service.jobs.get(job_id)
    media_types = media_types_of(job)
    call = json.loads(job["call"])
    is_document = call["response"] == "document"
    modes = call["wanted"] or _default_modes(list(media_types), is_document)
    in_base64 = call.get("base64", [])  # A job of release 23b6934 has no such member.

    def output(name: str) -> _Output:
        content = service.results.content(job, name) if modes[name] == "value" else None
        if content is not None and not isinstance(content, bytes):
            content = content.read_bytes()
        href = f"{base_url(request)}/jobs/{job_id}/results/{name}"
        return _Output(name, media_types[name], href, content, name in in_base64)

    if not is_document and list(modes.values()) == ["value"]:
        (name,) = modes
        return _base64_response(output(name)) if in_base64 else job_output(service, job_id, name)
    outputs = [output(name) for name in modes if name in media_types]
    if is_document:
        document = {output.name: _document_member(output) for output in outputs}
        return Response(json.dumps(document), media_type="application/json")
    if all(output.content is None for output in outputs):
        links = (f'<{output.href}>; rel="{OGC_REL}results"; type="{output.media_type}"' for output in outputs)
        return Response(status_code=204, headers={"Link": ", ".join(links)})
    return _multipart_response(outputs)


@router.get("/jobs/{job_id}/results/{output_id}")
def job_output(service: Service, job_id: str, output_id: str) -> Response:
    """One of the tool's outputs; or result.gpkg, result.zip, report.html or summary.json."""
    job = service.jobs.get(job_id)
    content = service.results.content(job, output_id)
    media_type = media_types_of(job)[output_id]
    if isinstance(content, bytes):
        return Response(content, media_type=media_type)
    if media_type == "text/html":
        return Response(content.read_bytes(), headers={"Content-Security-Policy": _PAGE_POLICY}, media_type=media_type)
    return FileResponse(content, media_type=media_type, filename=content.name, stat_result=content.stat())


def _default_modes(names: list[str], is_document: bool) -> dict[str, str]:
    """For a request that names no outputs: links to all of them, and in a document the summary itself."""
    modes = dict.fromkeys(names, "reference")
    if is_document:
        modes[SUMMARY] = "value"
    return modes


def _document_member(output: _Output) -> Json:
    if output.content is None:
        return {"href": output.href, "type": output.media_type}
    if output.in_base64 or not is_text(output.media_type):
        value = base64.b64encode(output.content).decode()
        return {"value": value, "mediaType": output.media_type, "encoding": "base64"}
    is_json = output.media_type.endswith("json")
    return {"value": json.loads(output.content) if is_json else output.content.decode(), "mediaType": output.media_type}


def _base64_response(output: _Output) -> Response:
    headers = {"Content-Transfer-Encoding": "base64"}
    return Response(base64.b64encode(output.content or b""), headers=headers, media_type=output.media_type)


def _multipart_response(outputs: list[_Output]) -> Response:
    """An output that goes as a link is a part with no content."""
    boundary = uuid.uuid4().hex
    lines = []
    for output in outputs:
        headers = [
            f"--{boundary}",
            f"Content-ID: <{output.name}>",
            f"Content-Type: {output.media_type}",
            f"Content-Location: {output.href}",
        ]
        content = output.content or b""
        if output.in_base64:
            headers.append("Content-Transfer-Encoding: base64")
            content = base64.encodebytes(content)
        lines += [*(header.encode() for header in headers), b"", content]
    lines.append(f"--{boundary}--\r\n".encode())
    return Response(b"\r\n".join(lines), media_type=f"multipart/related; boundary={boundary}")
