from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gisrisk.tools.network import fault_search
from gisrisk.tools.network.accidents import Outage, find_accidents
from gisrisk.tools.network.graphs import Graph
from gisrisk.tools.network.lost_supply import outage_risks
from gisrisk.tools.network.risks import Risks, equipment_risks
from gisrisk.tools.network.supply import Supply
from tests.tools.network import brute
from tests.tools.network.test_risks import random_network

SEEDS, WORK = st.integers(0, 10**6), 1e6


def fed_network(seed, most=8):
    graph, p_fault, cost = random_network(seed, most)
    random = np.random.default_rng(seed + 1)
    is_source = random.random(graph.count) < 0.25
    is_source[random.integers(graph.count)] = True
    return graph, p_fault, cost, is_source, random.integers(0, 100, graph.count).astype(float)


def walked(graph, is_source, customers):
    """The customers whom a set of sectors cuts off, by a plain walk from the sources."""

    def supplied(tripped):
        found = set(np.flatnonzero(is_source)) - tripped
        for _ in range(graph.count):
            found |= {b for a, b in (*graph.ends.T, *graph.ends[::-1].T) if a in found} - tripped
        return found

    return cache(lambda tripped: sum(customers[sector] for sector in supplied(frozenset()) - supplied(tripped)))


def expected(graph, p_fault, cost, cut_off, stuck=None, threshold=0):
    found, sizes = np.zeros((3, graph.count)), []
    every = brute.every_accident(graph.count, graph.ends.T, graph.p_stuck if stuck is None else stuck, p_fault)
    for (root, breakers, reached), chance in every.items():
        risk = chance * (cost[list(reached)].sum() + cut_off(reached))
        if risk > 0 and risk >= threshold:
            sizes.append(risk)
            found[0, root] += risk
            found[1, list(reached)] += risk
            found[2, root] += risk * bool(breakers)
    return found, sorted(sizes, reverse=True)


@settings(max_examples=120)
@given(SEEDS)
def test_each_customer_who_is_cut_off_counts_once(seed):
    graph, p_fault, cost, is_source, customers = fed_network(seed)
    supply, cut_off = Supply(graph, is_source, customers), walked(graph, is_source, customers)
    alone = [cut_off(frozenset({sector})) for sector in range(graph.count)]
    assert supply.cut[supply.is_fed] == pytest.approx(np.array(alone)[supply.is_fed])
    found = outage_risks(graph, supply, p_fault, WORK)
    assert np.array(found[:3]) == pytest.approx(expected(graph, p_fault, 0 * cost, cut_off)[0], rel=1e-9, abs=1e-7)
    assert np.max(found[3:5]) < 1e-7


def test_two_feeds_that_trip_together_cut_off_what_neither_does_alone():
    ring = Graph(3, np.array([[0, 0, 1], [1, 2, 2]]), np.array([0.5, 0, 0]))
    supply = Supply(ring, np.array([True, True, False]), np.array([0, 0, 100.0]))
    assert supply.cut.tolist() == [0, 0, 100]
    assert outage_risks(ring, supply, np.array([1.0, 0, 0]), WORK).root == pytest.approx([50, 0, 0])


@given(SEEDS)
def test_a_breakers_importance_includes_the_supply_that_it_saves(seed):
    graph, p_fault, cost, is_source, customers = fed_network(seed, most=6)
    cut_off = walked(graph, is_source, customers)
    whole, *perfect = (
        expected(graph, p_fault, 0 * cost, cut_off, graph.p_stuck * mask)[0][0].sum()
        for mask in (1, *(1 - np.eye(len(graph.p_stuck))))
    )
    found = outage_risks(graph, Supply(graph, is_source, customers), p_fault, WORK)
    assert found.removed == pytest.approx(whole - np.array(perfect), abs=1e-2)


@settings(max_examples=80)
@given(SEEDS, st.sampled_from([0, 3.3]), st.sampled_from([1, 40, WORK]))
def test_accidents_have_their_outage_and_a_search_that_is_cut_short_has_true_bounds(seed, threshold, work):
    graph, p_fault, cost, is_source, customers = fed_network(seed)
    supply, cost = Supply(graph, is_source, customers), cost / 100
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(fault_search, "_WORK_PER_ARC", 0)
        every = Risks(
            *map(np.add, equipment_risks(graph, p_fault, cost, work), outage_risks(graph, supply, p_fault, work))
        )
        found = find_accidents(graph, p_fault, cost, every, threshold, 5, work, Outage(supply, 1.0))
    truth, sizes = expected(graph, p_fault, cost, walked(graph, is_source, customers), threshold=threshold)
    low, errors = np.array(found.risks[:2]), np.array(found.risks[3:5])
    assert (low <= truth[:2] + 1e-6).all()
    assert (low + errors >= truth[:2] - 1e-6).all()
    if work == WORK:
        assert low == pytest.approx(truth[:2], abs=1e-6)
        assert found.largest["risk"].tolist() == pytest.approx(sizes[:5])


def test_a_busbar_of_many_breakers_is_exact():
    count, stuck = 300, 0.3
    star = Graph(count, np.array([np.zeros(count - 1, dtype=int), np.arange(1, count)]), np.full(count - 1, stuck))
    found = outage_risks(star, Supply(star, np.arange(count) == 0, np.ones(count)), np.full(count, 0.1), WORK)
    assert found.root[1] == pytest.approx(0.1 * (stuck * count + 1 - stuck))
    assert found.total[0] == pytest.approx(0.1 * (1 + stuck * (count - 1)) * count)
    assert found.total_error.max() == 0
