"""The parts of a QGIS style, as the XML that QGIS 3.22 and later read."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import NamedTuple

POINT, LINE, POLYGON, NO_GEOMETRY = 0, 1, 2, 4
_OUTLINE = "#333333"


def tag(_name: str, *children: str, **attributes: object) -> str:
    stated = "".join(f' {key}="{text(value)}"' for key, value in attributes.items())
    return f"<{_name}{stated}>{''.join(children)}</{_name}>"


def text(value: object) -> str:
    """XML cannot hold most control characters at all."""
    return "".join(c if c >= " " else f"&#{ord(c)};" if c in "\t\n\r" else " " for c in escape(str(value)))


def options(values: dict[str, object]) -> str:
    entries = (tag("Option", name=name, type="QString", value=value) for name, value in values.items())
    return tag("Option", *entries, type="Map")


class Symbol(NamedTuple):
    geometry: int
    strokes: tuple[dict[str, object], ...]
    """From the bottom up."""
    opacity: float = 1.0
    only_if: str = ""
    """An expression: where it is false, the feature is not drawn."""

    def xml(self, name: int) -> str:
        kind = ("marker", "line", "fill")[self.geometry]
        drawn = {"class": f"Simple{kind.capitalize()}", "enabled": 1}
        condition = _condition(self.only_if) if self.only_if else ""
        layers = (tag("layer", options(stroke), condition, **drawn) for stroke in self.strokes)
        return tag("symbol", *layers, name=name, type=kind, alpha=self.opacity, clip_to_extent=1)


def _condition(expression: str) -> str:
    by_expression = (
        tag("Option", name="active", type="bool", value="true"),
        tag("Option", name="expression", type="QString", value=expression),
        tag("Option", name="type", type="int", value=3),
    )
    properties = tag("Option", tag("Option", *by_expression, name="enabled", type="Map"), name="properties", type="Map")
    return tag("data_defined_properties", tag("Option", properties, type="Map"))


def rgba(colour: str, alpha: int = 255) -> str:
    """
    >>> rgba("#0072b2", 48)
    '0,114,178,48'
    """
    return ",".join(map(str, (*bytes.fromhex(colour[1:]), alpha)))


def solid(geometry: int, colour: str, size_mm: float) -> Symbol:
    """With a dark edge, without which the palest colours would not show."""
    fill, edge = rgba(colour), rgba(_OUTLINE)
    strokes: dict[int, tuple[dict[str, object], ...]] = {
        POINT: ({"name": "circle", "color": fill, "outline_color": edge, "size": size_mm},),
        LINE: (
            {"line_color": edge, "line_width": size_mm / 3 + 0.3, "capstyle": "round"},
            {"line_color": fill, "line_width": size_mm / 3, "capstyle": "round"},
        ),
        # On a map of a grid a corridor is all outline, so that is coloured too.
        POLYGON: (
            {"color": fill, "outline_color": edge, "outline_width": size_mm / 4 + 0.3},
            {"color": fill, "outline_color": fill, "outline_width": size_mm / 4},
        ),
    }
    return Symbol(geometry, strokes[geometry])


def wash(colour: str, alpha: int, width_mm: float, opacity: float = 1.0) -> Symbol:
    stroke: dict[str, object] = {"color": rgba(colour, alpha), "outline_color": rgba(colour), "outline_width": width_mm}
    return Symbol(POLYGON, (stroke,), opacity)


def _renderer(kind: str, by: str, symbols: Iterable[Symbol], classes: str, order: str) -> str:
    """Features are drawn in rising ``order``, so the last is on top."""
    drawn = tag("symbols", *(symbol.xml(name) for name, symbol in enumerate(symbols)))
    ordered = tag("orderby", tag("orderByClause", text(order), asc=1, nullsFirst=0)) if order else ""
    return tag("renderer-v2", classes, drawn, ordered, type=kind, attr=by, enableorderby=int(bool(order)))


def names_along_lines(column: str, from_scale: int) -> str:
    """A label beside each run of connected lines. It has no halo, which would hide the marks under it."""
    parts = (
        tag("text-style", fieldName=column, fontSize=8, fontSizeUnit="Point", textColor=rgba("#333333")),
        tag("placement", placement=3, placementFlags=2, maxCurvedCharAngleIn=25, maxCurvedCharAngleOut=-25),
        tag("rendering", drawLabels=1, mergeLines=1, scaleVisibility=1, scaleMin=0, scaleMax=from_scale, obstacle=0),
    )
    return tag("labeling", tag("settings", *parts), type="simple")


def single(symbol: Symbol) -> str:
    return _renderer("singleSymbol", "", [symbol], "", "")


def categories(by: str, looks: Sequence[tuple[object, str, Symbol]], order: str = "") -> str:
    """A value, a label and a symbol each. The value "" stands for every other, and for null."""
    entries = (
        tag("category", value=v, label=label, symbol=at, render="true") for at, (v, label, _) in enumerate(looks)
    )
    return _renderer("categorizedSymbol", by, (look[2] for look in looks), tag("categories", *entries), order)


def ranges(by: str, looks: Sequence[tuple[float, float, str, Symbol]], order: str) -> str:
    entries = (
        tag("range", lower=low, upper=high, label=label, symbol=at, render="true")
        for at, (low, high, label, _) in enumerate(looks)
    )
    return _renderer("graduatedSymbol", by, (look[3] for look in looks), tag("ranges", *entries), order)
