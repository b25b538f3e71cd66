"""What differs between QGIS 3.22 and 4."""

from typing import Any

import qgis.core
from qgis.core import Qgis, QgsField

if Qgis.QGIS_VERSION_INT >= 33800:
    from qgis.PyQt.QtCore import QMetaType

    _REAL = QMetaType.Type.Double
    _TEXT = QMetaType.Type.QString
else:
    from qgis.PyQt.QtCore import QVariant

    _REAL = QVariant.Double
    _TEXT = QVariant.String


def new_field(name: str, *, real: bool) -> QgsField:
    return QgsField(name, _REAL if real else _TEXT)


def raster_format(driver: str, extension: str) -> Any:
    """A pair in QGIS 4.0. Its later source has a class for it."""
    pair_class = getattr(qgis.core, "QgsProcessingFormatExtensionPair", None)
    return pair_class(driver, extension) if pair_class else (driver, extension)


def is_null(value: object) -> bool:
    """QGIS 3 gives a null QVariant where QGIS 4 gives None."""
    return value is None or bool(getattr(value, "isNull", bool)())
