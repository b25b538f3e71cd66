"""From the user's history to a model of the time to failure, with the tables that judge it."""

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Mask
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import tr, tr_count
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.id_lookup import NONE, positions
from gisrisk.inputs.rows import ASSUMED, Rows
from gisrisk.inputs.task import Task
from gisrisk.tools.network.lifetime_fitting import LEAST_DAYS, Fit, fit_gamma, fit_weibull
from gisrisk.tools.network.lifetimes import CAUSE_TERMS, PUBLISHED, Lifetime, terms_of
from gisrisk.tools.network.reliability_declaration import CAUSES
from gisrisk.tools.network.wiring import names_of

_LEAST_FAILURES, _FEW_FAILURES = 10, 50
_SIZES = ("volt_kv", "length_km")
_FIGURES = ("shape", "dispersion", "deviance", "null_dev", "dof", "aic")
_RESIDUALS = ("fitted", "anscombe", "dev_resid", "leverage", "cook")


def fitted(task: Task) -> tuple[Lifetime, Frames]:
    rows = task.layers["history"]
    failed, kept = _resolve(task), rows.accepted
    days, cause = rows.values["days"], rows.resolve("cause")
    if (count := int((failed & kept).sum())) < _LEAST_FAILURES:
        raise InputError(_too_few(rows, count))
    if count < _FEW_FAILURES:
        task.feedback.warn(
            tr(
                "{file} has only {count} failures, so the fit is uncertain: see std_error in terms.",
                file=rows.label,
                count=count,
            )
        )
    terms = terms_of(rows.values["volt_kv"], rows.values["length_km"], cause)
    # A line that has not failed has no cause, so only the gamma model can tell causes apart.
    used = {"gamma": failed & kept & (pd.notna(cause) | pd.isna(cause[failed]).all()), "weibull": kept & (days > 0)}
    rows.note(used["gamma"] & (days < LEAST_DAYS), tr("counted as {days} days in the gamma fit", days=LEAST_DAYS))
    rows.note(kept & ~failed, tr("not failed yet: in the Weibull fit only"))
    rows.note(kept & failed & ~used["gamma"], tr("no cause: in the Weibull fit only"))
    rows.note(kept & ~used["weibull"], tr("no time in service: not in the Weibull fit"))
    gamma, weibull = ({name: column[at] for name, column in terms.items()} for at in used.values())
    enough = {name: (failed & at).sum() >= _LEAST_FAILURES for name, at in used.items()}
    fits: dict[str, Fit | None] = dict.fromkeys(used)
    if enough["gamma"]:
        fits["gamma"] = fit_gamma(gamma, days[used["gamma"]])
    if enough["weibull"]:
        sizes = {name: column for name, column in weibull.items() if name not in CAUSE_TERMS}
        fits["weibull"] = fit_weibull(sizes, days[used["weibull"]], failed[used["weibull"]])

    chosen = _chosen(task, int((kept & ~failed).sum()))
    if (fit := fits[chosen]) is None:
        raise InputError(
            tr(
                "{file}: the {model} model cannot be fitted to these records, which are too few or too alike. "
                "Try --fit {other}, or leave out --history.",
                file=rows.label,
                model=chosen,
                other="weibull" if chosen == "gamma" else "gamma",
            )
        )
    if dropped := [name for name in _SIZES if name not in fit.terms.index]:
        task.feedback.warn(
            tr(
                "{file} cannot tell the effect of {fields}, so the fit gives it none.",
                file=rows.label,
                fields=listing(dropped),
            )
        )
    spans = {name: (terms[name][used[chosen]].min(), terms[name][used[chosen]].max()) for name in _SIZES}
    causes = tuple(name for name in CAUSES if name in cause[used[chosen]]) if chosen == "gamma" else ()
    model = Lifetime(chosen, fit.terms["estimate"].to_dict(), fit.figures["shape"], spans, causes)
    return model, _tables({name: fit for name, fit in fits.items() if fit}, used, failed, chosen)


def _too_few(rows: Rows, count: int) -> str:
    sentences = [
        tr_count(
            "{file} has {count:,} usable failure, and a fit needs {least}.",
            "{file} has {count:,} usable failures, and a fit needs {least}.",
            count,
            file=rows.label,
            least=_LEAST_FAILURES,
        )
    ]
    if rows.rejected:
        sentences.append(tr("The first of the others {reason}", reason=next(iter(rows.rejected.values()))))
    return " ".join([*sentences, tr("Without --history the published model is used.")])


def _resolve(task: Task) -> Mask:
    """Which records end in a failure."""
    rows, lines = task.layers["history"], task.layers["lines"]
    line = positions(rows.resolve("line"), names_of(lines).tolist())
    for name in _SIZES:
        known = np.where(lines.origins[name] == ASSUMED, np.nan, lines.values[name])
        own = rows.resolve(name, context=np.where(line == NONE, np.nan, known[line]))
        rows.reject(
            np.isnan(own),
            tr("has no {field}, and names no line that has one. Give it one, or its line's id.", field=name),
        )
    censored = rows.resolve("censored")
    failed = rows.resolve("failed", computed=1 - censored)
    rows.reject(failed == censored, tr("has failed and censored that contradict each other. Correct one."))
    rows.resolve("days")
    return failed == 1


def _chosen(task: Task, working: int) -> str:
    chosen = task.options["fit"].replace("auto", "weibull" if working else "gamma")
    task.feedback.remark(
        tr("The curves are of the {model} model, fitted to {file}.", model=chosen, file=task.layers["history"].label)
    )
    if working and chosen == "gamma":
        task.feedback.warn(
            tr_count(
                "The gamma fit leaves out {count:,} record of lines that had not failed, so its times are too "
                "short. --fit weibull uses them.",
                "The gamma fit leaves out {count:,} records of lines that had not failed, so its times are too "
                "short. --fit weibull uses them.",
                working,
            )
        )
    return chosen


def _tables(fits: dict[str, Fit], used: dict[str, Mask], failed: Mask, chosen: str) -> Frames:
    terms = pd.concat({name: fit.terms for name, fit in fits.items()}, names=["model", "term"]).reset_index()
    terms["published"] = terms["term"].map(dict(PUBLISHED.coefficients)).where(terms["model"] == "gamma")
    figures = [
        {"model": name, "used": name == chosen, "records": used[name].sum(), "failures": (used[name] & failed).sum()}
        | dict.fromkeys(_FIGURES, np.nan)
        | fit.figures
        for name, fit in fits.items()
    ]
    residuals = pd.DataFrame(columns=_RESIDUALS, index=np.zeros(0, dtype=int), dtype=float)
    if "gamma" in fits and fits["gamma"].residuals is not None:
        residuals = fits["gamma"].residuals.set_axis(np.flatnonzero(used["gamma"]))
    return {"terms": terms, "fits": pd.DataFrame(figures), "residuals": residuals}
