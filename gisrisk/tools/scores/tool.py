"""The tool score-layer: a ranking of any layer by columns that the user picks."""

import numpy as np
import pandas as pd

from gisrisk.catalog import Dimension, Tool
from gisrisk.catalog.array_types import Floats, Ints
from gisrisk.catalog.errors import listing, row_count
from gisrisk.catalog.language import formatted, local, tr
from gisrisk.decision.models import Model
from gisrisk.decision.preferences import Preferences
from gisrisk.decision.ranking import rank_table, reasons
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.rerun import model_of
from gisrisk.inputs.rows import Rows

_MANY = 0.25  # Of the rows.


def score_layer(assets: Rows, tool: Tool, preferences: Preferences, feedback: Feedback) -> Frames:
    losses = _losses(assets, tool.dimensions, preferences, feedback)
    scored = np.flatnonzero(assets.accepted)
    if not len(scored):
        return {}
    losses = {name: loss[scored] for name, loss in losses.items()}
    details = {}
    for name in losses:
        details[name] = np.array([local(f"{value:.8g}") for value in assets[name][scored].tolist()])
    ranking = rank_table(losses, preferences).assign(why=reasons(losses, details))
    return {"assets": ranking.set_axis(scored)}


def score_model(assets: Rows, tool: Tool, preferences: Preferences, feedback: Feedback) -> Model:
    """The same losses, for robustness and plan."""

    def losses(copy: Rows, _positions: Ints, varied: Preferences) -> dict[str, Floats]:
        return _losses(copy, tool.dimensions, varied, Feedback())

    _losses(assets, tool.dimensions, preferences, feedback)
    return model_of(assets, losses, groups={"section": (*preferences.weights, "p_event")})


def _losses(
    assets: Rows, dimensions: tuple[Dimension, ...], preferences: Preferences, feedback: Feedback
) -> dict[str, Floats]:
    """Each scored column's weighted loss."""
    weights = [formatted("{name} {weight:.3g}", name=name, weight=w) for name, w in preferences.weights.items()]
    feedback.remark(tr("Weights: {weights}.", weights=listing(weights)))

    p_event = assets["p_event"]
    if pd.isna(p_event).all():
        p_event = assets.resolve("p_event", default=1.0, used=False)
    assets.reject(
        np.isnan(p_event), tr("has no p_event, though other rows have. Give it one, or use --set p_event=VALUE.")
    )

    losses: dict[str, Floats] = {}
    for dimension in dimensions:
        name = dimension.name
        curve = preferences.curves[name]
        direction = -1 if dimension.falls else 1
        consequence = np.maximum((assets[name] - dimension.best) * direction, 0)
        past_worst = consequence > curve.worst
        assets.note(past_worst, tr("{column} is past its worst value", column=name))
        if past_worst.mean() > _MANY:
            feedback.warn(
                tr(
                    "{column} is past its worst value in {rows}, which it does not tell apart.",
                    column=name,
                    rows=row_count(int(past_worst.sum())),
                )
            )
        losses[name] = p_event * preferences.weights[name] * curve.loss(consequence)
    return losses
