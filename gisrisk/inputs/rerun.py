"""Make a ``Model`` of a tool's own loss function, by running that on changed copies of the rows."""

from collections.abc import Callable, Mapping

import numpy as np

from gisrisk.catalog.array_types import Floats, Ints
from gisrisk.decision.models import Change, Input, Model
from gisrisk.decision.preferences import Preferences
from gisrisk.inputs.rows import ASSUMED, CONSTANT, UNUSED, Rows, blank

Formulas = Mapping[str, tuple[int, ...]]
"""For fields that can follow from other fields: the origins which mean that a value did."""


def model_of(
    rows: Rows,
    losses: Callable[[Rows, Ints, Preferences], Mapping[str, Floats]],
    groups: Mapping[str, tuple[str, ...]] | None = None,
    formulas: Formulas | None = None,
) -> Model:
    """The model of rows that the tool has scored once, so that they know which fields it uses.

    ``losses`` takes a copy of some rows, their positions in ``rows``, and preferences. It returns each dimension's
    weighted loss, and may add inj_yr and money_yr. ``groups`` are names for sets of fields, which --vary takes.
    """

    def run(assets: Ints, copies: int, changes: Mapping[str, Change], preferences: Preferences) -> Mapping[str, Floats]:
        positions = np.tile(assets, copies)
        shapes = None if rows.shapes is None else rows.shapes[positions]
        columns = {name: values[positions] for name, values in rows.columns.items()}
        copy = Rows(rows.layer, rows.label, len(positions), shapes, rows.crs, columns, rows.constants)
        copy.changes = {name: change.flat() for name, change in changes.items()}
        return losses(copy, positions, preferences)

    model = Model(np.arange(rows.length), inputs_of(rows, formulas or {}), groups or {}, run)
    return model.only(np.flatnonzero(rows.accepted))


def inputs_of(rows: Rows, formulas: Formulas) -> dict[str, Input]:
    """Every field that is not text, as the tool resolved it."""
    inputs = {}
    owner = np.arange(rows.length)
    for spec in rows.layer.fields:
        if spec.kind == "text":
            continue
        origins = rows.origins.get(spec.name, np.full(rows.length, UNUSED, dtype=np.int8))
        fixed_origins = (UNUSED, *formulas.get(spec.name, ()))
        inputs[spec.name] = Input(
            spec,
            owner=owner,
            values=rows.values[spec.name] if spec.name in rows.values else blank(spec, rows.length),
            is_free=np.all([origins != origin for origin in fixed_origins], axis=0),
            is_assumed=origins == ASSUMED,
            is_general=(origins == ASSUMED) | (origins == CONSTANT),
        )
    return inputs
