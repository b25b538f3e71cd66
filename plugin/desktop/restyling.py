"""Show a ranking on the map under other weights, by expressions, with no change to its data."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsExpression,
    QgsFeatureRequest,
    QgsProperty,
    QgsRenderContext,
    QgsSymbolLayer,
)

from .. import weights as weighing
from ..bundled import shared, tr
from ..styles import SLIDERS

_TIP_WARNING = re.compile(r"<br><i>[^<]*</i>$")


def restyle(
    layer: Any,
    weights: Mapping[str, float],
    scale: Mapping[str, float],
    falling_loss: Sequence[float],
    falling_classes: list[int],
) -> None:
    terms = (f"{QgsExpression.quotedColumnRef(f'l_{name}')} * {factor!r}" for name, factor in scale.items())
    loss = f"({' + '.join(terms)})"
    limit = weighing.limit_below(falling_loss, shared.DRAWN_FROM_AFAR) if falling_loss else 0
    _draw(layer, weighing.class_expression(loss, falling_loss, falling_classes), loss, f"{loss} >= {limit!r}")
    layer.setCustomProperty(SLIDERS, json.dumps(weights))
    layer.setMapTipTemplate(f"{layer.mapTipTemplate()}<br><i>{tr('With the weights of the run')}</i>")


def show_as_run(layer: Any) -> None:
    if layer.customProperty(SLIDERS, ""):
        _draw(layer, "class", '-"rank"', f'"rank" <= {shared.DRAWN_FROM_AFAR}')
        layer.removeCustomProperty(SLIDERS)


def _draw(layer: Any, by: str, order: str, is_top: str) -> None:
    renderer = layer.renderer()
    if isinstance(renderer, QgsCategorizedSymbolRenderer):
        renderer.setClassAttribute(by)
        renderer.setOrderBy(QgsFeatureRequest.OrderBy([QgsFeatureRequest.OrderByClause(order, True)]))
        enabled = QgsSymbolLayer.Property.PropertyLayerEnabled
        parts = [part for symbol in renderer.symbols(QgsRenderContext()) for part in symbol.symbolLayers()]
        for part in parts:
            near = re.match(r"@map_scale < \d+ OR ", part.dataDefinedProperties().property(enabled).expressionString())
            if near:  # A crowded map, which shows only the top from afar.
                part.setDataDefinedProperty(enabled, QgsProperty.fromExpression(near[0] + is_top))
    layer.setMapTipTemplate(_TIP_WARNING.sub("", layer.mapTipTemplate()))
    layer.triggerRepaint()
