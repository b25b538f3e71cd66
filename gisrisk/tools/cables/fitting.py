"""Estimate the Poisson model and the regression."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from gisrisk.catalog.array_types import Floats
from gisrisk.decision.regression import independent, statsmodels
from gisrisk.tools.cables import edp
from gisrisk.tools.cables.poisson import Poisson

FAILURES_A_TERM = 10  # The usual rule (Peduzzi et al. 1996).
LEAST_FAILED = 20  # Cables, for the regression.
_ADRIFT = 20  # A standard error of the log rate, over a term's whole span, that only an estimate with no limit has.


def fit_poisson(values: Mapping[str, Floats], failures: Floats, km_years: Floats) -> Poisson:
    """With as many terms as the failures bear. If counts scatter more than Poisson's, the intervals widen."""
    api, usable = statsmodels("cable-fit"), independent(values)
    while True:
        terms = usable[: int(failures.sum()) // FAILURES_A_TERM]
        design = np.column_stack([np.ones(len(failures)), *(values[name] for name in terms)])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Of an estimate with no limit, which is dealt with here.
            found = api.GLM(failures, design, api.families.Poisson(), exposure=km_years).fit()
        adrift = np.nan_to_num(found.bse[1:] * np.ptp(design[:, 1:], axis=0), nan=np.inf)
        if not terms or (found.converged and adrift.max() < _ADRIFT):
            break
        usable.remove(terms[adrift.argmax()])
    scatter = max(((failures - found.mu) ** 2).sum() / found.mu.sum(), 1)
    span = np.column_stack([design.min(axis=0), design.max(axis=0)])[1:]
    return Poisson(terms, found.params, scatter * found.cov_params(), km_years @ design[:, 1:] / km_years.sum(), span)


def fit_regression(scored: Mapping[str, Floats], rate_km: Floats) -> tuple[dict[str, float], list[str], Any] | None:
    """Least squares on the cables that failed, as in the source: the coefficients, the terms used, and the result.

    Its shifts are found as the source found its own: each brings the least value among those cables to 0. That of
    the failure index is never negative.
    """
    failed = {name: score[rate_km > 0] for name, score in scored.items()}
    if len(failed["age"]) < LEAST_FAILED:
        return None
    terms = independent(failed)
    design = np.column_stack([np.ones(len(failed["age"])), *(failed[name] for name in terms)])
    found = statsmodels("cable-fit").OLS(rate_km[rate_km > 0], design).fit()
    regression = dict.fromkeys(edp.REGRESSION, 0.0) | dict(
        zip(("intercept", *terms), found.params.tolist(), strict=True)
    )
    regression["fail_shift"] = float(max(-found.fittedvalues.min(), 0))
    regression["health_shift"] = float(-np.min(sum(regression[name] * failed[name] for name in ("age", "insulation"))))
    return regression, terms, found
