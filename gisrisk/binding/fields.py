"""A dataset's columns, as the values of a layer's fields."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from gisrisk.binding import unused_columns
from gisrisk.binding.column_matching import ColumnMatch, feeds_for
from gisrisk.binding.column_values import read_feed
from gisrisk.binding.row_problems import Problems
from gisrisk.catalog import Field, Layer, column_names
from gisrisk.catalog.array_types import Array
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.rows import blank
from gisrisk.reading.dataset import Dataset


@dataclass
class Binding:
    values: dict[str, Array] = field(default_factory=dict)
    feeds: dict[str, list[ColumnMatch]] = field(default_factory=dict)


def bind_fields(
    dataset: Dataset,
    layer: Layer,
    mapping: Mapping[str, str],
    problems: Problems,
    feedback: Feedback,
    *,
    tags: bool,
    prefix: str = "",
    result_columns: Collection[str] = (),
) -> Binding:
    """With ``tags``, the layer is only context: a cell that cannot be used counts as unknown, with a warning.

    ``result_columns`` are the names that tools write. In an earlier result, they are not pointed out as unused.
    """
    binding = Binding()
    reserved = {feed.cells.name for name in mapping for spec in layer.fields if spec.name == name
                for feed in feeds_for(dataset, spec, mapping, feedback) if feed.mapped}  # fmt: skip
    # jet_ms is the field of that name, and so is not also jet_s in milliseconds.
    reserved |= {
        cells.name
        for cells in dataset.all_cells()
        for spec in layer.fields
        if any(match.priority == 0 for match in column_names.matches(spec, [cells.header]))
    }
    for spec in layer.fields:
        feeds = feeds_for(dataset, spec, mapping, feedback, reserved)
        if not feeds:
            continue
        merged, first_from = blank(spec, len(dataset.table)), np.zeros(len(dataset.table), dtype=int)
        for number, feed in enumerate(feeds):
            open_rows = pd.isna(merged) if feeds[0].mapped else np.ones(len(merged), dtype=bool)
            key = prefix + spec.name
            found = read_feed(spec, feed, key, problems, feedback, tags=tags, rows=open_rows, is_first=not number)
            clash = pd.notna(merged) & pd.notna(found) & (merged != found) & open_rows
            if clash.any():
                index = int(clash.argmax())
                raise InputError(
                    tr(
                        "{file}: {first} and {second} could both be {field}, and they differ in {row}. "
                        'Choose one with --map "{key}={column}".',
                        file=dataset.label,
                        first=feeds[first_from[index]].named,
                        second=feed.named,
                        field=spec.name,
                        row=problems.row(index),
                        key=key,
                        column=feed.cells.name,
                    )
                )
            first_from[pd.isna(merged)] = number
            merged = np.where(pd.isna(merged), found, merged)
        binding.values[spec.name], binding.feeds[spec.name] = merged, feeds
    if not tags:
        unused_columns.point_out_later_fields(dataset, layer, mapping, prefix, feedback)
    fed = {name: [feed.cells.name for feed in feeds] for name, feeds in binding.feeds.items()}
    unused_columns.point_out_columns(
        dataset, layer, fed, mapping, prefix, feedback, is_context=tags, result_columns=result_columns
    )
    return binding


def check_order(layer: Layer, binding: Binding, constants: Mapping[str, Any], problems: Problems) -> None:
    """Report rows where a field is below the one that it must follow."""

    def stated(name: str) -> Array:
        column = binding.values.get(name, np.full(len(problems.dataset.table), np.nan))
        return np.where(np.isnan(column), constants.get(name, np.nan), column)

    def check(spec: Field) -> None:
        later, earlier = stated(spec.name), stated(spec.not_below)
        problems.add(
            later < earlier,
            lambda index: tr(
                "{file}: {field} is {later:g} in {row}; expected at least {not_below}, which is {earlier:g}. "
                "Are they swapped?",
                file=problems.dataset.label,
                field=spec.name,
                later=later[index],
                row=problems.row(index),
                not_below=spec.not_below,
                earlier=earlier[index],
            ),
        )

    for spec in layer.fields:
        if spec.not_below:
            check(spec)
