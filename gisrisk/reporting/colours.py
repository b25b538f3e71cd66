"""Which colour each row has in a report's map and charts."""

from itertools import cycle, islice
from pkgutil import resolve_name
from typing import NamedTuple

import numpy as np
import pandas as pd

from gisrisk.catalog import Output
from gisrisk.catalog.array_types import Mask
from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import CHANCES, CLASSES, DISTINCT, PARTS
from gisrisk.reporting.number_formats import percent

INK = DISTINCT[4]
GREY = "#b8bec4"


class LegendEntry(NamedTuple):
    label: str
    colour: str
    rows: Mask
    size: float = 0.5
    """From 0 to 1. Size repeats what colour says."""


class Legend(NamedTuple):
    column: str
    """The column that decides the colour. It is empty if all the rows have one colour."""
    entries: list[LegendEntry]
    """The worst first. A row with no value is in none."""
    others: str = ""
    """The label for those of the user's rows that have no value in the column, if the map should show them too."""


def legend_of(output: Output, rows: pd.DataFrame) -> Legend:
    """The legend that the output declares; or else by risk class, or in one colour."""
    if output.legend:
        return resolve_name(output.legend)(rows)
    return class_legend(rows) if "class" in rows else plain_legend(rows)


def plain_legend(rows: pd.DataFrame) -> Legend:
    return Legend("", [LegendEntry("", INK, np.ones(len(rows), dtype=bool), 0.3)])


def class_legend(rows: pd.DataFrame) -> Legend:
    entries = [
        LegendEntry(tr(label), colour, (rows["class"] == risk_class).to_numpy(), (risk_class - 1) / 4)
        for risk_class, (label, colour) in CLASSES.items()
    ]
    return Legend("class", entries)


def chance_legend(rows: pd.DataFrame, column: str) -> Legend:
    """For a column of probabilities."""
    entries = []
    upper = np.inf
    for index, (lower, colour) in enumerate(CHANCES.items()):
        if index == 0:
            label = tr("{share} or more", share=percent(lower))
        elif lower > 0:
            label = tr("{low} to {high}", low=percent(lower), high=percent(upper))
        else:
            label = tr("under {share}", share=percent(upper))
        within = (rows[column] >= lower) & (rows[column] < upper)
        entries.append(LegendEntry(label, colour, within.to_numpy(), 1 - index / 4))
        upper = lower
    return Legend(column, entries)


def dimension_colours(count: int) -> list[str]:
    return list(islice(cycle(PARTS), count))
