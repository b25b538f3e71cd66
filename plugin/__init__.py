"""The QGIS plugin. It imports only QGIS, the standard library and the catalogue, and runs on Python 3.9."""

from typing import Any


def classFactory(iface: Any) -> Any:
    from .provider import Plugin

    return Plugin(iface)
