"""Which colour each row has, by the style that its layer declares."""

from itertools import cycle, islice
from typing import NamedTuple

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Mask
from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import CHANCES, CLASSES, DISTINCT, PARTS, VERDICTS
from gisrisk.reporting.number_formats import percent

INK, GREY = DISTINCT[4], "#b8bec4"
BY_STYLE = {"classes": "class", "verdicts": "verdict", "chance": "pd", "top": "p_top", "work": "measures"}
"""The column that decides the colour."""


class Shade(NamedTuple):
    label: str
    colour: str
    rows: Mask
    weight: float = 0.5
    """From 0 to 1. Size repeats what colour says."""


def part_colours(count: int) -> list[str]:
    return list(islice(cycle(PARTS), count))


def shades(rows: pd.DataFrame, style: str) -> list[Shade]:
    """The worst first. A row with no value has none."""
    values = rows.get(BY_STYLE.get(style))
    if values is None:
        return [Shade("", INK, np.ones(len(rows), dtype=bool), 0.3)]
    if style == "classes":
        return [
            Shade(tr(label), colour, (values == n).to_numpy(), (n - 1) / 4) for n, (label, colour) in CLASSES.items()
        ]
    if style == "verdicts":
        return [
            Shade(tr(name), VERDICTS[name], values.isin([name]).to_numpy(), 1 - at / 2)
            for at, name in enumerate(VERDICTS)
        ]
    if style == "work":
        names = values.value_counts().index[: len(PARTS) - 1]
        found = [
            Shade(name, colour, values.isin([name]).to_numpy()) for name, colour in zip(names, PARTS, strict=False)
        ]
        others = (values.notna() & ~values.isin(names)).to_numpy()
        return found + [Shade(tr("other measures"), PARTS[-1], others)] * bool(others.any())
    found, above = [], np.inf
    for at, (low, colour) in enumerate(CHANCES.items()):
        if not at:
            label = tr("{share} or more", share=percent(low))
        elif low:
            label = tr("{low} to {high}", low=percent(low), high=percent(above))
        else:
            label = tr("under {share}", share=percent(above))
        found.append(Shade(label, colour, ((values >= low) & (values < above)).to_numpy(), 1 - at / 4))
        above = low
    return found
