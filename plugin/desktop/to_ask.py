"""What to find out next: the assumed values on which the top ranks rest."""

from __future__ import annotations

import math
from collections.abc import Sequence

from qgis.core import QgsFeature

from ..bundled import tr
from .number_formats import with_unit
from .results import Key, Result, value
from .rich_text import paragraph, table

LAYER = "to_ask"
_ON_A_CARD = 3
_WORTH_ASKING = 1.05  # A ratio of losses.


def for_asset(result: Result, key: Key) -> str:
    rows = []
    for row in result.rows_of(LAYER, key)[:_ON_A_CARD]:
        if value(row, "loss_ratio") >= _WORTH_ASKING:
            ranks = tr("{low:,} to {high:,}", low=value(row, "rank_low"), high=value(row, "rank_high"))
            rows.append((result.fields[value(row, "field")].title, _range(result, row), ranks))
    return table(tr("What to find out"), rows, (tr("Assumed"), tr("If it is"), tr("Rank of the run")))


def for_top(result: Result) -> str:
    """A line for each field, by how far it moves the losses of the top."""
    layer = result.other(LAYER)
    if not layer:
        return ""
    by_field: dict[str, list[QgsFeature]] = {}
    for row in layer.getFeatures():
        by_field.setdefault(value(row, "field"), []).append(row)
    count = len({value(row, "row") for rows in by_field.values() for row in rows})
    lines = []
    for name, rows in sorted(by_field.items(), key=lambda item: -_weight(item[1])):
        lowest = max(value(row, end) for row in rows for end in ("rank_low", "rank_high"))
        if max(value(row, "loss_ratio") for row in rows) >= _WORTH_ASKING:
            lines.append((result.fields[name].title, len(rows), _range(result, rows[0]), lowest))
    header = (tr("Ask for"), tr("Vaults"), tr("If it is"), tr("One may fall to rank"))
    lead = tr(
        "These values were assumed for some of the {count} worst vaults. The first matters most. Each was tried at a "
        "low and a high value for one vault at a time, with the run's weights.",
        count=count,
    )
    return table(tr("What to find out next"), lines, header) + paragraph(lead, "i") if lines else ""


def _weight(rows: Sequence[QgsFeature]) -> float:
    return sum(math.log(min(value(row, "loss_ratio"), 1e3)) for row in rows)


def _range(result: Result, row: QgsFeature) -> str:
    unit = result.fields[value(row, "field")].unit
    low, high = (with_unit(value(row, end), unit, result.currency) for end in ("low", "high"))
    return tr("{low} to {high}", low=low, high=high)
