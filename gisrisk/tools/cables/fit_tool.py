"""The tool cable-fit."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from gisrisk.catalog.array_types import Floats
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import tr, tr_count
from gisrisk.catalog.years import option_year
from gisrisk.decision.regression import independent
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.log_period import PeriodOptions, today
from gisrisk.inputs.rows import ASSUMED, Rows
from gisrisk.tools.cables import edp, fitting, model_skill
from gisrisk.tools.cables.circuits import Chaining, chain_segments, unreadable
from gisrisk.tools.cables.factors import resolve_age, resolve_factors, resolve_length
from gisrisk.tools.cables.failure_log import count_failures, log_period, stated_failures
from gisrisk.tools.cables.model_file import FittedModel, document_content
from gisrisk.tools.cables.poisson import Z_95, Poisson, term_values
from gisrisk.tools.cables.site import SITE_FIELDS, SiteSources

_MOST_UNUSABLE = 0.05  # Of the log's rows.


def cable_fit(
    cables: Rows,
    failures: Rows | None,
    joints: Rows | None,
    site: SiteSources,
    period_options: PeriodOptions,
    as_of: str | None,
    reach_m: float,
    snap_m: float,
    leave_out: str,
    feedback: Feedback,
) -> Frames:
    """Count each cable's failures and its time in service, and fit the Poisson model and the regression to them."""
    period = log_period(failures, period_options, feedback)
    year = option_year(as_of, end=True) if as_of else period.end - 1e-6
    length_km = resolve_length(cables, feedback)
    age_y = resolve_age(cables, year, latest_year=max(year, today()))

    # A bare year stands for its middle. A cable of unknown age is taken to have been there throughout.
    installed = cables.values["installed"]
    is_bare_year = installed % 1 == 0
    laid = np.where(is_bare_year, installed + 0.5, installed)
    laid = np.where(cables.is_stated("age_y"), year - age_y, laid)
    observed_from = np.fmax(laid, period.start)
    observed_y = period.end - observed_from
    mean_age_y = np.where(np.isnan(laid), age_y, (observed_from + period.end) / 2 - laid)

    factors = resolve_factors(cables, mean_age_y, site, feedback)
    joint_counts, _ = chain_segments(cables, Chaining("none", joints, stations=None, snap_m=snap_m), feedback)
    if failures is None:
        counts = stated_failures(cables)
        matched_log = None
    else:
        earliest_laid = np.where(is_bare_year, np.floor(laid), laid)
        counts, matched_log = count_failures(cables, failures, period, earliest_laid, reach_m, leave_out, feedback)
    cables.note(observed_y <= 0, tr("laid after the log ends: not in the fit"))
    if not cables.accepted.any() or (failures and not failures.accepted.any()):
        return {}
    used = cables.accepted & (observed_y > 0)
    if not counts[used].sum():
        raise InputError(
            tr("No failure is left to count, which is too few to fit. Check --start, --end and --leave-out.")
        )
    if failures:
        _warn_of_unusable_failures(failures, feedback)

    feedback.progress(0.5, tr("Fitting"))
    factors = {name: column[used] for name, column in factors.items()}
    counts = counts[used]
    joint_counts = joint_counts[used]
    length_km = length_km[used]
    km_years = length_km * observed_y[used]
    values = term_values(factors, joint_counts, length_km)
    scores = edp.scores(factors)
    poisson = fitting.fit_poisson(values, counts, km_years)
    regression = fitting.fit_regression(scores, counts / km_years)
    published_km = np.maximum(edp.rates_km(scores, edp.REGRESSION)[0], 0) + edp.PER_JOINT * joint_counts / length_km
    skill = model_skill.cross_validate(values, scores, published_km, counts, km_years)

    total = int(counts.sum())
    about = {"cables": len(counts), "failures": total, "km_years": float(km_years.sum()), **period._asdict()}
    about |= _judge_fit(poisson, independent(values), total, skill, feedback)
    if regression:
        about["regression_r2"] = regression.r_squared
    else:
        feedback.remark(
            tr("The regression needs {least} cables that failed, so it was not fitted.", least=fitting.LEAST_FAILED)
        )
    assumed_share = (cables.origins["age_y"] == ASSUMED).mean()
    if 0 < assumed_share < 1:
        feedback.warn(
            tr("The age is assumed for {share:.0%} of the cables, which weakens its term.", share=assumed_share)
        )

    columns = {"failures": counts, "length_km": length_km, "joints": joint_counts, "age_y": factors["age"]}
    columns |= {field: factors[name] for name, field in SITE_FIELDS.items()}
    return {
        "model": document_content(FittedModel(poisson, regression.coefficients if regression else None, about)),
        "terms": _coefficient_table(poisson, regression),
        "skill": skill,
        "correlations": model_skill.correlations(pd.DataFrame(columns), cables.stated("district")[used]),
        "failures": matched_log,
    }


def _warn_of_unusable_failures(log: Rows, feedback: Feedback) -> None:
    unusable = len(log.rejected) + unreadable(log).length
    if unusable > _MOST_UNUSABLE * log.length:
        feedback.warn(
            tr_count(
                "{count:,} failure could not be used, so the fitted rates are too low.",
                "{count:,} failures could not be used, so the fitted rates are too low.",
                unusable,
            )
        )


def _judge_fit(
    model: Poisson, usable_terms: list[str], failures: int, skill: pd.DataFrame, feedback: Feedback
) -> dict[str, Any]:
    """Tell how far to trust the fit. The skill and any doubt are returned for the model file, whose runs repeat it."""
    feedback.remark(
        tr_count(
            "Fitted {count:,} failure on {terms}.",
            "Fitted {count:,} failures on {terms}.",
            failures,
            terms=listing(["length", *model.terms]),
        )
    )
    about: dict[str, Any] = {}
    dropped_terms = [name for name in usable_terms if name not in model.terms]
    if failures < fitting.FAILURES_PER_TERM:
        about["doubt"] = tr(
            "There are too few failures to fit: {count}, and each factor needs {least}. The model is length alone.",
            count=failures,
            least=fitting.FAILURES_PER_TERM,
        )
    elif dropped_terms:
        feedback.warn(
            tr(
                "There are too few failures to fit {terms}: each factor needs {least}, and some at both its low "
                "and its high values.",
                terms=listing(dropped_terms),
                least=fitting.FAILURES_PER_TERM,
            )
        )
    by_model = skill.set_index("model")
    if model.terms and "poisson" in by_model.index:
        about["skill"] = float(by_model.loc["poisson", "skill"])
        feedback.remark(
            tr(
                "On cables that it had not seen, its skill over length alone is {skill:.1%}, and its worst fifth "
                "of the network had {share:.0%} of the failures.",
                skill=about["skill"],
                share=by_model.loc["poisson", "top_fifth"],
            )
        )
        if about["skill"] <= 0:
            about["doubt"] = tr("The fit predicts no better than length alone, so do not rank by it.")
    if "doubt" in about:
        feedback.warn(about["doubt"])
    return about


def _coefficient_table(poisson: Poisson, regression: fitting.Regression | None) -> pd.DataFrame:
    def rows(model: str, terms: list[str], **columns: Floats) -> pd.DataFrame:
        return pd.DataFrame({"model": model, "term": ["intercept", *terms], **columns})

    estimate = poisson.estimates
    error = np.sqrt(np.diag(poisson.covariance))
    p_value = 2 * ndtr(-abs(estimate / error))
    margin = Z_95 * error
    tables = [
        rows(
            "poisson", poisson.terms, estimate=estimate, low=estimate - margin, high=estimate + margin, p_value=p_value
        )
    ]
    if regression:
        ols = regression.ols
        low, high = ols.conf_int().T
        tables.append(
            rows("regression", regression.terms, estimate=ols.params, low=low, high=high, p_value=ols.pvalues)
        )
    table = pd.concat(tables, ignore_index=True)
    return table.assign(published=table["term"].map(edp.REGRESSION).where(table["model"] == "regression"))
