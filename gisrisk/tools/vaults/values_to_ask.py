"""Which assumed values the top of the ranking rests on: what to ask operations for."""

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats, Ints
from gisrisk.decision.models import Change, Model
from gisrisk.decision.preferences import Preferences
from gisrisk.decision.ranking import TIE
from gisrisk.tools.vaults.fields import PLAUSIBLE, TOP_TO_ASK


def enquiries(model: Model, preferences: Preferences, loss: Floats) -> pd.DataFrame:
    """For each of the worst vaults and each value assumed for it: its rank if that one value were low, or high."""
    top = model.only(np.sort(np.argsort(-loss, kind="stable")[:TOP_TO_ASK]))
    names = [name for name in PLAUSIBLE if (top.inputs[name].is_assumed & top.inputs[name].is_free).any()]
    if not names:
        return pd.DataFrame()
    # One run, with a copy of the top for each end of each range. NaN leaves a value as it is.
    changes = {}
    for number, name in enumerate(names):
        values = np.full((2 * len(names), len(top.assets)), np.nan)
        values[2 * number : 2 * number + 2] = np.where(
            top.inputs[name].is_assumed, np.c_[list(PLAUSIBLE[name])], np.nan
        )
        changes[name] = Change(to=values)
    changed = top.losses(preferences, changes, 2 * len(names)).sum(axis=0)

    own, rising = loss[top.assets], np.sort(loss)

    def rank_with(new: Floats) -> Ints:
        """Among the other vaults, which stay as they are."""
        limit = new * (1 + TIE)
        return 1 + len(rising) - np.searchsorted(rising, limit, side="right") - (own > limit)

    tables = []
    for number, name in enumerate(names):
        at_low, at_high = changed[2 * number : 2 * number + 2]
        least = np.maximum(np.minimum(at_low, at_high), np.finfo(float).tiny ** 0.5)
        table = {
            "rank": rank_with(own),
            "field": name,
            "assumed": top.inputs[name].values,
            "low": float(PLAUSIBLE[name][0]),
            "high": float(PLAUSIBLE[name][1]),
            "rank_low": rank_with(at_low),
            "rank_high": rank_with(at_high),
            "loss_ratio": np.maximum(np.maximum(at_low, at_high) / least, 1),
        }
        tables.append(pd.DataFrame(table, top.assets)[top.inputs[name].is_assumed])
    return pd.concat(tables).sort_values(["rank", "loss_ratio"], ascending=[True, False], kind="stable")
