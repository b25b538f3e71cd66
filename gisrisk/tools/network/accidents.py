"""Single accidents: the largest, and the sums of those that reach a threshold."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats
from gisrisk.tools.network.fault_search import Search, States, limits_beyond, subtree_sums
from gisrisk.tools.network.graphs import Graph
from gisrisk.tools.network.risks import Risks
from gisrisk.tools.network.supply import Supply, reached

_ROUNDING = 1 + 1e-9


class Accidents(NamedTuple):
    risks: Risks
    """Of the accidents that count."""
    largest: pd.DataFrame
    """root, p, cost and risk; and lists of the breakers that are ``stuck`` and the sectors that are ``lost``."""
    missed: float
    """If the search was cut short, the most that an accident which is not listed could be; else 0."""


class Outage(NamedTuple):
    supply: Supply
    price: float
    """Of one customer who is cut off."""


def find_accidents(
    graph: Graph,
    p_fault: Floats,
    cost: Floats,
    every: Risks,
    threshold: float,
    listed: int,
    work: float,
    outage: Outage | None = None,
) -> Accidents:
    most = graph.island_sums(cost)
    most_cut = outage.price * graph.island_sums(outage.supply.customers) if outage else np.zeros(graph.count)

    def sum_limit(states: States) -> Floats:
        limit = np.minimum(states.cost + states.ahead[0], most[states.root]) + most_cut[states.root]
        return p_fault[states.root] * states.chance * limit

    def worth(states: States) -> Floats:
        """No one accident that follows from the state is larger."""
        limit = states.cost + 2 * states.ahead[0] + most_cut[states.root]
        single = p_fault[states.root] * states.chance * states.likeliest * limit
        return np.minimum(sum_limit(states), single) * _ROUNDING

    def chances(found: list[States]) -> list[Floats]:
        return [p_fault[states.root] * states.chance * states.holds for states in found]

    def last_listed(found: list[States], costs: list[Floats]) -> float:
        risk = np.concatenate([*map(np.multiply, chances(found), costs), np.zeros(listed)])
        return float(np.partition(risk, -listed)[-listed])

    search = Search(graph, cost, limits_beyond(graph, p_fault, cost)[1:2], worth, every_breaker=True)
    found = search.deepest(lambda found: threshold or last_listed(found, _costs(found, outage, 0)[0]), work)
    costs, upper_costs = _costs(found, outage, work)
    sizes = list(map(np.multiply, chances(found), costs))
    counted = [np.where(risk * _ROUNDING >= threshold, risk, 0) for risk in sizes]
    # Where work ran out before it was known whom an accident cuts off, it may be as large as this.
    unsure = [p * high * (high > low) for p, low, high in zip(chances(found), costs, upper_costs, strict=True)]
    left = max(states.worth[~states.followed].max(initial=0) for states in found)
    left = max(left, np.concatenate(unsure).max())
    missed = float(left) if left >= max(threshold, last_listed(found, costs)) else 0.0
    largest = _largest(graph, chances(found), found, costs, counted, listed)
    if not threshold:
        return Accidents(every, largest, missed)

    sums, total, cut = subtree_sums(found, counted), np.zeros(graph.count + 1), np.zeros(graph.count)
    for states, below in zip(found, sums, strict=True):
        total += np.bincount(states.sector, below, graph.count + 1)
    for states in found[1:]:
        cut += np.bincount(states.root, sum_limit(states) * (~states.followed & (states.worth >= threshold)), len(cut))
    for states, upper, lower in zip(found, unsure, counted, strict=True):
        cut += np.bincount(states.root, (upper - lower) * (upper >= threshold), len(cut))
    errors = (
        np.clip(every.root + every.root_error - sums[0], 0, cut),
        np.clip(every.total + every.total_error - total[:-1], 0, graph.island_sums(cut)),
    )
    external = np.bincount(found[1].parent, sums[1], graph.count).astype(float)
    return Accidents(Risks(sums[0], total[:-1], external, *errors, every.removed), largest, missed)


def _costs(found: list[States], outage: Outage | None, work: float) -> tuple[list[Floats], list[Floats]]:
    """The least and the most that each state costs. One that was not followed is no accident, and gets no outage."""
    lower, upper = [states.cost.copy() for states in found], [states.cost.copy() for states in found]
    if outage:
        node = np.r_[outage.supply.node, outage.supply.count]
        for states, sectors, low, high in zip(found, reached(found), lower, upper, strict=True):
            least, most = outage.supply.cut_off(node[sectors[states.followed]], states.chance[states.followed], work)
            low[states.followed] += outage.price * least
            high[states.followed] += outage.price * most
    return lower, upper


def _largest(
    graph: Graph, chances: list[Floats], found: list[States], costs: list[Floats], risks: list[Floats], listed: int
) -> pd.DataFrame:
    risk, starts = np.concatenate(risks), np.cumsum([0, *map(len, risks)])
    chosen = np.argsort(-risk, kind="stable")[: min(listed, np.count_nonzero(risk))]
    rows = []
    for position in chosen:
        depth = int(np.searchsorted(starts, position, "right")) - 1
        at, last = position - starts[depth], found[depth]
        root, stuck, lost = last.root[at], [], []
        figures = (root, chances[depth][at], costs[depth][at], risk[position])
        for states in found[depth:0:-1]:
            stuck.append(states.arc[at] % len(graph.p_stuck))
            lost += [states.sector[at]] if states.sector[at] < graph.count else []
            at = states.parent[at]
        rows.append((*figures, stuck[::-1], [root, *lost[::-1]]))
    table = pd.DataFrame(rows, columns=["root", "p", "cost", "risk", "stuck", "lost"])
    return table.astype({"root": int, "p": float, "cost": float, "risk": float})
