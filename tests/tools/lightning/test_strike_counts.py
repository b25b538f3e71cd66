"""Counts of strikes and failures, beside SciPy's distributions."""

import numpy as np
import pytest
from scipy import stats

from gisrisk.tools.lightning import strike_counts

TAILS = [0.025, 0.975]


@pytest.mark.parametrize("count", [0, 1, 2, 3, 4, 7, 8, 33])
def test_the_distribution_of_strikes_is_the_convolution_of_each_strokes(count):
    chances = np.random.default_rng(count).uniform(size=count)
    expected = np.ones(1)
    for chance in chances:
        expected = np.convolve(expected, [1 - chance, chance])
    assert strike_counts.strike_distribution(chances) == pytest.approx(expected, abs=1e-14)


@pytest.mark.parametrize("chance", [0.001, 0.02, 0.3, 0.9, 0.99, 1])
def test_for_equal_chances_the_interval_of_strikes_is_the_binomials(chance):
    strokes = np.array([1, 2, 3, 10, 1000])
    found = strike_counts.strike_interval(strokes * float(chance), strokes * float(chance) ** 2)
    assert found.tolist() == [stats.binom.ppf(tail, strokes, chance).tolist() for tail in TAILS]


def test_the_limits_on_failures_leave_a_fortieth_of_the_poisson_distribution_on_each_side():
    failures = np.array([1.0, 2, 26])
    low, high = strike_counts.failure_interval(failures)
    assert stats.poisson.sf(failures - 1, low) == pytest.approx([0.025] * 3)
    assert stats.poisson.cdf(failures, high) == pytest.approx([0.025] * 3)


def test_any_share_of_a_strike_gives_a_vulnerability_and_none_leaves_the_logs_own_rate():
    found = strike_counts.rates(np.array([0.5, 0]), np.array([1.0, 6]), np.array([0.1, 0]), 4)
    assert found["vuln"] == pytest.approx([2, np.nan], nan_ok=True)
    assert found["risk"] == pytest.approx([0.2, 1.5])
