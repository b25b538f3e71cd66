"""The tool plan."""

from collections.abc import Callable

import geopandas as gpd
import numpy as np
import pandas as pd

from gisrisk.catalog.errors import listing
from gisrisk.catalog.language import tr, tr_count
from gisrisk.decision.budget import Choice, Knapsack, down_the_ranking, undominated
from gisrisk.decision.models import Model
from gisrisk.decision.ranking import TIE
from gisrisk.geometry.globe import drawn_in
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.task import Task
from gisrisk.tools.planning.base_ranking import assets_of, base_ranking
from gisrisk.tools.planning.benefits import benefits
from gisrisk.tools.planning.measures import Package, measures_of, packages

_POINTS = 10  # On the curve, up to the budget.
_FEW_OFFERS = 100  # With more, the plain order of gain for money is as good as solving each point of the curve.


def plan(task: Task, build_model: Callable[[], Model]) -> Frames:
    """It stops at a measure that is wrong, since a plan without it would look as sound as one with it."""
    model, table, budget = build_model(), task.layers["measures"], task.options["budget"]
    if not len(model.assets):
        return {}
    base = base_ranking(task, model)
    measures = measures_of(task, model, base)
    if table.rejected or (table.unsound and table.unsound.length):
        return {}
    found = packages(measures, table.label)
    offers = _offers(task, model, base, found)

    task.feedback.progress(0.8, tr("Choosing the work"))
    knapsack = Knapsack(offers)
    choice = knapsack.best(budget, task.options["solve_s"])
    chosen = offers.iloc[choice.offers].assign(rate=lambda some: some["gain"] / some["cost"])
    chosen = chosen.sort_values("rate", ascending=False, kind="stable")
    names = np.array(["; ".join(package.names) for package in found], dtype=object)
    done = {"measures": names[chosen["package"]], "spend": chosen["cost"].array, "removed": chosen["gain"].array}
    work = pd.DataFrame({**done, "priority": pd.array(np.arange(len(chosen)) + 1, "Int64")}, chosen["row"].to_numpy())
    assets = base.join(work).fillna({"spend": 0.0, "removed": 0.0}).astype({"spend": float, "removed": float})
    assets["loss_after"] = np.maximum(assets["loss"] - assets["removed"], 0)

    curve = _curve(task, knapsack, offers, choice)
    totals = {"budget": budget, "assets": len(work), **assets[["spend", "loss", "loss_after", "removed"]].sum()}
    gap = choice.bound / choice.gain - 1 if choice.gain else np.nan if choice.bound else 0.0
    totals |= {"gap": 0.0 if gap < TIE else gap, "by_rank": curve["by_rank"][_POINTS]}
    _report(task, totals, offers)
    frames = {"totals": pd.DataFrame([totals]), "curve": curve}
    packages_by_row = {row: found[number] for row, number in zip(chosen["row"], chosen["package"], strict=True)}
    avoided = benefits(task, model, measures, packages_by_row)
    if avoided:
        assets = assets.join(avoided["assets"])
        frames |= {"totals": frames["totals"].join(avoided["total"]), "benefits": avoided["measures"]}
    work, rows = assets.loc[work.index], assets_of(task)
    if rows.shapes is not None:
        work = gpd.GeoDataFrame(work, geometry=drawn_in(rows.shapes[work.index], rows.crs), crs=rows.crs)
    return frames | {"work": work, "assets": assets}


def _offers(task: Task, model: Model, base: pd.DataFrame, found: list[Package]) -> pd.DataFrame:
    """What each package would remove at each asset. Assets are numbered in order of rank."""
    place, loss = np.argsort(np.argsort(base["rank"].to_numpy(), kind="stable")), base["loss"].to_numpy()
    offers = pd.DataFrame({"asset": 0, "row": 0, "package": 0, "cost": 0.0, "gain": 0.0}, range(0))
    idle: list[str] = []
    for number, package in enumerate(found):
        task.feedback.progress(
            0.02 + 0.78 * number / len(found),
            tr("Trying package {number} of {total}", number=number + 1, total=len(found)),
        )
        at = np.flatnonzero(package.applies)
        after = model.only(model.assets[at]).losses(task.preferences, package.changes).sum(axis=0)[0]
        gain = np.where(loss[at] - after > TIE * loss[at], loss[at] - after, 0)
        idle += package.names if len(package.names) == 1 and not gain.any() else ()
        more = {"asset": place[at], "row": model.assets[at], "package": number, "cost": package.cost[at], "gain": gain}
        offers = undominated(pd.concat([offers, pd.DataFrame(more)], ignore_index=True))
    if idle:
        task.feedback.warn(
            tr("By itself, this lowers no asset's loss: {names}. Check its changes.", names=listing(idle))
        )
    return offers


def _curve(task: Task, knapsack: Knapsack, offers: pd.DataFrame, choice: Choice) -> pd.DataFrame:
    budgets = task.options["budget"] * (np.arange(2 * _POINTS + 1) / _POINTS)
    seconds = task.options["solve_s"] / len(budgets) * (len(offers) <= _FEW_OFFERS)
    found = [choice if at == _POINTS else knapsack.best(budget, seconds) for at, budget in enumerate(budgets)]
    removed, bound = np.maximum.accumulate([one.gain for one in found]), [one.bound for one in found]
    by_rank = down_the_ranking(offers, budgets)
    return pd.DataFrame({"budget": budgets, "removed": removed, "bound": bound, "by_rank": by_rank})


def _report(task: Task, totals: dict[str, float], offers: pd.DataFrame) -> None:
    if not totals["assets"]:
        if len(offers):
            why = tr("The plan is empty: the cheapest that helps costs {cost:,.0f}.", cost=offers["cost"].min())
        else:
            why = tr("The plan is empty: no measure helps.")
        task.feedback.warn(why + " " + tr("The budget is {budget:,.10g}.", budget=totals["budget"]))
        return
    if totals["gap"]:
        bound = tr("No plan removes over {percent:.2g} % more than that.", percent=100 * totals["gap"])
    else:
        bound = tr("No plan does better.")
    task.feedback.remark(
        tr_count(
            "Work on {count:,} asset costs {spend:,.0f} and removes {removed:.1%} of the loss. {bound} Going down the "
            "ranking would remove {by_rank:.1%}.",
            "Work on {count:,} assets costs {spend:,.0f} and removes {removed:.1%} of the loss. {bound} Going down "
            "the ranking would remove {by_rank:.1%}.",
            int(totals["assets"]),
            spend=totals["spend"],
            removed=totals["removed"] / totals["loss"],
            bound=bound,
            by_rank=totals["by_rank"] / totals["loss"],
        )
    )
