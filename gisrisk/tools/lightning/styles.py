"""How QGIS and the report draw corridors, sectors and strokes."""

from itertools import cycle

import pandas as pd

from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import CHANCES, DISTINCT
from gisrisk.reporting.colours import Legend, chance_legend
from gisrisk.writing import qml
from gisrisk.writing.output_layer import OutputLayer
from gisrisk.writing.qml import Category, Geometry, LayerStyle, Range, Symbol, rgba
from gisrisk.writing.renderers import distinct_values, solid, translucent

_MOST_SECTORS_IN_LEGEND = 30


def corridors(layer: OutputLayer, geometry: Geometry) -> LayerStyle:
    return LayerStyle(qml.single(translucent(DISTINCT[4], 48, 0.3)))


def sectors(layer: OutputLayer, geometry: Geometry) -> LayerStyle:
    """A colour for each sector's name; or two colours in turn, if there are too many names for a legend."""
    names = sorted(distinct_values(layer.frame["sector"]), key=lambda name: int(name) if name.isdecimal() else 0)
    if len(names) > _MOST_SECTORS_IN_LEGEND:
        expression = "$id % 2"
        labels = {"0": tr("A sector"), "1": tr("The next")}
    else:
        expression = "sector"
        labels = {name: name for name in names}
    categories = [
        Category(value, label, solid(geometry, colour, 2))
        for (value, label), colour in zip(labels.items(), cycle(DISTINCT))
    ]
    return LayerStyle(qml.categorized(expression, categories))


def strokes(layer: OutputLayer, geometry: Geometry) -> LayerStyle:
    """Strokes or their ellipses, by the chance that they struck the line."""
    ranges = []
    high = 1.0
    for index, (low, colour) in enumerate(CHANCES.items()):
        if geometry == Geometry.POLYGON:  # Ellipses lie in heaps, and the widest are the least likely.
            symbol = translucent(colour, 0, 0.2, opacity=1 if low else 0.3)
        else:
            symbol = Symbol(Geometry.POINT, [{"color": rgba(colour), "outline_style": "no", "size": 2.6 - 0.4 * index}])
        label = tr("{low:g} to {high:g} % chance of a strike", low=100 * low, high=100 * high)
        ranges.append(Range(low, high, label, symbol))
        high = low
    return LayerStyle(qml.graduated("pd", ranges, order='"pd"'), time_column="time")


def stroke_legend(rows: pd.DataFrame) -> Legend:
    return chance_legend(rows, "pd")
