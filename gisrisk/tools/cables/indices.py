"""Each segment's failure and health indices, by whichever model the run names."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import tr, tr_count
from gisrisk.inputs.document import Document
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.rows import ASSUMED, Rows
from gisrisk.tools.cables import cnaim, edp
from gisrisk.tools.cables.factors import resolve_factors, resolve_insulation
from gisrisk.tools.cables.model_file import model_from_document
from gisrisk.tools.cables.poisson import Poisson, term_values
from gisrisk.tools.cables.site import SITE_FIELDS, SiteSources

_ROUNDING = 1e-6  # The published shift brings the least rate in Portugal to 0, to nine digits.
_MOST_FORECAST_ROWS = 20_000_000
_RANGE_SLACK = 0.2  # Of the range that a term had in the fit.
_FIELD_OF_TERM = {"age": "age_y", "oil": "insulation", "joints": "joints", **SITE_FIELDS}


@dataclass(frozen=True)
class ModelChoice:
    """The options that choose the model."""

    model: str | Document
    """edp, cnaim, or a file from cable-fit."""
    fit: str
    forecast_y: float


@dataclass(frozen=True)
class Indices:
    fail: Floats
    health: Floats
    parts: Mapping[str, Floats]
    """What each factor adds to ``fail``."""
    health_adds_up: bool = True
    """If it does not, a circuit has the health of its worst segment."""
    poisson: tuple[Poisson, Floats] | None = None
    """The fitted model and its design matrix, from which intervals are computed."""
    pof: Floats | None = None
    """CNAIM's probability of failure, a year for each km."""
    forecast: pd.DataFrame | None = None


def segment_indices(
    cables: Rows,
    choice: ModelChoice,
    site: SiteSources,
    length_km: Floats,
    age_y: Floats,
    joints: Floats,
    year: int,
    feedback: Feedback,
) -> Indices:
    if choice.model == "cnaim":
        insulation = resolve_insulation(cables, feedback)
        if site.maps:
            feedback.warn(tr("CNAIM makes no use of the {layers}.", layers=listing(site.maps)))
        return _by_cnaim(cables, insulation, length_km, age_y, year, int(choice.forecast_y))

    factors = resolve_factors(cables, age_y, site, feedback)
    if not isinstance(choice.model, Document):
        return _by_regression(cables, edp.REGRESSION, factors, length_km, joints * edp.PER_JOINT, feedback)

    label = choice.model.label
    fitted = model_from_document(choice.model)
    if choice.fit == "poisson":
        if fitted.about.get("doubt"):
            feedback.warn(f"{label}: {fitted.about['doubt']}")
        return _by_poisson(cables, fitted.poisson, term_values(factors, joints, length_km), length_km, feedback)
    if fitted.regression is None:
        raise InputError(
            tr("{file} has no regression, for which it had too few failed cables. Give --fit poisson.", file=label)
        )
    # Its rates were fitted to failures of joints too, so the joints add nothing.
    return _by_regression(cables, fitted.regression, factors, length_km, np.zeros(cables.length), feedback)


def _by_regression(
    cables: Rows,
    coefficients: Mapping[str, float],
    factors: Mapping[str, Floats],
    length_km: Floats,
    joint_rate_y: Floats,
    feedback: Feedback,
) -> Indices:
    scores = edp.scores(factors)
    fail_km, health_km = edp.rates_km(scores, coefficients)
    is_negative = (fail_km < -_ROUNDING) & cables.accepted
    if is_negative.any():
        cables.note(is_negative, tr("outside the model's range: its rate is negative, taken as 0"))
        feedback.warn(
            tr_count(
                "The regression is negative for {count:,} row, as with many people and little traffic. "
                "Their fail_idx is too low: go by health_idx, or fit your own model with cable-fit.",
                "The regression is negative for {count:,} rows, as with many people and little traffic. "
                "Their fail_idx is too low: go by health_idx, or fit your own model with cable-fit.",
                int(is_negative.sum()),
            )
        )
    fail_km = np.maximum(fail_km, 0)

    terms = {name: coefficients[name] * scores[name] for name in ("age", "soil", "traffic")}
    terms["insulation"] = coefficients["insulation"] * (scores["insulation"] - edp.DRY_SCORE)
    increases = np.maximum(list(terms.values()), 0)
    total_increase = increases.sum(axis=0)
    # What the negative terms take away is taken from each increase alike.
    scale = np.minimum(fail_km / np.maximum(total_increase, 1e-300), 1)
    parts = {"length": (fail_km - scale * total_increase) * length_km}
    parts |= dict(zip(terms, scale * increases * length_km, strict=True))
    parts["joints"] = joint_rate_y
    return Indices(fail=fail_km * length_km + joint_rate_y, health=health_km * length_km + joint_rate_y, parts=parts)


def _by_poisson(
    cables: Rows, model: Poisson, values: dict[str, Floats], length_km: Floats, feedback: Feedback
) -> Indices:
    fields = [_FIELD_OF_TERM[term] for term in model.terms]
    lacking = [field for field in fields if (cables.origins[field] == ASSUMED).all()]
    if lacking:
        feedback.warn(
            tr(
                "The model was fitted with {fields}, which this run lacks. Give the same inputs.",
                fields=listing(lacking),
            )
        )
    for term, field, (low, high) in zip(model.terms, fields, model.span, strict=True):
        slack = _RANGE_SLACK * (high - low)
        is_outside = (values[term] < low - slack) | (values[term] > high + slack)
        cables.note(is_outside, tr("{field} is outside the fit", field=field))

    means = dict(zip(model.terms, model.usual, strict=True))

    def rate_at_means(*terms: str) -> Floats:
        """Failures a year if these terms had their mean values."""
        fixed = {term: np.full(cables.length, means[term]) for term in terms if term in means}
        return model.rate_km(values | fixed) * length_km

    fail = model.rate_km(values) * length_km
    parts = {"length": np.minimum(rate_at_means(*model.terms), fail)}
    for term in model.terms:
        parts["insulation" if term == "oil" else term] = fail - rate_at_means(term)
    return Indices(fail=fail, health=rate_at_means(*SITE_FIELDS), parts=parts, poisson=(model, model.design(values)))


def _by_cnaim(
    cables: Rows, insulation: pd.Series, length_km: Floats, age_y: Floats, year: int, forecast_y: int
) -> Indices:
    volt_kv = cables.resolve("volt_kv")
    cables.note(cables.origins["volt_kv"] == ASSUMED, tr("voltage unknown: CNAIM's tables hold from 33 kV up"))
    in_tables = volt_kv >= cnaim.LEAST_KV
    k_pct = cables.resolve("k_pct", default=np.where(in_tables, insulation.map(cnaim.K_PCT), np.nan))
    life_y = cables.resolve("life_y", default=np.where(in_tables, insulation.map(cnaim.LIFE_Y), np.nan))
    cables.reject(np.isnan(k_pct + life_y), tr("is under 33 kV, where CNAIM has no tables. Give its k_pct and life_y."))
    util_pct = cables.resolve("util_pct")
    volt_pct = cables.resolve("volt_pct")
    # An unknown percentage gives a duty factor of 1, which is an assumption too.
    cables.origins["util_pct"][np.isnan(util_pct)] = ASSUMED
    cables.origins["volt_pct"][np.isnan(volt_pct)] = ASSUMED

    beta = cnaim.ageing_rate(cnaim.duty_factor(util_pct, volt_pct, volt_kv), life_y)
    health = cnaim.health_score(
        age_y, beta, cables.resolve("cond_fact"), cap=cables.resolve("h_cap"), collar=cables.resolve("h_collar")
    )
    pof = cnaim.failure_rate(health, k_pct)
    pof_as_new = cnaim.failure_rate(np.zeros(cables.length), k_pct)

    scored = np.flatnonzero(cables.accepted)
    if (forecast_y + 1) * len(scored) > _MOST_FORECAST_ROWS:
        raise InputError(
            tr("The forecast would have over {most:,} rows. Give a smaller --forecast-y.", most=_MOST_FORECAST_ROWS)
        )
    row = np.repeat(scored, forecast_y + 1)
    ahead_y = np.tile(np.arange(forecast_y + 1), len(scored))
    future_health = cnaim.future_health(health[row], age_y[row], beta[row], ahead_y.astype(float))
    future_pof = cnaim.failure_rate(future_health, k_pct[row])
    forecast = pd.DataFrame(
        {
            "year": year + ahead_y,
            "health_idx": future_health,
            "pof": future_pof,
            "fail_idx": future_pof * length_km[row],
        },
        index=row,
    )
    parts = {"length": pof_as_new * length_km, "health": (pof - pof_as_new) * length_km}
    return Indices(fail=pof * length_km, health=health, parts=parts, health_adds_up=False, pof=pof, forecast=forecast)
