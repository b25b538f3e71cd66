"""The part of each risk that is lost supply, counted in customers.

An accident cuts off each customer once, however many of the sectors that feed her it reaches. So this cost does not add
over sectors, as that of equipment does. It depends only on what the accident reaches in the block nearest to the grid.
The cases within each block are enumerated, and passed along the tree of blocks. A bridge has just two.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from gisrisk.catalog.array_types import Floats, Ints, Mask
from gisrisk.tools.network.fault_search import Search, States, importance, reached_sectors
from gisrisk.tools.network.graphs import Graph, tree_solver
from gisrisk.tools.network.risks import NEGLIGIBLE, Risks
from gisrisk.tools.network.supply import GRID, Supply


class _Cases(NamedTuple):
    """What a fault that enters a block at one port reaches there. There is one case for each state of the search."""

    port: Ints
    chance: Floats
    p_unexplored: Floats
    """The part of the chance in which it may reach more."""
    reaches_top: Mask
    least_cut: Floats
    most_cut: Floats
    """Customers who are cut off. Both are 0 if it reaches the top, since a block above then decides."""
    nodes: csr_array
    """A row for each case, with a 1 for each node that it reaches, except the top."""


class _Means(NamedTuple):
    """By node."""

    p_from_below: Floats
    """The sum of p_fault over the node itself and what stuck breakers tie to it from below."""
    cut: Floats
    """The customers who are cut off, given that it is reached."""
    total_risk: Floats


def outage_risks(graph: Graph, supply: Supply, p_fault: Floats, work: float) -> Risks:
    """The risks in customers who are cut off.

    >>> pair = Graph(2, np.array([[0], [1]]), np.array([0.1]))
    >>> risks = outage_risks(pair, Supply(pair, np.array([True, False]), np.array([90.0, 10])), np.array([0, 0.5]), 1e6)
    >>> risks.root.round(9).tolist(), risks.total.round(9).tolist(), risks.removed.round(9).tolist()
    ([0.0, 9.5], [5.0, 9.5], [4.5])
    """

    def worth(states: States) -> Floats:
        return states.priority * (states.queue_limits[0] > 0) * (states.chance > 0)

    ports = supply.ports.graph
    search = Search(ports, np.zeros(ports.count), ports.arc_p_stuck[None], worth, every_breaker=False)
    levels = search.run(lambda _: NEGLIGIBLE, work)
    cases = _cases(supply, levels, work)
    node = supply.node_of_sector
    p_fault_by_node = np.zeros(supply.node_count)
    p_fault_by_node[node] = p_fault

    low = _means(supply, cases, p_fault_by_node, np.zeros(ports.count))
    # For the upper bound, whatever was not explored is taken to reach its whole block.
    worst_cases = cases._replace(chance=cases.chance - cases.p_unexplored, least_cut=cases.most_cut)
    p_whole_block = np.bincount(cases.port, cases.p_unexplored, ports.count).astype(float)
    high = _means(supply, worst_cases, p_fault_by_node, p_whole_block)

    removed = _importance(supply, levels, cases, low)[: len(supply.merged.p_stuck)]  # The rest link to the grid.
    if_all_trip = supply.behind_node[node] * (1 - graph.p_any_stuck)
    return Risks(
        root=p_fault * low.cut[node],
        total=low.total_risk[node],
        external=p_fault * np.maximum(low.cut[node] - if_all_trip, 0),
        root_error=p_fault * np.maximum(high.cut - low.cut, 0)[node],
        total_error=np.maximum(high.total_risk - low.total_risk, 0)[node],
        removed=supply.unmerge(removed),
    )


def _cases(supply: Supply, levels: list[States], work: float) -> _Cases:
    columns = []
    case_numbers = []
    case_nodes = []
    count = 0
    for depth, (states, ports) in enumerate(zip(levels, reached_sectors(levels), strict=True)):
        nodes = supply.ports.node[ports]
        is_top = supply.ports.is_top[ports]
        stays_below = ~is_top.any(axis=1)
        least, most = np.zeros((2, len(ports)))
        least[stays_below], most[stays_below] = supply.cut_off(nodes[stays_below], states.chance[stays_below], work)
        chance = states.chance * np.where(states.followed, states.p_all_trip, 1)
        p_unexplored = np.zeros(len(ports))
        if depth:
            p_unexplored = chance * np.minimum(states.queue_limits[0], 1) * ~states.followed
        columns.append((states.root, chance, p_unexplored, ~stays_below, least, most))

        row, column = np.nonzero(~is_top)
        case_numbers.append(count + row)
        case_nodes.append(nodes[row, column])
        count += len(ports)
    case = np.concatenate(case_numbers)
    matrix = csr_array((np.ones(len(case)), (case, np.concatenate(case_nodes))), (count, supply.node_count))
    port, chance, p_unexplored, reaches_top, least, most = map(np.concatenate, zip(*columns, strict=True))
    return _Cases(port, chance, p_unexplored, reaches_top, least, most, matrix)


def _means(supply: Supply, cases: _Cases, p_fault: Floats, p_whole_block: Floats) -> _Means:
    """``p_whole_block`` is a further case for each port: the chance that its whole block is reached.

    The arrays in here have an entry for each port that is not a top.
    """
    ports = np.flatnonzero(~supply.ports.is_top)
    node = supply.ports.node[ports]
    block = supply.ports.top[ports]
    top_node = supply.ports.node[block]
    p_whole = p_whole_block[ports]

    def mean(case_values: Floats | Mask) -> Floats:
        return np.bincount(cases.port, cases.chance * case_values, len(p_whole_block)).astype(float)[ports]

    def by_node(values: Floats) -> Floats:
        return np.bincount(node, values, supply.node_count).astype(float)

    def block_sums(values: Floats) -> Floats:
        return np.bincount(block, values).astype(float)[block]

    p_reached_from_top = (cases.nodes.T @ (cases.chance * supply.ports.is_top[cases.port]))[node] + p_whole_block[block]
    p_from_below = tree_solver(supply.node_count, p_reached_from_top, top_node, node)(p_fault)
    p_in_case = cases.nodes @ p_from_below
    p_in_block = block_sums(p_from_below[node])

    p_reaches_top = mean(cases.reaches_top) + p_whole
    pass_down = tree_solver(supply.node_count, p_reaches_top, node, top_node)
    whole_block_cut = p_whole * supply.behind_block[block] * (top_node == GRID)
    cut = pass_down(by_node(mean(cases.least_cut) + whole_block_cut))

    # The top's own total already counts what this block brings to it on average. That is replaced by what it brings
    # in the cases where this node is tied to the top.
    on_average = block_sums(p_reached_from_top * p_from_below[node])
    correction = mean(p_in_case * cases.reaches_top) + p_whole * p_in_block - p_reaches_top * on_average
    own_risk = mean(cases.least_cut * p_in_case) + whole_block_cut * p_in_block + cut[top_node] * correction
    return _Means(p_from_below, cut, np.maximum(pass_down(by_node(own_risk)), 0))


def _importance(supply: Supply, levels: list[States], cases: _Cases, means: _Means) -> Floats:
    top_node = supply.ports.node[supply.ports.top[cases.port]]
    cut = np.where(cases.reaches_top, means.cut[top_node], cases.least_cut)
    cut_by_level = np.split(cut, np.cumsum([len(states.chance) for states in levels])[:-1])
    added = [np.zeros(len(cut_by_level[0]))]
    for states, (before, after) in zip(levels[1:], pairwise(cut_by_level), strict=True):
        p_entering = means.p_from_below[supply.ports.node[states.root]]
        added.append(p_entering * states.chance * (after - before[states.parent]))
    return importance(levels, added, supply.ports.graph.p_stuck)
