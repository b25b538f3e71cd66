"""The tool cable-fit."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import tr, tr_count
from gisrisk.decision.regression import independent
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.rows import ASSUMED
from gisrisk.inputs.task import Task
from gisrisk.tools.cables import edp, fitting, model_skill
from gisrisk.tools.cables.circuits import chain
from gisrisk.tools.cables.factors import as_of, resolve_age, resolve_factors, resolve_length, today
from gisrisk.tools.cables.failure_log import failures_of, period_of
from gisrisk.tools.cables.model_file import Fitted, content_of
from gisrisk.tools.cables.poisson import Z_95, Poisson, term_values
from gisrisk.tools.cables.site import FIELDS

_MOST_LOST = 0.05  # Of the log's rows.


def cable_fit(task: Task) -> Frames:
    rows, period = task.layers["cables"], period_of(task)
    when, length_km = as_of(task, period.end - 1e-6), resolve_length(task)
    age_y, installed = resolve_age(rows, when, max(when, today())), rows.values["installed"]
    # A bare year stands for its middle. A cable of unknown age is taken to have been there throughout.
    laid = np.where(rows.is_stated("age_y"), when - age_y, np.where(installed % 1 == 0, installed + 0.5, installed))
    since = np.fmax(laid, period.start)
    years = period.end - since
    midway_y = np.where(np.isnan(laid), age_y, (since + period.end) / 2 - laid)
    factors, joints = resolve_factors(task, midway_y, with_site=True), chain(task, "none")[0]
    failures, matched = failures_of(task, period, np.where(installed % 1 == 0, np.floor(laid), laid))
    rows.note(years <= 0, tr("laid after the log ends: not in the fit"))
    used, log = rows.accepted & (years > 0), task.layers.get("failures")
    if not rows.accepted.any() or (log and not log.accepted.any()):
        return {}
    if not (total := int(failures[used].sum())):
        raise InputError(
            tr("No failure is left to count, which is too few to fit. Check --start, --end and --leave-out.")
        )
    if log and (lost := len(log.rejected) + (log.unsound or log).length) > _MOST_LOST * log.length:
        task.feedback.warn(
            tr_count(
                "{count:,} failure could not be used, so the fitted rates are too low.",
                "{count:,} failures could not be used, so the fitted rates are too low.",
                lost,
            )
        )

    task.feedback.progress(0.5, tr("Fitting"))
    factors = {name: column[used] for name, column in factors.items()}
    failures, joints, length_km, km_years = (part[used] for part in (failures, joints, length_km, length_km * years))
    values, scored = term_values(factors, joints, length_km), edp.scores(factors)
    poisson, refit = (
        fitting.fit_poisson(values, failures, km_years),
        fitting.fit_regression(scored, failures / km_years),
    )
    published = np.maximum(edp.rates_km(scored, edp.REGRESSION)[0], 0) + edp.PER_JOINT * joints / length_km
    skill = model_skill.skill(values, scored, published, failures, km_years)
    about = {"cables": len(failures), "failures": total, "km_years": float(km_years.sum()), **period._asdict()}
    about |= _verdict(task, poisson, independent(values), total, skill)
    if refit:
        about["regression_r2"] = float(refit[2].rsquared) if refit[2].centered_tss > 0 else 0.0
    else:
        task.feedback.remark(
            tr("The regression needs {least} cables that failed, so it was not fitted.", least=fitting.LEAST_FAILED)
        )
    if 0 < (guessed := (rows.origins["age_y"] == ASSUMED).mean()) < 1:
        task.feedback.warn(
            tr("The age is assumed for {share:.0%} of the cables, which weakens its term.", share=guessed)
        )

    columns = {"failures": failures, "length_km": length_km, "joints": joints, "age_y": factors["age"]}
    table = pd.DataFrame(columns | {field: factors[name] for name, field in FIELDS.items()})
    return {
        "model": content_of(Fitted(poisson, refit[0] if refit else None, about)),
        "terms": _terms(poisson, refit),
        "skill": skill,
        "correlations": model_skill.correlations(table, rows.stated("district")[used]),
        "failures": matched,
    }


def _verdict(task: Task, model: Poisson, usable: list[str], failures: int, skill: pd.DataFrame) -> dict[str, Any]:
    """Tell how far to trust the fit. What is returned goes into the model, so that each run of it tells too."""
    task.feedback.remark(
        tr_count(
            "Fitted {count:,} failure on {terms}.",
            "Fitted {count:,} failures on {terms}.",
            failures,
            terms=listing(["length", *model.terms]),
        )
    )
    found: dict[str, Any] = {}
    if failures < fitting.FAILURES_A_TERM:
        found["doubt"] = tr(
            "There are too few failures to fit: {count}, and each factor needs {least}. The model is length alone.",
            count=failures,
            least=fitting.FAILURES_A_TERM,
        )
    elif left := [name for name in usable if name not in model.terms]:
        task.feedback.warn(
            tr(
                "There are too few failures to fit {terms}: each factor needs {least}, and some at both its low "
                "and its high values.",
                terms=listing(left),
                least=fitting.FAILURES_A_TERM,
            )
        )
    for row in skill[skill["model"] == "poisson"].itertuples() if model.terms else ():
        found["skill"] = row.skill
        task.feedback.remark(
            tr(
                "On cables that it had not seen, its skill over length alone is {skill:.1%}, and its worst fifth "
                "of the network had {share:.0%} of the failures.",
                skill=row.skill,
                share=row.top_fifth,
            )
        )
        if row.skill <= 0:
            found["doubt"] = tr("The fit predicts no better than length alone, so do not rank by it.")
    if "doubt" in found:
        task.feedback.warn(found["doubt"])
    return found


def _terms(poisson: Poisson, refit: tuple[dict[str, float], list[str], Any] | None) -> pd.DataFrame:
    def table(model: str, terms: list[str], *numbers: Any) -> pd.DataFrame:
        columns = dict(zip(("estimate", "low", "high", "p_value"), numbers, strict=True))
        return pd.DataFrame({"model": model, "term": ["intercept", *terms], **columns})

    value, error = poisson.estimates, np.sqrt(np.diag(poisson.covariance))
    tables = [
        table(
            "poisson", poisson.terms, value, value - Z_95 * error, value + Z_95 * error, 2 * ndtr(-abs(value / error))
        )
    ]
    if refit:
        _, terms, found = refit
        tables.append(table("regression", terms, found.params, *found.conf_int().T, found.pvalues))
    both = pd.concat(tables, ignore_index=True)
    return both.assign(published=both["term"].map(edp.REGRESSION).where(both["model"] == "regression"))
