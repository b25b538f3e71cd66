"""Find the columns of each of a layer's fields, and read them as checked values."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd

from gisrisk.binding import unused_columns
from gisrisk.binding.column_matching import match_columns
from gisrisk.binding.column_values import read_column
from gisrisk.binding.row_problems import Problems
from gisrisk.catalog import Field, Layer, column_names
from gisrisk.catalog.array_types import Array, Floats
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.reading.dataset import Cells, Dataset


def bind_fields(
    dataset: Dataset,
    layer: Layer,
    mapping: Mapping[str, str],
    problems: Problems,
    feedback: Feedback,
    *,
    is_context: bool = False,
    prefix: str = "",
    result_columns: Collection[str] = (),
) -> tuple[dict[str, Array], dict[str, list[Cells]]]:
    """Return the checked values of each field that has a column, and the columns that they came from.

    With ``is_context``, a cell that cannot be used counts as unknown, with a warning, and its row is kept.
    ``prefix`` is what --map needs before a field of this layer, such as "streets.". ``result_columns`` are the names
    that tools write, which are not pointed out as unused if the table is an earlier result.
    """
    reserved = _reserved_columns(dataset, layer, mapping, feedback)
    values, sources = {}, {}
    for field in layer.fields:
        columns = match_columns(dataset, field, mapping, feedback, reserved)
        if columns:
            values[field.name] = _read_merged(field, columns, prefix + field.name, problems, feedback, is_context)
            sources[field.name] = columns
    if not is_context:
        unused_columns.point_out_later_fields(dataset, layer, mapping, prefix, feedback)
    unused_columns.point_out_columns(
        dataset, layer, sources, mapping, prefix, feedback, is_context=is_context, result_columns=result_columns
    )
    return values, sources


def _reserved_columns(dataset: Dataset, layer: Layer, mapping: Mapping[str, str], feedback: Feedback) -> set[str]:
    """The columns that are mapped to a field or bear its name. So jet_ms is not also jet_s in milliseconds."""
    fields = {field.name: field for field in layer.fields}
    reserved = set()
    for name in mapping:
        if name in fields:
            reserved |= {
                cells.name for cells in match_columns(dataset, fields[name], mapping, feedback) if cells.is_mapped
            }
    for cells in dataset.all_cells():
        matches = (match for field in layer.fields for match in column_names.matches(field, [cells.header]))
        if any(match.priority == 0 for match in matches):
            reserved.add(cells.name)
    return reserved


def _read_merged(
    field: Field, columns: list[Cells], key: str, problems: Problems, feedback: Feedback, is_context: bool
) -> Array:
    """Read a field from its columns. Later ones fill the gaps, and must agree with the first unless that is mapped."""
    merged = read_column(field, columns[0], key, problems, feedback, is_context=is_context)
    came_from = np.zeros(len(merged), dtype=np.int64)
    for number, cells in enumerate(columns[1:], start=1):
        is_gap = pd.isna(merged)
        needed = is_gap if columns[0].is_mapped else np.ones(len(merged), dtype=bool)
        values = read_column(
            field, cells, key, problems, feedback, is_context=is_context, needed=needed, is_first=False
        )
        differs = needed & ~is_gap & pd.notna(values) & (merged != values)
        if differs.any():
            index = int(differs.argmax())
            raise InputError(
                tr(
                    "{file}: {first} and {second} could both be {field}, and they differ in {row}. "
                    'Choose one with --map "{key}={column}".',
                    file=problems.dataset.label,
                    first=columns[came_from[index]].label,
                    second=cells.label,
                    field=field.name,
                    row=problems.row_label(index),
                    key=key,
                    column=cells.name,
                )
            )
        came_from[is_gap] = number
        merged = np.where(is_gap, values, merged)
    return merged


def check_order(field: Field, values: Mapping[str, Array], constants: Mapping[str, Any], problems: Problems) -> None:
    """Report the rows in which a field is below the one that it must follow."""

    def stated(name: str) -> Floats:
        column = values.get(name, np.full(len(problems.dataset.table), np.nan))
        return np.where(np.isnan(column), constants.get(name, np.nan), column)

    later = stated(field.name)
    earlier = stated(field.not_below)
    problems.add(
        later < earlier,
        lambda index: tr(
            "{file}: {field} is {later:g} in {row}; expected at least {not_below}, which is {earlier:g}. "
            "Are they swapped?",
            file=problems.dataset.label,
            field=field.name,
            later=later[index],
            row=problems.row_label(index),
            not_below=field.not_below,
            earlier=earlier[index],
        ),
    )
