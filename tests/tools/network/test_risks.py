import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from gisrisk.tools.network import fault_search
from gisrisk.tools.network.accidents import find_accidents
from gisrisk.tools.network.graphs import Graph, colouring
from gisrisk.tools.network.risks import equipment_risks
from tests.tools.network import brute

SEEDS, WORK = st.integers(0, 10**6), 1e6


def random_network(seed, most=7):
    """With cycles, parallel breakers, breakers within one sector, islands, and chances of 0 and 1."""
    random = np.random.default_rng(seed)
    count, breakers = random.integers(1, 7), random.integers(0, most + 1)

    def some(size, scale):
        return scale * np.choose(random.choice(3, size, p=[0.8, 0.1, 0.1]), [random.random(size), 0, 1])

    return Graph(count, random.integers(count, size=(2, breakers)), some(breakers, 1)), some(count, 1), some(count, 1e3)


def expected(graph, p_fault, cost, threshold=0, stuck=None):
    return brute.sums(graph.count, graph.ends.T, graph.p_stuck if stuck is None else stuck, p_fault, cost, threshold)


@settings(max_examples=150)
@given(SEEDS)
def test_the_risks_are_those_of_trying_every_state(seed):
    graph, p_fault, cost = random_network(seed)
    found = equipment_risks(graph, p_fault, cost, WORK)
    assert np.array(found[:3]) == pytest.approx(expected(graph, p_fault, cost)[0], rel=1e-9, abs=1e-7)
    assert np.max(found[3:5]) < 1e-7


@given(SEEDS)
def test_a_breakers_importance_is_the_risk_that_a_perfect_one_removes(seed):
    graph, p_fault, cost = random_network(seed, most=6)
    totals = [
        expected(graph, p_fault, cost, 0, graph.p_stuck * mask)[0][0].sum() for mask in 1 - np.eye(len(graph.p_stuck))
    ]
    now = expected(graph, p_fault, cost)[0][0].sum()
    assert equipment_risks(graph, p_fault, cost, WORK).removed == pytest.approx(
        now - np.array(totals), rel=1e-7, abs=1e-7
    )


@settings(max_examples=100)
@given(SEEDS, st.sampled_from([0, 0.7, 31.3]), st.sampled_from([1, 5, 1000]))
def test_the_threshold_and_the_list_keep_the_largest_accidents(seed, threshold, listed):
    graph, p_fault, cost = random_network(seed)
    sums, sizes = expected(graph, p_fault, cost, threshold)
    found = find_accidents(graph, p_fault, cost, equipment_risks(graph, p_fault, cost, WORK), threshold, listed, WORK)
    assert np.array(found.risks[:3]) == pytest.approx(sums, rel=1e-9, abs=1e-7)
    assert found.largest["risk"].tolist() == pytest.approx(sorted(sizes.values(), reverse=True)[:listed])
    for row in found.largest.itertuples():
        assert row.p * row.cost == pytest.approx(sizes[row.root, frozenset(row.stuck), frozenset(row.lost)])
    assert found.missed == 0


@settings(max_examples=100)
@given(SEEDS, st.sampled_from([0, 30, 150]), st.sampled_from([0, 0.7]))
@example(3, 0, 0)
def test_the_truth_lies_within_the_bound_when_the_search_is_cut_short(seed, work, threshold):
    graph, p_fault, cost = random_network(seed, most=8)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(fault_search, "_WORK_PER_ARC", 0)
        found = find_accidents(graph, p_fault, cost, equipment_risks(graph, p_fault, cost, work), threshold, 3, work)
    truth, sizes = expected(graph, p_fault, cost, threshold)
    low, error = np.array(found.risks[:3]), np.array(found.risks[3:5])[[0, 1, 0]]
    assert (low <= truth + 1e-7).all()
    assert (truth <= low + error + 1e-7).all()
    listed = {(row.root, frozenset(row.stuck), frozenset(row.lost)) for row in found.largest.itertuples()}
    unlisted = max((risk for key, risk in sizes.items() if key not in listed), default=0)
    assert unlisted <= max(found.missed, found.largest["risk"].min() if len(listed) == 3 else 0) * (1 + 1e-9)


def test_a_busbar_of_thirty_breakers_has_its_closed_form():
    graph = Graph(31, np.array([[0] * 30, range(1, 31)]), np.full(30, 0.2))
    p_fault, cost = np.r_[0.01, [0.1] * 30], np.r_[500, [100.0] * 30]
    found = equipment_risks(graph, p_fault, cost, WORK)
    assert found.root[:2] == pytest.approx([0.01 * (500 + 30 * 20), 0.1 * (100 + 0.2 * (500 + 29 * 20))], rel=1e-12)
    assert found.total_error.max() == 0
    largest = find_accidents(graph, p_fault, cost, found, 0, 100, WORK)
    assert (largest.largest["risk"][30], largest.missed) == (pytest.approx(0.1 * 0.2 * 0.8**29 * 600), 0)


def test_a_feeder_of_any_depth_is_exact():
    count = 20_000
    graph = Graph(count, np.array([range(count - 1), range(1, count)]), np.full(count - 1, 0.999))
    found = equipment_risks(graph, np.full(count, 0.5), np.ones(count), WORK)
    assert found.root[0] == pytest.approx(0.5 * (1 - 0.999**count) / 0.001, rel=1e-9)


def test_a_mesh_agrees_with_a_simulation_and_has_a_tight_bound():
    random, node = np.random.default_rng(1), np.arange(64).reshape(8, 8)
    ends = np.hstack([[node[:-1].ravel(), node[1:].ravel()], [node[:, :-1].ravel(), node[:, 1:].ravel()]])
    p_fault, cost, runs = random.random(64), random.random(64), 20_000
    found = equipment_risks(Graph(64, ends, np.full(112, 0.1)), p_fault, cost, WORK)
    run, breaker = np.nonzero(random.random((runs, 112)) < 0.1)
    links = coo_array((np.ones(len(run)), tuple(ends[:, breaker] + 64 * run)), (64 * runs,) * 2)
    cluster = connected_components(links, directed=False)[1]
    sums = [np.bincount(cluster, np.tile(values, runs))[cluster].reshape(runs, 64) for values in (p_fault, cost)]
    assert found.root.sum() == pytest.approx(sums[1].mean(axis=0) @ p_fault, rel=0.003)
    assert found.total.sum() == pytest.approx((sums[0] * sums[1]).mean(axis=0).sum(), rel=0.01)
    assert 0 < found.root_error.sum() < 0.002 * found.root.sum()


@given(SEEDS)
def test_two_breakers_share_a_mesh_unless_one_sector_parts_them(seed):
    random = np.random.default_rng(seed)
    ends = np.unique(np.sort(random.integers(16, size=(2, 21)), axis=0), axis=1)
    ends = ends[:, ends[0] != ends[1]]
    together = True
    for gone in range(16):
        kept = (ends != gone).all(axis=0)
        side = connected_components(coo_array((np.ones(kept.sum()), tuple(ends[:, kept])), (16, 16)), directed=False)[1]
        side = side[np.where(ends[0] == gone, ends[1], ends[0])]
        together &= side[:, None] == side
    block = Graph(16, ends, np.zeros(ends.shape[1])).blocks()
    assert ((block[:, None] == block) == together).all()


def test_neighbours_get_different_colours():
    ends = np.array([[0] * 40 + [*range(1, 40)], [*range(1, 41), *range(2, 41)]])
    colour = colouring(41, ends, 7)
    assert (colour[ends[0]] != colour[ends[1]]).all()
