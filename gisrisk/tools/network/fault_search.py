"""Follow a fault from every sector at once, along its likeliest ways.

A state is a root and the breakers that have stuck so far. Its undecided breakers stand in a queue, and it has a child
for each: that one sticks, and those before it hold. So the children exclude each other, and no accident comes twice.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Array, Floats, Ints, Mask
from gisrisk.geometry.linear_referencing import numbered
from gisrisk.tools.network.graphs import Graph

_ROUNDS = 100
_WORK_AN_ARC = 30  # So that the limit on work grows with the network.


def limits_beyond(graph: Graph, p_fault: Floats, cost: Floats) -> Floats:
    """For each arc, upper limits on the means of P, C and P·C: the sums of p_fault and cost that are reached over it.

    Unrolling the meshes into a tree only adds to what is reached. Every round is a valid limit, and tightens the last.
    """
    own, totals = np.array([p_fault, cost])[:, graph.head], np.array([*map(graph.island_sums, (p_fault, cost))])
    chance = np.tile(graph.p_stuck, 2) * (graph.tail != graph.head)
    limits = most = chance * np.array([*totals, totals.prod(axis=0)])[:, graph.head]
    for _ in range(_ROUNDS):
        onward = _onward(graph, limits)
        means = own + onward[:2]
        before, limits = limits, np.minimum(chance * np.array([*means, onward[2] + means.prod(axis=0)]), most)
        if (before <= 1.001 * limits).all():
            break
    return limits


def _onward(graph: Graph, limits: Floats) -> Floats:
    """For each arc, the sum over those that go on from its head."""
    return np.maximum(np.array([*map(graph.at_tails, limits)])[:, graph.head] - limits[:, graph.back], 0)


def earlier(values: Floats, owner: Ints, *, product: bool = False) -> Floats:
    """For each item, the sum or product of those before it with the same owner. Owners are in runs."""
    grouped = pd.Series(values).groupby(owner, sort=False)
    running = (grouped.cumprod() if product else grouped.cumsum()).to_numpy()
    return np.where(np.diff(owner, prepend=-1) == 0, np.roll(running, 1), float(product))


def later(values: Floats, owner: Ints, *, product: bool = False) -> Floats:
    return earlier(values[::-1], owner[::-1], product=product)[::-1]


@dataclass
class States:
    """Those with one number of stuck breakers."""

    parent: Ints
    """Among the states with one fewer."""
    root: Ints
    arc: Ints
    sector: Ints
    """That which the last breaker adds; the graph's count for none."""
    chance: Floats
    cost: Floats
    """Of all that is reached."""
    ahead: Floats
    """Sums of ``limits_beyond`` over the queue."""
    likeliest: Floats
    """No way that the queue can turn out is likelier."""
    priority: Floats
    """The chance, but a breaker that mostly sticks does not lower it by holding: its importance rests on that case."""
    worth: Floats
    followed: Mask
    holds: Floats
    """The chance that the whole queue holds; 0 if the state was not followed."""


@dataclass
class Search:
    graph: Graph
    cost: Floats
    limits: Floats
    worth: Callable[[States], Floats]
    every_breaker: bool
    """Decide also those between two sectors that are both reached."""

    def deepest(self, floor: Callable[[list[States]], float], work: float) -> list[States]:
        """Follow every state that is worth the floor; or if that is too much work, the worthiest."""
        work += _WORK_AN_ARC * len(self.graph.tail)
        best, done = self._follow(np.inf, np.inf)
        too_low, spent = 0.0, 0.0
        while spent < 3 * work and done < 0.6 * work:
            least, left = floor(best), max(states.worth[~states.followed].max(initial=0) for states in best)
            if left < least or left == 0 or left < 1.2 * too_low:
                break
            above = max(least, left * np.clip(2 * done / work, 1e-4, 0.7), np.sqrt(left * too_low))
            found, taken = self._follow(above, work)
            spent += min(taken, work)
            best, done, too_low = (found, taken, too_low) if found else (best, done, above)
        return best

    def _follow(self, above: float, work: float) -> tuple[list[States], float]:
        """The states and the work that they took; no states if that is too much."""
        graph, count = self.graph, self.graph.count
        degree, onward = np.diff(graph.leaving[1]), _onward(graph, self.limits)
        roots, zeros, ones = np.arange(count), np.zeros(count, dtype=int), np.ones(count)
        states = States(roots, roots, zeros, roots, ones, self.cost, 0 * ones, ones, ones, ones, ones > 0, 0 * ones)
        found: list[States] = []
        taken, live, reached, decided = 0.0, roots, roots[:, None], zeros
        while len(live) or not found:
            found.append(states)
            taken += reached.size / 4 + (degree[reached].sum() - decided.sum()) * (1 + reached.shape[1] / 16)
            if taken > work:
                return [], taken
            owner, arc, is_new, decided = self._queues(reached, decided, degree)
            states.holds[live] = 1
            states = self._children(states, live[owner], arc, is_new, onward)
            states.worth = self.worth(states)
            states.followed = states.worth >= above
            live = np.flatnonzero(states.followed)
            reached, decided = np.column_stack([reached[owner[live]], states.sector[live]]), decided[live]
        return [*found, states], taken

    def _queues(self, reached: Ints, decided: Ints, degree: Ints) -> tuple[Ints, Ints, Mask, Array]:
        """Each queued arc's state, the arc, whether it leads somewhere new, and how many are decided with it.

        A state's queue is the arcs of its sectors in the order of reaching them, less the first ``decided``.
        """
        (arcs, starts), width = self.graph.leaving, reached.shape[1]
        through = np.cumsum(degree[reached], axis=1)
        waiting = np.clip(through - decided[:, None], 0, degree[reached]).ravel()
        cell, number = numbered(waiting)
        (owner, column), from_end = np.divmod(cell, width), waiting[cell] - number
        arc = arcs[starts[reached.ravel()[cell] + 1] - from_end]
        head, met = self.graph.head[arc], np.full(len(arc), -1)
        for place in range(width):
            met[reached[owner, place] == head] = place
        # An arc back to an earlier sector was decided from there.
        kept = (met < 0) | ((met >= column) & self.every_breaker)
        return owner[kept], arc[kept], met[kept] < 0, (through.ravel()[cell] - from_end + 1)[kept]

    def _children(self, states: States, parent: Ints, arc: Ints, is_new: Mask, onward: Floats) -> States:
        stuck, head = np.tile(self.graph.p_stuck, 2)[arc], self.graph.head[arc]
        held, usual = earlier(1 - stuck, parent, product=True), np.maximum(stuck, 1 - stuck)
        last = np.diff(parent, append=-1) != 0
        states.holds[parent[last]] = (held * (1 - stuck))[last]
        chance = states.chance[parent] * held * stuck
        return States(
            parent,
            states.root[parent],
            arc,
            np.where(is_new, head, self.graph.count),
            chance,
            states.cost[parent] + self.cost[head] * is_new,
            np.array([later(limit[arc] * is_new, parent) for limit in self.limits]) + onward[:, arc] * is_new,
            later(usual, parent, product=True),
            states.priority[parent] * earlier(usual, parent, product=True) * stuck,
            worth=chance,
            followed=is_new,
            holds=np.zeros(len(arc)),
        )


def subtree_sums(found: list[States], values: Sequence[Floats]) -> list[Floats]:
    """Each state's value plus those of all its descendants."""
    sums = [values[-1]]
    for children, own in zip(found[:0:-1], values[-2::-1], strict=True):
        sums.append(own + np.bincount(children.parent, sums[-1], len(own)))
    return sums[::-1]


def importance(found: list[States], added: Sequence[Floats], stuck: Floats) -> Floats:
    """The risk that each breaker would remove if it never stuck, from the risk that each state adds to its parent's.

    Risk is linear in each breaker's chance q, so a perfect one removes q times the slope.
    """
    removed = np.zeros(len(stuck))
    for states, below in zip(found[1:], subtree_sums(found, added)[1:], strict=True):
        breaker = states.arc % max(len(stuck), 1)
        odds = stuck[breaker] / (1 - stuck[breaker])
        removed += np.bincount(breaker, below - odds * later(below, states.parent), len(stuck))
    return np.maximum(removed, 0)
