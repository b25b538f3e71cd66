"""How QGIS draws the layers that go with a ranking of vaults."""

from itertools import pairwise

import numpy as np

from gisrisk.catalog.language import tr
from gisrisk.catalog.prices import rounded
from gisrisk.writing import qml
from gisrisk.writing.output_layer import OutputLayer
from gisrisk.writing.qml import Category, Geometry, LayerStyle, Range, Symbol, rgba
from gisrisk.writing.renderers import city_scale

_PURPLES = ("#edf8fb", "#b3cde3", "#8c96c6", "#8856a7", "#810f7c")  # ColorBrewer's BuPu.
_STREET_NAMES_SCALE = 15_000


def hotspots(layer: OutputLayer, geometry: Geometry) -> LayerStyle:
    """Each shade holds a fifth of the cost, so the darkest few cells have as much as the palest many."""
    costs = np.sort(layer.frame["money_yr"].to_numpy())
    fifths = costs.sum() * np.array([0.2, 0.4, 0.6, 0.8])
    breaks = costs[np.searchsorted(np.cumsum(costs), fifths)]
    limits = [0.0, *breaks.tolist(), float(costs[-1])]
    ranges = []
    for (low, high), colour in zip(pairwise(limits), _PURPLES, strict=True):
        label = tr("Costs {low} to {high} a year", low=rounded(low), high=rounded(high))
        symbol = Symbol(Geometry.POLYGON, [{"color": rgba(colour, 200), "outline_style": "no"}])
        ranges.append(Range(low, high, label, symbol))
    return LayerStyle(qml.graduated("money_yr", ranges), visible_scales=(0, city_scale(layer)))


def streets(layer: OutputLayer, geometry: Geometry) -> LayerStyle:
    categories = [
        Category("road", tr("Road"), _line("#b0b0b0", 0.45)),
        Category("path", tr("Footway"), _line("#d4d4d4", 0.15)),
    ]
    renderer = qml.categorized("kind", categories, order="\"kind\" = 'road'")
    return LayerStyle(renderer, labels=qml.labels_along_lines("name", _STREET_NAMES_SCALE))


def _line(colour: str, width_mm: float) -> Symbol:
    return Symbol(Geometry.LINE, [{"line_color": rgba(colour), "line_width": width_mm, "capstyle": "round"}])
