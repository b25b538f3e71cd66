"""The tool plan: the measures that remove the most loss for a budget."""

from collections.abc import Callable

import geopandas as gpd
import numpy as np
import pandas as pd

from gisrisk.catalog.errors import listing
from gisrisk.catalog.language import tr, tr_count
from gisrisk.decision.budget import Choice, Knapsack, down_the_ranking, undominated
from gisrisk.decision.models import Model
from gisrisk.decision.preferences import Preferences
from gisrisk.decision.ranking import TIE
from gisrisk.geometry.globe import drawn_in
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.rows import Rows
from gisrisk.tools.planning.base_ranking import base_ranking
from gisrisk.tools.planning.benefits import Discounting, benefits
from gisrisk.tools.planning.measures import Package, packages_of, read_measures

_POINTS = 10  # On the curve, up to the budget.
_FEW_OFFERS = 100  # With more, the plain order of gain for money is as good as solving each point of the curve.


def plan(
    assets: Rows,
    measures: Rows,
    build_model: Callable[[], Model],
    budget: float,
    solve_s: float,
    discounting: Discounting,
    preferences: Preferences,
    feedback: Feedback,
) -> Frames:
    """Try every package of measures at every asset, and choose at most one for each."""
    model = build_model()
    if not len(model.assets):
        return {}
    base = base_ranking(assets, model, preferences, feedback)
    singles = read_measures(measures, assets, model, base, feedback)
    if measures.rejected or (measures.unsound and measures.unsound.length):
        return {}  # A plan that lacked a measure would look as sound as one that had it.
    packages = packages_of(singles, measures.label)
    offers = _offers(model, base, packages, preferences, feedback)

    feedback.progress(0.8, tr("Choosing the work"))
    knapsack = Knapsack(offers)
    choice = knapsack.best(budget, solve_s)
    chosen = _by_priority(offers.iloc[choice.offers])
    work = {row: packages[number] for row, number in zip(chosen["row"], chosen["package"], strict=True)}
    by_asset = _after_the_work(base, chosen, work)
    curve = _budget_curve(knapsack, offers, choice, budget, solve_s)
    totals = {
        "budget": budget,
        "assets": len(work),
        **by_asset[["spend", "loss", "loss_after", "removed"]].sum(),
        "gap": _gap(choice),
        "by_rank": curve["by_rank"][_POINTS],
    }
    _report(totals, offers, feedback)

    frames = {"totals": pd.DataFrame([totals]), "curve": curve}
    avoided = benefits(model, singles, measures.stated("life_y"), work, discounting, preferences, feedback)
    if avoided:
        by_asset = by_asset.join(avoided.by_asset)
        frames["totals"] = frames["totals"].join(avoided.total)
        frames["benefits"] = avoided.by_measure
    work_list = by_asset.loc[chosen["row"].to_numpy()]
    if assets.shapes is not None:
        shapes = drawn_in(assets.shapes[work_list.index], assets.crs)
        work_list = gpd.GeoDataFrame(work_list, geometry=shapes, crs=assets.crs)
    return frames | {"work": work_list, "assets": by_asset}


def _offers(
    model: Model, base: pd.DataFrame, packages: list[Package], preferences: Preferences, feedback: Feedback
) -> pd.DataFrame:
    """What each package would cost and gain at each asset. ``asset`` counts by rank, ``row`` by position."""
    place = np.argsort(np.argsort(base["rank"].to_numpy(), kind="stable"))
    offers = pd.DataFrame({"asset": 0, "row": 0, "package": 0, "cost": 0.0, "gain": 0.0}, range(0))
    useless: list[str] = []
    for number, package in enumerate(packages):
        feedback.progress(
            0.02 + 0.78 * number / len(packages),
            tr("Trying package {number} of {total}", number=number + 1, total=len(packages)),
        )
        rows = model.assets[package.applies]
        before = base["loss"].to_numpy()[package.applies]
        after = model.only(rows).total_loss(preferences, package.changes)
        gain = np.where(before - after > TIE * before, before - after, 0)
        if len(package.names) == 1 and not gain.any():
            useless += package.names
        cost = package.cost[package.applies]
        more = pd.DataFrame(
            {"asset": place[package.applies], "row": rows, "package": number, "cost": cost, "gain": gain}
        )
        offers = undominated(pd.concat([offers, more], ignore_index=True))
    if useless:
        feedback.warn(tr("By itself, this lowers no asset's loss: {names}. Check its changes.", names=listing(useless)))
    return offers


def _by_priority(offers: pd.DataFrame) -> pd.DataFrame:
    return offers.assign(rate=offers["gain"] / offers["cost"]).sort_values("rate", ascending=False, kind="stable")


def _after_the_work(base: pd.DataFrame, chosen: pd.DataFrame, work: dict[int, Package]) -> pd.DataFrame:
    """The base ranking, with what is done at each asset and the loss that remains."""
    columns = {
        "measures": np.array(["; ".join(work[row].names) for row in chosen["row"]], dtype=object),
        "spend": chosen["cost"].array,
        "removed": chosen["gain"].array,
        "priority": pd.array(np.arange(len(chosen)) + 1, "Int64"),
    }
    table = base.join(pd.DataFrame(columns, chosen["row"].to_numpy()))
    table = table.fillna({"spend": 0.0, "removed": 0.0}).astype({"spend": float, "removed": float})
    return table.assign(loss_after=np.maximum(table["loss"] - table["removed"], 0))


def _gap(choice: Choice) -> float:
    """How much more the best of all plans may gain, as a fraction of this one's gain."""
    if not choice.gain:
        return np.nan if choice.bound else 0.0
    gap = choice.bound / choice.gain - 1
    return 0.0 if gap < TIE else gap


def _budget_curve(
    knapsack: Knapsack, offers: pd.DataFrame, choice: Choice, budget: float, solve_s: float
) -> pd.DataFrame:
    """The loss removed for each amount from nothing to twice the budget."""
    budgets = budget * (np.arange(2 * _POINTS + 1) / _POINTS)
    seconds = solve_s / len(budgets) if len(offers) <= _FEW_OFFERS else 0
    choices = [choice if point == _POINTS else knapsack.best(amount, seconds) for point, amount in enumerate(budgets)]
    return pd.DataFrame(
        {
            "budget": budgets,
            "removed": np.maximum.accumulate([best.gain for best in choices]),
            "bound": [best.bound for best in choices],
            "by_rank": down_the_ranking(offers, budgets),
        }
    )


def _report(totals: dict[str, float], offers: pd.DataFrame, feedback: Feedback) -> None:
    if not totals["assets"]:
        if len(offers):
            why = tr("The plan is empty: the cheapest that helps costs {cost:,.0f}.", cost=offers["cost"].min())
        else:
            why = tr("The plan is empty: no measure helps.")
        feedback.warn(why + " " + tr("The budget is {budget:,.10g}.", budget=totals["budget"]))
        return
    if totals["gap"]:
        bound = tr("No plan removes over {percent:.2g} % more than that.", percent=100 * totals["gap"])
    else:
        bound = tr("No plan does better.")
    feedback.remark(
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
