"""Which assets moved most between two runs."""

from __future__ import annotations

import heapq
import math
from collections.abc import Mapping
from typing import Any

from ..bundled import tr
from .ranking import Ranking
from .rich_text import paragraph, table

_LISTED = 10


def ranks_by_label(ranking: Ranking) -> dict[str, Any]:
    """Empty if the labels do not tell the assets apart."""
    ranks = dict(zip(ranking.labels, ranking.now.rank))
    return ranks if len(ranks) == len(ranking.labels) else {}


def moved(before: Mapping[str, Any], ranking: Ranking) -> tuple[str, str]:
    """A sentence, and rich text with a table. From rank 20 to 2 is as far as from 2,000 to 200."""
    after = ranks_by_label(ranking)
    if not before or not after or (not ranking.result.about["id"] and len(before) != len(after)):
        text = tr("The run was repeated. Its assets cannot be matched with the last run's: give each an id of its own.")
        return text, paragraph(text)
    changed = [label for label, rank in after.items() if before.get(label, rank) != rank]

    def distance(label: str) -> float:
        """One that gained or lost its score counts as coming from the bottom."""
        return abs(math.log((after[label] or len(after)) / (before[label] or len(before))))

    most = heapq.nlargest(_LISTED, changed, key=distance)
    rows = [(label, before[label] or tr("not scored"), after[label] or tr("not scored")) for label in most]
    if rows:
        label, old, new = rows[0]
        text = tr(
            "Ranks changed: {count:,}. {label} moved most, from {old} to {new}.",
            count=len(changed),
            label=label,
            old=old,
            new=new,
        )
    else:
        text = tr("The run was repeated, and no rank changed.")
    new_ones = len(after.keys() - before.keys())
    gone = len(before.keys() - after.keys())
    if new_ones or gone:
        text += " " + tr("New assets: {new:,}. Gone: {gone:,}.", new=new_ones, gone=gone)
    return text, paragraph(text) + table(tr("Moved most"), rows, (tr("Id"), tr("Was"), tr("Is now")))
