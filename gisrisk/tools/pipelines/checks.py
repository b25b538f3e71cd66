"""What a run says where its defaults or its curves may not suit the pipeline."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from gisrisk.catalog.errors import listing
from gisrisk.catalog.language import tr
from gisrisk.catalog.prices import DEFAULT_CURRENCY
from gisrisk.catalog.shared import harm_word
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.rows import ASSUMED, Rows

_NEAR_WORST = 0.85  # Of the whole of a dimension's loss.
_MANY = 0.25  # Of the sections.
_LIKE_DEFAULT_CURRENCY = (DEFAULT_CURRENCY, "£", "USD", "US$", "EUR", "€")
_AMOUNTS = ("rupt_cost", "punc_cost", "penalty_s", "price_m3")


def is_over_disc(flux: str, scenarios: Rows | None, feedback: Feedback) -> bool:
    """Whether the option flux means that each person gets the heat at her own distance. The run says which."""
    over_disc = flux == "disc" or (flux == "auto" and scenarios is None)
    if over_disc:
        feedback.remark(tr("The heat on people is taken at each one's distance. --flux changes that."))
    else:
        feedback.remark(tr("The heat on people is taken at the zone's edge. --flux changes that."))
    return over_disc


def explain_defaults(
    sections: Rows, scenarios: Rows | None, edition: int, scale: str, currency: str, feedback: Feedback
) -> None:
    if edition == 1:
        return
    if scenarios:
        feedback.remark(
            tr(
                "With a table of scenarios the defaults are the paper's, as in edition 1, where damage from heat "
                "outweighs people. To weigh them by prices, give --scale prices, --unignited harmless, damage_j and "
                "flow_m3s."
            )
        )
        return
    if (sections.origins["flow_m3s"] == ASSUMED).any():
        feedback.remark(tr("Gas that goes unsold during a repair counts only where flow_m3s is given."))
    if scale == "transmission" and (sections.origins["damage_j"] == ASSUMED).all():
        feedback.warn(
            tr(
                "--scale transmission was made for the damage of edition 1. With the costs of this edition, money "
                "counts for almost nothing on it. Leave it out, or give --edition 1."
            )
        )
    if (sections.origins["pop_km2"] == ASSUMED).all():
        feedback.warn(
            tr(
                "Nothing tells where people live, so every section has {people} a km2, and a town ranks like a field. "
                "Give a population raster with --people, or a column pop_km2.",
                people=sections.layer.field("pop_km2").default_text,
            )
        )
    assumed = [name for name in _AMOUNTS if (sections.origins[name] == ASSUMED).any()]
    if assumed and currency.upper() not in _LIKE_DEFAULT_CURRENCY:
        feedback.warn(
            tr(
                "The prices are in your own money, but the defaults of {names} are not converted to it. Give yours in "
                "columns or with --set.",
                names=listing(assumed),
            )
        )


def check_scale(
    sections: Rows, pairs: pd.DataFrame, weights: Mapping[str, float], scale: str, feedback: Feedback
) -> None:
    """Note the sections whose loss is near the end of a curve. Only outcomes that burn can come near it."""
    p_fire = pairs["p"] * pairs["burns"]
    sums = pairs[list(weights)].mul(p_fire, axis=0).groupby(pairs["section"]).sum()
    loss_per_fire = sums.div(p_fire.groupby(pairs["section"]).sum(), axis=0).fillna(0)
    many = []
    for name, weight in weights.items():
        near_worst = loss_per_fire.index[loss_per_fire[name] > _NEAR_WORST * weight]
        note = tr("{harm} is near its worst value", harm=harm_word(name))
        sections.note(np.isin(np.arange(sections.length), near_worst), note)
        if len(near_worst) > _MANY * len(loss_per_fire):
            many.append(name)
    if not many:
        return
    if scale == "paper" and pairs["share"].isna().all():
        cure = tr("Give --scale transmission, or set your own [curves] in the settings.")
    else:
        cure = tr("Set wider [curves] in the settings, or sort by inj_yr or money_yr, which have no worst value.")
    feedback.warn(
        tr(
            "Many sections are near the worst value of {names}, so that it no longer tells them apart, and length "
            "decides the ranking. {cure}",
            names=listing(many),
            cure=cure,
        )
    )
