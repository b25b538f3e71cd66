"""Root, total and external risk, and each breaker's importance (Cordeiro, Prudente and Cristino 2008, eq. 5 to 9).

Let P and C be the sums of p_fault and cost over the sectors that stuck breakers tie to a sector. Its root risk is
p_fault·E[C], and its total risk E[P·C]. Branches that meet only at a sector are independent, so their means and
covariances add. A bridge passes those on exactly, and only within a mesh are cases enumerated.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from gisrisk.catalog.array_types import Floats
from gisrisk.tools.network.fault_search import Search, States, importance, limits_beyond
from gisrisk.tools.network.graphs import Graph, merge_parallel_breakers, tree_solver

NEGLIGIBLE = 1e-17  # A chance that no sum of floats would notice.


class Risks(NamedTuple):
    """By sector, except for the last."""

    root: Floats
    """Of the accidents that start in the sector."""
    total: Floats
    """Of those that reach it."""
    external: Floats
    """The part of the root risk in which a breaker sticks."""
    root_error: Floats
    """The true root risk, and the true external risk, are at most this much higher."""
    total_error: Floats
    removed: Floats
    """For each breaker, by how much the sum of the root risks would fall if it never stuck."""


def equipment_risks(graph: Graph, p_fault: Floats, cost: Floats, work: float) -> Risks:
    """The risks from a cost that adds up over the sectors that are reached.

    >>> pair = Graph(2, np.array([[0], [1]]), np.array([0.1]))
    >>> risks = equipment_risks(pair, np.array([0.5, 0]), np.array([10.0, 100]), 1e6)
    >>> risks.root.round(9).tolist(), risks.total.round(9).tolist(), risks.removed.round(9).tolist()
    ([10.0, 0.0], [10.0, 5.5], [5.0])
    """
    merged, unmerge = merge_parallel_breakers(graph, ~graph.is_bypassed & (graph.p_stuck > 0))
    blocks = _BlockTree(merged, p_fault, cost, work)
    low = blocks.moments(upper_bound=False)
    high = blocks.moments(upper_bound=True)
    island_cost = merged.island_sums(cost)
    most_others_cost = np.minimum(high.others_cost, island_cost - cost)
    most_product = np.minimum(high.product, island_cost * merged.island_sums(p_fault))
    return Risks(
        root=p_fault * (cost + low.others_cost),
        total=low.product,
        external=p_fault * (cost * graph.p_any_stuck + low.others_cost),
        root_error=p_fault * np.maximum(most_others_cost - low.others_cost, 0),
        total_error=np.maximum(most_product - low.product, 0),
        removed=unmerge(blocks.importance(low)),
    )


class _Moments(NamedTuple):
    others_cost: Floats
    """E[C], less the sector's own cost."""
    product: Floats
    """E[P·C]."""
    p_behind: Floats
    cost_behind: Floats
    """For each port, the means of P and C that lie behind it, outside its block."""


class _Spread(NamedTuple):
    """The means of an amount that adds up over the sectors that are reached."""

    from_others: Floats
    """By sector, without its own amount."""
    behind: Floats
    """By port: what lies outside its block, the sector's own amount included."""
    from_block: Floats
    """By port: what comes through its block."""


class _BlockTree:
    """Enumerates the cases within each block, and passes their means along the tree of blocks."""

    def __init__(self, graph: Graph, p_fault: Floats, cost: Floats, work: float) -> None:
        self._p_fault = p_fault
        self._cost = cost
        self._node_of_sector = graph.forest.place
        self._sector_of_node = np.argsort(graph.forest.place)
        self._ports = graph.ports()
        ports = self._ports
        count = ports.graph.count
        island_p = graph.island_sums(p_fault)[self._sector_of_node[ports.node]]
        island_cost = graph.island_sums(cost)[self._sector_of_node[ports.node]]
        self._island_totals = np.array([island_p, island_cost, island_p * island_cost])

        def worth(states: States) -> Floats:
            return states.priority * states.queue_limits.any(axis=0)

        search = Search(ports.graph, np.zeros(count), limits_beyond(graph, p_fault, cost), worth, every_breaker=False)
        self._levels = search.run(lambda _: NEGLIGIBLE, work)
        chance = np.concatenate([states.chance for states in self._levels[1:]])
        entered = np.concatenate([states.root for states in self._levels[1:]])
        reached = np.concatenate([states.sector for states in self._levels[1:]])
        self._p_reach = csr_array((chance, (entered, reached)), (count, count))
        """The chance that a fault which enters a block at one port reaches another."""
        self._p_reach_top = self._p_reach @ ports.is_top.astype(float)

        from_top = ports.is_top[entered]
        self._pass_up = tree_solver(
            graph.count, chance[from_top], ports.node[entered[from_top]], ports.node[reached[from_top]]
        )
        self._pass_down = tree_solver(graph.count, self._p_reach_top, ports.node, ports.node[ports.top])

    def _spread(self, own: Floats, added: Floats) -> _Spread:
        """``own`` is each sector's amount, and ``added`` is what each port gets from its block besides."""
        _, node, top, is_top = self._ports
        count = len(own)
        # First each node's mean over its own subtree, then over its whole island.
        in_subtree = self._pass_up(own[self._sector_of_node] + np.bincount(node, added * is_top, count))
        from_below_top = self._p_reach @ (in_subtree[node] * ~is_top) + added
        # The top's mean already holds what this block brings to it, so that is taken out again.
        from_siblings = ~is_top * (from_below_top - self._p_reach_top * from_below_top[top])
        in_island = self._pass_down(in_subtree + np.bincount(node, from_siblings, count))
        behind = np.where(is_top, in_island[node] - from_below_top, in_subtree[node])
        from_block = self._p_reach @ behind + added
        from_others = np.bincount(node, from_block, count).astype(float)[self._node_of_sector]
        return _Spread(from_others, behind, from_block)

    def moments(self, *, upper_bound: bool) -> _Moments:
        """What the enumeration found. The upper bound adds the most that the states which it cut off could bring."""
        count = self._ports.graph.count
        levels = self._levels[1:]
        unexplored = [self._unexplored(states) if upper_bound else np.zeros((3, len(states.root))) for states in levels]
        added_p = np.zeros(count)
        added_cost = np.zeros(count)
        for states, (more_p, more_cost, _) in zip(levels, unexplored, strict=True):
            added_p += np.bincount(states.root, more_p, count)
            added_cost += np.bincount(states.root, more_cost, count)
        p = self._spread(self._p_fault, added_p)
        cost = self._spread(self._cost, added_cost)
        p_behind = np.maximum(p.behind, 0)
        cost_behind = np.maximum(cost.behind, 0)

        # The covariance of what a block brings to a port is E[P·C] - E[P]·E[C]. Each state adds its step in P·C.
        covariance = -(p.from_block * cost.from_block)
        p_so_far = np.zeros(count)
        cost_so_far = np.zeros(count)
        for states, (more_p, more_cost, more_product) in zip(levels, unexplored, strict=True):
            p_before = p_so_far[states.parent]
            p_so_far = p_before + p_behind[states.sector]
            cost_so_far = cost_so_far[states.parent] + cost_behind[states.sector]
            step = p_behind[states.sector] * cost_so_far + cost_behind[states.sector] * p_before
            gain = states.chance * step + (p_so_far * more_cost + cost_so_far * more_p) + more_product
            covariance += np.bincount(states.root, gain, count)

        others_cost = np.maximum(cost.from_others, 0)
        product_of_means = (np.maximum(p.from_others, 0) + self._p_fault) * (others_cost + self._cost)
        product = product_of_means + self._spread(np.zeros(len(self._cost)), covariance).from_others
        return _Moments(others_cost, np.maximum(product, 0), p_behind, cost_behind)

    def _unexplored(self, states: States) -> Floats:
        """The most that each state which was not followed could add to the means of P, C and P·C."""
        p, cost, product = states.queue_limits
        limits = np.minimum([p, cost, product + p * cost], self._island_totals[:, states.root])
        return limits * states.chance * ~states.followed

    def importance(self, moments: _Moments) -> Floats:
        added = [
            moments.p_behind[states.root] * states.chance * moments.cost_behind[states.sector]
            for states in self._levels
        ]
        return importance(self._levels, added, self._ports.graph.p_stuck)
