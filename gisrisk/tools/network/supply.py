"""Who loses supply when sectors trip: everyone who then has no closed path to a source.

All sources hang from one further node, the grid. The graph then falls into blocks: a bridge, or a mesh. Each block
hangs from one node, its top, through which all its supply passes.
"""

import numpy as np

from gisrisk.catalog.array_types import Floats, Ints, Mask
from gisrisk.geometry.linear_referencing import numbered
from gisrisk.tools.network.graphs import Graph, connected_groups, merge_parallel_breakers, tree_solver

GRID = 0


class Supply:
    """The nodes are the grid and then the sectors, nearest to it first. The number ``node_count`` stands for no node.

    >>> chain = Graph(3, np.array([[0, 1], [1, 2]]), np.zeros(2))
    >>> Supply(chain, np.array([True, False, False]), np.array([1.0, 10, 100])).cut.tolist()
    [111.0, 110.0, 100.0]
    >>> Supply(chain, np.array([True, False, True]), np.array([1.0, 10, 100])).cut.tolist()
    [1.0, 10.0, 100.0]
    """

    def __init__(self, graph: Graph, is_source: Mask, customers: Floats) -> None:
        self.node_count = graph.count + 1
        self.is_fed = graph.island_sums(is_source.astype(float)) > 0
        self.fed_customers = customers * self.is_fed
        self.merged, self.unmerge = merge_parallel_breakers(graph, ~graph.is_bypassed & self.is_fed[graph.ends[0]])
        grid_links = np.array([np.full(is_source.sum(), GRID), np.flatnonzero(is_source) + 1])
        with_grid = Graph(
            self.node_count,
            ends=np.hstack([self.merged.ends + 1, grid_links]),
            p_stuck=np.r_[self.merged.p_stuck, np.zeros(is_source.sum())],
        )
        self.node_of_sector = with_grid.forest.place[1:]
        self.ports = with_grid.ports()
        _, node, top, is_top = self.ports
        lower_nodes = node[~is_top]
        self._feeding_block = np.full(self.node_count + 1, -1)
        """For each node, the one block in which it is not the top."""
        self._feeding_block[lower_nodes] = top[~is_top]

        own = np.zeros(self.node_count)
        own[self.node_of_sector] = self.fed_customers
        pass_up = tree_solver(self.node_count, np.ones(len(lower_nodes)), node[top[~is_top]], lower_nodes)
        self.behind_node = np.r_[pass_up(own), 0]
        """The customers who lose supply when that node alone trips."""
        self.behind_block = np.bincount(top, self.behind_node[node] * ~is_top, len(top))
        self.cut = np.where(self.is_fed, self.behind_node[self.node_of_sector], customers)
        """The customers who lose supply when a sector alone trips. One that no source feeds has only its own."""

    def cut_off(self, tripped: Ints, chance: Floats, work: float) -> tuple[Floats, Floats]:
        """The least and the most customers who lose supply, for each row of connected nodes that trip together.

        Only the block nearest to the grid matters, since the rest hangs from it. Where several of its nodes trip, the
        block is searched for what they cut off together, the likeliest rows first. The two figures differ if ``work``
        ran out before that.
        """
        block = self._feeding_block[tripped.min(axis=1)]
        in_block = (self._feeding_block[tripped] == block[:, None]) & (block[:, None] >= 0)
        tripped = np.where(in_block, tripped, self.node_count)
        least = self.behind_node[tripped].sum(axis=1)
        most = least.copy()
        several = np.flatnonzero(in_block.sum(axis=1) > 1)
        if len(several):
            node_sets, set_of_row = np.unique(np.sort(tripped[several], axis=1), axis=0, return_inverse=True)
            set_of_row = set_of_row.ravel()
            likeliest_first = np.argsort(-np.bincount(set_of_row, chance[several]), kind="stable")
            steps = np.bincount(self._block_of_edge)[self._feeding_block[node_sets[likeliest_first, 0]]]
            affordable = likeliest_first[np.cumsum(steps) <= work]
            by_set = np.full(len(node_sets), np.nan)
            by_set[affordable] = self._cut_off_together(node_sets[affordable])
            exact = by_set[set_of_row]
            least[several] = np.where(np.isnan(exact), least[several], exact)
            most[several] = np.where(np.isnan(exact), self.behind_block[block[several]], exact)
        return least, most

    @property
    def _block_of_edge(self) -> Ints:
        return self.ports.top[self.ports.graph.ends[0]]

    def _cut_off_together(self, node_sets: Ints) -> Floats:
        """All sets are done in one graph, which has a copy of the block for each, without that set's nodes."""
        block = self._feeding_block[node_sets[:, 0]]
        sizes = np.bincount(self.ports.top)[block]
        top_of_copy = np.cumsum(sizes) - sizes
        copy, port_in_copy = numbered(sizes)
        node = self.ports.node[block[copy] + port_in_copy]
        trips = (node_sets[copy] == node[:, None]).any(axis=1)

        block_of_edge = self._block_of_edge
        by_block = np.argsort(block_of_edge, kind="stable")
        first_edge = np.searchsorted(block_of_edge[by_block], block)
        copy_of_edge, edge_in_copy = numbered(np.bincount(block_of_edge)[block])
        edge = by_block[first_edge[copy_of_edge] + edge_in_copy]
        ends = self.ports.graph.ends[:, edge] - block[copy_of_edge] + top_of_copy[copy_of_edge]
        group = connected_groups(len(node), ends[:, ~trips[ends].any(axis=0)])
        is_cut_off = group != group[top_of_copy[copy]]
        return np.bincount(copy, self.behind_node[node] * is_cut_off, len(node_sets)).astype(float)
