import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.stats import lognorm

import gisrisk
from gisrisk.decision.curves import Curve
from gisrisk.decision.expectation import lognormal_loss
from tests.scenes import TABLE, one, refusal, write

UTILITIES = [
    (Curve("linear", worst=10), lambda c: 1 - min(c, 10) / 10),
    (Curve("power", worst=10, exponent=1.2), lambda c: 1 - (min(c, 10) / 10) ** 1.2),
    (Curve("decay", half=8), lambda c: 0.5 ** (c / 8)),
    (Curve("exponential", worst=10, a=0.3), lambda c: 1 - math.expm1(0.3 * min(c, 10)) / math.expm1(3)),
    (Curve("exponential", worst=10, a=-0.3), lambda c: 1 - math.expm1(-0.3 * min(c, 10)) / math.expm1(-3)),
    (Curve("logistic", worst=10, a=4), lambda c: 1 - math.exp(0.4 - 4 / min(c, 10)) if c else 1),
]


@pytest.mark.parametrize(("curve", "utility"), UTILITIES)
def test_each_curve_is_its_formula(curve, utility):
    amounts = [0.0, 0.5, 7.0, 10.0, 25.0]
    assert 1 - curve.loss(np.array(amounts)) == pytest.approx([utility(c) for c in amounts], abs=1e-14)


@given(st.sampled_from(UTILITIES), st.floats(0.5, 30), st.floats(0.05, 2))
def test_the_lognormal_expectation_is_the_integral(pair, mean, spread):
    curve, utility = pair
    hours = lognorm(math.sqrt(math.log1p(spread**2)), scale=mean / math.hypot(1, spread))
    expected = quad(lambda q: 1 - utility(hours.ppf(q)), 0, 1, points=[hours.cdf(10)], epsabs=1e-7)[0]
    assert lognormal_loss(curve, np.array(mean), np.array(mean * spread)) == pytest.approx(expected, abs=2e-6)


def test_weights_and_curves_come_from_the_settings(folder):
    text = '[weights]\nhuman = 0\nmoney = 1\noutage = 0\ntraffic = 0\n[curves.money]\nshape = "linear"\nworst = 300000'
    assert one(p_event=0.01, options={"settings": write("s.toml", text)})["loss"] == pytest.approx(0.01 * 75 / 300)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[weights]\nhuman = 0.5", "add up to 1.1614, not 1"),
        ("[weights]\nhumans = 0.5", 'Did you mean "human"'),
        ("[weights]\nhuman = -0.1\nmoney = 0.8809", "expected a number from 0 to 1"),
        ("[weights]\nhuman = nan", "expected a number from 0 to 1"),
        ('[curves.money]\nshape = "linear"', "takes worst"),
        ("[curves.money]\nhalf = 0", "above 0"),
        ("[classes]\nlimits = [4, 3, 2, 1]", "four rising losses"),
        ("[wieghts]", 'Did you mean "weights"'),
        ("version = 2", "Upgrade gisrisk"),
        ("[set]\ncover_m = 0,8", "not valid TOML"),
    ],
)
def test_wrong_settings_are_refused_by_name(folder, text, words):
    message = refusal(gisrisk.vault_risk, TABLE, settings=write("s.toml", text))
    assert message.startswith("s.toml")
    assert words in message
