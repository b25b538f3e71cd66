"""How each kind of result is drawn. Each function takes the layer and its kind of geometry, and gives a renderer."""

from collections.abc import Callable
from itertools import cycle, pairwise

import numpy as np
import pandas as pd

from gisrisk.catalog.language import tr
from gisrisk.catalog.prices import rounded
from gisrisk.catalog.shared import CHANCES, CLASSES, DISTINCT, DRAWN_FROM_AFAR, UNSCORED, VERDICTS, ZONES
from gisrisk.writing import qml
from gisrisk.writing.qml import Symbol, rgba, solid

_DOT_MM = {1: 1.8, 2: 2.0, 3: 2.4, 4: 3.0, 5: 3.8}  # Size repeats what colour says.
_SHADES = ("#edf8fb", "#b3cde3", "#8c96c6", "#8856a7", "#810f7c")  # ColorBrewer's BuPu.
_MOST_NAMED = 30  # Sectors in a legend.
_WORST_ON_TOP = '-"rank"'


def _unscored(geometry: int) -> tuple[str, Symbol]:
    return tr(UNSCORED[0]), solid(geometry, UNSCORED[1], _DOT_MM[4])


def _present(frame: pd.DataFrame, name: str) -> list[str]:
    return sorted(map(str, frame[name].dropna().unique()))


def _classes(_: pd.DataFrame, geometry: int) -> str:
    looks = [
        (number, tr(label), solid(geometry, colour, _DOT_MM[number])) for number, (label, colour) in CLASSES.items()
    ]
    return qml.categories("class", [*looks, ("", *_unscored(geometry))], _WORST_ON_TOP)


def crowded_classes(city_scale: int) -> str:
    """From that scale out only the very worst are drawn, over the cells of where risk gathers."""
    only_if = f'@map_scale < {city_scale} OR "rank" <= {DRAWN_FROM_AFAR}'
    looks = [
        (number, tr(label), solid(qml.POINT, colour, 0.75 * _DOT_MM[number])._replace(only_if=only_if))
        for number, (label, colour) in CLASSES.items()
    ]
    number, label, symbol = looks[0]
    looks[0] = number, tr("{label} (from afar: the worst {count})", label=label, count=DRAWN_FROM_AFAR), symbol
    return qml.categories("class", [*looks, ("", *_unscored(qml.POINT))], _WORST_ON_TOP)


def _hotspots(frame: pd.DataFrame, _: int) -> str:
    """Each shade holds a fifth of the cost, so the darkest few cells have as much as the palest many."""
    rising = np.sort(frame["money_yr"].to_numpy())
    ends = rising[np.searchsorted(np.cumsum(rising), rising.sum() * np.array([0.2, 0.4, 0.6, 0.8]))]
    limits = [0.0, *ends.tolist(), float(rising[-1])]
    looks = []
    for (low, high), colour in zip(pairwise(limits), _SHADES, strict=True):
        label = tr("Costs {low} to {high} a year", low=rounded(low), high=rounded(high))
        looks.append((low, high, label, Symbol(qml.POLYGON, ({"color": rgba(colour, 200), "outline_style": "no"},))))
    return qml.ranges("money_yr", looks, "")


def _verdicts(_: pd.DataFrame, geometry: int) -> str:
    looks = [
        (name, tr(name), solid(geometry, colour, _DOT_MM[5 - 2 * at]))
        for at, (name, colour) in enumerate(VERDICTS.items())
    ]
    return qml.categories("verdict", [*looks, ("", *_unscored(geometry))], _WORST_ON_TOP)


def _chance(_: pd.DataFrame, geometry: int) -> str:
    looks, high = [], 1.0
    for number, (low, colour) in enumerate(CHANCES.items()):
        symbol = Symbol(qml.POINT, ({"color": rgba(colour), "outline_style": "no", "size": 2.6 - 0.4 * number},))
        if geometry == qml.POLYGON:  # Ellipses lie in heaps, and the widest are the least likely.
            symbol = qml.wash(colour, 0, 0.2, 1 if low else 0.3)
        looks.append(
            (low, high, tr("{low:g} to {high:g} % chance of a strike", low=100 * low, high=100 * high), symbol)
        )
        high = low
    return qml.ranges("pd", looks, '"pd"')


def _top(_: pd.DataFrame, geometry: int) -> str:
    bands = (
        (0.95, 1.0, tr("Almost surely")),
        (0.5, 0.95, tr("Likely")),
        (0.05, 0.5, tr("Perhaps")),
        (0.0, 0.05, tr("Hardly")),
    )
    colours, sizes = (*list(CHANCES.values())[:3], "#e6e6e6"), (5, 4, 3, 1)
    looks = [
        (
            low,
            high,
            tr("{how} in the top: {low:.0%} to {high:.0%}", how=word, low=low, high=high),
            solid(geometry, colour, _DOT_MM[size]),
        )
        for (low, high, word), colour, size in zip(bands, colours, sizes, strict=True)
    ]
    return qml.ranges('coalesce("p_top", -1)', [*looks, (-1, -1, *_unscored(geometry))], '"p_top"')


def _sectors(frame: pd.DataFrame, geometry: int) -> str:
    by, labels = "sector", sorted(_present(frame, "sector"), key=lambda name: int(name) if name.isdecimal() else 0)
    values = labels
    if len(values) > _MOST_NAMED:
        by, values, labels = "$id % 2", ["0", "1"], [tr("A sector"), tr("The next")]
    looks = zip(values, labels, cycle(DISTINCT), strict=False)
    return qml.categories(by, [(value, label, solid(geometry, colour, 2)) for value, label, colour in looks])


def _neighbours(_: pd.DataFrame, geometry: int) -> str:
    labels = [tr("Neighbours differ in colour"), *[tr("A sector")] * len(DISTINCT)]
    return qml.categories("colour", [(at, labels[at], solid(geometry, one, 3)) for at, one in enumerate(DISTINCT)])


def _work(frame: pd.DataFrame, geometry: int) -> str:
    looks = zip(_present(frame, "measures"), cycle(DISTINCT), strict=False)
    return qml.categories(
        "measures", [(name, name, solid(geometry, one, _DOT_MM[4])) for name, one in looks], '-"priority"'
    )


def _fixes(frame: pd.DataFrame, _: int) -> str:
    def cross(colour: str) -> Symbol:
        return Symbol(qml.POINT, ({"name": "cross2", "size": 3, "outline_width": 0.6, "outline_color": rgba(colour)},))

    kinds = zip(_present(frame, "kind"), cycle(("#000000", *DISTINCT[4:])), strict=False)
    return qml.categories("kind", [(kind, kind, cross(colour)) for kind, colour in kinds])


def _zones(frame: pd.DataFrame, _: int) -> str:
    present = _present(frame, "kind")
    looks = [
        (kind, tr(label), qml.wash(colour, 64, 0.25)) for kind, (label, colour) in ZONES.items() if kind in present
    ]
    return qml.categories("kind", looks, '-"radius_m"')


def _streets(_: pd.DataFrame, __: int) -> str:
    def line(colour: str, width_mm: float) -> Symbol:
        return Symbol(qml.LINE, ({"line_color": rgba(colour), "line_width": width_mm, "capstyle": "round"},))

    looks = [("road", tr("Road"), line("#b0b0b0", 0.45)), ("path", tr("Footway"), line("#d4d4d4", 0.15))]
    return qml.categories("kind", looks, "\"kind\" = 'road'")


_MARK = Symbol(qml.LINE, ({"line_color": rgba(DISTINCT[4], 112), "line_width": 3.5, "capstyle": "flat"},))
RENDERERS: dict[str, Callable[[pd.DataFrame, int], str]] = {
    "classes": _classes,
    "verdicts": _verdicts,
    "chance": _chance,
    "top": _top,
    "sectors": _sectors,
    "neighbours": _neighbours,
    "work": _work,
    "fixes": _fixes,
    "zones": _zones,
    "streets": _streets,
    "hotspots": _hotspots,
    "marked": lambda *_: qml.single(_MARK),
    "corridors": lambda *_: qml.single(qml.wash(DISTINCT[4], 48, 0.3)),
}
