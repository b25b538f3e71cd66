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
    figures: dict[str, float]
    residuals: pd.DataFrame | None = None


def _design(terms: Mapping[str, Floats], telling: Mask | slice = slice(None)) -> pd.DataFrame:
    """Without the terms that do not vary among the telling rows."""
    usable = independent({name: column[telling] for name, column in terms.items()})
    return pd.DataFrame({name: terms[name] for name in ("intercept", *usable)})


def fit_gamma(terms: Mapping[str, Floats], days: Floats) -> Fit | None:
    """With an identity link, on ln(days). None if it does not converge."""
    api, design, log_days = statsmodels("line-reliability"), _design(terms), np.log(np.maximum(days, LEAST_DAYS))
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # That this link can leave the gamma's domain, which is checked here.
        model = api.GLM(log_days, design, api.families.Gamma(api.families.links.Identity()))
        try:
            found = model.fit(tol=1e-12, maxiter=500, use_t=True)
        except ValueError:
            return None
        if not (found.converged and (found.mu > 0).all() and found.scale > 1e-9):
            return None
        influence = found.get_influence(observed=False)
        diagnostics = {
            "fitted": found.mu,
            "anscombe": found.resid_anscombe_unscaled,
            "dev_resid": found.resid_deviance,
            "leverage": influence.hat_matrix_diag,
            "cook": np.where(influence.hat_matrix_diag < 1 - 1e-9, influence.cooks_distance[0], np.nan),
        }
    figures = {"shape": 1 / found.scale, "dispersion": found.scale, "deviance": found.deviance}
    figures |= {"null_dev": found.null_deviance, "dof": found.df_resid}
    figures["aic"] = 2 * (design.shape[1] + 1 - found.llf + log_days.sum())
    table = pd.DataFrame({"estimate": found.params, "std_error": found.bse, "p_value": found.pvalues})
    return Fit(table, figures, pd.DataFrame({name: np.asarray(values) for name, values in diagnostics.items()}))


def fit_weibull(terms: Mapping[str, Floats], days: Floats, failed: Mask) -> Fit | None:
    """By maximum likelihood, which is concave in the shape k and in k times the coefficients."""
    design, log_days = _design(terms, failed), np.log(days)
    rows = np.column_stack([-design.to_numpy(), log_days])
    size = np.abs(rows).mean(axis=0)
    rows, failures = rows / size, failed.sum()

    def cost(at: Floats) -> float:
        return float(np.exp(rows @ at).sum() - (rows @ at)[failed].sum() - failures * np.log(max(at[-1], 1e-300)))

    def slope(at: Floats) -> Floats:
        return (np.exp(rows @ at) - failed) @ rows - np.r_[0 * at[1:], failures / at[-1]]

    def curvature(at: Floats) -> Floats:
        return (rows.T * np.exp(rows @ at)) @ rows + np.diag(np.r_[0 * at[1:], failures / at[-1] ** 2])

    start = np.r_[np.log(days.sum() / failures), np.zeros(design.shape[1] - 1), 1] * size
    with np.errstate(all="ignore"):
        best = optimize.minimize(cost, start, jac=slope, hess=curvature, method="trust-exact", options={"gtol": 1e-9})
    at, shape = best.x / size, best.x[-1] / size[-1]
    if not (np.abs(slope(best.x)).max() < 1e-5 * failures and 0 < shape < 1e3):
        return None
    estimate = at[:-1] / shape
    change = np.column_stack([np.eye(len(estimate)), -estimate]) / shape / size
    error = np.sqrt(np.diag(change @ np.linalg.inv(curvature(best.x)) @ change.T))
    table = {"estimate": estimate, "std_error": error, "p_value": 2 * stats.norm.sf(np.abs(estimate / error))}
    log_likelihood = -best.fun - failures * np.log(size[-1]) - log_days[failed].sum()
    figures = {"shape": shape, "dof": len(days) - len(at), "aic": 2 * (len(at) - log_likelihood)}
    return Fit(pd.DataFrame(table, design.columns), figures)
