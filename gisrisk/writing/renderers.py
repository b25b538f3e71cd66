"""The styles that tools share, and the symbols from which a tool makes its own.

A style is a function that takes the ``OutputLayer`` and its ``Geometry``, and returns a ``LayerStyle``.
"""

import pandas as pd

from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import CLASSES, DRAWN_FROM_AFAR, UNSCORED, ZONES
from gisrisk.writing import qml
from gisrisk.writing.output_layer import OutputLayer
from gisrisk.writing.qml import Category, Geometry, LayerStyle, Symbol, rgba

SIZE_MM = {1: 1.8, 2: 2.0, 3: 2.4, 4: 3.0, 5: 3.8}
"""By risk class. Size repeats what colour says."""
WORST_ON_TOP = '-"rank"'

_EDGE_COLOUR = "#333333"
_STREET_SCALE = 5000
_SMALLEST_ZONE_M = 0.0005  # On the screen.
_WIDEST_CELL_M = 0.025  # On the screen. Closer in, there is room for each point.


def classes(layer: OutputLayer, geometry: Geometry) -> LayerStyle:
    """Colour and size by risk class."""
    if layer.cell_m and geometry == Geometry.POINT:
        categories = _crowded_classes(city_scale(layer))
    else:
        categories = [
            Category(risk_class, tr(label), solid(geometry, colour, SIZE_MM[risk_class]))
            for risk_class, (label, colour) in CLASSES.items()
        ]
    return LayerStyle(qml.categorized("class", [*categories, unscored(geometry)], WORST_ON_TOP))


def _crowded_classes(scale: int) -> list[Category]:
    """From that scale out, only the very worst points are drawn, over the cells that stand for the rest."""
    only_if = f'@map_scale < {scale} OR "rank" <= {DRAWN_FROM_AFAR}'
    categories = []
    for risk_class, (english, colour) in CLASSES.items():
        label = tr(english)
        if risk_class == max(CLASSES):
            label = tr("{label} (from afar: the worst {count})", label=label, count=DRAWN_FROM_AFAR)
        symbol = solid(Geometry.POINT, colour, 0.75 * SIZE_MM[risk_class])
        categories.append(Category(risk_class, label, symbol._replace(only_if=only_if)))
    return categories


def zones(layer: OutputLayer, geometry: Geometry) -> LayerStyle:
    """A colour for each kind of zone. They show from the scale of a street, or sooner if they are large enough."""
    kinds = distinct_values(layer.frame["kind"])
    categories = [
        Category(kind, tr(label), translucent(colour, 64, 0.25))
        for kind, (label, colour) in ZONES.items()
        if kind in kinds
    ]
    scale = max(layer.frame["radius_m"].median() / _SMALLEST_ZONE_M, _STREET_SCALE)
    return LayerStyle(qml.categorized("kind", categories, '-"radius_m"'), visible_scales=(round(scale), 0))


def city_scale(layer: OutputLayer) -> int:
    """The scale beyond which an overview's cells take the place of the points."""
    return round((layer.cell_m or 0) / _WIDEST_CELL_M)


def distinct_values(column: pd.Series) -> list[str]:
    return sorted(map(str, column.dropna().unique()))


def unscored(geometry: Geometry) -> Category:
    """The category of the rows that no other category takes."""
    label, colour = UNSCORED
    return Category("", tr(label), solid(geometry, colour, SIZE_MM[4]))


def solid(geometry: Geometry, colour: str, size_mm: float) -> Symbol:
    """A symbol with a dark edge, without which the palest colours would not show."""
    fill = rgba(colour)
    edge = rgba(_EDGE_COLOUR)
    if geometry == Geometry.POINT:
        return Symbol(geometry, [{"name": "circle", "color": fill, "outline_color": edge, "size": size_mm}])
    if geometry == Geometry.LINE:
        casing = {"line_color": edge, "line_width": size_mm / 3 + 0.3, "capstyle": "round"}
        core = {"line_color": fill, "line_width": size_mm / 3, "capstyle": "round"}
    else:  # A long, thin polygon is all outline from afar, so that is coloured too.
        casing = {"color": fill, "outline_color": edge, "outline_width": size_mm / 4 + 0.3}
        core = {"color": fill, "outline_color": fill, "outline_width": size_mm / 4}
    return Symbol(geometry, [casing, core])


def translucent(colour: str, alpha: int, outline_mm: float, opacity: float = 1.0) -> Symbol:
    """A polygon that the map shows through. ``alpha`` is that of its fill, from 0 to 255."""
    fill = {"color": rgba(colour, alpha), "outline_color": rgba(colour), "outline_width": outline_mm}
    return Symbol(Geometry.POLYGON, [fill], opacity)
