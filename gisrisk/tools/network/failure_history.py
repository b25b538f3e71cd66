"""From the user's history to a model of the time to failure, with the tables that judge it."""

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats, Mask
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import tr, tr_count
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.id_lookup import NONE, positions
from gisrisk.inputs.rows import ASSUMED, Rows
from gisrisk.tools.network.lifetime_fitting import LEAST_DAYS, Fit, fit_gamma, fit_weibull
from gisrisk.tools.network.lifetimes import CAUSE_TERMS, PUBLISHED, Lifetime, term_values
from gisrisk.tools.network.reliability_declaration import CAUSES
from gisrisk.tools.network.wiring import ids_as_text

_LEAST_FAILURES = 10
_FEW_FAILURES = 50
_LINE_FIELDS = ("volt_kv", "length_km")
_STATISTICS = ("shape", "dispersion", "deviance", "null_dev", "dof", "aic")
_RESIDUALS = ("fitted", "anscombe", "dev_resid", "leverage", "cook")


def fit_history(history: Rows, lines: Rows, wanted_fit: str, feedback: Feedback) -> tuple[Lifetime, Frames]:
    """Fit both models. The result is the one that is wanted, and the tables terms, fits and residuals."""
    _resolve_line_fields(history, lines)
    failed = _resolve_failed(history)
    days = history.resolve("days")
    cause = history.resolve("cause")
    accepted = history.accepted
    failures = int((failed & accepted).sum())
    if failures < _LEAST_FAILURES:
        raise InputError(_too_few(history, failures))
    if failures < _FEW_FAILURES:
        feedback.warn(
            tr(
                "{file} has only {count} failures, so the fit is uncertain: see std_error in terms.",
                file=history.label,
                count=failures,
            )
        )

    # A line that has not failed has no cause, so only the gamma model can tell causes apart.
    in_gamma = failed & accepted & (pd.notna(cause) | pd.isna(cause[failed]).all())
    in_weibull = accepted & (days > 0)
    history.note(in_gamma & (days < LEAST_DAYS), tr("counted as {days} days in the gamma fit", days=LEAST_DAYS))
    history.note(accepted & ~failed, tr("not failed yet: in the Weibull fit only"))
    history.note(accepted & failed & ~in_gamma, tr("no cause: in the Weibull fit only"))
    history.note(accepted & ~in_weibull, tr("no time in service: not in the Weibull fit"))
    terms = term_values(history.values["volt_kv"], history.values["length_km"], cause)
    fits = _fit_both(terms, days, failed, in_gamma, in_weibull)

    chosen = _choose_model(wanted_fit, int((accepted & ~failed).sum()), history.label, feedback)
    if chosen not in fits:
        raise InputError(
            tr(
                "{file}: the {model} model cannot be fitted to these records, which are too few or too alike. "
                "Try --fit {other}, or leave out --history.",
                file=history.label,
                model=chosen,
                other="weibull" if chosen == "gamma" else "gamma",
            )
        )
    fit = fits[chosen]
    dropped = [name for name in _LINE_FIELDS if name not in fit.terms.index]
    if dropped:
        feedback.warn(
            tr(
                "{file} cannot tell the effect of {fields}, so the fit gives it none.",
                file=history.label,
                fields=listing(dropped),
            )
        )
    used = {"gamma": in_gamma, "weibull": in_weibull}
    model = Lifetime(
        name=chosen,
        coefficients=fit.terms["estimate"].to_dict(),
        shape=fit.statistics["shape"],
        ranges={name: (terms[name][used[chosen]].min(), terms[name][used[chosen]].max()) for name in _LINE_FIELDS},
        causes=tuple(name for name in CAUSES if name in cause[in_gamma]) if chosen == "gamma" else (),
    )
    return model, _fit_tables(fits, used, failed, chosen)


def _fit_both(terms: dict[str, Floats], days: Floats, failed: Mask, in_gamma: Mask, in_weibull: Mask) -> dict[str, Fit]:
    """By name. A model is missing if it has too few failures or does not converge."""
    fits = {}
    if in_gamma.sum() >= _LEAST_FAILURES:
        fits["gamma"] = fit_gamma({name: column[in_gamma] for name, column in terms.items()}, days[in_gamma])
    if (failed & in_weibull).sum() >= _LEAST_FAILURES:
        without_causes = {name: column[in_weibull] for name, column in terms.items() if name not in CAUSE_TERMS}
        fits["weibull"] = fit_weibull(without_causes, days[in_weibull], failed[in_weibull])
    return {name: fit for name, fit in fits.items() if fit}


def _too_few(history: Rows, count: int) -> str:
    sentences = [
        tr_count(
            "{file} has {count:,} usable failure, and a fit needs {least}.",
            "{file} has {count:,} usable failures, and a fit needs {least}.",
            count,
            file=history.label,
            least=_LEAST_FAILURES,
        )
    ]
    if history.rejected:
        sentences.append(tr("The first of the others {reason}", reason=next(iter(history.rejected.values()))))
    return " ".join([*sentences, tr("Without --history the published model is used.")])


def _resolve_line_fields(history: Rows, lines: Rows) -> None:
    """A record without its own voltage or length takes that of its line, unless that is only a default."""
    line = positions(history.resolve("line"), ids_as_text(lines).tolist())
    for name in _LINE_FIELDS:
        known = np.where(lines.origins[name] == ASSUMED, np.nan, lines.values[name])
        values = history.resolve(name, context=np.where(line == NONE, np.nan, known[line]))
        history.reject(
            np.isnan(values),
            tr("has no {field}, and names no line that has one. Give it one, or its line's id.", field=name),
        )


def _resolve_failed(history: Rows) -> Mask:
    """Which records end in a failure."""
    censored = history.resolve("censored")
    failed = history.resolve("failed", computed=1 - censored)
    history.reject(failed == censored, tr("has failed and censored that contradict each other. Correct one."))
    return failed == 1


def _choose_model(wanted_fit: str, working: int, label: str, feedback: Feedback) -> str:
    """``working`` is the number of records of lines that had not failed."""
    chosen = wanted_fit
    if wanted_fit == "auto":
        chosen = "weibull" if working else "gamma"
    feedback.remark(tr("The curves are of the {model} model, fitted to {file}.", model=chosen, file=label))
    if working and chosen == "gamma":
        feedback.warn(
            tr_count(
                "The gamma fit leaves out {count:,} record of lines that had not failed, so its times are too "
                "short. --fit weibull uses them.",
                "The gamma fit leaves out {count:,} records of lines that had not failed, so its times are too "
                "short. --fit weibull uses them.",
                working,
            )
        )
    return chosen


def _fit_tables(fits: dict[str, Fit], used: dict[str, Mask], failed: Mask, chosen: str) -> Frames:
    terms = pd.concat({name: fit.terms for name, fit in fits.items()}, names=["model", "term"]).reset_index()
    terms["published"] = terms["term"].map(dict(PUBLISHED.coefficients)).where(terms["model"] == "gamma")
    statistics = [
        {
            "model": name,
            "used": name == chosen,
            "records": used[name].sum(),
            "failures": (used[name] & failed).sum(),
            **dict.fromkeys(_STATISTICS, np.nan),
            **fit.statistics,
        }
        for name, fit in fits.items()
    ]
    residuals = pd.DataFrame(columns=_RESIDUALS, index=np.zeros(0, dtype=np.int64), dtype=float)
    if "gamma" in fits and fits["gamma"].residuals is not None:
        residuals = fits["gamma"].residuals.set_axis(np.flatnonzero(used["gamma"]))
    return {"terms": terms, "fits": pd.DataFrame(statistics), "residuals": residuals}
