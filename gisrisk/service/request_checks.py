"""What every request must pass: the token, its origin and its size."""

import base64
import hmac
import ipaddress
import re
from contextlib import suppress

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from gisrisk.service.config import Config
from gisrisk.service.errors import Problem

_HOST = re.compile(r"(?:\[(?P<ipv6>[0-9a-fA-F:.]+)\]|(?P<name>[\w.-]+))(?::\d{1,5})?", re.ASCII)
_RESPONSE_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Content-Security-Policy": "default-src 'none'; frame-ancestors 'none'",
    "Cache-Control": "no-cache",  # A data set changes under its name, and QGIS keeps what it is not told not to.
}


def is_loopback(host: str) -> bool:
    """No name is looked up, since its owner decides what it stands for.

    >>> [is_loopback(host) for host in ("localhost", "::1", "127.0.0.1.example", "")]
    [True, True, False, False]
    """
    try:
        return host.lower() == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


class RequestChecks:
    """Middleware around the whole application."""

    def __init__(self, app: ASGIApp, config: Config) -> None:
        self._app = app
        self._config = config

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        most_bytes = self._config.json_bytes if scope["path"].startswith("/processes") else self._config.body_bytes
        received_bytes = 0

        async def receive_within_limit() -> Message:
            nonlocal received_bytes
            message = await receive()
            received_bytes += len(message.get("body", b""))
            _check_size(received_bytes, most_bytes)
            return message

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                for name, value in _RESPONSE_HEADERS.items():
                    MutableHeaders(scope=message).setdefault(name, value)
            await send(message)

        headers = Headers(scope=scope)
        try:
            self._check_site(scope, headers)
            self._check_token(headers)
            _check_size(int(headers.get("content-length", 0)), most_bytes)
        except Problem as problem:
            await problem.response()(scope, receive, send_with_headers)
        else:
            await self._app(scope, receive_within_limit, send_with_headers)

    def _check_site(self, scope: Scope, headers: Headers) -> None:
        host = _HOST.fullmatch(headers.get("host", ""))
        if not host:
            raise Problem(400, "The request has no valid Host header.")
        # Another site can point its own name at 127.0.0.1, and the browser then takes this service for that site.
        if not self._config.token and not is_loopback(host["ipv6"] or host["name"]):
            raise Problem(403, "Without an access token the service answers only as localhost or a loopback address.")
        is_other_origin = "origin" in headers and headers["origin"].partition("://")[2].lower() != host[0].lower()
        is_other_site = headers.get("sec-fetch-site", "none") not in ("none", "same-origin")
        is_link_to_map = (scope["method"], scope["path"], headers.get("sec-fetch-dest")) == ("GET", "/map", "document")
        if is_other_origin or (is_other_site and not is_link_to_map):
            raise Problem(403, "A page of another site may not use this service.")

    def _check_token(self, headers: Headers) -> None:
        if not self._config.token:
            return
        if not hmac.compare_digest(_token_in(headers), self._config.token.encode()):
            raise Problem(
                401,
                "Give the access token, as a Bearer token or as the password of any user name.",
                headers={"WWW-Authenticate": 'Basic realm="gisrisk"'},
            )


def _token_in(headers: Headers) -> bytes:
    scheme, _, credentials = headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        return credentials.encode("latin-1")
    if scheme.lower() == "basic":
        with suppress(ValueError):
            _user, _, password = base64.b64decode(credentials).partition(b":")
            return password
    return b""


def _check_size(size_bytes: int, most_bytes: int) -> None:
    if size_bytes > most_bytes:
        raise Problem(
            413,
            f"The body is over this route's limit of {most_bytes:,} bytes. "
            "Zip it, split it, or upload it as a data set.",
        )
