"""Bring an asset, or an outage's strokes, into view on the map."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCoordinateTransform, QgsCsException, QgsFeature, QgsProject, QgsRectangle
from qgis.gui import QgsRubberBand
from qgis.PyQt.QtGui import QColor

from ..bundled import shared
from .results import Key, Result, value

_STREET_SCALE = 400


class AssetHighlight:
    def __init__(self, canvas: Any) -> None:
        self._canvas = canvas
        self._bands: list[QgsRubberBand] = []

    def clear(self) -> None:
        while self._bands:
            self._canvas.scene().removeItem(self._bands.pop())

    def show(self, result: Result, feature: QgsFeature, key: Key, *, zoom: bool) -> None:
        """By outlines, since a selection would hide the class's colour, and narrow what a tool is run on."""
        self.clear()
        if result.output.name == "outages":
            for name in ("ellipses", "candidates"):
                layer = result.other(name)
                for stroke in sorted(result.rows_of(name, key, "outage"), key=lambda one: value(one, "pd")):
                    colour = next(one for low, one in shared.CHANCES.items() if value(stroke, "pd") >= low)
                    self._outline(stroke, layer, colour, QgsRubberBand.IconType.ICON_X, 9)
        elif feature.hasGeometry():
            self._outline(feature, result.layer, shared.DISTINCT[1], QgsRubberBand.IconType.ICON_BOX, 26)
        if self._bands and zoom:
            box = QgsRectangle(self._bands[0].asGeometry().boundingBox())
            for band in self._bands:
                box.combineExtentWith(band.asGeometry().boundingBox())
            self.zoom(box)

    def _outline(self, feature: QgsFeature, layer: Any, colour: str, icon: Any, size: int) -> None:
        band = QgsRubberBand(self._canvas, feature.geometry().type())
        band.setToGeometry(feature.geometry(), layer)
        band.setStrokeColor(QColor(colour))
        band.setFillColor(QColor(f"#18{colour[1:]}"))
        band.setWidth(2)
        if feature.geometry().constGet().dimension() == 1:  # A halo, through which the line shows.
            band.setStrokeColor(QColor(f"#50{colour[1:]}"))
            band.setWidth(16)
        band.setIcon(icon)
        band.setIconSize(size)
        self._bands.append(band)

    def zoom(self, box: QgsRectangle, crs: Any = None) -> None:
        canvas = self._canvas
        try:
            if crs is not None:
                move = QgsCoordinateTransform(crs, canvas.mapSettings().destinationCrs(), QgsProject.instance())
                box = move.transformBoundingBox(box)
        except QgsCsException:
            return
        side = max(box.width(), box.height())
        if side:
            canvas.setExtent(box.buffered(side * 0.06))
        canvas.setCenter(box.center())
        if not side or canvas.scale() < _STREET_SCALE:
            canvas.zoomScale(_STREET_SCALE)
        canvas.refresh()
