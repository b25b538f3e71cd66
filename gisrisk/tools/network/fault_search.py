"""Follow a fault from every sector at once, along its likeliest ways.

A state is a root, where the fault starts, and the breakers that have stuck so far. Its undecided breakers stand in a
queue, and it has a child for each: that one sticks, and those before it trip. So the children exclude each other, and
no accident comes twice. A search gives its states as a list of levels: the roots, those with one stuck breaker, and so
on. ``work`` limits the number of steps that it may take.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats, Ints, Mask
from gisrisk.geometry.linear_referencing import numbered
from gisrisk.tools.network.graphs import Graph

_MOST_ROUNDS = 100
_WORK_PER_ARC = 30  # So that the limit on work grows with the network.


def limits_beyond(graph: Graph, p_fault: Floats, cost: Floats) -> Floats:
    """For each arc, upper limits on the means of P, C and P·C, in three rows.

    P and C are the sums of p_fault and cost over the sectors that are reached across the arc. Unrolling the meshes
    into a tree only adds to what is reached. So every round gives a valid limit, and tightens the last.
    """
    at_head = np.array([p_fault, cost])[:, graph.head]
    island_p = graph.island_sums(p_fault)
    island_cost = graph.island_sums(cost)
    p_crossed = graph.arc_p_stuck * (graph.tail != graph.head)
    loosest = p_crossed * np.array([island_p, island_cost, island_p * island_cost])[:, graph.head]
    limits = loosest
    for _ in range(_MOST_ROUNDS):
        onward = _onward_sums(graph, limits)
        mean_p, mean_cost = at_head + onward[:2]
        previous = limits
        limits = np.minimum(p_crossed * np.array([mean_p, mean_cost, onward[2] + mean_p * mean_cost]), loosest)
        if (previous <= 1.001 * limits).all():
            break
    return limits


def _onward_sums(graph: Graph, limits: Floats) -> Floats:
    """For each arc, the sum over the arcs that go on from its head."""
    by_sector = np.array([graph.sums_by_tail(row) for row in limits])
    return np.maximum(by_sector[:, graph.head] - limits[:, graph.reverse_arc], 0)


def _shifted(running: pd.Series, parent: Ints, first: float) -> Floats:
    """Each state gets the running value of the sibling before it. Siblings stand in a row."""
    return np.where(np.diff(parent, prepend=-1) == 0, np.roll(running.to_numpy(), 1), first)


def _product_before(values: Floats, parent: Ints) -> Floats:
    return _shifted(pd.Series(values).groupby(parent, sort=False).cumprod(), parent, 1.0)


def _product_after(values: Floats, parent: Ints) -> Floats:
    return _product_before(values[::-1], parent[::-1])[::-1]


def _sum_after(values: Floats, parent: Ints) -> Floats:
    running = pd.Series(values[::-1]).groupby(parent[::-1], sort=False).cumsum()
    return _shifted(running, parent[::-1], 0.0)[::-1]


@dataclass
class States:
    """One level of a search: the states that have the same number of stuck breakers."""

    parent: Ints
    """Its position in the level above."""
    root: Ints
    arc: Ints
    """The one that stuck last."""
    sector: Ints
    """The one that this arc adds. If it adds none, the graph's count."""
    chance: Floats
    cost: Floats
    """Of all the sectors that are reached."""
    queue_limits: Floats
    """The search's limits, summed over the arcs in the queue."""
    p_likeliest: Floats
    """No way that the queue can turn out is likelier than this."""
    priority: Floats
    """Like ``chance``, but a breaker that mostly sticks does not lower it by tripping: its importance rests on that."""
    worth: Floats
    """How much it may matter. The search follows the states that are worth most."""
    followed: Mask
    p_all_trip: Floats
    """The chance that every breaker in the queue trips. It is 0 if the state was not followed."""


def highest_unfollowed_worth(levels: list[States]) -> float:
    return max(states.worth[~states.followed].max(initial=0) for states in levels)


@dataclass
class Search:
    graph: Graph
    cost: Floats
    limits: Floats
    """Rows of upper limits on what lies beyond each arc, such as those of ``limits_beyond``."""
    worth: Callable[[States], Floats]
    every_breaker: bool
    """Whether to decide also the breakers between two sectors that are both reached."""

    def run(self, least_worth: Callable[[list[States]], float], work: float) -> list[States]:
        """Follow every state that has the least worth; or if that is too much work, those that are worth most.

        The search is repeated with a lower cut-off each time. ``least_worth`` may depend on what was found so far.
        """
        work += _WORK_PER_ARC * len(self.graph.tail)
        best, best_work = self._follow(np.inf, np.inf)
        failed_cutoff = 0.0
        spent = 0.0
        while spent < 3 * work and best_work < 0.6 * work:
            wanted = least_worth(best)
            left = highest_unfollowed_worth(best)
            if left < wanted or left == 0 or left < 1.2 * failed_cutoff:
                break
            # The less of the work is used, the further the cut-off falls, but only halfway to one that failed.
            cutoff = max(wanted, left * np.clip(2 * best_work / work, 1e-4, 0.7), np.sqrt(left * failed_cutoff))
            levels, taken = self._follow(cutoff, work)
            spent += min(taken, work)
            if levels:
                best, best_work = levels, taken
            else:
                failed_cutoff = cutoff
        return best

    def _follow(self, cutoff: float, work: float) -> tuple[list[States], float]:
        """The levels, and the work that they took. There are no levels if that is more than ``work``."""
        onward = _onward_sums(self.graph, self.limits)
        states = self._roots()
        # For each state that is followed: its position, its sectors, and how many of their arcs are decided.
        followed = np.arange(self.graph.count)
        reached = followed[:, None]
        decided: Ints = np.zeros(self.graph.count, dtype=np.int64)
        levels: list[States] = []
        taken = 0.0
        while len(followed) or not levels:
            levels.append(states)
            queued = self.graph.degree[reached].sum() - decided.sum()
            taken += reached.size / 4 + queued * (1 + reached.shape[1] / 16)
            if taken > work:
                return [], taken
            row, arc, is_new, decided = self._queues(reached, decided)
            states.p_all_trip[followed] = 1
            states = self._children(states, followed[row], arc, is_new, onward)
            states.worth = self.worth(states)
            states.followed = states.worth >= cutoff
            followed = np.flatnonzero(states.followed)
            reached = np.column_stack([reached[row[followed]], states.sector[followed]])
            decided = decided[followed]
        return [*levels, states], taken

    def _roots(self) -> States:
        count = self.graph.count
        sectors = np.arange(count)
        return States(
            parent=sectors,
            root=sectors,
            arc=np.zeros(count, dtype=np.int64),
            sector=sectors,
            chance=np.ones(count),
            cost=self.cost,
            queue_limits=np.zeros(count),
            p_likeliest=np.ones(count),
            priority=np.ones(count),
            worth=np.ones(count),
            followed=np.ones(count, dtype=bool),
            p_all_trip=np.zeros(count),
        )

    def _queues(self, reached: Ints, decided: Ints) -> tuple[Ints, Ints, Mask, Ints]:
        """For each queued arc: its row of ``reached``, the arc, whether its head is new, and how many it decides.

        A state's queue is the arcs of its sectors in the order of reaching them, less the first ``decided``.
        """
        degree = self.graph.degree[reached]
        arcs_so_far = np.cumsum(degree, axis=1)
        waiting = np.clip(arcs_so_far - decided[:, None], 0, degree).ravel()
        cell, number = numbered(waiting)
        row, column = np.divmod(cell, reached.shape[1])
        from_end = waiting[cell] - number
        end_of_sector = np.cumsum(self.graph.degree)[reached.ravel()[cell]]
        arc = self.graph.arcs_by_tail[end_of_sector - from_end]

        head = self.graph.head[arc]
        column_of_head = np.full(len(arc), -1)
        for other in range(reached.shape[1]):
            column_of_head[reached[row, other] == head] = other
        is_new = column_of_head < 0
        # An arc back to an earlier sector was decided from there.
        kept = is_new | ((column_of_head >= column) & self.every_breaker)
        now_decided = arcs_so_far.ravel()[cell] - from_end + 1
        return row[kept], arc[kept], is_new[kept], now_decided[kept]

    def _children(self, states: States, parent: Ints, arc: Ints, is_new: Mask, onward: Floats) -> States:
        """The next level, whose worth is still to be set. This also fills in the parents' ``p_all_trip``."""
        p_stuck = self.graph.arc_p_stuck[arc]
        head = self.graph.head[arc]
        p_earlier_trip = _product_before(1 - p_stuck, parent)
        p_likelier = np.maximum(p_stuck, 1 - p_stuck)
        is_last = np.diff(parent, append=-1) != 0
        states.p_all_trip[parent[is_last]] = (p_earlier_trip * (1 - p_stuck))[is_last]
        chance = states.chance[parent] * p_earlier_trip * p_stuck
        rest_of_queue = np.array([_sum_after(limit[arc] * is_new, parent) for limit in self.limits])
        return States(
            parent=parent,
            root=states.root[parent],
            arc=arc,
            sector=np.where(is_new, head, self.graph.count),
            chance=chance,
            cost=states.cost[parent] + self.cost[head] * is_new,
            queue_limits=rest_of_queue + onward[:, arc] * is_new,
            p_likeliest=_product_after(p_likelier, parent),
            priority=states.priority[parent] * _product_before(p_likelier, parent) * p_stuck,
            worth=chance,
            followed=is_new,
            p_all_trip=np.zeros(len(arc)),
        )


def reached_sectors(levels: list[States]) -> Iterator[Ints]:
    """For each level, a row for each state with all the sectors that it has reached."""
    reached = levels[0].sector[:, None]
    yield reached
    for states in levels[1:]:
        reached = np.column_stack([reached[states.parent], states.sector])
        yield reached


def subtree_sums(levels: list[States], values: Sequence[Floats]) -> list[Floats]:
    """Each state's value plus those of all its descendants."""
    sums = list(values)
    for depth in reversed(range(1, len(levels))):
        above = sums[depth - 1]
        sums[depth - 1] = above + np.bincount(levels[depth].parent, sums[depth], len(above))
    return sums


def importance(levels: list[States], added: Sequence[Floats], p_stuck: Floats) -> Floats:
    """The risk that each breaker would remove if it never stuck, from the risk that each state adds to its parent's.

    Risk is linear in each breaker's chance q, so a perfect one removes q times the slope.
    """
    removed = np.zeros(len(p_stuck))
    for states, if_stuck in zip(levels[1:], subtree_sums(levels, added)[1:], strict=True):
        breaker = states.arc % max(len(p_stuck), 1)
        odds = p_stuck[breaker] / (1 - p_stuck[breaker])
        if_tripped = _sum_after(if_stuck, states.parent)
        removed += np.bincount(breaker, if_stuck - odds * if_tripped, len(p_stuck))
    return np.maximum(removed, 0)
