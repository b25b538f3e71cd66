"""The parts of a QGIS style, and their XML as QGIS 3.22 and later read it.

The XML is in the folder qml_templates. It is filled by ``string.Template``, since ranking must work without Jinja2.
"""

import html
import re
from collections.abc import Iterable, Mapping, Sequence
from enum import IntEnum
from functools import cache
from importlib.resources import files
from string import Template
from typing import NamedTuple


class Geometry(IntEnum):
    """As QGIS numbers them, which is also the number of their dimensions."""

    POINT = 0
    LINE = 1
    POLYGON = 2


class Symbol(NamedTuple):
    geometry: Geometry
    layers: Sequence[Mapping[str, object]]
    """The properties of each simple marker, line or fill, from the bottom up."""
    opacity: float = 1.0
    only_if: str = ""
    """A QGIS expression. Where it is false, the feature is not drawn."""


class Category(NamedTuple):
    value: object
    """An empty text stands for every other value, and for null."""
    label: str
    symbol: Symbol


class Range(NamedTuple):
    lower: float
    upper: float
    label: str
    symbol: Symbol


class Xml(str):
    """Markup that is already escaped."""


class LayerStyle(NamedTuple):
    renderer: Xml
    """From ``single``, ``categorized`` or ``graduated``."""
    visible_scales: tuple[int, int] | None = None
    """The denominators of the farthest and the closest scale at which the layer is drawn. 0 sets no limit."""
    labels: Xml | None = None
    """From ``labels_along_lines``."""
    time_column: str = ""
    """For QGIS's time slider. Each feature stays for a second, so that no frame misses it."""


def rgba(colour: str, alpha: int = 255) -> str:
    """
    >>> rgba("#0072b2", 48)
    '0,114,178,48'
    """
    red, green, blue = bytes.fromhex(colour[1:])
    return f"{red},{green},{blue},{alpha}"


def single(symbol: Symbol) -> Xml:
    return _renderer("singleSymbol", "", "", [symbol], "")


def categorized(expression: str, categories: Sequence[Category], order: str = "") -> Xml:
    """A symbol for each value of a column or an expression. Features are drawn in rising ``order``."""
    entries = joined(
        fill("category", value=category.value, label=category.label, symbol=index)
        for index, category in enumerate(categories)
    )
    symbols = [category.symbol for category in categories]
    return _renderer("categorizedSymbol", expression, fill("categories", entries=entries), symbols, order)


def graduated(expression: str, ranges: Sequence[Range], order: str = "") -> Xml:
    """A symbol for each range of a column or an expression. Features are drawn in rising ``order``."""
    entries = joined(
        fill("range", lower=entry.lower, upper=entry.upper, label=entry.label, symbol=index)
        for index, entry in enumerate(ranges)
    )
    symbols = [entry.symbol for entry in ranges]
    return _renderer("graduatedSymbol", expression, fill("ranges", entries=entries), symbols, order)


def labels_along_lines(column: str, from_scale: int) -> Xml:
    """A label beside each run of connected lines. It has no halo, which would hide the marks under it."""
    return fill("labeling", column=column, from_scale=from_scale)


def _renderer(kind: str, expression: str, classes: str, symbols: Sequence[Symbol], order: str) -> Xml:
    return fill(
        "renderer",
        kind=kind,
        expression=expression,
        classes=classes,
        symbols=joined(_symbol(symbol, index) for index, symbol in enumerate(symbols)),
        is_ordered=int(bool(order)),
        order=fill("order", expression=order) if order else "",
    )


def _symbol(symbol: Symbol, index: int) -> Xml:
    kind = ("marker", "line", "fill")[symbol.geometry]
    condition = fill("condition", expression=symbol.only_if) if symbol.only_if else ""
    layers = []
    for properties in symbol.layers:
        options = joined(fill("option", name=name, value=value) for name, value in properties.items())
        layers.append(fill("symbol_layer", kind=kind.capitalize(), options=options, condition=condition))
    return fill("symbol", name=index, kind=kind, opacity=symbol.opacity, layers=joined(layers))


def fill(template: str, /, **values: object) -> Xml:
    """Fill a template's places. Every value is escaped, unless it is ``Xml``.

    >>> fill("option", name="a", value='<"$b">')
    '<Option name="a" type="QString" value="&lt;&quot;$b&quot;&gt;"/>'
    """
    return Xml(_template(template).substitute({name: _escaped(value) for name, value in values.items()}))


def joined(parts: Iterable[Xml]) -> Xml:
    return Xml("".join(parts))


@cache
def _template(name: str) -> Template:
    path = files("gisrisk.writing") / "qml_templates" / f"{name}.xml"
    return Template(path.read_text(encoding="utf-8").strip())


def _escaped(value: object) -> str:
    """XML cannot hold most control characters at all, and an attribute keeps the others only as references."""
    if isinstance(value, Xml):
        return value
    text = re.sub(r"[\t\n\r]", lambda match: f"&#{ord(match[0])};", html.escape(str(value)))
    return re.sub(r"[\x00-\x1f]", " ", text)
