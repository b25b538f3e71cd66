"""Read and check one layer of a run."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gisrisk.catalog.arrays import Array, Mask
from gisrisk.catalog.declarations import Layer
from gisrisk.catalog.errors import InputError, counted
from gisrisk.catalog.shared import ID, POSITION
from gisrisk.io.bind import joining
from gisrisk.io.bind.feeds import feeds_for
from gisrisk.io.bind.fields import Binding, bind_fields, check_order
from gisrisk.io.bind.positions import place
from gisrisk.io.bind.problems import Problems
from gisrisk.io.bind.shapes import usable_shapes
from gisrisk.io.bind.tags import unpack_tags
from gisrisk.io.dataset import Cells, Dataset
from gisrisk.io.read.grids import Wanted
from gisrisk.io.read.sources import read_dataset
from gisrisk.job.feedback import Feedback
from gisrisk.job.rows import Rows
from gisrisk.runner.request import ANY_LAYER, Plan

_TOTAL = r"(grand |sub-?)?totals?( geral)?:?|sum:?|soma:?"


@dataclass
class Loaded:
    layer: Layer
    dataset: Dataset
    problems: Problems
    binding: Binding
    shapes: Array | None
    notes: dict[str, Mask]
    id_cells: Cells | None

    def rows(self, plan: Plan) -> Rows:
        """The rows that have no problem."""
        sound = self.problems.sound
        rows = Rows(
            self.layer,
            self.dataset.label,
            int(sound.sum()),
            None if self.shapes is None else self.shapes[sound],
            self.dataset.crs,
            {name: values[sound] for name, values in self.binding.values.items()},
            plan.constants[self.layer.name],
        )
        for text, where in self.notes.items():
            rows.note(where[sound], text)
        return rows


def open_layer(plan: Plan, layer: Layer, feedback: Feedback) -> tuple[Dataset, Problems, Cells | None, dict[str, Mask]]:
    """Read a layer, join its table, find its ids and place its rows."""
    first, mapping = layer is plan.request.tool.layers[0], plan.mapping[layer.name]
    keys = (plan.options["join_on"] or "").split("=")
    stated = [column for text in mapping.values() for column in {text, text.rpartition(" ")[0]}]
    wanted = Wanted((*(layer.fields or (ID,)), *POSITION), tuple(filter(None, (*stated, *keys))))

    def read(given: object, role: Layer) -> Dataset:
        dataset = read_dataset(given, role, wanted, plan.options["encoding"], feedback)
        dataset.decimal = plan.options["decimal"]
        if not len(dataset.table):
            raise InputError(f"{dataset.label} has no rows. Check the layer, and any filter or selection on it.")
        return dataset

    dataset = read(plan.request.layers[layer.name], layer)
    problems, notes = Problems(dataset), {}
    id_cells = None
    if first and plan.options["join"] is not None:
        table = read(plan.options["join"], replace(layer, name="table to join", geometry="table"))
        id_cells, key = joining.join_columns(dataset, table, plan.options["join_on"], mapping, feedback)
        problems.ids = joining.keys(id_cells)
        notes["not in the joined table"] = joining.join(dataset, id_cells, key, problems, feedback)
        dataset.files += table.files
    if first and (id_cells is None or mapping.get("id")):
        id_cells = next((feed.cells for feed in feeds_for(dataset, ID, mapping, feedback)), None)
        problems.ids = joining.keys(id_cells) if id_cells else None
    if dataset.unreadable is not None:
        problems.of_row(
            dataset.unreadable,
            "has a shape that cannot be read, such as a multipatch or a line of one point. Redraw it, or save the "
            "layer from QGIS as plain points, lines or polygons.",
        )
    place(dataset, layer.name, mapping, plan.crs.get(layer.name), plan.crs.get(ANY_LAYER), problems, feedback)
    return dataset, problems, id_cells, notes


def load(plan: Plan, layer: Layer, feedback: Feedback) -> Loaded:
    first = layer is plan.request.tool.layers[0]
    dataset, problems, id_cells, notes = open_layer(plan, layer, feedback)
    shapes = None
    if dataset.shapes is not None:
        shapes, drawn = usable_shapes(dataset, layer, problems, feedback)
        notes |= drawn
    elif len(plan.request.layers) > 1:
        raise InputError(
            f"{dataset.label} has no geometry, which is needed to match the layers. Give it the columns lon and lat, "
            "or name them with --map."
        )
    if not first:
        unpack_tags(dataset, layer)
    without_id = replace(layer, fields=tuple(spec for spec in layer.fields if spec is not ID))
    binding = bind_fields(dataset, without_id, plan.mapping[layer.name], problems, feedback, tags=not first)
    check_order(layer, binding, plan.constants[layer.name], problems)

    if problems.ids is not None:
        _, inverse, counts = np.unique(problems.ids.astype(str), return_inverse=True, return_counts=True)
        totals = pd.Series(problems.ids, dtype=object).str.fullmatch(_TOTAL, case=False, na=False).to_numpy(dtype=bool)
        problems.of_row(totals & problems.sound, "looks like a sum of other rows. Remove it, or give it another id.")
        notes["duplicate id"] = (counts[inverse] > 1) & np.not_equal(problems.ids, np.array(None))
    if not first and problems.by_row:
        if not problems.sound.any():
            raise InputError(problems.messages[0])
        feedback.warn(
            f"{problems.messages[0]} In all, {counted(len(problems.by_row), 'row')} of {layer.name} left out."
        )
    return Loaded(layer, dataset, problems, binding, shapes, notes, id_cells)
