"""Which assumed values the top of the ranking rests on: what to ask operations for."""

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats, Ints
from gisrisk.decision.models import Change, Model
from gisrisk.decision.preferences import Preferences
from gisrisk.decision.ranking import TIE
from gisrisk.tools.vaults.fields import PLAUSIBLE, TOP_TO_ASK


def values_to_ask(model: Model, preferences: Preferences, loss: Floats) -> pd.DataFrame:
    """For each of the worst vaults and each value assumed for it: its rank if that one value were low, or high."""
    top = model.only(np.sort(np.argsort(-loss, kind="stable")[:TOP_TO_ASK]))
    names = [name for name in PLAUSIBLE if (top.inputs[name].is_assumed & top.inputs[name].is_free).any()]
    if not names:
        return pd.DataFrame()
    own_loss = loss[top.assets]
    all_losses = np.sort(loss)

    def rank_with(new_loss: Floats) -> Ints:
        """Among the other vaults, which stay as they are."""
        limit = new_loss * (1 + TIE)
        worse = len(all_losses) - np.searchsorted(all_losses, limit, side="right")
        return 1 + worse - (own_loss > limit)

    tables = []
    for name, (at_low, at_high) in zip(names, _losses_at_extremes(top, names, preferences), strict=True):
        low, high = PLAUSIBLE[name]
        least = np.maximum(np.minimum(at_low, at_high), np.finfo(float).tiny ** 0.5)
        table = {
            "rank": rank_with(own_loss),
            "field": name,
            "assumed": top.inputs[name].values,
            "low": float(low),
            "high": float(high),
            "rank_low": rank_with(at_low),
            "rank_high": rank_with(at_high),
            "loss_ratio": np.maximum(np.maximum(at_low, at_high) / least, 1),
        }
        tables.append(pd.DataFrame(table, top.assets)[top.inputs[name].is_assumed])
    return pd.concat(tables).sort_values(["rank", "loss_ratio"], ascending=[True, False], kind="stable")


def _losses_at_extremes(model: Model, names: list[str], preferences: Preferences) -> Floats:
    """By field, low or high, and vault. It is one run, with a copy of the vaults for each end of each range."""
    shape = (len(names), 2, len(model.assets))
    copies = 2 * len(names)
    changes = {}
    for number, name in enumerate(names):
        values = np.full(shape, np.nan)  # NaN leaves a value as it is.
        for end, value in enumerate(PLAUSIBLE[name]):
            values[number, end, model.inputs[name].is_assumed] = value
        changes[name] = Change(to=values.reshape(copies, -1))
    return model.losses(preferences, changes, copies).sum(axis=0).reshape(shape)
