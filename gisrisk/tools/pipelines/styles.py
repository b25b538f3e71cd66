"""How QGIS draws the high-consequence stretches of a pipeline."""

from gisrisk.catalog.shared import DISTINCT
from gisrisk.writing import qml
from gisrisk.writing.output_layer import OutputLayer
from gisrisk.writing.qml import Geometry, LayerStyle, Symbol, rgba


def stretches(layer: OutputLayer, geometry: Geometry) -> LayerStyle:
    """A broad, pale band, through which the section's own colour shows."""
    band = {"line_color": rgba(DISTINCT[4], 112), "line_width": 3.5, "capstyle": "flat"}
    return LayerStyle(qml.single(Symbol(Geometry.LINE, [band])))
