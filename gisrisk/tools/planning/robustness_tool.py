"""The tool robustness."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from gisrisk.catalog.language import tr
from gisrisk.decision import kendall, sobol
from gisrisk.decision.models import Model
from gisrisk.decision.replications import Counts, replications
from gisrisk.decision.variation import Variation
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.task import Task
from gisrisk.tools.planning.base_ranking import base_ranking
from gisrisk.tools.planning.declaration import ALPHAS
from gisrisk.tools.planning.variations import variations

_MOST_SOBOL = 50  # Assets.


def robustness(task: Task, build_model: Callable[[], Model]) -> Frames:
    model = build_model()
    if not len(model.assets):
        return {}
    base, cases = base_ranking(task, model), variations(task, model)
    ranks, taus, parameters = [], [], []
    for number, (percent, variation) in enumerate(cases.items()):
        stage = task.at_stage(*(0.02 + 0.9 * part / len(cases) for part in (number, number + 1)))
        counts = _counted(stage, model, variation, base)
        ranks.append((held := counts.held()).set_axis(model.assets[held.index]).assign(percent=percent))
        taus.append({"percent": percent, **kendall.described(counts.tau), **_significant(counts, len(base))})
        parameters.append(_parameters(task, model, variation, counts).assign(percent=percent))

    assets, frames = base.assign(**counts.by_asset()), {}
    if task.options["sobol"]:
        frames["sobol"], together = _sobol(task.at_stage(0.92, 1), model, variation, base)
        parameters[-1] = parameters[-1].assign(**together).sort_values("s_total", ascending=False, kind="stable")
    in_top = assets[assets["rank"] <= task.options["top"]]
    if np.isnan(percent):
        over = tr("Over {runs:,} runs", runs=taus[-1]["runs"])
    else:
        over = tr("Over {runs:,} runs at {percent:g} %", runs=taus[-1]["runs"], percent=percent)
    task.feedback.remark(
        tr(
            "{over_runs}, Kendall's tau is {tau:.3f} on average, and {share:.0%} of the top {top:,} stay there. "
            "Varied: {names}.",
            over_runs=over,
            tau=taus[-1]["mean"],
            share=in_top["p_top"].mean(),
            top=len(in_top),
            names=", ".join(parameters[-1]["name"]),
        )
    )
    tables = {"ranks": pd.concat(ranks), "tau": pd.DataFrame(taus), "parameters": pd.concat(parameters)}
    return frames | tables | {"assets": assets}


def _counted(task: Task, model: Model, variation: Variation, base: pd.DataFrame) -> Counts:
    runs, seed, top = (int(task.options[name]) for name in ("runs", "seed", "top"))
    ranks, done = base["rank"].to_numpy(), 0
    counts, alpha = Counts(ranks, top), task.options["alpha"]
    work, firsts = replications(model, task.preferences, variation, ranks, runs=runs, seed=seed, alpha=alpha)
    for _, found in task.workers.map(work, firsts):
        counts.add(found)
        done += len(found.tau)
        task.feedback.progress(done / runs, tr("Run {done:,} of {runs:,}", done=done, runs=runs))
    return counts


def _significant(counts: Counts, assets: int) -> dict[str, float]:
    steps, runs = np.array(list(counts.tau.items())).T
    p_value = kendall.p_values(steps * kendall.STEP, assets)
    return {f"sig_{100 * alpha:02.0f}": runs[p_value <= alpha].sum() / runs.sum() for alpha in ALPHAS}


def _parameters(task: Task, model: Model, variation: Variation, counts: Counts) -> pd.DataFrame:
    widths = {name: width.max() for name, width in variation.spans.items()}
    rows = [
        (name, *100 * np.array([widths.get(name, np.nan), *counts.reach.get(name, (np.nan, np.nan))]), np.nan, np.nan)
        for name in variation.sizes(model, task.preferences)
    ]
    return pd.DataFrame(rows, columns=["name", "width_pct", "low_pct", "high_pct", "s_first", "s_total"])


def _sobol(
    task: Task, model: Model, variation: Variation, base: pd.DataFrame
) -> tuple[pd.DataFrame, dict[str, object]]:
    """By asset; and for all of them, each weighed by its variance."""
    worst = base["rank"].sort_values(kind="stable").index[: min(int(task.options["top"]), _MOST_SOBOL)]
    part = model.only(np.sort(worst))
    found = sobol.indices(
        part,
        task.preferences,
        variation.within(model, part),
        int(task.options["sobol"]),
        int(task.options["seed"]),
        lambda done: task.feedback.progress(done, tr("Finding the Sobol indices")),
    )
    columns, weight = (
        {"s_first": found.first, "s_total": found.total},
        found.variance / (found.variance.sum() or np.nan),
    )
    table = {"name": found.names * len(worst), **{name: index.ravel() for name, index in columns.items()}}
    together = {name: weight @ np.nan_to_num(index) for name, index in columns.items()}
    return pd.DataFrame(table, part.assets.repeat(len(found.names))), dict(together)
