"""The chance that an event throws the cover, from the kinds of event in a log."""

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Mask
from gisrisk.catalog.column_names import plain
from gisrisk.catalog.errors import listing
from gisrisk.catalog.language import tr, tr_count
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.rows import Rows

_FEW = 5
_EXPLOSIONS = ("explosion", "explosao", "manhole_explosion")
_OTHERS = ("smoke", "smoking", "fumaca", "smoking_manhole", "manhole_smoke", "fire", "fogo", "incendio", "manhole_fire")


def explosions_share(log: Rows, counted: Mask, vaults: Rows, feedback: Feedback) -> float:
    """The share of explosions among the counted events that have a kind; NaN if none has."""
    written = pd.Series(log.stated("kind")[counted], dtype=object)
    kinds = written.map(plain, na_action="ignore")
    is_known = kinds.isin((*_EXPLOSIONS, *_OTHERS))
    known = int(is_known.sum())
    explosions = int(kinds.isin(_EXPLOSIONS).sum())
    not_understood = written[~is_known].dropna()
    if len(not_understood):
        feedback.warn(
            tr_count(
                "{file}: the kind of {count:,} event is not understood ({kinds}), and counts as unknown. Write smoke, "
                "fire or explosion.",
                "{file}: the kind of {count:,} events is not understood ({kinds}), and counts as unknown. Write "
                "smoke, fire or explosion.",
                len(not_understood),
                file=log.label,
                kinds=listing(not_understood.value_counts().index),
            )
        )
    if not known:
        if not vaults.is_stated("p_thrown").all():
            feedback.warn(
                tr(
                    "{file} gives no kind of event, so all count as explosions. In New York under 1 in 10 is one, so "
                    "injuries and traffic may be far too high. Add a column kind (smoke, fire or explosion), name "
                    "yours with --map events.kind=COLUMN, or set p_thrown.",
                    file=log.label,
                )
            )
        return np.nan
    if known < len(kinds):
        feedback.warn(
            tr_count(
                "{file}: {count:,} event with no kind. The share of explosions among them is taken to be that among "
                "the rest.",
                "{file}: {count:,} events with no kind. The share of explosions among them is taken to be that among "
                "the rest.",
                len(kinds) - known,
                file=log.label,
            )
        )
    # A log with no explosion does not show that none can happen. This is the mean under Jeffreys' prior.
    share = explosions / known if explosions else 0.5 / (known + 1)
    message = tr_count(
        "Explosions are {explosions:,} of {count:,} event with a kind, so p_thrown is {share:.3g}.",
        "Explosions are {explosions:,} of {count:,} events with a kind, so p_thrown is {share:.3g}.",
        known,
        explosions=explosions,
        share=share,
    )
    if explosions < _FEW:
        feedback.warn(message + " " + tr("With so few it may be off severalfold, and it is never taken as 0."))
    else:
        feedback.remark(message)
    return share
