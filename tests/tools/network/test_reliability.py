"""The fits' expected values are from R 4.2: glm, and survreg of the package survival."""

import numpy as np
import pandas as pd
import pytest
from shapely import LineString

import gisrisk
from tests.scenes import REFERENCE, ROOT, drawn, refusal, told

LINE = pd.DataFrame({"id": ["L"], "volt_kv": 230, "length_km": 100})


@pytest.fixture
def chesf():
    return pd.read_csv(ROOT / "sample_layers/network/chesf_failures.csv")


def test_all_45_published_reliabilities_match():
    published = pd.read_csv(REFERENCE / "chesf_reliability_published.csv")
    lines = published.drop_duplicates("line").drop(columns=["months", "reliability"])
    curves = gisrisk.line_reliability(lines, months=published["months"].unique())["curves"]
    assert curves["reliab"].tolist() == pytest.approx(published["reliability"].tolist(), abs=1e-4)


@pytest.mark.parametrize("fit", ["gamma", "weibull"])
def test_the_hazard_is_the_slope_of_minus_log_reliability_in_days(chesf, fit):
    months = "5.999,6,6.001,12"
    found = gisrisk.line_reliability(LINE.assign(cause="lightning"), history=chesf, fit=fit, months=months)
    reliab, line = found["curves"]["reliab"], found["lines"].iloc[0]
    assert found["curves"]["hazard"][1] == pytest.approx(np.log(reliab[0] / reliab[2]) / 0.06, rel=1e-6)
    assert [line["p_year"], np.exp(-line["rate_y"])] == pytest.approx([1 - reliab[3], reliab[3]])
    halfway = gisrisk.line_reliability(found["lines"], history=chesf, fit=fit, months=str(line["median_d"] / 30))
    assert halfway["curves"]["reliab"][0] == pytest.approx(0.5)


def test_without_a_cause_there_is_a_curve_for_each_and_the_worst_ranks():
    found = gisrisk.line_reliability(LINE, months=12)
    assert found["curves"]["cause"].nunique() == 5
    assert found["lines"]["typical_d"][0] == pytest.approx(np.exp(5.475641 + 2.44283 - 0.836 - 0.993833))
    assert found["inputs"][["cause", "cause_from"]].to_numpy().tolist() == [["environment", "assumed"]]


def test_the_gamma_fit_and_its_diagnostics_are_rs(chesf):
    found = gisrisk.line_reliability(LINE, history=chesf)
    terms, fit = found["terms"].query("model == 'gamma'"), found["fits"].iloc[0]
    assert terms["estimate"].tolist() == pytest.approx([5.460353, 0.010704, -0.008416, -0.992756, -0.878597], abs=1e-6)
    assert terms["std_error"].tolist() == pytest.approx([0.37451574, 0.001521331, 0.001903473, 0.44063565, 0.35260481])
    assert [int(fit["used"]), fit["dispersion"], fit["deviance"]] == pytest.approx([1, 0.08723487, 38.9529405])
    residuals = found["residuals"].iloc[[0, 12]]
    assert residuals["leverage"].tolist() == pytest.approx([0.006965372322, 0.038363507130])
    assert residuals["cook"].tolist() == pytest.approx([0.012403084038, 0.001187714036], rel=1e-5)
    assert residuals["anscombe"][0] == pytest.approx(3 * ((np.log(2) / residuals["fitted"][0]) ** (1 / 3) - 1))


def test_lines_that_have_not_failed_bring_in_the_weibull_fit(chesf):
    history = chesf.assign(censored=chesf["days"] > 1000, days=chesf["days"].clip(upper=1000))
    found = gisrisk.line_reliability(LINE, history=history, months=12)
    terms, fit = found["terms"].query("model == 'weibull'"), found["fits"].iloc[1]
    assert terms["estimate"].tolist() == pytest.approx([5.640377671570, 0.008813798485, -0.007469525393])
    assert terms["std_error"].tolist() == pytest.approx([0.187844867954, 0.001664359314, 0.001827852538])
    assert [int(fit["used"]), fit["shape"], fit["aic"]] == pytest.approx([1, 0.7483493963, 3545.050303])
    scale = np.exp(5.640377671570 + 230 * 0.008813798485 - 0.7469525393)
    assert found["curves"]["reliab"].tolist() == pytest.approx([np.exp(-((360 / scale) ** 0.7483493963))])
    assert "too short" in told(gisrisk.line_reliability(LINE, history=history, fit="gamma"))


def test_a_history_takes_what_it_lacks_from_its_lines(chesf):
    lines = chesf.drop_duplicates("line")[["line", "volt_kv", "length_km"]]
    bare = pd.concat([chesf[["line", "days", "cause"]], pd.DataFrame({"line": ["?"], "days": [9]})])
    found, whole = (gisrisk.line_reliability(lines, history=history) for history in (bare, chesf))
    pd.testing.assert_frame_equal(found["terms"], whole["terms"])
    assert "names no line" in found["residuals"]["problem"].iloc[-1]


def test_a_history_of_one_voltage_and_no_causes_still_fits(chesf):
    found = gisrisk.line_reliability(LINE, history=chesf.query("volt_kv == 69").drop(columns="cause"), months=1)
    assert found["terms"]["term"].tolist() == ["intercept", "length_km"] * 2
    assert "volt_kv is outside the range that was fitted, 69 to 69" in told(found)
    assert found["curves"]["cause"].tolist() == ["any"]


def test_a_line_outside_the_fitted_range_is_flagged_and_one_far_outside_is_not_scored():
    shapes = (LineString([(0, 0), (0, km * 1000)]) for km in (100, 400, 900))
    found = gisrisk.line_reliability(drawn(*shapes, volt_kv=69))["lines"]
    assert found["note"].notna().tolist() == [False, True, True]
    assert found["problem"].notna().tolist() == [False, False, True]


def test_what_cannot_be_done_is_refused_in_words(chesf):
    assert "a fit needs 10" in refusal(gisrisk.line_reliability, LINE, history=chesf[:9])
    assert "too few or too alike" in refusal(gisrisk.line_reliability, LINE, history=chesf[:30].assign(days=50))
    assert "such as 1,6,12" in refusal(gisrisk.line_reliability, LINE, months="1,six")
    assert "needs --history" in refusal(gisrisk.line_reliability, LINE, fit="weibull")
