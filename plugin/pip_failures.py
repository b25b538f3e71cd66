"""Why pip failed, and what to do about it."""

from __future__ import annotations

import re

_PROXY_SETTINGS = "Settings > Options > Network"
_OR_OFFLINE = 'Or give "Set up engine" a folder of libraries that was made with "make bundle" on another computer.'

# In order, since one failure brings on those below it.
_CURES = {
    r"CERTIFICATE_VERIFY_FAILED": "The download was answered with a certificate that this computer does not trust, as "
    "when a company's proxy inspects secure connections. Ask IT for the company's root certificate, import it under "
    f"Settings > Options > Authentication > Manage Certificates > Authorities, and set up again. {_OR_OFFLINE}",
    r"Tunnel connection failed: 407|HTTP error 407": f"The proxy asks for a user and password. Enter them under "
    f"{_PROXY_SETTINGS}, and set up again. A proxy that takes only the Windows login will not work. {_OR_OFFLINE}",
    r"Tunnel connection failed|HTTP error 403": "The network forbids the download. Ask IT to allow the Python Package "
    f"Index. {_OR_OFFLINE}",
    r"SOCKS": f"A SOCKS proxy cannot be used. Name an HTTP proxy under {_PROXY_SETTINGS}. {_OR_OFFLINE}",
    r"ProxyError": f"The proxy does not answer. Check it under {_PROXY_SETTINGS}, and set up again. {_OR_OFFLINE}",
    r"No space left|Errno 28|WinError 112|Disk quota": "The disk is full. Free 1 GB, and set up again.",
    r"(NewConnection|ConnectTimeout|NameResolution|ReadTimeout|Protocol)Error": "This computer seems to be offline, so "
    f"the libraries could not be downloaded. If it needs a proxy, enter that under {_PROXY_SETTINGS}. {_OR_OFFLINE}",
}


def cure_for(output: str) -> str | None:
    """None if another Python might do better."""
    return next((cure for sign, cure in _CURES.items() if re.search(sign, output)), None)
