"""Why pip failed, and what to do about it."""

from __future__ import annotations

import re

from .bundled import tr, translatable

_OR_OFFLINE = translatable(
    'Or give "Set up engine" a folder of libraries that was made with "make bundle" on another computer.'
)
_DISK_FULL = translatable("The disk is full. Free 1 GB, and set up again.")

# In order, since one failure brings on those below it.
_CURES = {
    re.compile(r"CERTIFICATE_VERIFY_FAILED"): translatable(
        "The download was answered with a certificate that this computer does not trust, as when a "
        "company's proxy inspects secure connections. Ask IT for the company's root certificate, import it "
        "under Settings > Options > Authentication > Manage Certificates > Authorities, and set up again."
    ),
    re.compile(r"Tunnel connection failed: 407|HTTP error 407"): translatable(
        "The proxy asks for a user and password. Enter them under Settings > Options > Network, and set up "
        "again. A proxy that takes only the Windows login will not work."
    ),
    re.compile(r"Tunnel connection failed|HTTP error 403"): translatable(
        "The network forbids the download. Ask IT to allow the Python Package Index."
    ),
    re.compile(r"SOCKS"): translatable(
        "A SOCKS proxy cannot be used. Name an HTTP proxy under Settings > Options > Network."
    ),
    re.compile(r"ProxyError"): translatable(
        "The proxy does not answer. Check it under Settings > Options > Network, and set up again."
    ),
    re.compile(r"No space left|Errno 28|WinError 112|Disk quota"): _DISK_FULL,
    re.compile(r"(NewConnection|ConnectTimeout|NameResolution|ReadTimeout|Protocol)Error"): translatable(
        "This computer seems to be offline, so the libraries could not be downloaded. If it needs a proxy, "
        "enter that under Settings > Options > Network."
    ),
}


def cure_for(output: str) -> str | None:
    """None if another Python might do better."""
    for sign, cure in _CURES.items():
        if sign.search(output):
            return tr(cure) if cure == _DISK_FULL else f"{tr(cure)} {tr(_OR_OFFLINE)}"
    return None
