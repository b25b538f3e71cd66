"""Curves, expectations and ranks at the edges that ordinary examples seldom reach."""

import math

import numpy as np
import pytest
from scipy import stats

from gisrisk.decision.curves import Curve, curve_from
from gisrisk.decision.expectation import binomial_loss, exponential_loss, lognormal_loss
from gisrisk.decision.preferences import Preferences
from gisrisk.decision.ranking import rank_and_class, rank_table, ranks_of, reasons
from tests.scenes import refusal


@pytest.mark.parametrize(
    ("curve", "worst"),
    [(Curve("power", 10, exponent=2), 10), (Curve("exponential", 10, a=0.3), 10), (Curve("decay", half=8), 24)],
)
def test_the_opposite_curve_is_the_same_one_turned_half_round(curve, worst):
    amounts = np.linspace(0, worst, 7)
    expected = 1 - curve.loss(worst - amounts) / curve.loss(np.array(worst))
    assert curve.opposite().loss(amounts) == pytest.approx(expected)


@pytest.mark.parametrize("kink", [0.01, 0.5, 3, 24, 26, 1e6])
def test_a_linear_loss_of_an_exponential_amount_has_its_closed_form(kink):
    found = exponential_loss(Curve("linear", worst=kink), lambda amount: amount, np.array(kink))
    assert found == pytest.approx(-math.expm1(-kink) / kink, rel=1e-9)


@pytest.mark.parametrize(("trials", "chance"), [(0, 0.5), (7, 0), (7, 1), (40, 0.5), (2000, 0.3), (10**5, 1e-3)])
def test_a_decaying_loss_of_a_binomial_count_has_its_closed_form(trials, chance):
    found = binomial_loss(Curve("decay", half=500), np.array(float(trials)), np.array(float(chance)))
    assert found == pytest.approx(1 - (1 - chance + chance * 0.5 ** (1 / 500)) ** trials, rel=1e-9)


@pytest.mark.parametrize("chance", [1e-9, 0.05, 0.9])
def test_every_count_beyond_the_worst_is_a_whole_loss(chance):
    counts = np.arange(41)
    expected = stats.binom.pmf(counts, 40, chance) @ np.minimum(counts / 3, 1) ** 2
    found = binomial_loss(Curve("power", 3, exponent=2), np.array(40.0), np.array(chance))
    assert found == pytest.approx(expected, rel=1e-9, abs=0)


def test_limits_classify_the_amount_alone_and_shares_also_what_breaks_its_ties():
    amount = np.array([0.0, 0.0])
    tie_breaker = np.array([9.0, 0.0])
    assert rank_and_class(amount, tie_breaker, Preferences({}, {}))["class"].tolist() == [5, 1]
    assert rank_and_class(amount, tie_breaker, Preferences({}, {}, limits=(1, 2, 3, 4)))["class"].tolist() == [1, 1]


def test_ranks_within_rows_are_scipys_however_small_or_large_the_losses():
    losses = np.random.default_rng(0).choice([0, 1e-12, 1, 2, 1e12], (30, 8))
    rounding = np.random.default_rng(1).uniform(1, 1 + 1e-10, losses.shape)
    assert ranks_of(losses * rounding).tolist() == stats.rankdata(-losses, "min", axis=1).tolist()


@pytest.mark.parametrize(
    ("stated", "expected"),
    [
        ({"shape": "power", "worst": 0.8, "exponent": 0.5}, 0.5),
        ({"shape": "exponential", "worst": 0.8, "a": -0.1}, math.expm1(-0.02) / math.expm1(-0.08)),
    ],
)
def test_a_stated_curve_with_small_parameters_keeps_its_bend(stated, expected):
    assert curve_from(stated, "s.toml").loss(np.array(0.2)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("stated", "words"),
    [
        ({"shape": "cubic"}, "cubic"),
        ({"shape": "power", "half": 2}, "takes worst and exponent, but has half"),
        ({"shape": "decay", "half": "8"}, "expected a number above 0"),
        ({"shape": "decay", "half": math.inf}, "expected a number above 0"),
    ],
)
def test_a_wrong_curve_is_refused_with_what_is_wrong(stated, words):
    assert words in refusal(curve_from, stated, "s.toml")


def test_a_lognormal_amount_with_no_spread_or_no_size_is_certain():
    found = lognormal_loss(Curve("linear", worst=10), np.array([4.0, 10, 0]), np.array([0.0, 0, 2]))
    assert found.tolist() == [0.4, 1, 0]


def test_a_huge_loss_does_not_make_the_small_ones_tie():
    assert rank_table({"all": np.array([1, 2e-12, 1e-12])}, Preferences({}, {}))["rank"].tolist() == [1, 2, 3]


def test_the_classes_of_many_assets_have_exactly_their_shares():
    classes = rank_table({"all": np.arange(1.0, 1001)}, Preferences({}, {}))["class"]
    assert np.bincount(classes).tolist() == [0, 200, 300, 300, 150, 50]


def test_the_reasons_for_a_small_loss_are_its_two_largest_parts_of_a_percent_or_more():
    parts = np.array([[20, 99, 999], [30, 1, 1], [50, 0, 0]]) * 1e-9
    found = reasons(dict(zip(["money", "outage", "traffic"], parts, strict=True)))
    assert found.tolist() == ["traffic 50%, outage 30%", "money 99%, outage 1%", "money 100%"]
