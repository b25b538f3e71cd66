"""How QGIS draws a network's sectors, and the places to check."""

from itertools import cycle

from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import DISTINCT
from gisrisk.writing import qml
from gisrisk.writing.output_layer import OutputLayer
from gisrisk.writing.qml import Category, Geometry, LayerStyle, Symbol, rgba
from gisrisk.writing.renderers import distinct_values, solid


def sectors(layer: OutputLayer, geometry: Geometry) -> LayerStyle:
    categories = []
    for index, colour in enumerate(DISTINCT):
        label = tr("Neighbours differ in colour") if index == 0 else tr("A sector")
        categories.append(Category(index, label, solid(geometry, colour, 3)))
    return LayerStyle(qml.categorized("colour", categories))


def fixes(layer: OutputLayer, geometry: Geometry) -> LayerStyle:
    """A cross, in a colour for each kind of fault in the data."""
    categories = []
    for kind, colour in zip(distinct_values(layer.frame["kind"]), cycle(("#000000", *DISTINCT[4:]))):
        cross = {"name": "cross2", "size": 3, "outline_width": 0.6, "outline_color": rgba(colour)}
        categories.append(Category(kind, kind, Symbol(Geometry.POINT, [cross])))
    return LayerStyle(qml.categorized("kind", categories))
