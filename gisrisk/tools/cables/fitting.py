"""Estimate the Poisson model and the regression."""

import warnings
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from gisrisk.catalog.array_types import Floats
from gisrisk.decision.regression import independent, statsmodels
from gisrisk.tools.cables import edp
from gisrisk.tools.cables.poisson import Poisson

FAILURES_PER_TERM = 10  # The usual rule (Peduzzi et al. 1996).
LEAST_FAILED = 20  # Cables, for the regression.
_DIVERGED_ERROR = 20  # A standard error of the log rate, over a term's whole range, that only a diverging estimate has.


class Regression(NamedTuple):
    coefficients: dict[str, float]
    """With the keys of ``edp.REGRESSION``. A term that could not be fitted has 0."""
    terms: list[str]
    ols: Any
    """The result from statsmodels."""

    @property
    def r_squared(self) -> float:
        return float(self.ols.rsquared) if self.ols.centered_tss > 0 else 0.0


def fit_poisson(values: Mapping[str, Floats], failures: Floats, km_years: Floats) -> Poisson:
    """Fit as many terms as the failures allow. If the counts are overdispersed, the intervals widen."""
    sm = statsmodels("cable-fit")
    usable = independent(values)
    while True:
        terms = usable[: int(failures.sum()) // FAILURES_PER_TERM]
        design = np.column_stack([np.ones(len(failures)), *(values[name] for name in terms)])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # It warns of a diverging estimate, whose term is dropped below.
            glm = sm.GLM(failures, design, sm.families.Poisson(), exposure=km_years).fit()
        errors = np.nan_to_num(glm.bse[1:] * np.ptp(design[:, 1:], axis=0), nan=np.inf)
        if not terms or (glm.converged and errors.max() < _DIVERGED_ERROR):
            break
        usable.remove(terms[errors.argmax()])
    dispersion = max(((failures - glm.mu) ** 2).sum() / glm.mu.sum(), 1)
    return Poisson(
        terms,
        estimates=glm.params,
        covariance=dispersion * glm.cov_params(),
        usual=km_years @ design[:, 1:] / km_years.sum(),
        span=np.column_stack([design.min(axis=0), design.max(axis=0)])[1:],
    )


def fit_regression(scores: Mapping[str, Floats], rate_km: Floats) -> Regression | None:
    """Least squares on the cables that failed, as in the source. None if too few did.

    The shifts are found as the source found its own: each brings the least value among those cables to 0. That of
    the failure index is never negative.
    """
    failed = rate_km > 0
    if failed.sum() < LEAST_FAILED:
        return None
    scores = {name: score[failed] for name, score in scores.items()}
    terms = independent(scores)
    design = np.column_stack([np.ones(failed.sum()), *(scores[name] for name in terms)])
    ols = statsmodels("cable-fit").OLS(rate_km[failed], design).fit()
    coefficients = dict.fromkeys(edp.REGRESSION, 0.0)
    coefficients.update(zip(("intercept", *terms), ols.params.tolist(), strict=True))
    health = sum(coefficients[name] * scores[name] for name in ("age", "insulation"))
    coefficients["fail_shift"] = float(max(-ols.fittedvalues.min(), 0))
    coefficients["health_shift"] = float(-np.min(health))
    return Regression(coefficients, terms, ols)
