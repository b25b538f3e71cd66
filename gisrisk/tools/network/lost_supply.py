"""The part of each risk that is lost supply, counted in customers.

An accident cuts off each customer once, however many of the sectors that feed her it reaches. So this cost does not add
over sectors, as that of ``risks`` does. It depends only on what the accident reaches in the block nearest to the grid.
The cases within each block are enumerated, and passed along the tree of blocks. A bridge has just two.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from gisrisk.catalog.array_types import Floats, Ints, Mask
from gisrisk.tools.network.fault_search import Search, States, importance
from gisrisk.tools.network.graphs import Graph
from gisrisk.tools.network.risks import NEGLIGIBLE, Risks
from gisrisk.tools.network.supply import GRID, Supply, passed_on, reached


class _Cases(NamedTuple):
    """What a fault that enters a block at one port reaches there. There is one for each state of the search."""

    port: Ints
    chance: Floats
    unexplored: Floats
    """The part of the chance in which it may reach more."""
    passes_top: Mask
    least: Floats
    most: Floats
    """Customers who are cut off; 0 if it passes the top, since a block above then decides."""
    members: csr_array
    """The nodes, but for the top."""


class _Means(NamedTuple):
    arriving: Floats
    """For each node, the sum of p_fault over itself and what stuck breakers tie to it from below."""
    lost: Floats
    """The customers who are cut off, given that it is reached."""
    total: Floats


def outage_risks(graph: Graph, supply: Supply, p_fault: Floats, work: float) -> Risks:
    """
    >>> pair = Graph(2, np.array([[0], [1]]), np.array([0.1]))
    >>> found = outage_risks(pair, Supply(pair, np.array([True, False]), np.array([90.0, 10])), np.array([0, 0.5]), 1e6)
    >>> found.root.round(9).tolist(), found.total.round(9).tolist(), found.removed.round(9).tolist()
    ([0.0, 9.5], [5.0, 9.5], [4.5])
    """

    def worth(states: States) -> Floats:
        return states.priority * (states.ahead[0] > 0) * (states.chance > 0)

    ports, node = supply.ports, supply.node
    search = Search(ports, np.zeros(ports.count), np.tile(ports.p_stuck, 2)[None], worth, every_breaker=False)
    found = search.deepest(lambda _: NEGLIGIBLE, work)
    cases = _cases(supply, found, work)
    faults = np.zeros(supply.count)
    faults[node] = p_fault

    low = _means(supply, cases, faults, np.zeros(ports.count))
    upper = cases._replace(chance=cases.chance - cases.unexplored, least=cases.most)
    high = _means(supply, upper, faults, np.bincount(cases.port, cases.unexplored, ports.count).astype(float))
    removed = _removed(supply, found, cases, low)[: len(supply.simple.p_stuck)]
    alone = supply.behind[node] * (1 - graph.any_sticks)
    return Risks(
        p_fault * low.lost[node],
        low.total[node],
        p_fault * np.maximum(low.lost[node] - alone, 0),
        p_fault * np.maximum(high.lost - low.lost, 0)[node],
        np.maximum(high.total - low.total, 0)[node],
        supply.to_breakers(removed),
    )


def _cases(supply: Supply, found: list[States], work: float) -> _Cases:
    columns, rows, nodes_of_rows, earlier = [], [], [], 0
    for depth, (states, ports) in enumerate(zip(found, reached(found), strict=True)):
        count = len(states.chance)
        passes_top, nodes = supply.is_top[ports].any(axis=1), supply.at[ports]
        least, most = np.zeros((2, count))
        least[~passes_top], most[~passes_top] = supply.cut_off(nodes[~passes_top], states.chance[~passes_top], work)
        chance = states.chance * np.where(states.followed, states.holds, 1)
        unexplored = chance * np.minimum(states.ahead[0], 1) * ~states.followed if depth else np.zeros(count)
        columns.append((states.root, chance, unexplored, passes_top, least, most))

        row, column = np.nonzero(~supply.is_top[ports])
        rows.append(row + earlier)
        nodes_of_rows.append(nodes[row, column])
        earlier += count
    row, node = np.concatenate(rows), np.concatenate(nodes_of_rows)
    members = csr_array((np.ones(len(row)), (row, node)), (earlier, supply.count))
    port, chance, unexplored, passes_top, least, most = map(np.concatenate, zip(*columns, strict=True))
    return _Cases(port, chance, unexplored, passes_top, least, most, members)


def _means(supply: Supply, cases: _Cases, faults: Floats, whole: Floats) -> _Means:
    """``whole`` is a further case for each port: the chance that its whole block is reached."""
    ports = np.flatnonzero(~supply.is_top)
    node, block = supply.at[ports], supply.block[ports]
    top, whole_from_top, whole = supply.at[block], whole[block], whole[ports]

    def mean(values: Floats | Mask) -> Floats:
        return np.bincount(cases.port, cases.chance * values, supply.ports.count).astype(float)[ports]

    def by_node(values: Floats) -> Floats:
        return np.bincount(node, values, supply.count).astype(float)

    def over_block(values: Floats) -> Floats:
        return np.bincount(block, values).astype(float)[block]

    from_top = (cases.members.T @ (cases.chance * supply.is_top[cases.port]))[node] + whole_from_top
    arriving = passed_on(supply.count, from_top, top, node)(faults)
    in_case, in_block = cases.members @ arriving, over_block(arriving[node])

    to_top = mean(cases.passes_top) + whole
    downward = passed_on(supply.count, to_top, node, top)
    all_lost = whole * supply.in_block[block] * (top == GRID)
    lost = downward(by_node(mean(cases.least) + all_lost))

    # The top's own total already counts what this block brings to it on average. That is replaced by what it brings
    # in the cases where this node is tied to the top.
    brought = mean(in_case * cases.passes_top) + whole * in_block - to_top * over_block(from_top * arriving[node])
    total = downward(by_node(mean(cases.least * in_case) + all_lost * in_block + lost[top] * brought))
    return _Means(arriving, lost, np.maximum(total, 0))


def _removed(supply: Supply, found: list[States], cases: _Cases, means: _Means) -> Floats:
    lost = np.where(cases.passes_top, means.lost[supply.at[supply.block[cases.port]]], cases.least)
    by_depth = np.split(lost, np.cumsum([len(states.chance) for states in found])[:-1])
    added = [np.zeros(len(by_depth[0]))]
    for states, before, after in zip(found[1:], by_depth, by_depth[1:], strict=False):
        added.append(means.arriving[supply.at[states.root]] * states.chance * (after - before[states.parent]))
    return importance(found, added, supply.ports.p_stuck)
