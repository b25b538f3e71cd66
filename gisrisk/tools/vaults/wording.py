"""What a run says of its ranking: the reason for each rank, the sum of all harm, and curves that end too soon."""

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Array, Floats
from gisrisk.catalog.language import local, tr, tr_count
from gisrisk.catalog.prices import yearly_words
from gisrisk.decision.preferences import Preferences
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.rows import Rows
from gisrisk.tools.vaults.fields import CUSTOMERS
from gisrisk.tools.vaults.model import Assessment


def harms_in_words(vaults: Rows, assessment: Assessment) -> dict[str, Array]:
    """By dimension, each vault's consequence as it appears in the column why."""
    consequences = assessment.consequences
    injuries = consequences["injuries"]
    hurt = _worded(injuries, 2, ",.2f", tr("{amount} hurt"))
    hurt[np.round(injuries, 2) == 0] = tr("under 0.01 hurt")
    outage = _worded(assessment.outage_h, 1, "g", "{amount} h")
    if vaults.is_known("customers"):
        outage = outage + _worded(vaults["customers"], 0, ",.0f", " " + tr("for {amount} customers"))
    return {
        "human": hurt,
        "money": _worded(consequences["cost"], 0, ",.0f", tr("costs {amount}")),
        "outage": outage,
        "traffic": _worded(consequences["delay_vh"], 0, ",.0f", tr("{amount} vehicle-hours")),
    }


def _worded(amounts: Floats, decimals: int, number_format: str, phrase: str) -> Array:
    codes, distinct = pd.factorize(np.round(amounts, decimals))
    before, after = phrase.split("{amount}")
    texts = [before + local(format(amount, number_format)) + after for amount in distinct.tolist()]
    return np.array(texts, dtype=object)[codes]


def report_total(ranking: pd.DataFrame, preferences: Preferences, feedback: Feedback) -> None:
    feedback.remark(
        tr_count(
            "Expected from {count:,} vault in all: {harm}.",
            "Expected from {count:,} vaults in all: {harm}.",
            len(ranking),
            harm=yearly_words(ranking["inj_yr"].sum(), ranking["money_yr"].sum(), preferences.prices.currency),
        )
    )


def warn_of_short_curves(vaults: Rows, ranking: pd.DataFrame, preferences: Preferences, feedback: Feedback) -> None:
    """A curve that ends at a worst level cannot tell larger harms apart."""
    harms = {
        "money": ranking["cost"],
        "outage": vaults["down_h"] * vaults["customers"] / CUSTOMERS,
        "traffic": ranking["delay_vh"],
    }
    for name, amounts in harms.items():
        worst = preferences.curves[name].worst
        beyond = int((amounts > worst).sum())
        if beyond:
            end = local(f"{worst:,.10g}")
            if name == "outage":
                end = tr("{hours} h for {customers} customers", hours=end, customers=CUSTOMERS)
            feedback.warn(
                tr_count(
                    "The {name} curve ends at {end}. That is less than the harm at {count:,} vault, which it cannot "
                    "tell apart. Raise its worst in the settings.",
                    "The {name} curve ends at {end}. That is less than the harm at {count:,} vaults, which it cannot "
                    "tell apart. Raise its worst in the settings.",
                    beyond,
                    name=name,
                    end=end,
                )
            )
