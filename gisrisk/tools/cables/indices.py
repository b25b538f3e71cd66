"""Each segment's indices, by whichever model the run names."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import tr, tr_count
from gisrisk.inputs.rows import ASSUMED
from gisrisk.inputs.task import Task
from gisrisk.tools.cables import cnaim, edp
from gisrisk.tools.cables.factors import resolve_factors
from gisrisk.tools.cables.model_file import model_from
from gisrisk.tools.cables.poisson import Poisson, term_values
from gisrisk.tools.cables.site import FIELDS

_ROUNDING = 1e-6  # The published shift brings the least rate in Portugal to 0, to nine digits.
_MOST_FORECAST_ROWS = 20_000_000


@dataclass
class Indices:
    fail: Floats
    health: Floats
    parts: Mapping[str, Floats]
    """What each factor adds to ``fail``."""
    own: dict[str, Floats] = field(default_factory=dict)
    """Further columns, which are not summed over a circuit."""
    poisson: tuple[Poisson, Floats] | None = None
    """The model and its design, for intervals."""
    forecast: pd.DataFrame | None = None


def indices(task: Task, length_km: Floats, age_y: Floats, joints: Floats, year: int) -> Indices:
    is_cnaim = task.options["model"] == "cnaim"
    factors = resolve_factors(task, age_y, with_site=not is_cnaim)
    if is_cnaim:
        return _by_cnaim(task, length_km, age_y, year)
    if "model" not in task.documents:
        return _by_regression(task, edp.REGRESSION, factors, length_km, joints * edp.PER_JOINT)
    label, content = task.documents["model"]
    model = model_from(label, content)
    if task.options["fit"] == "poisson":
        if doubt := model.about.get("doubt"):
            task.feedback.warn(f"{label}: {doubt}")
        return _by_poisson(task, model.poisson, term_values(factors, joints, length_km), length_km)
    if model.regression is None:
        raise InputError(
            tr("{file} has no regression, for which it had too few failed cables. Give --fit poisson.", file=label)
        )
    # Its rates were fitted to failures of joints too.
    return _by_regression(task, model.regression, factors, length_km, 0 * joints)


def _by_regression(
    task: Task, regression: Mapping[str, float], factors: dict[str, Floats], length_km: Floats, at_joints: Floats
) -> Indices:
    rows, scored = task.layers["cables"], edp.scores(factors)
    fail_km, health_km = edp.rates_km(scored, regression)
    if (floored := (fail_km < -_ROUNDING) & rows.accepted).any():
        rows.note(floored, tr("outside the model's range: its rate is negative, taken as 0"))
        task.feedback.warn(
            tr_count(
                "The regression is negative for {count:,} row, as with many people and little traffic. "
                "Their fail_idx is too low: go by health_idx, or fit your own model with cable-fit.",
                "The regression is negative for {count:,} rows, as with many people and little traffic. "
                "Their fail_idx is too low: go by health_idx, or fit your own model with cable-fit.",
                int(floored.sum()),
            )
        )
    fail_km = np.maximum(fail_km, 0)
    parts = {name: regression[name] * scored[name] for name in ("age", "soil", "traffic")}
    parts["insulation"] = regression["insulation"] * (scored["insulation"] - edp.DRY_SCORE)
    # What the other terms take away is taken from each part alike.
    raised = np.maximum(list(parts.values()), 0)
    scale = np.minimum(fail_km / np.maximum(raised.sum(axis=0), 1e-300), 1)
    parts = {"length": fail_km - scale * raised.sum(axis=0), **dict(zip(parts, scale * raised, strict=True))}
    parts = {name: part * length_km for name, part in parts.items()} | {"joints": at_joints}
    return Indices(fail_km * length_km + at_joints, health_km * length_km + at_joints, parts)


def _by_poisson(task: Task, model: Poisson, values: dict[str, Floats], length_km: Floats) -> Indices:
    rows, fail = task.layers["cables"], model.rate_km(values) * length_km
    usual = dict(zip(model.terms, model.usual, strict=True))
    fields = {name: {"age": "age_y", "oil": "insulation", **FIELDS}.get(name, name) for name in model.terms}
    if lacking := [name for name in fields.values() if (rows.origins[name] == ASSUMED).all()]:
        task.feedback.warn(
            tr(
                "The model was fitted with {fields}, which this run lacks. Give the same inputs.",
                fields=listing(lacking),
            )
        )

    def with_usual(*names: str) -> Floats:
        held = {name: np.full(rows.length, usual[name]) for name in names if name in usual}
        return model.rate_km(values | held) * length_km

    for name, (low, high) in zip(model.terms, model.span, strict=True):
        slack = 0.2 * (high - low)
        rows.note(
            (values[name] < low - slack) | (values[name] > high + slack),
            tr("{field} is outside the fit", field=fields[name]),
        )
    parts = {name.replace("oil", "insulation"): fail - with_usual(name) for name in model.terms}
    parts = {"length": np.minimum(with_usual(*model.terms), fail), **parts}
    return Indices(fail, with_usual(*FIELDS), parts, poisson=(model, model.design(values)))


def _by_cnaim(task: Task, length_km: Floats, age_y: Floats, year: int) -> Indices:
    rows = task.layers["cables"]
    if unused := [name for name in FIELDS if name in task.layers or name in task.rasters]:
        task.feedback.warn(tr("CNAIM makes no use of the {layers}.", layers=listing(unused)))
    kind, volt_kv = pd.Series(rows.values["insulation"]), rows.resolve("volt_kv")
    rows.note(rows.origins["volt_kv"] == ASSUMED, tr("voltage unknown: CNAIM's tables hold from 33 kV up"))
    k_pct, life_y = (
        rows.resolve(name, default=np.where(volt_kv >= cnaim.LEAST_KV, kind.map(table), np.nan))
        for name, table in (("k_pct", cnaim.K_PCT), ("life_y", cnaim.LIFE_Y))
    )
    rows.reject(np.isnan(k_pct + life_y), tr("is under 33 kV, where CNAIM has no tables. Give its k_pct and life_y."))
    shares = [rows.resolve(name) for name in ("util_pct", "volt_pct")]
    for name, share in zip(("util_pct", "volt_pct"), shares, strict=True):
        rows.origins[name][np.isnan(share)] = ASSUMED
    beta = cnaim.ageing(cnaim.duty(shares[0], shares[1], volt_kv), life_y)
    score = cnaim.health(age_y, beta, *(rows.resolve(name) for name in ("cond_fact", "h_cap", "h_collar")))
    pof, as_new = cnaim.failure_rate(score, k_pct), cnaim.failure_rate(0 * score, k_pct)

    ahead, kept = np.arange(int(task.options["forecast_y"]) + 1), np.flatnonzero(rows.accepted)
    if len(ahead) * len(kept) > _MOST_FORECAST_ROWS:
        raise InputError(
            tr("The forecast would have over {most:,} rows. Give a smaller --forecast-y.", most=_MOST_FORECAST_ROWS)
        )
    row, ahead = np.repeat(kept, len(ahead)), np.tile(ahead, len(kept))
    later = cnaim.future_health(score[row], age_y[row], beta[row], ahead.astype(float))
    forecast = pd.DataFrame({"year": year + ahead, "health_idx": later, "pof": cnaim.failure_rate(later, k_pct[row])})
    forecast = forecast.assign(fail_idx=forecast["pof"] * length_km[row]).set_axis(row)
    parts = {"length": as_new * length_km, "health": (pof - as_new) * length_km}
    return Indices(pof * length_km, score, parts, {"pof": pof}, forecast=forecast)
