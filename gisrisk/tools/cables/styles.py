"""How QGIS and the report colour cables by their verdict."""

import pandas as pd

from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import VERDICTS
from gisrisk.reporting.colours import Legend, LegendEntry
from gisrisk.writing import qml
from gisrisk.writing.output_layer import OutputLayer
from gisrisk.writing.qml import Category, Geometry, LayerStyle
from gisrisk.writing.renderers import SIZE_MM, WORST_ON_TOP, solid, unscored


def verdicts(layer: OutputLayer, geometry: Geometry) -> LayerStyle:
    sizes_mm = (SIZE_MM[5], SIZE_MM[3], SIZE_MM[1])
    categories = [
        Category(verdict, tr(verdict), solid(geometry, colour, size_mm))
        for (verdict, colour), size_mm in zip(VERDICTS.items(), sizes_mm, strict=True)
    ]
    return LayerStyle(qml.categorized("verdict", [*categories, unscored(geometry)], WORST_ON_TOP))


def verdict_legend(rows: pd.DataFrame) -> Legend:
    entries = [
        LegendEntry(tr(verdict), colour, rows["verdict"].isin([verdict]).to_numpy(), size)
        for (verdict, colour), size in zip(VERDICTS.items(), (1.0, 0.5, 0.0), strict=True)
    ]
    return Legend("verdict", entries)
