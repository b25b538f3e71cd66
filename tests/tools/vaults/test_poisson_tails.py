"""The tails that the crowd model sums a term at a time, against SciPy's."""

import numpy as np
import pytest
from scipy import stats

from gisrisk.tools.vaults.crowd import poisson_at_least


@pytest.mark.parametrize(("first", "count"), [(1, 8), (9, 8), (1, 1200)])
def test_a_run_of_tails_holds_for_no_crowd_and_for_one_whose_first_terms_underflow(first, count):
    mean = np.array([0, 1e-9, 0.3, 12, 900])
    k = np.arange(first, first + count)[:, None]
    np.testing.assert_allclose(poisson_at_least(mean, k), stats.poisson.sf(k - 1, mean), rtol=0, atol=1e-11)
