"""What a run says where its defaults or its curves may not suit the pipeline."""

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Ints
from gisrisk.catalog.errors import listing
from gisrisk.catalog.language import tr
from gisrisk.catalog.prices import DEFAULT_CURRENCY
from gisrisk.catalog.shared import harm_word
from gisrisk.inputs.rows import ASSUMED
from gisrisk.inputs.task import Task

_AT_WORST, _MANY = 0.85, 0.25  # Of the whole of a dimension's loss; of the sections.
_AMOUNTS = ("rupt_cost", "punc_cost", "penalty_s", "price_m3")


def explain_defaults(task: Task) -> None:
    rows, feedback = task.layers["sections"], task.feedback
    if task.options["edition"] == 1:
        return
    if "scenarios" in task.layers:
        feedback.remark(
            tr(
                "With a table of scenarios the defaults are the paper's, as in edition 1, where damage from heat "
                "outweighs people. To weigh them by prices, give --scale prices, --unignited harmless, damage_j and "
                "flow_m3s."
            )
        )
        return
    if (rows.origins["flow_m3s"] == ASSUMED).any():
        feedback.remark(tr("Gas that goes unsold during a repair counts only where flow_m3s is given."))
    if task.options["scale"] == "transmission" and (rows.origins["damage_j"] == ASSUMED).all():
        feedback.warn(
            tr(
                "--scale transmission was made for the damage of edition 1. With the costs of this edition, money "
                "counts for almost nothing on it. Leave it out, or give --edition 1."
            )
        )
    if (rows.origins["pop_km2"] == ASSUMED).all():
        feedback.warn(
            tr(
                "Nothing tells where people live, so every section has {people} a km2, and a town ranks like a field. "
                "Give a population raster with --people, or a column pop_km2.",
                people=rows.layer.field("pop_km2").default_text,
            )
        )
    prices = task.preferences.prices
    assumed = [name for name in _AMOUNTS if (rows.origins[name] == ASSUMED).any()]
    if assumed and prices.currency.upper() not in (DEFAULT_CURRENCY, "£", "USD", "US$", "EUR", "€"):
        feedback.warn(
            tr(
                "The prices are in your own money, but the defaults of {names} are not converted to it. Give yours in "
                "columns or with --set.",
                names=listing(assumed),
            )
        )


def check_scale(task: Task, pairs: pd.DataFrame, kept: Ints) -> None:
    """Judged by the outcomes that burn, since the others are far from any worst value."""
    rows, weights = task.layers["sections"], task.preferences.weights
    p = pairs["p"] * pairs["burns"]
    sums = pairs[list(weights)].mul(p, axis=0).groupby(pairs["at"]).sum()
    means = sums.div(p.groupby(pairs["at"]).sum(), axis=0).fillna(0)
    at_worst = {name: means[name].to_numpy() > _AT_WORST * weight for name, weight in weights.items() if weight}
    for name, where in at_worst.items():
        rows.note(
            np.isin(np.arange(rows.length), kept[where]), tr("{harm} is near its worst value", harm=harm_word(name))
        )
    many = [name for name, where in at_worst.items() if where.mean() > _MANY]
    if not many:
        return
    if task.options["scale"] == "paper" and pairs["share"].isna().all():
        cure = tr("Give --scale transmission, or set your own [curves] in the settings.")
    else:
        cure = tr("Set wider [curves] in the settings, or sort by inj_yr or money_yr, which have no worst value.")
    task.feedback.warn(
        tr(
            "Many sections are near the worst value of {names}, so that it no longer tells them apart, and length "
            "decides the ranking. {cure}",
            names=listing(many),
            cure=cure,
        )
    )
