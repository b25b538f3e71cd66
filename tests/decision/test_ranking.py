import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gisrisk.decision.preferences import Preferences
from gisrisk.decision.ranking import rank_and_class, rank_table

DEFAULT = Preferences({}, {})


def test_the_gaps_of_garcez_table_3_7():
    risks = [0.992216311068, 0.992219126785, 0.992359699264, 0.992974006835, 0.994258780647, 0.994787466625]
    risks += [0.994814265944, 0.994843754913, 0.994844869871, 0.99493242314]
    table = rank_table({"all": 1 - np.array(risks)}, DEFAULT)
    gaps = [2.815717e-6, 140.572479e-6, 614.307571e-6, 1284.773812e-6, 528.685978e-6, 26.79932e-6, 29.488969e-6]
    assert table["gap"][:9].tolist() == pytest.approx([*gaps, 1.114958e-6, 87.553269e-6], abs=2e-12)
    ratios = [0.02, 0.229, 0.478, 2.43, 19.728, 0.909, 26.449, 0.013]
    assert table["gap_ratio"][:8].tolist() == pytest.approx(ratios, abs=5e-4)
    assert table["gap_share"][3] == pytest.approx(0.473, abs=5e-4)
    assert table["risk"].tolist() == pytest.approx([-risk for risk in risks])
    assert table["gap"].isna().tolist() == [False] * 9 + [True]


def test_classes_are_shares_of_the_assets_or_limits_on_loss():
    loss = {"all": np.arange(1.0, 101)}
    assert rank_table(loss, DEFAULT)["class"].tolist() == [1] * 20 + [2] * 30 + [3] * 30 + [4] * 15 + [5] * 5
    by_limits = rank_table(loss, Preferences({}, {}, limits=(2, 3, 4, 100)))["class"]
    assert by_limits.tolist() == [1, 2, 3] + [4] * 96 + [5]


@given(st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), min_size=1, max_size=30))
def test_a_rank_is_one_more_than_the_count_of_worse_assets_whatever_the_rounding(parts):
    a, b = np.array(parts).T
    table = rank_table({"a": a * 0.1, "b": b * 0.1}, DEFAULT)
    assert table["rank"].tolist() == [1 + ((a + b) > total).sum() for total in a + b]
    np.testing.assert_allclose(table["g_a"] + table["g_b"], table["gap"], atol=1e-12)
    assert (table["driver"][a > b] == "a").all()
    assert table["score"].tolist() == pytest.approx(100 * (a + b) / max((a + b).max(), 1))


def test_ranks_with_a_tie_breaker_stay_right_where_their_square_passes_32_bits():
    """On Windows, NumPy 1 has 32-bit integers unless it is told otherwise."""
    amount = np.arange(60_000, 0, -1.0)
    ranks = rank_and_class(amount, np.zeros(60_000), Preferences({}, {}))["rank"]
    assert ranks.tolist() == list(range(1, 60_001))
