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
    """Those that gain more than any cheaper one for their asset, in order of ``asset`` and ``cost``."""
    offers = offers.sort_values(["asset", "cost", "gain"], ascending=[True, True, False], kind="stable")
    before = offers.groupby("asset")["gain"].cummax().groupby(offers["asset"].to_numpy()).shift(fill_value=0)
    return offers[offers["gain"].to_numpy() > np.maximum(before.to_numpy(), 0) * _ROUNDING].reset_index(drop=True)


class Knapsack:
    def __init__(self, offers: pd.DataFrame) -> None:
        """``offers`` are undominated. A step goes from one to the next on its asset's concave hull."""
        self._asset = pd.factorize(offers["asset"])[0]
        self._cost, self._gain = offers["cost"].to_numpy(), offers["gain"].to_numpy()
        hull = np.arange(len(offers))
        while True:
            follows = np.diff(self._asset[hull], prepend=-1) == 0
            cost, gain = (values[hull] - follows * np.roll(values[hull], 1) for values in (self._cost, self._gain))
            with np.errstate(divide="ignore"):
                rate = gain / cost
            if not (dents := np.roll(follows & (rate > np.roll(rate, 1)), -1)).any():
                break
            hull = hull[~dents]
        order = np.argsort(-rate, kind="stable")
        self._steps, self._rate = hull[order], np.r_[rate[order], 0]
        self._spent, self._gained = (np.r_[0, np.cumsum(values[order])] for values in (cost, gain))

    def best(self, budget: float, seconds: float) -> Choice:
        """The best steps that fit give a choice and a bound. The solver then settles what those leave open."""
        taken = int(np.searchsorted(self._spent, budget * _ROUNDING, "right")) - 1
        left, price = max(budget - self._spent[taken], 0), self._rate[taken]
        steps = np.sort(self._steps[:taken])
        chosen = steps[np.diff(self._asset[steps], append=-1) != 0]
        greedy = Choice(chosen, self._gained[taken], self._gained[taken] + price * left)
        return self._solved(greedy, price, budget, seconds) if seconds and greedy.bound > greedy.gain else greedy

    def _solved(self, greedy: Choice, price: float, budget: float, seconds: float) -> Choice:
        """At that price of money each offer falls short of its asset's best by some amount, and any choice falls
        short of the bound by the sum of those. So an offer that falls short by more than the gap is in no better one.
        """
        asset, cost, gain, gap = self._asset, self._cost, self._gain, (greedy.bound - greedy.gain) * (1 + 1e-9)
        worth, is_chosen = gain - price * cost, np.isin(np.arange(len(asset)), greedy.offers)
        most = np.bincount(asset[is_chosen], worth[is_chosen], asset[-1] + 1)
        short = np.where(cost <= budget * _ROUNDING, most[asset] - worth, np.inf)
        doubt = np.where(np.bincount(asset, is_chosen) > 0, most, np.inf)
        np.minimum.at(doubt, asset[~is_chosen], short[~is_chosen])
        unsure = np.flatnonzero(doubt <= gap)
        decided = unsure[np.argsort(doubt[unsure], kind="stable")[:_MOST_OPEN]]
        if not len(free := np.flatnonzero(np.isin(asset, decided) & ((short <= gap) | is_chosen))):
            return greedy._replace(bound=greedy.gain)
        fixed = np.flatnonzero(is_chosen & ~np.isin(asset, decided))
        money, unit = _SCALE / cost[free].max(initial=1e-300), _SCALE / gain[free].max()
        one_each = csr_array(
            (np.ones(len(free)), (np.searchsorted(np.sort(decided), asset[free]), np.arange(len(free))))
        )
        found = milp(
            -unit * gain[free],
            integrality=np.ones(len(free)),
            bounds=Bounds(0, 1),
            constraints=[
                LinearConstraint(one_each, ub=1),
                LinearConstraint(money * cost[free], ub=money * (budget - cost[fixed].sum())),
            ],
            options={"time_limit": seconds, "mip_rel_gap": 1e-9 if len(free) < 200 else 1e-5, "presolve": False},
        )
        if found.x is None:
            return greedy
        chosen = np.sort(np.r_[fixed, free[found.x > 0.5]])
        if cost[chosen].sum() > budget * _ROUNDING or gain[chosen].sum() < greedy.gain:
            chosen = greedy.offers
        proven = gain[fixed].sum() - found.mip_dual_bound / unit if len(decided) == len(unsure) else np.inf
        return Choice(chosen, gain[chosen].sum(), max(min(greedy.bound, proven), gain[chosen].sum()))


def down_the_ranking(offers: pd.DataFrame, budgets: Floats) -> Floats:
    """The gain from giving each asset, in order of rank, its largest offer until one cannot be paid for."""
    largest = offers.groupby("asset").last()
    paid = np.searchsorted(largest["cost"].cumsum(), budgets * _ROUNDING, "right")
    return np.r_[0, largest["gain"].cumsum()][paid]
