"""How QGIS and the report draw the results of robustness and plan."""

from itertools import cycle

import pandas as pd

from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import CHANCES, DISTINCT, PARTS
from gisrisk.reporting.colours import Legend, LegendEntry, chance_legend
from gisrisk.writing import qml
from gisrisk.writing.output_layer import OutputLayer
from gisrisk.writing.qml import Category, Geometry, LayerStyle, Range
from gisrisk.writing.renderers import SIZE_MM, distinct_values, solid, unscored


def chance_of_top(layer: OutputLayer, geometry: Geometry) -> LayerStyle:
    darkest, dark, middle, *_ = CHANCES.values()
    bands = (
        (0.95, 1.0, tr("Almost surely"), solid(geometry, darkest, SIZE_MM[5])),
        (0.5, 0.95, tr("Likely"), solid(geometry, dark, SIZE_MM[4])),
        (0.05, 0.5, tr("Perhaps"), solid(geometry, middle, SIZE_MM[3])),
        (0.0, 0.05, tr("Hardly"), solid(geometry, "#e6e6e6", SIZE_MM[1])),
    )
    ranges = [
        Range(low, high, tr("{how} in the top: {low:.0%} to {high:.0%}", how=how, low=low, high=high), symbol)
        for low, high, how, symbol in bands
    ]
    no_score = unscored(geometry)
    ranges.append(Range(-1, -1, no_score.label, no_score.symbol))
    return LayerStyle(qml.graduated('coalesce("p_top", -1)', ranges, order='"p_top"'))


def chance_of_top_legend(rows: pd.DataFrame) -> Legend:
    return chance_legend(rows, "p_top")


def work(layer: OutputLayer, geometry: Geometry) -> LayerStyle:
    """A colour for each package of measures, with the first priority on top."""
    categories = [
        Category(package, package, solid(geometry, colour, SIZE_MM[4]))
        for package, colour in zip(distinct_values(layer.frame["measures"]), cycle(DISTINCT))
    ]
    return LayerStyle(qml.categorized("measures", categories, order='-"priority"'))


def work_legend(rows: pd.DataFrame) -> Legend:
    """The commonest packages have a colour each, and the rest share the last colour."""
    packages = rows["measures"]
    commonest = packages.value_counts().index[: len(PARTS) - 1]
    entries = [
        LegendEntry(package, colour, packages.isin([package]).to_numpy())
        for package, colour in zip(commonest, PARTS, strict=False)
    ]
    is_rare = (packages.notna() & ~packages.isin(commonest)).to_numpy()
    if is_rare.any():
        entries.append(LegendEntry(tr("other measures"), PARTS[-1], is_rare))
    return Legend("measures", entries, others=tr("no work"))
