"""A click on the map picks an asset. It needs no map tool of its own, so panning goes on as usual."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCsException, QgsFeatureRequest, QgsRectangle
from qgis.gui import QgsMapToolPan
from qgis.PyQt.QtCore import QEvent, QObject, Qt, pyqtSignal

_REACH_PX = 7
_DRAG_PX = 4


class MapClicks(QObject):
    clicked = pyqtSignal(QgsRectangle)
    """With a small box around the place, in the map's CRS."""

    def __init__(self, canvas: Any) -> None:
        super().__init__()
        self._canvas = canvas
        self._pressed: Any = None
        canvas.viewport().installEventFilter(self)

    def stop(self) -> None:
        self._canvas.viewport().removeEventFilter(self)

    def eventFilter(self, _watched: Any, event: Any) -> bool:
        kind = event.type()
        canvas = self._canvas
        if kind == QEvent.Type.MouseButtonPress and event.button() == Qt.MouseButton.LeftButton:
            self._pressed = event.pos()
        elif kind == QEvent.Type.MouseButtonRelease and self._pressed is not None:
            pressed = self._pressed
            self._pressed = None
            is_looking = canvas.mapTool() is None or isinstance(canvas.mapTool(), QgsMapToolPan)
            if is_looking and (event.pos() - pressed).manhattanLength() <= _DRAG_PX:
                place = canvas.getCoordinateTransform().toMapCoordinates(pressed)
                side = 2 * _REACH_PX * canvas.mapUnitsPerPixel()
                self.clicked.emit(QgsRectangle.fromCenterAndSize(place, side, side))
        return False

    def features_in(self, box: QgsRectangle, layer: Any) -> set[int]:
        try:
            own_box = self._canvas.mapSettings().mapToLayerCoordinates(layer, box)
        except QgsCsException:
            return set()
        request = QgsFeatureRequest(own_box).setFlags(QgsFeatureRequest.Flag.ExactIntersect).setNoAttributes()
        return {feature.id() for feature in layer.getFeatures(request)}
