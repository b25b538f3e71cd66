"""Symbols, legends and field aliases for result layers."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFeatureRequest,
    QgsFillSymbol,
    QgsProcessingLayerPostProcessorInterface,
    QgsRendererCategory,
    QgsSymbol,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

from .bundled import declarations as declared
from .bundled import shared

_DOT_MM = {1: 1.8, 2: 2.0, 3: 2.4, 4: 3.0, 5: 3.8}  # Size repeats what colour says.
_OUTLINE = QColor("#333333")


class Styler(QgsProcessingLayerPostProcessorInterface):
    """Styles a layer once QGIS has loaded it."""

    waiting: list[Styler] = []  # noqa: RUF012  QGIS calls back after the algorithm has gone, so they are kept here.

    def __init__(self, output: declared.Output) -> None:
        super().__init__()
        self._output = output
        Styler.waiting.append(self)

    def postProcessLayer(self, layer: Any, _context: Any, _feedback: Any) -> None:
        if isinstance(layer, QgsVectorLayer):
            apply_style(layer, self._output)


def apply_style(layer: QgsVectorLayer, output: declared.Output) -> None:
    for column in output.columns:
        alias = column.title + (f" ({column.unit})" if column.unit else "")
        layer.setFieldAlias(layer.fields().indexOf(column.name), alias)
    if output.style and layer.isSpatial():
        layer.setRenderer(_by_class(layer) if output.style == "classes" else _by_zone(layer))
        layer.triggerRepaint()


def _by_class(layer: QgsVectorLayer) -> QgsCategorizedSymbolRenderer:
    def category(value: object, label: str, colour: str, size_mm: float) -> QgsRendererCategory:
        symbol = QgsSymbol.defaultSymbol(layer.geometryType()) or QgsFillSymbol()
        symbol.setColor(QColor(colour))
        symbol.symbolLayer(0).setStrokeColor(_OUTLINE)
        if hasattr(symbol, "setSize"):
            symbol.setSize(size_mm)
        return QgsRendererCategory(value, symbol, label)

    categories = [category(number, *look, _DOT_MM[number]) for number, look in shared.CLASSES.items()]
    categories.append(category("", *shared.UNSCORED, _DOT_MM[4]))  # "" stands for every other value, and for null.
    return _ordered(QgsCategorizedSymbolRenderer("class", categories), '"loss"', ascending=True)


def _by_zone(layer: QgsVectorLayer) -> QgsCategorizedSymbolRenderer:
    present = layer.uniqueValues(layer.fields().indexOf("kind"))
    categories = []
    for kind, (label, colour) in shared.ZONES.items():
        if kind in present:
            look = {"color": f"#40{colour[1:]}", "outline_color": colour, "outline_width": "0.25"}
            categories.append(QgsRendererCategory(kind, QgsFillSymbol.createSimple(look), label))
    return _ordered(QgsCategorizedSymbolRenderer("kind", categories), '"radius_m"', ascending=False)


def _ordered(renderer: QgsCategorizedSymbolRenderer, by: str, *, ascending: bool) -> QgsCategorizedSymbolRenderer:
    """The worst asset, and the smallest zone, are drawn last and so on top."""
    renderer.setOrderBy(QgsFeatureRequest.OrderBy([QgsFeatureRequest.OrderByClause(by, ascending)]))
    renderer.setOrderByEnabled(True)
    return renderer
