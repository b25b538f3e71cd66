"""What every request must pass: the token, its origin and its size."""

import base64
import hmac
import ipaddress
import re

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from gisrisk.service.config import Config
from gisrisk.service.errors import Problem

_HOST = re.compile(r"(?:\[([0-9a-fA-F:.]+)\]|([\w.-]+))(?::\d{1,5})?", re.ASCII)
_ALWAYS = {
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


class Guard:
    def __init__(self, app: ASGIApp, config: Config) -> None:
        self._app, self._config = app, config

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        most = self._config.json_bytes if scope["path"].startswith("/processes") else self._config.body_bytes
        taken = 0

        async def counting() -> Message:
            nonlocal taken
            message = await receive()
            taken += len(message.get("body", b""))
            _check_size(taken, most)
            return message

        async def marking(message: Message) -> None:
            if message["type"] == "http.response.start":
                for name, value in _ALWAYS.items():
                    MutableHeaders(scope=message).setdefault(name, value)
            await send(message)

        headers = Headers(scope=scope)
        try:
            self._check_site(scope, headers)
            self._check_token(headers)
            _check_size(int(headers.get("content-length", 0)), most)
        except Problem as problem:
            await problem.response()(scope, receive, marking)
        else:
            await self._app(scope, counting, marking)

    def _check_site(self, scope: Scope, headers: Headers) -> None:
        if not (host := _HOST.fullmatch(headers.get("host", ""))):
            raise Problem(400, "The request has no valid Host header.")
        # Another site can point its own name at 127.0.0.1, and the browser then takes this service for that site.
        if not self._config.token and not is_loopback(host[1] or host[2]):
            raise Problem(403, "Without an access token the service answers only as localhost or a loopback address.")
        foreign = "origin" in headers and headers["origin"].partition("://")[2].lower() != host[0].lower()
        is_link = (scope["method"], scope["path"], headers.get("sec-fetch-dest")) == ("GET", "/map", "document")
        if foreign or (headers.get("sec-fetch-site", "none") not in ("none", "same-origin") and not is_link):
            raise Problem(403, "A page of another site may not use this service.")

    def _check_token(self, headers: Headers) -> None:
        if not self._config.token:
            return
        scheme, _, text = headers.get("authorization", "").partition(" ")
        given = text.encode("latin-1") if scheme.lower() == "bearer" else b""
        if scheme.lower() == "basic":
            try:
                given = base64.b64decode(text).partition(b":")[2]
            except ValueError:
                given = b""
        if not hmac.compare_digest(given, self._config.token.encode()):
            raise Problem(
                401,
                "Give the access token, as a Bearer token or as the password of any user name.",
                headers={"WWW-Authenticate": 'Basic realm="gisrisk"'},
            )


def _check_size(size: int, most: int) -> None:
    if size > most:
        raise Problem(
            413, f"The body is over this route's limit of {most:,} bytes. Zip it, split it, or upload it as a data set."
        )
