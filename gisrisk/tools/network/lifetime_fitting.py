"""Fit the gamma model, and a Weibull model with censoring, to spells in service."""

import warnings
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize, stats

from gisrisk.catalog.array_types import Floats, Mask
from gisrisk.decision.regression import independent, statsmodels

LEAST_DAYS = 2  # A gamma cannot take the logarithm of one day.


class Fit(NamedTuple):
    terms: pd.DataFrame
    """By term: estimate, std_error and p_value."""
    statistics: dict[str, float]
    residuals: pd.DataFrame | None = None


def _design_matrix(terms: Mapping[str, Floats], informative: Mask | slice = slice(None)) -> pd.DataFrame:
    """The intercept, and the terms that vary independently among the informative rows."""
    usable = independent({name: column[informative] for name, column in terms.items()})
    return pd.DataFrame({name: terms[name] for name in ("intercept", *usable)})


def fit_gamma(terms: Mapping[str, Floats], days: Floats) -> Fit | None:
    """A gamma GLM of ln(days) with an identity link. None if it does not converge."""
    sm = statsmodels("line-reliability")
    design = _design_matrix(terms)
    log_days = np.log(np.maximum(days, LEAST_DAYS))
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # It warns that this link can leave the gamma's domain, which is checked here.
        model = sm.GLM(log_days, design, sm.families.Gamma(sm.families.links.Identity()))
        try:
            glm = model.fit(tol=1e-12, maxiter=500, use_t=True)
        except ValueError:
            return None
        if not (glm.converged and (glm.mu > 0).all() and glm.scale > 1e-9):
            return None
        influence = glm.get_influence(observed=False)
        diagnostics = {
            "fitted": glm.mu,
            "anscombe": glm.resid_anscombe_unscaled,
            "dev_resid": glm.resid_deviance,
            "leverage": influence.hat_matrix_diag,
            "cook": np.where(influence.hat_matrix_diag < 1 - 1e-9, influence.cooks_distance[0], np.nan),
        }
    statistics = {
        "shape": 1 / glm.scale,
        "dispersion": glm.scale,
        "deviance": glm.deviance,
        "null_dev": glm.null_deviance,
        "dof": glm.df_resid,
        "aic": 2 * (design.shape[1] + 1 - glm.llf + log_days.sum()),  # Of the days, not of their logarithms.
    }
    table = pd.DataFrame({"estimate": glm.params, "std_error": glm.bse, "p_value": glm.pvalues})
    return Fit(table, statistics, pd.DataFrame({name: np.asarray(values) for name, values in diagnostics.items()}))


def fit_weibull(terms: Mapping[str, Floats], days: Floats, failed: Mask) -> Fit | None:
    """By maximum likelihood. None if it does not converge.

    The parameters are k times each coefficient, and last the shape k, since the likelihood is concave in those.
    Each is scaled so that its column has a mean size of 1.
    """
    design = _design_matrix(terms, failed)
    log_days = np.log(days)
    failures = failed.sum()
    columns = np.column_stack([-design.to_numpy(), log_days])
    scale = np.abs(columns).mean(axis=0)
    columns = columns / scale
    zeros = np.zeros(design.shape[1])

    def negative_log_likelihood(parameters: Floats) -> float:
        log_hazard = columns @ parameters  # Of the cumulative hazard.
        log_shape = np.log(max(parameters[-1], 1e-300))
        return float(np.exp(log_hazard).sum() - log_hazard[failed].sum() - failures * log_shape)

    def gradient(parameters: Floats) -> Floats:
        return (np.exp(columns @ parameters) - failed) @ columns - np.r_[zeros, failures / parameters[-1]]

    def hessian(parameters: Floats) -> Floats:
        weighted = columns.T * np.exp(columns @ parameters)
        return weighted @ columns + np.diag(np.r_[zeros, failures / parameters[-1] ** 2])

    exponential = np.r_[np.log(days.sum() / failures), zeros[1:], 1] * scale
    with np.errstate(all="ignore"):
        best = optimize.minimize(
            negative_log_likelihood,
            exponential,
            jac=gradient,
            hess=hessian,
            method="trust-exact",
            options={"gtol": 1e-9},
        )
    parameters = best.x / scale
    shape = parameters[-1]
    if not (np.abs(gradient(best.x)).max() < 1e-5 * failures and 0 < shape < 1e3):
        return None

    estimate = parameters[:-1] / shape
    jacobian = np.column_stack([np.eye(len(estimate)), -estimate]) / shape / scale  # For the delta method.
    error = np.sqrt(np.diag(jacobian @ np.linalg.inv(hessian(best.x)) @ jacobian.T))
    table = {"estimate": estimate, "std_error": error, "p_value": 2 * stats.norm.sf(np.abs(estimate / error))}
    log_likelihood = -best.fun - failures * np.log(scale[-1]) - log_days[failed].sum()
    statistics = {"shape": shape, "dof": len(days) - len(parameters), "aic": 2 * (len(parameters) - log_likelihood)}
    return Fit(pd.DataFrame(table, design.columns), statistics)
