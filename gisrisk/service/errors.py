"""Errors, as problem documents (RFC 7807)."""

import json
from collections.abc import Mapping
from http import HTTPStatus

from starlette.responses import Response

PROBLEM_JSON = "application/problem+json"
FAULT = "This is a fault in gisrisk, not in your data. The service's log has the details. Please report it."
_OGC_EXCEPTIONS = "http://www.opengis.net/def/exceptions/ogcapi-processes-1/1.0/"


class Problem(Exception):
    """``kind`` is one of the exceptions that OGC API - Processes names."""

    def __init__(self, status: int, detail: str, kind: str = "", headers: Mapping[str, str] | None = None) -> None:
        super().__init__(detail)
        self.status = status
        self.detail = detail
        self.kind = kind
        self.headers = dict(headers or {})

    def response(self) -> Response:
        content = {
            "type": _OGC_EXCEPTIONS + self.kind if self.kind else "about:blank",
            "title": HTTPStatus(self.status).phrase,
            "status": self.status,
            "detail": self.detail,
        }
        return Response(json.dumps(content), self.status, self.headers, PROBLEM_JSON)


def busy(reason: str) -> Problem:
    return Problem(429, f"{reason} Nothing was accepted: send it again later.", headers={"Retry-After": "2"})
