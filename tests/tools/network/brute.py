"""Cascade risk by trying every state of every breaker."""

from itertools import product

import numpy as np


def every_accident(count, ends, stuck, p_fault):
    """The probability of each (root, stuck breakers, sectors reached)."""
    found = {}
    for state in product((False, True), repeat=len(stuck)):
        chance = np.prod(np.where(state, stuck, 1 - np.asarray(stuck)))
        closed = [(number, {a, b}) for number, (a, b) in enumerate(ends) if state[number]]
        for root in range(count):
            reached = {root}
            for _ in closed:
                reached = reached.union(*(pair for _, pair in closed if pair & reached))
            key = root, frozenset(number for number, pair in closed if pair & reached), frozenset(reached)
            found[key] = found.get(key, 0) + chance * p_fault[root]
    return found


def sums(count, ends, stuck, p_fault, cost, threshold=0):
    """Root, total and external risk by sector; and each accident's risk."""
    found, sizes = np.zeros((3, count)), {}
    for (root, breakers, reached), chance in every_accident(count, ends, stuck, p_fault).items():
        risk = chance * sum(cost[sector] for sector in reached)
        if risk > 0 and risk >= threshold:
            sizes[root, breakers, reached] = risk
            found[0, root] += risk
            found[1, list(reached)] += risk
            found[2, root] += risk * bool(breakers)
    return found, sizes
