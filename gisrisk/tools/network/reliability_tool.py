"""The tool line-reliability."""

import re

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr, tr_count
from gisrisk.decision.preferences import Preferences
from gisrisk.decision.ranking import rank_and_class
from gisrisk.geometry.line_measures import lengths_m
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.rows import Rows
from gisrisk.tools.network.failure_history import fit_history
from gisrisk.tools.network.lifetimes import MONTH_DAYS, PUBLISHED, Lifetime, term_values

_ANY_CAUSE = "any"
_MOST_MONTHS = 2400
_SENSIBLE_MU = (np.log(2), 30.0)  # The least is a typical time of two days.


def line_reliability(
    lines: Rows, history: Rows | None, months: str, fit: str, preferences: Preferences, feedback: Feedback
) -> Frames:
    """Rank the lines by their chance of failing within a year, and give each its curves of reliability and hazard."""
    curve_months = _parse_months(months)
    volt_kv = lines.resolve("volt_kv")
    drawn_km = np.zeros(lines.length) if lines.shapes is None else lengths_m(lines.shapes) / 1000
    length_km = lines.resolve("length_km", computed=np.where(drawn_km > 0, drawn_km, np.nan))
    if history:
        model, fit_tables = fit_history(history, lines, fit, feedback)
    elif fit == "weibull":
        raise InputError(tr("--fit weibull needs --history: the published model is a gamma."))
    else:
        model, fit_tables = PUBLISHED, {}
    _warn_of_extrapolation(lines, model, feedback)

    cases = _lines_with_causes(lines, model)
    line = cases["line"].to_numpy()
    cases["mu"] = model.mu(term_values(volt_kv[line], length_km[line], cases["cause"].to_numpy()))
    absurd = line[~cases["mu"].between(*_SENSIBLE_MU)]
    lines.reject(
        np.isin(np.arange(lines.length), absurd),
        tr(
            "is so far from the lines that were fitted that the model gives no sensible time. Check its length_km and "
            "volt_kv, or fit your own with --history."
        ),
    )
    cases = cases[lines.accepted[line]]
    if cases.empty:
        return {}
    worst = cases.loc[cases.groupby("line")["mu"].idxmin()].set_index("line")
    if model.causes:
        lines.resolve("cause", default=worst["cause"].reindex(range(lines.length)).to_numpy(dtype=object))
    ranking = _ranking(model, worst["mu"].to_numpy(), preferences).set_axis(worst.index)
    return fit_tables | {"lines": ranking, "curves": _curves(model, cases, curve_months)}


def _ranking(model: Lifetime, mu: Floats, preferences: Preferences) -> pd.DataFrame:
    rate_y = -model.log_reliability(mu, np.array(12.0 * MONTH_DAYS))
    return pd.DataFrame(
        {
            "p_year": -np.expm1(-rate_y),
            "rate_y": rate_y,
            **rank_and_class(rate_y, rate_y, preferences),
            "typical_d": np.exp(mu),
            "median_d": model.median_days(mu),
        }
    )


def _curves(model: Lifetime, cases: pd.DataFrame, months: Floats) -> pd.DataFrame:
    curves = cases.merge(pd.DataFrame({"months": months}), how="cross").set_index("line")
    mu = curves["mu"].to_numpy()
    days = MONTH_DAYS * curves["months"].to_numpy()
    with np.errstate(all="ignore"):
        return curves.assign(reliab=np.exp(model.log_reliability(mu, days)), hazard=model.hazard(mu, days))


def _parse_months(text: str) -> Floats:
    """
    >>> _parse_months("12, 0.5;6").tolist()
    [0.5, 6.0, 12.0]
    """
    words = re.split(r"[\s,;]+", text.strip(" ,;"))
    months = np.array([float(word) if re.fullmatch(r"[0-9]*\.?[0-9]+", word) else 0 for word in words])
    if not ((months > 0) & (months <= _MOST_MONTHS)).all():
        raise InputError(
            tr(
                '--months is "{text}"; expected numbers above 0 and up to {most}, such as 1,6,12.',
                text=text,
                most=_MOST_MONTHS,
            )
        )
    return np.unique(months)


def _lines_with_causes(lines: Rows, model: Lifetime) -> pd.DataFrame:
    """A row for each ``line`` and its ``cause``. A line that states none has a row for every cause of the model."""
    stated = pd.DataFrame({"line": np.arange(lines.length), "cause": lines.stated("cause")})
    if not model.causes:
        return stated.assign(cause=_ANY_CAUSE)
    is_unseen = lines.is_stated("cause") & ~stated["cause"].isin(model.causes).to_numpy()
    lines.note(is_unseen, tr("its cause is not in the history"))
    without_cause = stated.loc[stated["cause"].isna(), ["line"]]
    with_every_cause = without_cause.merge(pd.DataFrame({"cause": model.causes}), how="cross")
    return pd.concat([stated.dropna(), with_every_cause]).sort_values("line", kind="stable", ignore_index=True)


def _warn_of_extrapolation(lines: Rows, model: Lifetime, feedback: Feedback) -> None:
    for name, (low, high) in model.ranges.items():
        is_outside = (lines.values[name] < low * (1 - 1e-9)) | (lines.values[name] > high * (1 + 1e-9))
        placeholders = {"field": name, "low": low, "high": high}
        lines.note(is_outside, tr("{field} is outside the fitted range, {low:g} to {high:g}", **placeholders))
        if is_outside.any():
            feedback.warn(
                tr_count(
                    "{file}: {field} is outside the range that was fitted, {low:g} to {high:g}, in {count:,} row. "
                    "Their results are extrapolated: fit such lines with --history.",
                    "{file}: {field} is outside the range that was fitted, {low:g} to {high:g}, in {count:,} rows. "
                    "Their results are extrapolated: fit such lines with --history.",
                    int(is_outside.sum()),
                    file=lines.label,
                    **placeholders,
                )
            )
