"""Root, total and external risk, and each breaker's importance (Cordeiro, Prudente and Cristino 2008, eq. 5 to 9).

Let P and C be the sums of p_fault and cost over the sectors that stuck breakers tie to a sector. Its root risk is
p_fault·E[C], and its total risk E[P·C]. Branches that meet only at a sector are independent, so their means and
covariances add. A bridge passes those on exactly, and only within a mesh are cases enumerated.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, csr_array, identity
from scipy.sparse.linalg import splu

from gisrisk.catalog.array_types import Floats, Ints
from gisrisk.tools.network.fault_search import Search, States, importance, limits_beyond
from gisrisk.tools.network.graphs import Graph, without_parallels

NEGLIGIBLE = 1e-17


class Risks(NamedTuple):
    root: Floats
    total: Floats
    external: Floats
    root_error: Floats
    """The true root risk, and the true external risk, are at most this much higher."""
    total_error: Floats
    removed: Floats
    """For each breaker, by how much the sum of the root risks would fall if it never stuck."""


def equipment_risks(graph: Graph, p_fault: Floats, cost: Floats, work: float) -> Risks:
    """
    >>> pair = Graph(2, np.array([[0], [1]]), np.array([0.1]))
    >>> found = equipment_risks(pair, np.array([0.5, 0]), np.array([10.0, 100]), 1e6)
    >>> found.root.round(9).tolist(), found.total.round(9).tolist(), found.removed.round(9).tolist()
    ([10.0, 0.0], [10.0, 5.5], [5.0])
    """
    simple, to_breakers = without_parallels(graph, (graph.ends[0] != graph.ends[1]) & (graph.p_stuck > 0))
    blocks = _Blocks(simple, p_fault, cost, work)
    low, high = blocks.moments(upper=False), blocks.moments(upper=True)
    return Risks(
        p_fault * (cost + low.others_cost),
        low.product,
        p_fault * (cost * graph.any_sticks + low.others_cost),
        p_fault * np.maximum(np.minimum(high.others_cost, simple.island_sums(cost) - cost) - low.others_cost, 0),
        np.maximum(np.minimum(high.product, simple.island_sums(cost) * simple.island_sums(p_fault)) - low.product, 0),
        to_breakers(blocks.importance(low)),
    )


class _Moments(NamedTuple):
    others_cost: Floats
    """E[C], less the sector's own."""
    product: Floats
    behind: tuple[Floats, Floats]
    """For each port, the means of P and C that lie behind it, outside its block."""


class _Blocks:
    """A port is a sector as a member of one block. The blocks form a tree, in which each hangs from its top port."""

    def __init__(self, graph: Graph, p_fault: Floats, cost: Floats, work: float) -> None:
        self._own, count, self._place = (p_fault, cost), graph.count, graph.forest[0]
        keys, ends = np.unique(graph.blocks() * count + self._place[graph.ends], return_inverse=True)
        block, self._at = np.divmod(keys, count)  # Sectors go by their place in the search, so parents come first.
        self._top = np.searchsorted(block, block)
        self._is_top, ports = self._top == np.arange(len(keys)), len(keys)
        self._graph = Graph(ports, ends.reshape(2, -1), graph.p_stuck)
        self._totals = np.array([*map(graph.island_sums, self._own)])[:, np.argsort(self._place)[self._at]]

        def worth(states: States) -> Floats:
            return states.priority * states.ahead.any(axis=0)

        search = Search(self._graph, np.zeros(ports), limits_beyond(graph, *self._own), worth, every_breaker=False)
        self._found = search.deepest(lambda _: NEGLIGIBLE, work)
        chance, root, sector = (
            np.concatenate([getattr(states, name) for states in self._found[1:]])
            for name in ("chance", "root", "sector")
        )
        self._reach = csr_array((chance, (root, sector)), (ports, ports))
        self._to_top, from_top = self._reach @ (1.0 * self._is_top), self._is_top[root]

        def solver(values: Floats, row: Ints, column: Ints) -> Callable[[Floats], Floats]:
            matrix = identity(count) - csc_array((values, (self._at[row], self._at[column])), (count, count))
            return splu(matrix.tocsc(), permc_spec="NATURAL", diag_pivot_thresh=0).solve

        self._up = solver(chance[from_top], root[from_top], sector[from_top])
        self._down = solver(self._to_top, np.arange(ports), np.asarray(self._top))

    def _passed(self, own: Floats, added: Floats) -> tuple[Floats, Floats, Floats]:
        """For an amount that adds over branches: what each sector gets from others; and for each port, what lies behind
        it and what its block brings. Each block also brings ``added``. The passes are two triangular systems.
        """
        at, is_top, count = self._at, self._is_top, len(own)
        below = self._up(own[np.argsort(self._place)] + np.bincount(at, added * is_top, count))
        inner = self._reach @ (below[at] * ~is_top) + added
        whole = self._down(below + np.bincount(at, ~is_top * (inner - self._to_top * inner[self._top]), count))
        behind = np.where(is_top, whole[at] - inner, below[at])
        brought = self._reach @ behind + added
        return np.bincount(at, brought, count).astype(float)[self._place], behind, brought

    def moments(self, *, upper: bool) -> _Moments:
        """What the enumeration found; or with the most that the states which it cut off could add."""
        ports, steps = self._graph.count, self._found[1:]
        cut = [self._cut_off(states) * upper for states in steps]
        added = sum(
            np.array([np.bincount(states.root, part, ports) for part in rest[:2]])
            for states, rest in zip(steps, cut, strict=True)
        )
        others, behind, brought = np.zeros((2, len(self._place))), np.zeros((2, ports)), np.zeros((2, ports))
        for kind, own in enumerate(self._own):
            others[kind], behind[kind], brought[kind] = self._passed(own, np.asarray(added)[kind])
        behind, path, covariance = np.maximum(behind, 0), np.zeros((2, ports)), -brought.prod(axis=0)
        for states, rest in zip(steps, cut, strict=True):
            before, new = path[:, states.parent], behind[:, states.sector]
            path = before + new
            gained = (
                states.chance * (new[0] * path[1] + new[1] * before[0]) + (path * rest[1::-1]).sum(axis=0) + rest[2]
            )
            covariance += np.bincount(states.root, gained, ports)
        others = np.maximum(others, 0)
        product = (others + self._own).prod(axis=0) + self._passed(np.zeros(len(self._place)), covariance)[0]
        return _Moments(others[1], np.maximum(product, 0), (behind[0], behind[1]))

    def _cut_off(self, states: States) -> Floats:
        ahead, totals = states.ahead, self._totals[:, states.root]
        limits = np.minimum([*ahead[:2], ahead[2] + ahead[0] * ahead[1]], [*totals, totals.prod(axis=0)])
        return limits * states.chance * ~states.followed

    def importance(self, moments: _Moments) -> Floats:
        p_behind, cost_behind = moments.behind
        values = [p_behind[states.root] * states.chance * cost_behind[states.sector] for states in self._found]
        return importance(self._found, values, self._graph.p_stuck)
