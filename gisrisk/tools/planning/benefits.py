"""What a plan avoids, in injuries and money a year, and whether that is worth its cost."""

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats
from gisrisk.catalog.language import local, tr, tr_count
from gisrisk.catalog.prices import INJURIES_A_YEAR, MONEY_A_YEAR, yearly_words
from gisrisk.decision.models import Model
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.task import Task
from gisrisk.tools.planning.measures import Package

_AVOIDED = {"inj_cut": INJURIES_A_YEAR.name, "money_cut": MONEY_A_YEAR.name}


def annuity(life_y: Floats, rate: float) -> Floats:
    """The present value of 1 at the end of each year of a life.

    >>> round(float(annuity(np.array(20.0), 0.035)), 3), float(annuity(np.array(20.0), 0))
    (14.212, 20.0)
    """
    return -np.expm1(-life_y * np.log1p(rate)) / rate if rate else life_y


def benefits(task: Task, model: Model, measures: list[Package], work: dict[int, Package]) -> Frames:
    """By asset, by measure and in total; nothing for a model without yearly figures. ``work`` is by the asset's row."""
    before = pd.DataFrame(model.yearly(task.preferences, {}), model.assets)
    if before.columns.empty:
        return {}
    rate, own_lives = task.options["discount_pct"] / 100, task.layers["measures"].stated("life_y")
    if 0 < rate < 0.002:
        task.feedback.warn(
            tr("--discount-pct {percent} is under a fifth of one percent. For 8 %, give 8.", percent=f"{100 * rate:g}")
        )
    singles = {measure.names[0]: measure for measure in measures}
    life_y = pd.Series(own_lives, list(singles)).fillna(task.options["life_y"])

    rows_of: dict[tuple[str, ...], list[int]] = {}
    for row, package in sorted(work.items()):
        rows_of.setdefault(package.names, []).append(row)
    columns = ["row", "measure", "spend", *_AVOIDED]
    parts = [_shared_out(task, model, before, work[rows[0]], singles, rows) for rows in rows_of.values()]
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
        _report(task, total.iloc[0], by_asset, by_measure)
    return {
        "assets": before.join(by_asset.drop(columns="spend")),
        "measures": by_measure,
        "total": total.drop(columns="spend"),
    }


def _shared_out(
    task: Task, model: Model, before: pd.DataFrame, package: Package, singles: dict[str, Package], rows: list[int]
) -> pd.DataFrame:
    """A row for each measure of a package at each of its assets."""
    some = model.only(np.array(rows))

    def avoided(one: Package) -> Floats:
        after = some.yearly(task.preferences, one.changes)
        return np.array([before.loc[rows, name].to_numpy() - after[name] for name in _AVOIDED.values()])

    alone = np.maximum([avoided(singles[name]) for name in package.names], 0)
    alone = np.where(alone.sum(axis=0) > 0, alone, 1)
    shares = avoided(package) * alone / alone.sum(axis=0)
    at = np.searchsorted(model.assets, rows)
    return pd.concat(
        pd.DataFrame(share.T, columns=list(_AVOIDED)).assign(row=rows, measure=name, spend=singles[name].cost[at])
        for name, share in zip(package.names, shares, strict=True)
    )


def _summed(groups: "pd.api.typing.DataFrameGroupBy") -> pd.DataFrame:
    """Work that costs nothing has no ratio."""
    sums = groups[["spend", *_AVOIDED, "cost_yr"]].sum()
    cost_yr = sums.pop("cost_yr")
    return sums.assign(bcr=sums["money_cut"] / cost_yr.where(cost_yr > 0))


def _report(task: Task, total: pd.Series, by_asset: pd.DataFrame, by_measure: pd.DataFrame) -> None:
    currency, used = task.preferences.prices.currency, by_measure[by_measure["assets"] > 0]

    def told(row: pd.Series) -> str:
        harm = yearly_words(row["inj_cut"], row["money_cut"], currency)
        if pd.isna(row["bcr"]):
            return tr("avoids {harm}", harm=harm)
        return tr("avoids {harm}; its benefit is {ratio:.2f} times its cost", harm=harm, ratio=row["bcr"])

    shortest, longest = (local(f"{life:g}") for life in (used["life_y"].min(), used["life_y"].max()))
    lives = shortest if shortest == longest else tr("{low} to {high}", low=shortest, high=longest)
    task.feedback.remark(
        tr(
            "The plan {avoids}, over {years} years at {percent:g} % a year.",
            avoids=told(total),
            years=lives,
            percent=task.options["discount_pct"],
        )
    )
    for name, row in used.iterrows():
        task.feedback.remark(
            tr_count(
                "{measure}, at {count:,} asset, {avoids}.",
                "{measure}, at {count:,} assets, {avoids}.",
                row["assets"],
                measure=name,
                avoids=told(row),
            )
        )
    poor = int((by_asset["bcr"] < 1).sum())
    if poor:
        task.feedback.remark(
            tr_count(
                "At {count:,} asset the work costs more than it avoids at these prices: see bcr. A plan spends its "
                "budget wherever that lowers the loss.",
                "At {count:,} assets the work costs more than it avoids at these prices: see bcr. A plan spends its "
                "budget wherever that lowers the loss.",
                poor,
            )
        )
