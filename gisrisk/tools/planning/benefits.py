"""What a plan avoids, in injuries and money a year, and whether that is worth its cost."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats
from gisrisk.catalog.language import local, tr, tr_count
from gisrisk.catalog.prices import INJURIES_A_YEAR, MONEY_A_YEAR, yearly_words
from gisrisk.decision.models import Model
from gisrisk.decision.preferences import Preferences
from gisrisk.inputs.feedback import Feedback
from gisrisk.tools.planning.measures import Package

_AVOIDED = {"inj_cut": INJURIES_A_YEAR.name, "money_cut": MONEY_A_YEAR.name}


@dataclass(frozen=True)
class Discounting:
    """The options that turn a cost into a cost a year."""

    life_y: float
    discount_pct: float


class Benefits(NamedTuple):
    by_asset: pd.DataFrame
    by_measure: pd.DataFrame
    total: pd.DataFrame


def annuity(life_y: Floats, rate: float) -> Floats:
    """The present value of 1 at the end of each year of a life.

    >>> round(float(annuity(np.array(20.0), 0.035)), 3), float(annuity(np.array(20.0), 0))
    (14.212, 20.0)
    """
    return -np.expm1(-life_y * np.log1p(rate)) / rate if rate else life_y


def benefits(
    model: Model,
    measures: list[Package],
    own_life_y: Floats,
    work: dict[int, Package],
    discounting: Discounting,
    preferences: Preferences,
    feedback: Feedback,
) -> Benefits | None:
    """``work`` has the package of each asset that gets one, by its row. None for a model without yearly figures."""
    before = pd.DataFrame(model.yearly(preferences, {}), model.assets)
    if before.columns.empty:
        return None
    rate = discounting.discount_pct / 100
    if 0 < rate < 0.002:
        feedback.warn(
            tr("--discount-pct {percent} is under a fifth of one percent. For 8 %, give 8.", percent=f"{100 * rate:g}")
        )
    singles = {measure.names[0]: measure for measure in measures}
    life_y = pd.Series(own_life_y, list(singles)).fillna(discounting.life_y)

    rows_of: dict[tuple[str, ...], list[int]] = {}
    for row, package in sorted(work.items()):
        rows_of.setdefault(package.names, []).append(row)
    columns = ["row", "measure", "spend", *_AVOIDED]
    parts = [_shared_out(model, before, work[rows[0]], singles, rows, preferences) for rows in rows_of.values()]
    done = pd.concat(parts) if parts else pd.DataFrame(0.0, range(0), columns)
    # Each cost is spread over its own life, so that measures of different lives can be added up.
    done["cost_yr"] = done["spend"] / annuity(life_y.reindex(done["measure"]).to_numpy(), rate)

    by_asset = _summed(done.groupby("row")).reindex(model.assets).fillna(dict.fromkeys(_AVOIDED, 0.0))
    by_measure = _summed(done.groupby("measure")).reindex(life_y.index)
    by_measure = by_measure.fillna(dict.fromkeys(("spend", *_AVOIDED), 0.0)).assign(
        measure=life_y.index, assets=done["measure"].value_counts().reindex(life_y.index, fill_value=0), life_y=life_y
    )
    total = _summed(done.assign(whole=0).groupby("whole")).reindex([0]).fillna(dict.fromkeys(_AVOIDED, 0.0))
    if work:
        _report(total.iloc[0], by_asset, by_measure, preferences.prices.currency, discounting.discount_pct, feedback)
    return Benefits(before.join(by_asset.drop(columns="spend")), by_measure, total.drop(columns="spend"))


def _shared_out(
    model: Model,
    before: pd.DataFrame,
    package: Package,
    singles: dict[str, Package],
    rows: list[int],
    preferences: Preferences,
) -> pd.DataFrame:
    """A row for each measure of a package at each of its assets.

    What the package avoids is shared among its measures in proportion to what each would avoid alone.
    """
    submodel = model.only(np.array(rows))

    def avoided(done: Package) -> Floats:
        after = submodel.yearly(preferences, done.changes)
        return np.array([before.loc[rows, name].to_numpy() - after[name] for name in _AVOIDED.values()])

    alone = np.maximum([avoided(singles[name]) for name in package.names], 0)
    alone = np.where(alone.sum(axis=0) > 0, alone, 1)
    shares = avoided(package) * alone / alone.sum(axis=0)
    asset = np.searchsorted(model.assets, rows)
    return pd.concat(
        pd.DataFrame(share.T, columns=list(_AVOIDED)).assign(row=rows, measure=name, spend=singles[name].cost[asset])
        for name, share in zip(package.names, shares, strict=True)
    )


def _summed(groups: "pd.api.typing.DataFrameGroupBy") -> pd.DataFrame:
    """Each group's sums, and its benefit over cost. Work that costs nothing has no ratio."""
    sums = groups[["spend", *_AVOIDED, "cost_yr"]].sum()
    cost_yr = sums.pop("cost_yr")
    return sums.assign(bcr=sums["money_cut"] / cost_yr.where(cost_yr > 0))


def _report(
    total: pd.Series,
    by_asset: pd.DataFrame,
    by_measure: pd.DataFrame,
    currency: str,
    discount_pct: float,
    feedback: Feedback,
) -> None:
    used = by_measure[by_measure["assets"] > 0]

    def in_words(row: pd.Series) -> str:
        harm = yearly_words(row["inj_cut"], row["money_cut"], currency)
        if pd.isna(row["bcr"]):
            return tr("avoids {harm}", harm=harm)
        return tr("avoids {harm}; its benefit is {ratio:.2f} times its cost", harm=harm, ratio=row["bcr"])

    shortest, longest = (local(f"{life:g}") for life in (used["life_y"].min(), used["life_y"].max()))
    lives = shortest if shortest == longest else tr("{low} to {high}", low=shortest, high=longest)
    feedback.remark(
        tr(
            "The plan {avoids}, over {years} years at {percent:g} % a year.",
            avoids=in_words(total),
            years=lives,
            percent=discount_pct,
        )
    )
    for name, row in used.iterrows():
        feedback.remark(
            tr_count(
                "{measure}, at {count:,} asset, {avoids}.",
                "{measure}, at {count:,} assets, {avoids}.",
                row["assets"],
                measure=name,
                avoids=in_words(row),
            )
        )
    not_paying = int((by_asset["bcr"] < 1).sum())
    if not_paying:
        feedback.remark(
            tr_count(
                "At {count:,} asset the work costs more than it avoids at these prices: see bcr. A plan spends its "
                "budget wherever that lowers the loss.",
                "At {count:,} assets the work costs more than it avoids at these prices: see bcr. A plan spends its "
                "budget wherever that lowers the loss.",
                not_paying,
            )
        )
