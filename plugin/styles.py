"""Symbols, legends and field aliases for result layers."""

from __future__ import annotations

from itertools import cycle
from typing import Any

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsColorRampLegendNodeSettings,
    QgsColorRampShader,
    QgsFeatureRenderer,
    QgsFeatureRequest,
    QgsFillSymbol,
    QgsGraduatedSymbolRenderer,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsProcessingLayerPostProcessorInterface,
    QgsRasterLayer,
    QgsRasterShader,
    QgsRendererCategory,
    QgsRendererRange,
    QgsSimpleLineSymbolLayer,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from .bundled import declarations as declared
from .bundled import shared

_DOT_MM = {1: 1.8, 2: 2.0, 3: 2.4, 4: 3.0, 5: 3.8}  # Size repeats what colour says.
_MOST_NAMED = 30  # Sectors in a legend.
_OUTLINE = QColor("#333333")


class Styler(QgsProcessingLayerPostProcessorInterface):
    """Styles a layer once QGIS has loaded it."""

    waiting: list[Styler] = []  # noqa: RUF012  QGIS calls back after the algorithm has gone, so they are kept here.

    def __init__(self, output: declared.Output) -> None:
        super().__init__()
        self._output = output
        Styler.waiting.append(self)

    def postProcessLayer(self, layer: Any, _context: Any, _feedback: Any) -> None:
        apply_style(layer, self._output)


def apply_style(layer: Any, output: declared.Output) -> None:
    for column in output.columns:
        alias = column.title + (f" ({column.unit})" if column.unit else "")
        layer.setFieldAlias(layer.fields().indexOf(column.name), alias)
    if output.style and layer.isSpatial():
        layer.setRenderer(_RENDERERS[output.style](layer))
        layer.triggerRepaint()


def _symbol(layer: QgsVectorLayer, colour: str, size_mm: float) -> QgsSymbol:
    symbol = QgsSymbol.defaultSymbol(layer.geometryType()) or QgsFillSymbol()
    if isinstance(symbol, QgsLineSymbol):  # On a dark casing, without which the palest would not show.
        symbol.setColor(_OUTLINE)
        symbol.setWidth(size_mm / 3 + 0.3)
        symbol.appendSymbolLayer(QgsSimpleLineSymbolLayer(QColor(colour), size_mm / 3))
        return symbol
    symbol.setColor(QColor(colour))
    symbol.symbolLayer(0).setStrokeColor(_OUTLINE)
    if isinstance(symbol, QgsFillSymbol):  # On a map of a grid a corridor is all outline, so that is coloured too.
        symbol.symbolLayer(0).setStrokeWidth(size_mm / 4 + 0.3)
        symbol.appendSymbolLayer(symbol.symbolLayer(0).clone())
        symbol.symbolLayer(1).setStrokeColor(QColor(colour))
        symbol.symbolLayer(1).setStrokeWidth(size_mm / 4)
    else:
        symbol.setSize(size_mm)
    return symbol


def _by_class(layer: QgsVectorLayer) -> QgsFeatureRenderer:
    def category(value: object, label: str, colour: str, size_mm: float) -> QgsRendererCategory:
        return QgsRendererCategory(value, _symbol(layer, colour, size_mm), label)

    categories = [category(number, *look, _DOT_MM[number]) for number, look in shared.CLASSES.items()]
    categories.append(category("", *shared.UNSCORED, _DOT_MM[4]))  # "" stands for every other value, and for null.
    return _ordered(QgsCategorizedSymbolRenderer("class", categories), '-"rank"', ascending=True)


def _by_verdict(layer: QgsVectorLayer) -> QgsFeatureRenderer:
    looks = [(verdict, verdict, colour) for verdict, colour in shared.VERDICTS.items()] + [("", *shared.UNSCORED)]
    categories = [
        QgsRendererCategory(value, _symbol(layer, colour, _DOT_MM[size]), label)
        for (value, label, colour), size in zip(looks, (5, 3, 1, 4))
    ]
    return _ordered(QgsCategorizedSymbolRenderer("verdict", categories), '-"rank"', ascending=True)


def _by_chance(layer: QgsVectorLayer) -> QgsFeatureRenderer:
    ranges, high = [], 1.0
    for number, (low, colour) in enumerate(shared.CHANCES.items()):
        symbol = _symbol(layer, colour, 2.6 - 0.4 * number)
        if isinstance(symbol, QgsFillSymbol):  # Ellipses lie in heaps, and the widest are the least likely.
            symbol = QgsFillSymbol.createSimple({"style": "no", "outline_color": colour, "outline_width": "0.2"})
            symbol.setOpacity(1 if low else 0.3)
        else:
            symbol.symbolLayer(0).setStrokeStyle(Qt.PenStyle.NoPen)
        ranges.append(QgsRendererRange(low, high, symbol, f"{100 * low:g} to {100 * high:g} % chance of a strike"))
        high = low
    return _ordered(QgsGraduatedSymbolRenderer("pd", ranges), '"pd"', ascending=True)


def _by_sector(layer: QgsVectorLayer) -> QgsFeatureRenderer:
    by, values = "sector", sorted(map(str, layer.uniqueValues(layer.fields().indexOf("sector"))))
    labels = values = sorted(values, key=lambda name: int(name) if name.isdecimal() else 0)
    if len(values) > _MOST_NAMED:
        by, values, labels = "$id % 2", ["0", "1"], ["A sector", "The next"]
    looks = zip(values, cycle(shared.DISTINCT), labels)
    return QgsCategorizedSymbolRenderer(
        by, [QgsRendererCategory(value, _symbol(layer, colour, 2), label) for value, colour, label in looks]
    )


def _by_top(layer: QgsVectorLayer) -> QgsFeatureRenderer:
    bands = ((0.95, 1.0, "Almost surely"), (0.5, 0.95, "Likely"), (0.05, 0.5, "Perhaps"), (0.0, 0.05, "Hardly"))
    colours, sizes = (*list(shared.CHANCES.values())[:3], "#e6e6e6"), (5, 4, 3, 1)
    ranges = [
        QgsRendererRange(
            low, high, _symbol(layer, colour, _DOT_MM[size]), f"{word} in the top: {low:.0%} to {high:.0%}"
        )
        for (low, high, word), colour, size in zip(bands, colours, sizes)
    ]
    ranges.append(QgsRendererRange(-1, -1, _symbol(layer, shared.UNSCORED[1], _DOT_MM[4]), shared.UNSCORED[0]))
    return _ordered(QgsGraduatedSymbolRenderer('coalesce("p_top", -1)', ranges), '"p_top"', ascending=True)


def _by_measure(layer: QgsVectorLayer) -> QgsFeatureRenderer:
    looks = zip(sorted(layer.uniqueValues(layer.fields().indexOf("measures"))), cycle(shared.DISTINCT))
    categories = [QgsRendererCategory(name, _symbol(layer, colour, _DOT_MM[4]), name) for name, colour in looks]
    return _ordered(QgsCategorizedSymbolRenderer("measures", categories), '-"priority"', ascending=True)


def _by_neighbour(layer: QgsVectorLayer) -> QgsFeatureRenderer:
    categories = [
        QgsRendererCategory(number, _symbol(layer, colour, 3), "A sector" if number else "Neighbours differ in colour")
        for number, colour in enumerate(shared.DISTINCT)
    ]
    return QgsCategorizedSymbolRenderer("colour", categories)


def _by_fix(layer: QgsVectorLayer) -> QgsFeatureRenderer:
    look = {"name": "cross2", "size": "3", "outline_width": "0.6"}
    kinds = zip(sorted(layer.uniqueValues(layer.fields().indexOf("kind"))), cycle(("#000000", *shared.DISTINCT[4:])))
    categories = [
        QgsRendererCategory(kind, QgsMarkerSymbol.createSimple({**look, "outline_color": colour}), kind)
        for kind, colour in kinds
    ]
    return QgsCategorizedSymbolRenderer("kind", categories)


def _marked(_layer: QgsVectorLayer) -> QgsFeatureRenderer:
    return QgsSingleSymbolRenderer(
        QgsLineSymbol.createSimple({"color": "#700072b2", "width": "3.5", "capstyle": "flat"})
    )


def _corridors(_layer: QgsVectorLayer) -> QgsFeatureRenderer:
    look = {"color": "#300072b2", "outline_color": "#0072b2", "outline_width": "0.3"}
    return QgsSingleSymbolRenderer(QgsFillSymbol.createSimple(look))


def _by_density(layer: QgsRasterLayer) -> QgsSingleBandPseudoColorRenderer:
    most = layer.dataProvider().bandStatistics(1).maximumValue
    colours = ["#ffffff", *reversed(shared.CHANCES.values())]
    ramp = QgsColorRampShader(0, most)
    ramp.setColorRampItemList(
        [
            QgsColorRampShader.ColorRampItem(most * number / (len(colours) - 1), QColor(colour))
            for number, colour in enumerate(colours)
        ]
    )
    legend = QgsColorRampLegendNodeSettings()
    legend.setMinimumLabel("0")
    legend.setMaximumLabel(f"{most:.3g} flashes per km² a year")
    ramp.setLegendSettings(legend)
    shader = QgsRasterShader()
    shader.setRasterShaderFunction(ramp)
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
    renderer.setClassificationMin(0)
    renderer.setClassificationMax(most)
    return renderer


def _by_zone(layer: QgsVectorLayer) -> QgsFeatureRenderer:
    present = layer.uniqueValues(layer.fields().indexOf("kind"))
    categories = []
    for kind, (label, colour) in shared.ZONES.items():
        if kind in present:
            look = {"color": f"#40{colour[1:]}", "outline_color": colour, "outline_width": "0.25"}
            categories.append(QgsRendererCategory(kind, QgsFillSymbol.createSimple(look), label))
    return _ordered(QgsCategorizedSymbolRenderer("kind", categories), '"radius_m"', ascending=False)


def _ordered(renderer: QgsFeatureRenderer, by: str, *, ascending: bool) -> QgsFeatureRenderer:
    """The worst asset, and the smallest zone, are drawn last and so on top."""
    renderer.setOrderBy(QgsFeatureRequest.OrderBy([QgsFeatureRequest.OrderByClause(by, ascending)]))
    renderer.setOrderByEnabled(True)
    return renderer


_RENDERERS = {
    "classes": _by_class,
    "verdicts": _by_verdict,
    "marked": _marked,
    "neighbours": _by_neighbour,
    "fixes": _by_fix,
    "top": _by_top,
    "work": _by_measure,
    "zones": _by_zone,
    "corridors": _corridors,
    "sectors": _by_sector,
    "chance": _by_chance,
    "density": _by_density,
}
