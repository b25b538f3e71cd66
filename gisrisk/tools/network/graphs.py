"""The isolation graph: sectors, joined by breakers that may stick."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from gisrisk.catalog.array_types import Floats, Ints, Mask

_SUREST = 1 - 1e-12  # The importance of a breaker that never trips rests on the case in which it does.


def _matrix(count: int, ends: Ints) -> csr_array:
    return csr_array((np.ones(ends.shape[1]), tuple(ends.astype(np.int32))), (count, count))


def connected_groups(count: int, ends: Ints) -> Ints:
    """The connected groups of so many items, numbered in order of appearance. ``ends`` has two rows."""
    return connected_components(_matrix(count, ends), directed=False)[1].astype(int)


@dataclass(frozen=True)
class Graph:
    """Of its m breakers, number e is crossed by the arcs e and m + e."""

    count: int
    ends: Ints
    p_stuck: Floats

    @cached_property
    def tail(self) -> Ints:
        return self.ends.ravel()

    @cached_property
    def head(self) -> Ints:
        return self.ends[::-1].ravel()

    @cached_property
    def back(self) -> Ints:
        return np.roll(np.arange(len(self.tail)), len(self.p_stuck))

    @cached_property
    def leaving(self) -> tuple[Ints, Ints]:
        """The arcs in order of their tails, and where each sector's begin. A loop on one sector has just one."""
        arcs = np.flatnonzero((self.tail != self.head) | (np.arange(len(self.tail)) < len(self.p_stuck)))
        arcs = arcs[np.argsort(self.tail[arcs], kind="stable")]
        return arcs, np.searchsorted(self.tail[arcs], np.arange(self.count + 2))

    @cached_property
    def degree(self) -> Ints:
        return np.diff(self.leaving[1])

    @cached_property
    def island(self) -> Ints:
        return connected_groups(self.count, self.ends)

    @cached_property
    def any_sticks(self) -> Floats:
        """For each sector, the chance that one of its breakers does."""
        log_holds = np.log1p(-np.minimum(self.p_stuck, _SUREST))
        return -np.expm1(self.at_tails(np.r_[log_holds, log_holds * (self.ends[0] != self.ends[1])]))

    def island_sums(self, values: Floats) -> Floats:
        return np.bincount(self.island, values).astype(float)[self.island]

    def at_tails(self, values: Floats) -> Floats:
        return np.bincount(self.tail, values, self.count).astype(float)

    @cached_property
    def forest(self) -> tuple[Ints, Ints]:
        """Each sector's place in a breadth-first search, and its parent."""
        first = np.unique(self.island, return_index=True)[1]
        ends = np.hstack([self.ends, [np.full(len(first), self.count), first]])
        order, parent = breadth_first_order(_matrix(self.count + 1, ends), self.count, directed=False)
        return np.argsort(order[1:]), parent[:-1].astype(int)

    def blocks(self) -> Ints:
        """Each breaker's mesh, or biconnected block. A bridge is one by itself. No two breakers may be parallel.

        A breaker outside the search's forest closes a cycle, and ties the forest's edges on that cycle together.
        Each of those goes by the number of its lower sector.

        >>> Graph(4, np.array([[0, 1, 2, 2], [1, 2, 0, 3]]), np.zeros(4)).blocks().tolist()
        [1, 1, 1, 2]
        """
        place, parent = self.forest

        def keyed(a: Ints, b: Ints) -> Ints:
            return np.where(place[a] > place[b], a * self.count + b, b * self.count + a)

        lower, upper = np.divmod(keyed(*self.ends), self.count)
        pairs = closing = np.sort((lower * self.count + upper)[parent[lower] != upper])
        tied = [closing]
        while len(pairs):
            a, b = np.divmod(pairs, self.count)
            pairs = np.unique(keyed(parent[a], b)[parent[a] != parent[b]])
            pairs = pairs[closing[np.searchsorted(closing, pairs) % len(closing)] != pairs]
            tied.append(pairs)
        return connected_groups(self.count, np.array(np.divmod(np.concatenate(tied), self.count)))[lower]


def without_parallels(graph: Graph, kept: Mask) -> tuple[Graph, Callable[[Floats], Floats]]:
    """The kept breakers, with those between the same two sectors as one; and how to share out what that one removes."""
    stuck, (a, b) = np.minimum(graph.p_stuck, _SUREST)[kept], np.sort(graph.ends, axis=0)
    log_holds = np.log1p(-stuck)
    pairs, pair = np.unique((a * graph.count + b)[kept], return_inverse=True)
    log_all_hold = np.bincount(pair, log_holds, len(pairs))
    simple = Graph(graph.count, np.array(np.divmod(pairs, graph.count)), np.minimum(-np.expm1(log_all_hold), _SUREST))

    def to_breakers(by_pair: Floats) -> Floats:
        slope = by_pair / np.where(simple.p_stuck > 0, simple.p_stuck, 1)
        removed = np.zeros(len(kept))
        removed[kept] = stuck * slope[pair] * np.exp(log_all_hold[pair] - log_holds)
        return removed

    return simple, to_breakers


def colouring(count: int, ends: Ints, colours: int) -> Ints:
    """Colours that differ between neighbours, as far as so many can."""
    random, colour = np.random.default_rng(0), np.arange(count) % colours
    a, b = np.sort(ends[:, ends[0] != ends[1]], axis=0)
    for _ in range(100):
        if not len(clash := np.unique(b[colour[a] == colour[b]])):
            break
        colour[clash] = random.integers(colours, size=len(clash))
    return colour
