"""Single accidents: the largest, and the sums of those that reach a threshold."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats
from gisrisk.tools.network.fault_search import (
    Search,
    States,
    highest_unfollowed_worth,
    limits_beyond,
    reached_sectors,
    subtree_sums,
)
from gisrisk.tools.network.graphs import Graph
from gisrisk.tools.network.risks import Risks
from gisrisk.tools.network.supply import Supply

_ROUNDING = 1 + 1e-9


class Accidents(NamedTuple):
    risks: Risks
    """Of the accidents that reach the threshold."""
    largest: pd.DataFrame
    """root, p, cost and risk; and lists of the breakers that are ``stuck`` and the sectors that are ``lost``."""
    missed: float
    """If the search was cut short, the most that an accident which is not listed could be. Otherwise 0."""


class Outage(NamedTuple):
    supply: Supply
    price: float
    """Of one customer who is cut off."""


class _Priced(NamedTuple):
    """For each state of one level, the accident in which no further breaker sticks."""

    p: Floats
    cost: Floats
    most_cost: Floats
    """It is higher than ``cost`` only where the work ran out before it was known who is cut off."""

    @property
    def risk(self) -> Floats:
        return self.p * self.cost

    @property
    def unsure_risk(self) -> Floats:
        """The most that the risk may be, where it is not known exactly. Elsewhere 0."""
        return self.p * self.most_cost * (self.most_cost > self.cost)


def find_accidents(
    graph: Graph,
    p_fault: Floats,
    cost: Floats,
    all_risks: Risks,
    threshold: float,
    top: int,
    work: float,
    outage: Outage | None = None,
) -> Accidents:
    """List the ``top`` largest accidents, and add up those whose risk reaches the threshold."""
    island_cost = graph.island_sums(cost)
    island_outage = outage.price * graph.island_sums(outage.supply.fed_customers) if outage else np.zeros(graph.count)

    def most_in_all(states: States) -> Floats:
        """All the accidents that follow from a state add up to no more risk than this."""
        most_cost = np.minimum(states.cost + states.queue_limits[0], island_cost[states.root])
        return p_fault[states.root] * states.chance * (most_cost + island_outage[states.root])

    def worth(states: States) -> Floats:
        """No one accident that follows from a state has more risk than this."""
        most_cost = states.cost + 2 * states.queue_limits[0] + island_outage[states.root]
        most_in_one = p_fault[states.root] * states.chance * states.p_likeliest * most_cost
        return np.minimum(most_in_all(states), most_in_one) * _ROUNDING

    def least_worth(levels: list[States]) -> float:
        return threshold or _last_listed_risk(_price(levels, p_fault, outage, work=0), top)

    cost_limits = limits_beyond(graph, p_fault, cost)[1:2]
    levels = Search(graph, cost, cost_limits, worth, every_breaker=True).run(least_worth, work)
    priced = _price(levels, p_fault, outage, work)
    counted = [np.where(level.risk * _ROUNDING >= threshold, level.risk, 0) for level in priced]
    largest = _largest(graph, levels, priced, counted, top)
    unknown = max(highest_unfollowed_worth(levels), *(level.unsure_risk.max(initial=0) for level in priced))
    missed = float(unknown) if unknown >= max(threshold, _last_listed_risk(priced, top)) else 0.0
    if not threshold:
        return Accidents(all_risks, largest, missed)

    # By root, the most that could be added by accidents over the threshold that were not found or not fully priced.
    unfound = np.zeros(graph.count)
    for states in levels[1:]:
        may_count = ~states.followed & (states.worth >= threshold)
        unfound += np.bincount(states.root, most_in_all(states) * may_count, graph.count)
    for states, level, risk in zip(levels, priced, counted, strict=True):
        may_count = level.unsure_risk >= threshold
        unfound += np.bincount(states.root, (level.unsure_risk - risk) * may_count, graph.count)
    return Accidents(_counted_risks(graph, levels, counted, unfound, all_risks), largest, missed)


def _price(levels: list[States], p_fault: Floats, outage: Outage | None, work: float) -> list[_Priced]:
    """A state that was not followed is no accident, and gets no cost of lost supply."""
    priced = [
        _Priced(p_fault[states.root] * states.chance * states.p_all_trip, states.cost.copy(), states.cost.copy())
        for states in levels
    ]
    if outage:
        node = np.r_[outage.supply.node_of_sector, outage.supply.node_count]
        for states, sectors, level in zip(levels, reached_sectors(levels), priced, strict=True):
            least, most = outage.supply.cut_off(node[sectors[states.followed]], states.chance[states.followed], work)
            level.cost[states.followed] += outage.price * least
            level.most_cost[states.followed] += outage.price * most
    return priced


def _last_listed_risk(priced: list[_Priced], top: int) -> float:
    risks = np.concatenate([*(level.risk for level in priced), np.zeros(top)])
    return float(np.partition(risks, -top)[-top])


def _counted_risks(
    graph: Graph, levels: list[States], counted: list[Floats], unfound: Floats, all_risks: Risks
) -> Risks:
    sums = subtree_sums(levels, counted)
    root = sums[0]
    total = np.zeros(graph.count + 1)  # The last entry is for the states that add no sector.
    for states, with_descendants in zip(levels, sums, strict=True):
        total += np.bincount(states.sector, with_descendants, graph.count + 1)
    total = total[:-1]
    return Risks(
        root=root,
        total=total,
        external=np.bincount(levels[1].parent, sums[1], graph.count).astype(float),
        root_error=np.clip(all_risks.root + all_risks.root_error - root, 0, unfound),
        total_error=np.clip(all_risks.total + all_risks.total_error - total, 0, graph.island_sums(unfound)),
        removed=all_risks.removed,
    )


def _largest(
    graph: Graph, levels: list[States], priced: list[_Priced], counted: list[Floats], top: int
) -> pd.DataFrame:
    risks = np.concatenate(counted)
    level_starts = np.cumsum([0, *map(len, counted)])
    rows = []
    for position in np.argsort(-risks, kind="stable")[: min(top, np.count_nonzero(risks))]:
        depth = int(np.searchsorted(level_starts, position, "right")) - 1
        state = position - level_starts[depth]
        stuck, lost = _path(graph, levels[: depth + 1], state)
        rows.append((lost[0], priced[depth].p[state], priced[depth].cost[state], risks[position], stuck, lost))
    table = pd.DataFrame(rows, columns=["root", "p", "cost", "risk", "stuck", "lost"])
    return table.astype({"root": int, "p": float, "cost": float, "risk": float})


def _path(graph: Graph, levels: list[States], state: int) -> tuple[list[int], list[int]]:
    """The breakers that stick and the sectors that are lost, from the root down to a state of the last level."""
    stuck = []
    lost = []
    for states in reversed(levels[1:]):
        stuck.append(states.arc[state] % len(graph.p_stuck))
        if states.sector[state] < graph.count:
            lost.append(states.sector[state])
        state = states.parent[state]
    lost.append(levels[0].root[state])
    return stuck[::-1], lost[::-1]
