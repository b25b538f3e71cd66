"""Check the set-up, take the port, and serve until stopped."""

import math
import re
import socket

import uvicorn

from gisrisk.catalog.errors import InputError
from gisrisk.service.app import build_app
from gisrisk.service.components import Parts
from gisrisk.service.config import Config
from gisrisk.service.request_checks import is_loopback

_SHORTEST_TOKEN = 16
_GRACE_S = 3  # For requests under way, once the service is told to stop.


def serve(config: Config) -> None:
    _check(config)
    app = build_app(Parts(config))
    is_v6 = ":" in config.host
    try:
        listener = socket.create_server((config.host, config.port), family=socket.AF_INET6 if is_v6 else socket.AF_INET)
    except OSError as error:
        raise InputError(f"Cannot listen on {config.host}: {error.strerror}. Give another --port or --host.") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # Or each answer waits 40 ms after its headers.
    address = f"http://{f'[{config.host}]' if is_v6 else config.host}:{listener.getsockname()[1]}"
    print(f"Serving at {address} with the web map at {address}/map", flush=True)
    settings = uvicorn.Config(app, log_level="warning", ws="none", lifespan="on", timeout_graceful_shutdown=_GRACE_S)
    uvicorn.Server(settings).run([listener])


def _check(config: Config) -> None:
    if not config.token and not is_loopback(config.host):
        raise InputError(
            f'--host is "{config.host}", which other machines can reach. Set an access token of {_SHORTEST_TOKEN} or '
            "more characters in the environment variable GISRISK_TOKEN."
        )
    if config.token and not re.fullmatch(rf"[!-~]{{{_SHORTEST_TOKEN},}}", config.token):
        raise InputError(f"GISRISK_TOKEN must be {_SHORTEST_TOKEN} or more ASCII characters, with no space.")
    if not 0 <= config.port <= 65_535:
        raise InputError(f"--port is {config.port}; expected 0 to 65535.")
    for name in ("workers", "queue", "job_s", "job_mb", "upload_mb", "keep_days"):
        if not 0 < getattr(config, name) < math.inf:
            raise InputError(f"--{name.replace('_', '-')} is {getattr(config, name):g}; expected a number above 0.")
    if config.base_map and not re.fullmatch(r"https?://[\w.:{}-]+/\S*\{z\}\S*", config.base_map, re.ASCII):
        raise InputError("--base-map must be the address of tiles, as in https://HOST/{z}/{x}/{y}.png.")
