"""Give a result layer the style that the engine made for it."""

from __future__ import annotations

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsColorRampLegendNodeSettings,
    QgsColorRampShader,
    QgsDataProvider,
    QgsProcessingLayerPostProcessorInterface,
    QgsRasterLayer,
    QgsRasterShader,
    QgsSingleBandPseudoColorRenderer,
)
from qgis.PyQt.QtCore import QThread
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtXml import QDomDocument

from .bundled import shared, tr

WHOLE = "gisrisk/whole"
"""A layer's property: a GeoPackage with every layer of its run."""
SLIDERS = "gisrisk/weights"
"""A layer's property: the weights that its style shows, if they are not the run's."""
on_loaded: list[Callable[[Any], object]] = []
"""Each is called with every result layer that Processing loads."""


class Styler(QgsProcessingLayerPostProcessorInterface):
    """Styles a layer once QGIS has loaded it."""

    waiting: list[Styler] = []  # noqa: RUF012  QGIS calls back after the algorithm has gone, so they are kept here.

    def __init__(self, style: str | None, whole: str) -> None:
        super().__init__()
        self._style = style
        self._whole = whole
        Styler.waiting.append(self)

    def postProcessLayer(self, layer: Any, _context: Any, _feedback: Any) -> None:
        if isinstance(layer, QgsRasterLayer):
            layer.setRenderer(_by_density(layer))
        elif self._style:
            _apply(layer, self._style, self._whole)
            for listener in on_loaded:
                listener(layer)
        layer.triggerRepaint()


def refresh_loaded(project: Any, file: Path, name: str, style: str | None, whole: str) -> bool:
    """Whether the layer was loaded before this run replaced it. It would go on showing the old ranking."""
    if project is None or project.thread() is not QThread.currentThread():  # Only the main thread may touch layers.
        return False
    is_loaded = False
    for layer in project.mapLayers().values():
        path, _, inner = layer.source().partition("|layername=")
        if layer.providerType() != "ogr" or Path(path.partition("|")[0]) != file:
            continue
        about = json.loads(layer.customProperty(shared.ABOUT, "") or "{}")
        if file.suffix.lower() == ".gpkg" and (inner.partition("|")[0] or about.get("output")) != name:
            continue
        # reload() would keep the old columns and the old count.
        source = layer.source() if inner or file.suffix.lower() != ".gpkg" else f"{file}|layername={name}"
        layer.removeSelection()
        layer.setDataSource(source, layer.name(), "ogr", QgsDataProvider.ProviderOptions())
        if style and about:  # The legend's limits, and the weights, are the old run's.
            _apply(layer, style, whole)
        layer.dataSourceChanged.emit()
        layer.triggerRepaint()
        is_loaded = True
    return is_loaded


def _apply(layer: Any, style: str, whole: str) -> None:
    document = QDomDocument()
    document.setContent(style)
    layer.importNamedStyle(document)
    layer.setCustomProperty(WHOLE, whole)
    layer.removeCustomProperty(SLIDERS)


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
    legend.setMaximumLabel(tr("{density:.3g} flashes per km² a year", density=most))
    ramp.setLegendSettings(legend)
    shader = QgsRasterShader()
    shader.setRasterShaderFunction(ramp)
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
    renderer.setClassificationMin(0)
    renderer.setClassificationMax(most)
    return renderer
