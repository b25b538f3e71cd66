"""QGIS's proxy and trusted certificates, for pip."""

from __future__ import annotations

import sys
from urllib.parse import quote

from qgis.core import QgsApplication, QgsNetworkAccessManager
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtNetwork import QNetworkProxy, QNetworkProxyFactory, QNetworkProxyQuery

from .installer import Network

_OUTSIDE = "https://www.python.org/"  # Only to ask the system which proxy it would take.


def network_of_qgis() -> Network:
    certificates = bytes(QgsApplication.authManager().trustedCaCertsPemText()).decode("ascii", errors="ignore")
    return Network(_proxy_variables(), certificates)


def _proxy_variables() -> dict[str, str]:
    """Variables and not flags, since other users can read a command line. Without a proxy, pip's own settings hold."""
    manager = QgsNetworkAccessManager.instance()
    proxy = manager.fallbackProxy()
    if manager.useSystemProxy():
        proxy = next(iter(QNetworkProxyFactory.systemProxyForQuery(QNetworkProxyQuery(QUrl(_OUTSIDE)))), proxy)
    if not proxy.hostName():
        return {}
    scheme = "socks5" if proxy.type() == QNetworkProxy.ProxyType.Socks5Proxy else "http"
    login = f"{quote(proxy.user(), safe='')}:{quote(proxy.password(), safe='')}@" if proxy.user() else ""
    address = f"{scheme}://{login}{proxy.hostName().rpartition('://')[2].strip('/ ')}:{proxy.port()}"
    direct = (QUrl.fromUserInput(url).host() for url in manager.noProxyList())
    variables = {"HTTP_PROXY": address, "HTTPS_PROXY": address, "NO_PROXY": ",".join(filter(None, direct))}
    if sys.platform != "win32":  # Elsewhere these are other variables, and pip prefers them.
        variables.update({name.lower(): value for name, value in variables.items()})
    return variables
