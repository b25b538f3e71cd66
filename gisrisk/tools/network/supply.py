"""Who loses supply when sectors trip: everyone who then has no closed path to a source.

All sources hang from one further node, the grid. The graph then falls into blocks: a bridge, or a mesh. Each block
hangs from one node, its top, through which all its supply passes.
"""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.sparse import csc_array, identity
from scipy.sparse.linalg import splu

from gisrisk.catalog.array_types import Floats, Ints, Mask
from gisrisk.geometry.linear_referencing import numbered
from gisrisk.tools.network.fault_search import States
from gisrisk.tools.network.graphs import Graph, connected_groups, without_parallels

GRID = 0


def passed_on(count: int, share: Floats, to: Ints, source: Ints) -> Callable[[Floats], Floats]:
    """Solves x = own + the shares of x that each node takes from others, where they all pass one way along a tree."""
    matrix = identity(count) - csc_array((share, (to, source)), (count, count))
    return splu(matrix.tocsc(), permc_spec="NATURAL", diag_pivot_thresh=0).solve


def reached(found: list[States]) -> Iterator[Ints]:
    """For each depth of a search, a row for each state with all that it has reached."""
    members = found[0].sector[:, None]
    yield members
    for states in found[1:]:
        members = np.column_stack([members[states.parent], states.sector])
        yield members


class Supply:
    """Nodes are the grid and then the sectors, nearest first. A port is a node as a member of one block.

    >>> chain = Graph(3, np.array([[0, 1], [1, 2]]), np.zeros(2))
    >>> Supply(chain, np.array([True, False, False]), np.array([1.0, 10, 100])).cut.tolist()
    [111.0, 110.0, 100.0]
    >>> Supply(chain, np.array([True, False, True]), np.array([1.0, 10, 100])).cut.tolist()
    [1.0, 10.0, 100.0]
    """

    def __init__(self, graph: Graph, is_source: Mask, customers: Floats) -> None:
        self.count = graph.count + 1
        self.is_fed = graph.island_sums(1.0 * is_source) > 0
        self.customers = customers * self.is_fed
        matters = (graph.ends[0] != graph.ends[1]) & self.is_fed[graph.ends[0]]
        self.simple, self.to_breakers = without_parallels(graph, matters)
        feeds = np.array([np.full(is_source.sum(), GRID), np.flatnonzero(is_source) + 1])
        stuck = np.r_[self.simple.p_stuck, np.zeros(feeds.shape[1])]
        whole = Graph(self.count, np.hstack([self.simple.ends + 1, feeds]), stuck)
        place, block_of_edge = whole.forest[0], whole.blocks()
        self.node = place[1:]
        """Of each sector."""

        keys, ends = np.unique(block_of_edge * self.count + place[whole.ends], return_inverse=True)
        block, self.at = np.divmod(keys, self.count)
        self.ports = Graph(len(keys), ends.reshape(2, -1), stuck)
        self.block = np.searchsorted(block, block)
        """Of each port. A block goes by the number of its first port, which is its top."""
        self.is_top = self.block == np.arange(len(keys))
        lower = self.at[~self.is_top]
        self.home = np.full(self.count + 1, -1)
        """The block in which each node is not the top. The last entry is for no node."""
        self.home[lower] = self.block[~self.is_top]

        own = np.zeros(self.count)
        own[self.node] = self.customers
        tops = self.at[self.home[lower]]
        self.behind = np.r_[passed_on(self.count, np.ones(len(lower)), tops, lower)(own), 0]
        """For each node, the customers who lose supply when it alone trips."""
        self.in_block = np.bincount(self.block, self.behind[self.at] * ~self.is_top, len(keys))
        self.cut = np.where(self.is_fed, self.behind[self.node], customers)
        """The same by sector. One that no source feeds has only its own."""

    def cut_off(self, nodes: Ints, weight: Floats, work: float) -> tuple[Floats, Floats]:
        """The least and the most that lose supply when a row of connected nodes trips. ``count`` stands for no node.

        Only the block nearest to the grid matters, since the rest hangs from it. Where several of its nodes trip, the
        block is searched for what they cut off together. The two figures differ if ``work`` ran out before that.
        """
        block = self.home[nodes.min(axis=1)]
        nodes = np.where((self.home[nodes] == block[:, None]) & (block[:, None] >= 0), nodes, self.count)
        least = self.behind[nodes].sum(axis=1)
        most = least.copy()
        several = np.flatnonzero((nodes < self.count).sum(axis=1) > 1)
        if len(several):
            sets, which = np.unique(np.sort(nodes[several], axis=1), axis=0, return_inverse=True)
            which = which.ravel()
            order = np.argsort(-np.bincount(which, weight[several]), kind="stable")
            steps = np.bincount(self.block[self.ports.ends[0]])[self.home[sets[order, 0]]]
            chosen = order[np.cumsum(steps) <= work]
            searched = np.full(len(sets), np.nan)
            searched[chosen] = self._searched(sets[chosen])
            found = searched[which]
            least[several] = np.where(np.isnan(found), least[several], found)
            most[several] = np.where(np.isnan(found), self.in_block[block[several]], found)
        return least, most

    def _searched(self, sets: Ints) -> Floats:
        """One search of a graph that has a copy of the block for each set, without that set's nodes."""
        block = self.home[sets[:, 0]]
        sizes = np.bincount(self.block)[block]
        first = np.cumsum(sizes) - sizes
        copy, number = numbered(sizes)
        node = self.at[block[copy] + number]
        trips = (sets[copy] == node[:, None]).any(axis=1)

        block_of_edge = self.block[self.ports.ends[0]]
        order = np.argsort(block_of_edge, kind="stable")
        owner, number = numbered(np.bincount(block_of_edge)[block])
        edge = order[np.searchsorted(block_of_edge[order], block)[owner] + number]
        ends = self.ports.ends[:, edge] - block[owner] + first[owner]
        group = connected_groups(len(node), ends[:, ~trips[ends].any(axis=0)])
        return np.bincount(copy, self.behind[node] * (group != group[first[copy]]), len(sets)).astype(float)
