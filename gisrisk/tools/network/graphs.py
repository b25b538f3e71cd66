"""The isolation graph: sectors, joined by breakers that may stick.

The words that the modules of cascade-risk share:

arc
    A breaker, crossed in one direction: from its tail sector to its head sector.
island
    A separate part of the network.
block
    A biconnected component: a mesh, or a single breaker on no loop, which is called a bridge.
port
    A sector as a member of one block. The blocks of an island form a tree, and each hangs from its top port.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, csr_array, identity
from scipy.sparse.csgraph import breadth_first_order, connected_components
from scipy.sparse.linalg import splu

from gisrisk.catalog.array_types import Floats, Ints, Mask

_HIGHEST_P_STUCK = 1 - 1e-12  # The importance of a breaker that never trips rests on the case in which it does.
_COLOURING_ROUNDS = 100


def _adjacency(count: int, ends: Ints) -> csr_array:
    return csr_array((np.ones(ends.shape[1]), tuple(ends.astype(np.int32))), (count, count))


def connected_groups(count: int, ends: Ints) -> Ints:
    """The group of each of so many items, numbered in order of appearance. ``ends`` holds linked pairs in two rows."""
    return connected_components(_adjacency(count, ends), directed=False)[1].astype(np.int64)


def tree_solver(count: int, share: Floats, receiver: Ints, giver: Ints) -> Callable[[Floats], Floats]:
    """A function from each node's own amount to its total, where each receiver adds a share of its giver's total.

    All shares must pass the same way along a tree, so that the system is triangular.

    >>> tree_solver(3, np.array([0.5, 0.5]), np.array([0, 1]), np.array([1, 2]))(np.array([1.0, 1, 4])).tolist()
    [2.5, 3.0, 4.0]
    """
    matrix = identity(count) - csc_array((share, (receiver, giver)), (count, count))
    return splu(matrix.tocsc(), permc_spec="NATURAL", diag_pivot_thresh=0).solve


class Forest(NamedTuple):
    """A breadth-first search of each island."""

    place: Ints
    """Each sector's place in the order of the search, in which parents come first."""
    parent: Ints


@dataclass(frozen=True)
class Graph:
    """With m breakers, breaker e is crossed by the arcs e and m + e."""

    count: int
    """Of sectors."""
    ends: Ints
    """The two sectors of each breaker, in two rows."""
    p_stuck: Floats

    @cached_property
    def tail(self) -> Ints:
        return self.ends.ravel()

    @cached_property
    def head(self) -> Ints:
        return self.ends[::-1].ravel()

    @cached_property
    def arc_p_stuck(self) -> Floats:
        return np.tile(self.p_stuck, 2)

    @cached_property
    def reverse_arc(self) -> Ints:
        return np.roll(np.arange(len(self.tail)), len(self.p_stuck))

    @cached_property
    def is_bypassed(self) -> Mask:
        """The breakers that have the same sector on both sides."""
        return self.ends[0] == self.ends[1]

    @cached_property
    def arcs_by_tail(self) -> Ints:
        """The arcs, sorted by their tails. A bypassed breaker has just one."""
        arcs = np.flatnonzero(np.r_[np.ones(len(self.p_stuck), dtype=bool), ~self.is_bypassed])
        return arcs[np.argsort(self.tail[arcs], kind="stable")]

    @cached_property
    def degree(self) -> Ints:
        """How many breakers each sector has. A last entry of 0 stands for no sector."""
        return np.bincount(self.tail[self.arcs_by_tail], minlength=self.count + 1)

    @cached_property
    def island(self) -> Ints:
        return connected_groups(self.count, self.ends)

    @cached_property
    def p_any_stuck(self) -> Floats:
        """For each sector, the chance that at least one of its breakers sticks."""
        log_trips = np.log1p(-np.minimum(self.p_stuck, _HIGHEST_P_STUCK))
        return -np.expm1(self.sums_by_tail(np.r_[log_trips, log_trips * ~self.is_bypassed]))

    def island_sums(self, values: Floats) -> Floats:
        """For each sector, the sum over its whole island."""
        return np.bincount(self.island, values).astype(float)[self.island]

    def sums_by_tail(self, arc_values: Floats) -> Floats:
        return np.bincount(self.tail, arc_values, self.count).astype(float)

    @cached_property
    def forest(self) -> Forest:
        # One search covers all islands if it starts from an extra node that is linked to each of them.
        _, first_sectors = np.unique(self.island, return_index=True)
        ends = np.hstack([self.ends, [np.full(len(first_sectors), self.count), first_sectors]])
        order, parent = breadth_first_order(_adjacency(self.count + 1, ends), self.count, directed=False)
        return Forest(np.argsort(order[1:]), parent[:-1].astype(np.int64))

    def blocks(self) -> Ints:
        """The number of each breaker's block. No two breakers may be parallel.

        A breaker outside the forest closes a loop, and so ties together the forest's edges on that loop. The loop is
        climbed from both ends until they meet. An edge of the forest is known by its lower sector.

        >>> Graph(4, np.array([[0, 1, 2, 2], [1, 2, 0, 3]]), np.zeros(4)).blocks().tolist()
        [1, 1, 1, 2]
        """
        place, parent = self.forest

        def pair_code(a: Ints, b: Ints) -> Ints:
            """One number for two sectors, from which ``divmod`` gives the lower and then the upper."""
            is_a_lower = place[a] > place[b]
            return np.where(is_a_lower, a, b).astype(np.int64) * self.count + np.where(is_a_lower, b, a)

        codes = pair_code(*self.ends)
        lower, upper = np.divmod(codes, self.count)
        loop_closers = np.sort(codes[parent[lower] != upper])
        pairs = loop_closers
        tied = [pairs]
        while len(pairs):
            a, b = np.divmod(pairs, self.count)
            pairs = np.unique(pair_code(parent[a], b)[parent[a] != parent[b]])
            is_climbed_already = loop_closers[np.searchsorted(loop_closers, pairs) % len(loop_closers)] == pairs
            pairs = pairs[~is_climbed_already]
            tied.append(pairs)
        tied_edges = np.array(np.divmod(np.concatenate(tied), self.count))
        return connected_groups(self.count, tied_edges)[lower]

    def ports(self) -> "Ports":
        """The same breakers, with the blocks set apart from each other."""
        codes, ends = np.unique(self.blocks() * self.count + self.forest.place[self.ends], return_inverse=True)
        block, node = np.divmod(codes, self.count)
        top = np.searchsorted(block, block)
        return Ports(Graph(len(codes), ends.reshape(2, -1), self.p_stuck), node, top, top == np.arange(len(codes)))


class Ports(NamedTuple):
    """The ports of one block are numbered in a row, from its top."""

    graph: Graph
    """It has ports in place of sectors, so that each block is an island."""
    node: Ints
    """Each port's sector, known by its place in the forest."""
    top: Ints
    """The top port of each port's block. It also serves as the number of that block."""
    is_top: Mask


def merge_parallel_breakers(graph: Graph, kept: Mask) -> tuple[Graph, Callable[[Floats], Floats]]:
    """A graph of the kept breakers, in which those between the same two sectors are one.

    The function that comes with it turns the importance of the merged breakers into that of the original ones.
    """
    p_stuck = np.minimum(graph.p_stuck, _HIGHEST_P_STUCK)[kept]
    log_trips = np.log1p(-p_stuck)
    low, high = np.sort(graph.ends, axis=0).astype(np.int64)
    pair_codes, pair = np.unique((low * graph.count + high)[kept], return_inverse=True)
    log_all_trip = np.bincount(pair, log_trips, len(pair_codes))
    p_any_stuck = np.minimum(-np.expm1(log_all_trip), _HIGHEST_P_STUCK)
    merged = Graph(graph.count, np.array(np.divmod(pair_codes, graph.count)), p_any_stuck)

    def unmerge(removed_by_pair: Floats) -> Floats:
        slope = removed_by_pair / np.where(p_any_stuck > 0, p_any_stuck, 1)
        p_others_trip = np.exp(log_all_trip[pair] - log_trips)
        removed = np.zeros(len(kept))
        removed[kept] = p_stuck * slope[pair] * p_others_trip
        return removed

    return merged, unmerge


def colouring(count: int, ends: Ints, colours: int) -> Ints:
    """A colour number for each item that differs from its neighbours', as far as so many colours allow."""
    random = np.random.default_rng(0)
    colour = np.arange(count) % colours
    low, high = np.sort(ends[:, ends[0] != ends[1]], axis=0)
    for _ in range(_COLOURING_ROUNDS):
        clashing = np.unique(high[colour[low] == colour[high]])
        if not len(clashing):
            break
        colour[clashing] = random.integers(colours, size=len(clashing))
    return colour
