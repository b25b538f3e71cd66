"""A model made of a subject's own function, which runs on copies of the rows."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from gisrisk.catalog.array_types import Floats, Ints
from gisrisk.decision.models import Change, Input, Model
from gisrisk.decision.preferences import Preferences
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.rows import ASSUMED, CONSTANT, UNUSED, Rows, blank
from gisrisk.inputs.task import Task

Formulas = Mapping[str, tuple[int, ...]]
"""For some fields, the origins that mean: computed from other fields."""


def inputs_of(rows: Rows, formulas: Formulas) -> dict[str, Input]:
    found = {}
    for spec in (spec for spec in rows.layer.fields if spec.kind != "text"):
        origins = rows.origins.get(spec.name, np.full(rows.length, UNUSED))
        is_free = ~np.isin(origins, (UNUSED, *formulas.get(spec.name, ())))
        values = rows.values.get(spec.name, blank(spec, rows.length))
        general = np.isin(origins, (ASSUMED, CONSTANT))
        found[spec.name] = Input(spec, np.arange(rows.length), values, is_free, origins == ASSUMED, general)
    return found


def model_of(
    task: Task,
    losses: Callable[[Task, Ints], Mapping[str, Floats]],
    groups: Mapping[str, tuple[str, ...]],
    formulas: Formulas,
    *,
    is_resolved: bool = False,
) -> Model:
    """``losses`` takes a task whose rows are these positions of the first. It must resolve each field in its turn, so
    that what is computed from a changed value follows it. With ``is_resolved``, it has already run on every row.
    """
    name = task.tool.layers[0].name
    rows = task.layers[name]

    def run(assets: Ints, copies: int, changes: Mapping[str, Change], preferences: Preferences) -> Mapping[str, Floats]:
        at = np.tile(assets, copies)
        shapes, columns = None if rows.shapes is None else rows.shapes[at], {k: v[at] for k, v in rows.columns.items()}
        copy = Rows(rows.layer, rows.label, len(at), shapes, rows.crs, columns, rows.constants)
        copy.changes = {field: change.flat() for field, change in changes.items()}
        return losses(
            replace(task, layers={**task.layers, name: copy}, preferences=preferences, feedback=Feedback()), at
        )

    if not is_resolved:
        losses(task.at_stage(0, 0), np.arange(rows.length))
    return Model(np.arange(rows.length), inputs_of(rows, formulas), groups, run).only(np.flatnonzero(rows.accepted))
