"""Choose at most one offer for each asset, to gain the most within a budget: a multiple-choice knapsack."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from gisrisk.catalog.array_types import Floats, Ints

_MOST_OPEN = 1000  # Assets that the solver decides. The rest are those least in doubt.
_SCALE = 1e6  # The solver's tolerances are absolute.
_ROUNDING = 1 + 1e-12


class Choice(NamedTuple):
    offers: Ints
    gain: float
    bound: float
    """No choice gains more."""


def undominated(offers: pd.DataFrame) -> pd.DataFrame:
    """The offers that gain more than any cheaper one for their asset, in order of ``asset`` and ``cost``."""
    offers = offers.sort_values(["asset", "cost", "gain"], ascending=[True, True, False], kind="stable")
    before = offers.groupby("asset")["gain"].cummax().groupby(offers["asset"].to_numpy()).shift(fill_value=0)
    return offers[offers["gain"].to_numpy() > np.maximum(before.to_numpy(), 0) * _ROUNDING].reset_index(drop=True)


class Knapsack:
    """The offers as steps, in order of gain for money. A step goes from one offer to the next on its asset's hull."""

    def __init__(self, offers: pd.DataFrame) -> None:
        """``offers`` are undominated."""
        self._asset, _ = pd.factorize(offers["asset"])
        self._cost = offers["cost"].to_numpy()
        self._gain = offers["gain"].to_numpy()
        # The concave hull is what remains after dropping each offer whose step pays less than the one after it.
        hull = np.arange(len(offers))
        while True:
            follows = np.diff(self._asset[hull], prepend=-1) == 0
            step_cost = self._cost[hull] - np.where(follows, np.roll(self._cost[hull], 1), 0)
            step_gain = self._gain[hull] - np.where(follows, np.roll(self._gain[hull], 1), 0)
            with np.errstate(divide="ignore"):
                rate = step_gain / step_cost
            is_dent = np.roll(follows & (rate > np.roll(rate, 1)), -1)
            if not is_dent.any():
                break
            hull = hull[~is_dent]
        order = np.argsort(-rate, kind="stable")
        self._steps = hull[order]
        self._rate = np.r_[rate[order], 0]
        self._spent = np.r_[0, np.cumsum(step_cost[order])]
        self._gained = np.r_[0, np.cumsum(step_gain[order])]

    def best(self, budget: float, seconds: float) -> Choice:
        """The best steps that fit give a choice and a bound. The solver then settles what those leave open."""
        taken = int(np.searchsorted(self._spent, budget * _ROUNDING, "right")) - 1
        unspent = max(budget - self._spent[taken], 0)
        next_rate = self._rate[taken]
        steps = np.sort(self._steps[:taken])
        last_steps = steps[np.diff(self._asset[steps], append=-1) != 0]
        greedy = Choice(last_steps, self._gained[taken], self._gained[taken] + next_rate * unspent)
        if seconds and greedy.bound > greedy.gain:
            return self._solved(greedy, next_rate, budget, seconds)
        return greedy

    def _solved(self, greedy: Choice, rate: float, budget: float, seconds: float) -> Choice:
        """Improve on the greedy choice, among the few offers that could be in a better one.

        With money worth ``rate`` in gain, each offer falls short of its asset's best by some amount, and any choice
        falls short of the bound by the sum of those. So an offer short by more than the gap is in no better one.
        """
        asset, cost, gain = self._asset, self._cost, self._gain
        gap = (greedy.bound - greedy.gain) * (1 + 1e-9)
        worth = gain - rate * cost
        is_chosen = np.isin(np.arange(len(asset)), greedy.offers)
        best_worth = np.bincount(asset[is_chosen], worth[is_chosen], asset[-1] + 1)
        shortfall = np.where(cost <= budget * _ROUNDING, best_worth[asset] - worth, np.inf)

        # The least that it costs to decide otherwise at each asset: to do nothing there, or to take another offer.
        least_shortfall = np.where(np.bincount(asset, is_chosen) > 0, best_worth, np.inf)
        np.minimum.at(least_shortfall, asset[~is_chosen], shortfall[~is_chosen])
        in_doubt = np.flatnonzero(least_shortfall <= gap)
        open_assets = in_doubt[np.argsort(least_shortfall[in_doubt], kind="stable")[:_MOST_OPEN]]
        is_open = np.isin(asset, open_assets)
        free = np.flatnonzero(is_open & ((shortfall <= gap) | is_chosen))
        if not len(free):
            return greedy._replace(bound=greedy.gain)
        fixed = np.flatnonzero(is_chosen & ~is_open)

        number = np.searchsorted(np.sort(open_assets), asset[free])
        solution = _integer_program(number, cost[free], gain[free], budget - cost[fixed].sum(), seconds)
        if solution is None:
            return greedy
        chosen = np.sort(np.r_[fixed, free[solution.offers]])
        if cost[chosen].sum() > budget * _ROUNDING or gain[chosen].sum() < greedy.gain:
            chosen = greedy.offers
        bound = greedy.bound
        if len(open_assets) == len(in_doubt):
            bound = min(bound, gain[fixed].sum() + solution.bound)
        return Choice(chosen, gain[chosen].sum(), max(bound, gain[chosen].sum()))


def _integer_program(asset: Ints, cost: Floats, gain: Floats, budget: float, seconds: float) -> Choice | None:
    """None if the solver finds no choice in time."""
    count = len(asset)
    cost_scale = _SCALE / cost.max(initial=1e-300)
    gain_scale = _SCALE / gain.max()
    offers_of_asset = csr_array((np.ones(count), (asset, np.arange(count))))
    result = milp(
        -gain_scale * gain,
        integrality=np.ones(count),
        bounds=Bounds(0, 1),
        constraints=[
            LinearConstraint(offers_of_asset, ub=1),
            LinearConstraint(cost_scale * cost, ub=cost_scale * budget),
        ],
        options={"time_limit": seconds, "mip_rel_gap": 1e-9 if count < 200 else 1e-5, "presolve": False},
    )
    if result.x is None:
        return None
    offers = np.flatnonzero(result.x > 0.5)
    return Choice(offers, gain[offers].sum(), -result.mip_dual_bound / gain_scale)


def down_the_ranking(offers: pd.DataFrame, budgets: Floats) -> Floats:
    """The gain from giving each asset, in order of rank, its largest offer until one cannot be paid for."""
    largest = offers.groupby("asset").last()
    paid = np.searchsorted(largest["cost"].cumsum(), budgets * _ROUNDING, "right")
    return np.r_[0, largest["gain"].cumsum()][paid]
