"""The tool robustness: how far each rank moves when the values are a little off."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats
from gisrisk.catalog.language import tr
from gisrisk.decision import kendall
from gisrisk.decision.models import Model
from gisrisk.decision.preferences import Preferences
from gisrisk.decision.replications import Counts, replications
from gisrisk.decision.sobol import sobol_indices
from gisrisk.decision.variation import Variation
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.rows import Rows
from gisrisk.inputs.workers import Workers
from gisrisk.tools.planning.base_ranking import base_ranking
from gisrisk.tools.planning.declaration import ALPHAS
from gisrisk.tools.planning.variations import VaryOptions, variations

_MOST_SOBOL = 50  # Assets.


@dataclass(frozen=True)
class Sampling:
    """The options that say how much to sample, and what to count."""

    runs: float
    seed: float
    top: float
    alpha: float
    sobol: float


def robustness(
    assets: Rows,
    build_model: Callable[[], Model],
    vary_options: VaryOptions,
    sampling: Sampling,
    preferences: Preferences,
    workers: Workers,
    feedback: Feedback,
) -> Frames:
    """Rank the assets many times for each width of variation."""
    model = build_model()
    if not len(model.assets):
        return {}
    base = base_ranking(assets, model, preferences, feedback)
    by_width = variations(vary_options, model, preferences, feedback)

    ranks, taus, parameters = [], [], []
    for number, (percent, variation) in enumerate(by_width.items()):
        stage = feedback.within(0.02, 0.92).within(number / len(by_width), (number + 1) / len(by_width))
        counts = _replicate(model, variation, base, sampling, preferences, workers, stage)
        shares = counts.rank_shares()
        ranks.append(shares.set_axis(model.assets[shares.index]).assign(percent=percent))
        taus.append({"percent": percent, **kendall.summary(counts.tau), **_significant_shares(counts, len(base))})
        parameters.append(_parameters(model, variation, counts, preferences).assign(percent=percent))

    # All that follows is of the last width, which is the widest.
    by_asset = base.assign(**counts.by_asset())
    frames = {}
    if sampling.sobol:
        frames["sobol"], overall = _sobol(model, variation, base, sampling, preferences, feedback.within(0.92, 1))
        parameters[-1] = parameters[-1].assign(**overall).sort_values("s_total", ascending=False, kind="stable")
    _report(taus[-1], by_asset[by_asset["rank"] <= sampling.top], parameters[-1]["name"], feedback)
    return frames | {
        "ranks": pd.concat(ranks),
        "tau": pd.DataFrame(taus),
        "parameters": pd.concat(parameters),
        "assets": by_asset,
    }


def _replicate(
    model: Model,
    variation: Variation,
    base: pd.DataFrame,
    sampling: Sampling,
    preferences: Preferences,
    workers: Workers,
    feedback: Feedback,
) -> Counts:
    runs = int(sampling.runs)
    ranks = base["rank"].to_numpy()
    run_chunk, chunk_starts = replications(
        model, preferences, variation, ranks, runs=runs, seed=int(sampling.seed), alpha=sampling.alpha
    )
    counts = Counts(ranks, int(sampling.top))
    for _, chunk in workers.map(run_chunk, chunk_starts):
        counts.add(chunk)
        feedback.progress(counts.runs / runs, tr("Run {done:,} of {runs:,}", done=counts.runs, runs=runs))
    return counts


def _significant_shares(counts: Counts, assets: int) -> dict[str, float]:
    """At each level of significance, the share of the runs that are correlated with the base ranking."""
    steps, runs = np.array(list(counts.tau.items())).T
    p_value = kendall.p_values(steps * kendall.STEP, assets)
    return {f"sig_{100 * alpha:02.0f}": runs[p_value <= alpha].sum() / runs.sum() for alpha in ALPHAS}


def _parameters(model: Model, variation: Variation, counts: Counts, preferences: Preferences) -> pd.DataFrame:
    """What was varied, and by how much. The Sobol indices are filled in later."""
    widths = {name: width.max() for name, width in variation.half_widths.items()}
    rows = []
    for name in variation.draws_per_run(model, preferences):
        low, high = counts.step_range.get(name, (np.nan, np.nan))
        rows.append((name, 100 * widths.get(name, np.nan), 100 * low, 100 * high))
    return pd.DataFrame(rows, columns=["name", "width_pct", "low_pct", "high_pct"]).assign(
        s_first=np.nan, s_total=np.nan
    )


def _sobol(
    model: Model,
    variation: Variation,
    base: pd.DataFrame,
    sampling: Sampling,
    preferences: Preferences,
    feedback: Feedback,
) -> tuple[pd.DataFrame, dict[str, Floats]]:
    """The indices of each top asset; and of all of them together, each weighted by the variance of its loss."""
    worst = base["rank"].sort_values(kind="stable").index[: min(int(sampling.top), _MOST_SOBOL)]
    top = model.only(np.sort(worst))
    indices = sobol_indices(
        top,
        preferences,
        variation.within(model, top),
        int(sampling.sobol),
        int(sampling.seed),
        lambda done: feedback.progress(done, tr("Finding the Sobol indices")),
    )
    table = {"name": indices.names * len(worst), "s_first": indices.first.ravel(), "s_total": indices.total.ravel()}
    weight = indices.variance / (indices.variance.sum() or np.nan)
    overall = {"s_first": weight @ np.nan_to_num(indices.first), "s_total": weight @ np.nan_to_num(indices.total)}
    return pd.DataFrame(table, top.assets.repeat(len(indices.names))), overall


def _report(tau: dict[str, float], top: pd.DataFrame, varied: pd.Series, feedback: Feedback) -> None:
    if np.isnan(tau["percent"]):
        over_runs = tr("Over {runs:,} runs", runs=tau["runs"])
    else:
        over_runs = tr("Over {runs:,} runs at {percent:g} %", runs=tau["runs"], percent=tau["percent"])
    feedback.remark(
        tr(
            "{over_runs}, Kendall's tau is {tau:.3f} on average, and {share:.0%} of the top {top:,} stay there. "
            "Varied: {names}.",
            over_runs=over_runs,
            tau=tau["mean"],
            share=top["p_top"].mean(),
            top=len(top),
            names=", ".join(varied),
        )
    )
