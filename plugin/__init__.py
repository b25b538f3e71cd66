"""The QGIS plugin. It imports only QGIS, the standard library and the catalogue, and runs on Python 3.9."""

from typing import Any


def classFactory(iface: Any) -> Any:
    from qgis.core import QgsApplication

    from .bundled import language
    from .provider import Plugin

    language.use(language.nearest(QgsApplication.locale()) or language.ENGLISH)
    return Plugin(iface)
