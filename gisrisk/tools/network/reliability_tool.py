"""The tool line-reliability."""

import re

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr, tr_count
from gisrisk.decision.ranking import rank_and_class
from gisrisk.geometry.line_measures import lengths_m
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.task import Task
from gisrisk.tools.network.failure_history import fitted
from gisrisk.tools.network.lifetimes import MONTH_DAYS, PUBLISHED, Lifetime, terms_of

_ANY = "any"
_MOST_MONTHS = 2400
_LEAST_CENTRE = np.log(2)  # A typical time of two days.
_MOST_CENTRE = 30.0


def line_reliability(task: Task) -> Frames:
    rows, months = task.layers["lines"], _months(task.options["months"])
    volt_kv = rows.resolve("volt_kv")
    drawn_km = np.zeros(rows.length) if rows.shapes is None else lengths_m(rows.shapes) / 1000
    length_km = rows.resolve("length_km", computed=np.where(drawn_km > 0, drawn_km, np.nan))
    if "history" not in task.layers and task.options["fit"] == "weibull":
        raise InputError(tr("--fit weibull needs --history: the published model is a gamma."))
    model, frames = fitted(task) if "history" in task.layers else (PUBLISHED, {})
    _check_range(task, model)

    cases = _cases(task, model)
    at, cause = cases["at"].to_numpy(), cases["cause"].to_numpy()
    cases["centre"] = model.centre(terms_of(volt_kv[at], length_km[at], cause))
    absurd = at[~cases["centre"].between(_LEAST_CENTRE, _MOST_CENTRE)]
    rows.reject(
        np.isin(np.arange(rows.length), absurd),
        tr(
            "is so far from the lines that were fitted that the model gives no sensible time. Check its length_km and "
            "volt_kv, or fit your own with --history."
        ),
    )
    if not len(cases := cases[rows.accepted[at]]):
        return {}
    worst = cases.loc[cases.groupby("at")["centre"].idxmin()].set_index("at")
    if model.causes:
        rows.resolve("cause", default=worst["cause"].reindex(range(rows.length)).to_numpy(dtype=object))
    centre = worst["centre"].to_numpy()
    rate_y = -model.log_reliability(centre, np.array(12.0 * MONTH_DAYS))
    lines = {"p_year": -np.expm1(-rate_y), "rate_y": rate_y, **rank_and_class(rate_y, rate_y, task.preferences)}
    lines |= {"typical_d": np.exp(centre), "median_d": model.median_days(centre)}

    curves = cases.merge(pd.DataFrame({"months": months}), how="cross").set_index("at")
    centre, days = curves["centre"].to_numpy(), MONTH_DAYS * curves["months"].to_numpy()
    with np.errstate(all="ignore"):
        curves = curves.assign(reliab=np.exp(model.log_reliability(centre, days)), hazard=model.hazard(centre, days))
    return frames | {"lines": pd.DataFrame(lines, worst.index), "curves": curves}


def _months(text: str) -> Floats:
    """
    >>> _months("12, 0.5;6").tolist()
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


def _cases(task: Task, model: Lifetime) -> pd.DataFrame:
    """Each line with its cause, or with every cause."""
    rows = task.layers["lines"]
    stated = pd.DataFrame({"at": np.arange(rows.length), "cause": rows.stated("cause")})
    if not model.causes:
        return stated.assign(cause=_ANY)
    unseen = rows.is_stated("cause") & ~stated["cause"].isin(model.causes).to_numpy()
    rows.note(unseen, tr("its cause is not in the history"))
    each = stated.loc[stated["cause"].isna(), ["at"]].merge(pd.DataFrame({"cause": model.causes}), how="cross")
    return pd.concat([stated.dropna(), each]).sort_values("at", kind="stable", ignore_index=True)


def _check_range(task: Task, model: Lifetime) -> None:
    rows = task.layers["lines"]
    for name, (low, high) in model.spans.items():
        outside = (rows.values[name] < low * (1 - 1e-9)) | (rows.values[name] > high * (1 + 1e-9))
        span = {"field": name, "low": low, "high": high}
        rows.note(outside, tr("{field} is outside the fitted range, {low:g} to {high:g}", **span))
        if outside.any():
            task.feedback.warn(
                tr_count(
                    "{file}: {field} is outside the range that was fitted, {low:g} to {high:g}, in {count:,} row. "
                    "Their results are extrapolated: fit such lines with --history.",
                    "{file}: {field} is outside the range that was fitted, {low:g} to {high:g}, in {count:,} rows. "
                    "Their results are extrapolated: fit such lines with --history.",
                    int(outside.sum()),
                    file=rows.label,
                    **span,
                )
            )
