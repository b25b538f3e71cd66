"""Give a result layer the style that the engine made for it."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsColorRampLegendNodeSettings,
    QgsColorRampShader,
    QgsProcessingLayerPostProcessorInterface,
    QgsRasterLayer,
    QgsRasterShader,
    QgsSingleBandPseudoColorRenderer,
)
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtXml import QDomDocument

from .bundled import shared

WHOLE = "gisrisk/whole"
"""A layer's property: a GeoPackage with every layer of its run, which lasts until QGIS closes."""


class Styler(QgsProcessingLayerPostProcessorInterface):
    """Styles a layer once QGIS has loaded it."""

    waiting: list[Styler] = []  # noqa: RUF012  QGIS calls back after the algorithm has gone, so they are kept here.

    def __init__(self, style: str | None, whole: str) -> None:
        super().__init__()
        self._style, self._whole = style, whole
        Styler.waiting.append(self)

    def postProcessLayer(self, layer: Any, _context: Any, _feedback: Any) -> None:
        if isinstance(layer, QgsRasterLayer):
            layer.setRenderer(_by_density(layer))
        elif self._style:
            document = QDomDocument()
            document.setContent(self._style)
            layer.importNamedStyle(document)
            layer.setCustomProperty(WHOLE, self._whole)
        layer.triggerRepaint()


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
