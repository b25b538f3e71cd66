"""The tool score-layer."""

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats
from gisrisk.catalog.errors import listing, row_count
from gisrisk.catalog.language import formatted, local, tr
from gisrisk.decision.models import Model
from gisrisk.decision.ranking import rank_table, reasons
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.rerun import model_of
from gisrisk.inputs.task import Task


def score_layer(task: Task) -> Frames:
    rows, losses = task.layers["assets"], _losses(task)
    if not len(kept := np.flatnonzero(rows.accepted)):
        return {}
    losses = {name: loss[kept] for name, loss in losses.items()}
    details = {name: np.array([local(f"{value:.8g}") for value in rows.values[name][kept].tolist()]) for name in losses}
    return {"assets": rank_table(losses, task.preferences).assign(why=reasons(losses, details)).set_axis(kept)}


def score_model(task: Task) -> Model:
    return model_of(task, lambda copy, _: _losses(copy), {"section": (*task.preferences.weights, "p_event")}, {})


def _losses(task: Task) -> dict[str, Floats]:
    rows, preferences = task.layers["assets"], task.preferences
    task.feedback.remark(
        tr(
            "Weights: {weights}.",
            weights=listing(
                (
                    formatted("{name} {weight:.3g}", name=name, weight=weight)
                    for name, weight in preferences.weights.items()
                )
            ),
        )
    )
    chance = rows.resolve("p_event")
    if pd.isna(chance).all():
        chance = rows.resolve("p_event", default=1.0, used=False)
    rows.reject(
        np.isnan(chance), tr("has no p_event, though other rows have. Give it one, or use --set p_event=VALUE.")
    )
    losses: dict[str, Floats] = {}
    for dimension in task.tool.dimensions:
        name, curve = dimension.name, preferences.curves[dimension.name]
        consequence = np.maximum((rows.resolve(name) - dimension.best) * (-1 if dimension.falls else 1), 0)
        rows.note(beyond := consequence > curve.worst, tr("{column} is past its worst value", column=name))
        if beyond.mean() > 0.25:
            task.feedback.warn(
                tr(
                    "{column} is past its worst value in {rows}, which it does not tell apart.",
                    column=name,
                    rows=row_count(int(beyond.sum())),
                )
            )
        losses[name] = chance * preferences.weights[name] * curve.loss(consequence)
    return losses
