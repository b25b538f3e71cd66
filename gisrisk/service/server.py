"""Check the set-up, take the port, and serve until stopped."""

import math
import re
import socket

import uvicorn

from gisrisk.catalog.errors import InputError
from gisrisk.service.app import build_app
from gisrisk.service.components import Components
from gisrisk.service.config import Config
from gisrisk.service.request_checks import is_loopback
from gisrisk.service.windows_job import end_children_with_this_process

_SHORTEST_TOKEN = 16
_KEEP_ALIVE_S = 75  # Longer than clients keep an idle connection, or one may send on it just as it is closed.
_GRACE_S = 3  # For requests under way, once the service is told to stop.


def serve(config: Config) -> None:
    _check_config(config)
    components = Components(config)
    app = build_app(components)
    listener = _listen(config.host, config.port)
    end_children_with_this_process()
    host = f"[{config.host}]" if listener.family == socket.AF_INET6 else config.host
    url = f"http://{host}:{listener.getsockname()[1]}"
    print(f"Serving at {url} with the web map at {url}/map", flush=True)
    settings = uvicorn.Config(
        app,
        log_level="warning",
        ws="none",
        lifespan="on",
        timeout_keep_alive=_KEEP_ALIVE_S,
        timeout_graceful_shutdown=_GRACE_S,
    )
    try:
        uvicorn.Server(settings).run([listener])
    finally:
        components.stop()  # After a second Ctrl-C uvicorn skips this, and Python would then wait for the workers.


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        raise InputError(f"Cannot listen on {host}: {error.strerror}. Give another --port or --host.") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # Or each answer waits 40 ms after its headers.
    return listener


def _check_config(config: Config) -> None:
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
        value = getattr(config, name)
        if not 0 < value < math.inf:
            raise InputError(f"--{name.replace('_', '-')} is {value:g}; expected a number above 0.")
    if not 0 <= config.data_mb < math.inf:
        raise InputError(f"--data-mb is {config.data_mb:g}; expected a number above 0, or 0 for no limit.")
    if config.base_map and not re.fullmatch(r"https?://[\w.:{}-]+/\S*\{z\}\S*", config.base_map, re.ASCII):
        raise InputError("--base-map must be the address of tiles, as in https://HOST/{z}/{x}/{y}.png.")
