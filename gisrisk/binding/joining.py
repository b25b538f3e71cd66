"""Add a spreadsheet's columns to a layer by id."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from gisrisk.binding.asset_ids import id_candidates, id_keys, is_row_counter, match_spelling
from gisrisk.binding.column_matching import match_columns
from gisrisk.binding.row_problems import Problems
from gisrisk.catalog import Field, column_names
from gisrisk.catalog.array_types import Array, Ints, Mask
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import tr, tr_count
from gisrisk.geometry.line_measures import lengths_m
from gisrisk.geometry.projections import WGS84, reproject
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing.columns import cell_texts
from gisrisk.reading import limits
from gisrisk.reading.dataset import Cells, Dataset

_FAR_M = 200
_MOST_RENAMES_SHOWN = 3


def join_columns(
    layer: Dataset, table: Dataset, field: Field, on: str | None, mapping: Mapping[str, str], feedback: Feedback
) -> tuple[Cells, Cells]:
    """Choose the id column of the layer and that of the table. ``on`` is what --join-on says."""
    if on:
        layer_column, _, table_column = on.partition("=")
        return layer.require(layer_column, "--join-on"), table.require(table_column or layer_column, "--join-on")
    if mapping.get("id") and layer.find(mapping["id"]) is None:
        raise InputError(
            tr(
                '{file} has no column "{column}" to join on. Give --join-on COLUMN.',
                file=layer.label,
                column=mapping["id"],
            )
        )
    if "id" in mapping:
        in_layer = match_columns(layer, field, mapping, feedback)
    else:
        in_layer = [cells for cells in id_candidates(layer, field, feedback) if not is_row_counter(cells)]
    for cells in in_layer:
        namesake = table.find(cells.name)
        if namesake:
            return cells, namesake
    in_table = [cells for cells in id_candidates(table, field, feedback) if not is_row_counter(cells)]
    if in_layer and in_table:
        return in_layer[0], in_table[0]
    raise InputError(
        tr(
            "No id column joins {table} ({table_columns}) to {file} ({columns}). "
            "Name them with --join-on LAYER_COLUMN=TABLE_COLUMN.",
            table=table.label,
            table_columns=listing(table.table.columns, 8),
            file=layer.label,
            columns=listing(layer.table.columns, 8),
        )
    )


def join(layer: Dataset, layer_ids: Cells, table_ids: Cells, problems: Problems, feedback: Feedback) -> Mask:
    """Add the table's columns to the layer, and tell which of the layer's rows found no match."""
    table = table_ids.source
    limits.check(
        tr("{file}, with {table},", file=layer.label, table=table.label),
        len(layer.table.columns) + len(table.table.columns) - 1,
        "columns",
    )
    ours = id_keys(layer_ids)
    theirs = match_spelling(
        id_keys(table_ids),
        ours,
        tr('"{table_column}" of {table}', table_column=table_ids.name, table=table.label),
        feedback,
    )

    # For each row of the layer, the first row of the table that has its id, or -1.
    repeated = pd.Series(theirs).duplicated().to_numpy() & pd.notna(theirs)
    first_rows = np.flatnonzero(~repeated & pd.notna(theirs))
    among_first = pd.Index(theirs[first_rows], dtype=object).get_indexer(pd.Index(ours, dtype=object))
    position = np.append(first_rows, -1)[among_first]
    unmatched = position < 0
    if unmatched.all():
        raise InputError(
            tr(
                'No id in "{table_column}" of {table} ({table_ids}) matches one in "{column}" of {file} ({ids}). '
                "Name other columns with --join-on.",
                table_column=table_ids.name,
                table=table.label,
                table_ids=_examples(theirs),
                column=layer_ids.name,
                file=layer.label,
                ids=_examples(ours),
            )
        )

    if repeated.any():
        position[_report_conflicts(table_ids, ours, theirs, repeated, problems)] = -1
    _check_places(layer, table, position, problems, feedback)
    _add_columns(layer, table_ids, position, feedback)
    feedback.remark(
        tr_count(
            'Joined {count:,} row of {table} by "{column}" = "{table_column}".',
            'Joined {count:,} rows of {table} by "{column}" = "{table_column}".',
            int((position >= 0).sum()),
            table=table.label,
            column=layer_ids.name,
            table_column=table_ids.name,
        )
    )
    _warn_of_mismatches(layer, table, ours, theirs, unmatched, repeated, feedback)
    return unmatched


def _report_conflicts(table_ids: Cells, ours: Array, theirs: Array, repeated: Mask, problems: Problems) -> Mask:
    """Report the layer's rows whose id is in several rows of the table that differ. Identical rows do no harm."""
    table = table_ids.source
    content = pd.DataFrame({name: cell_texts(column) for name, column in table.table.items()})
    content[table_ids.name] = theirs
    conflicting_ids = set(theirs[repeated & ~content.duplicated().to_numpy()])
    in_conflict = pd.Series(ours).isin(conflicting_ids).to_numpy()
    rows_of = pd.Series(table.rows).groupby(theirs).groups if conflicting_ids else {}
    problems.add(
        in_conflict,
        lambda index: tr(
            '{table}: the id "{id}" is duplicated in rows {rows}, which differ. Keep one of them.',
            table=table.label,
            id=ours[index],
            rows=listing(table.rows[rows_of[ours[index]]], 5),
        ),
    )
    return in_conflict


def _add_columns(layer: Dataset, table_ids: Cells, position: Ints, feedback: Feedback) -> None:
    table = table_ids.source
    renamed = {}
    for name, column in table.table.items():
        if name == table_ids.name:
            continue
        # A nullable type keeps whole numbers whole beside a row that has no match.
        nullable = column.convert_dtypes() if column.dtype.kind in "iub" else column
        values = nullable.reindex(position).reset_index(drop=True)
        new_name = column_names.unused(name, [*layer.table.columns, *layer.joined])
        if new_name != name:
            renamed[name] = new_name
        layer.joined[new_name] = replace(table.cells(name), name=new_name, values=values, rows=table.rows[position])
    for name, new_name in list(renamed.items())[:_MOST_RENAMES_SHOWN]:
        feedback.remark(
            tr(
                '{file} has a column "{name}" too, so that of {table} is "{new}".',
                file=layer.label,
                name=name,
                table=table.label,
                new=new_name,
            )
        )
    if len(renamed) > _MOST_RENAMES_SHOWN:
        feedback.remark(
            tr(
                "Further columns of {table} are renamed alike: {renamed}.",
                table=table.label,
                renamed=listing(list(renamed)[_MOST_RENAMES_SHOWN:]),
            )
        )


def _warn_of_mismatches(
    layer: Dataset, table: Dataset, ours: Array, theirs: Array, unmatched: Mask, repeated: Mask, feedback: Feedback
) -> None:
    """``ours`` and ``unmatched`` are about the layer's rows, and ``theirs`` and ``repeated`` about the table's."""
    if unmatched.any():
        feedback.warn(
            tr_count(
                "{count:,} row of {file} unmatched in {table}: {ids}.",
                "{count:,} rows of {file} unmatched in {table}: {ids}.",
                int(unmatched.sum()),
                file=layer.label,
                table=table.label,
                ids=_examples(ours[unmatched], 10),
            )
        )
    spare = ~pd.Series(theirs).isin(set(ours) - {None}).to_numpy()
    if spare.any():
        feedback.warn(
            tr_count(
                "{count:,} row of {table} unmatched in {file}, and not used: {ids}.",
                "{count:,} rows of {table} unmatched in {file}, and not used: {ids}.",
                int(spare.sum()),
                table=table.label,
                file=layer.label,
                ids=_examples(theirs[spare], 10),
            )
        )
    if repeated.any():
        feedback.warn(
            tr_count(
                "{count:,} row of {table} with a duplicate id: {ids}.",
                "{count:,} rows of {table} with a duplicate id: {ids}.",
                int(repeated.sum()),
                table=table.label,
                ids=_examples(theirs[repeated], 10),
            )
        )
    twice = pd.Series(ours).duplicated().to_numpy() & ~unmatched
    if twice.any():
        feedback.warn(
            tr_count(
                "{count:,} row of {file} with a duplicate id, which all got the same values: {ids}.",
                "{count:,} rows of {file} with a duplicate id, which all got the same values: {ids}.",
                int(twice.sum()),
                file=layer.label,
                ids=_examples(ours[twice], 10),
            )
        )


def _check_places(layer: Dataset, table: Dataset, position: Ints, problems: Problems, feedback: Feedback) -> None:
    """Warn if rows that were joined to a result of cascade-risk lie far from their match.

    An asset system numbers each of its layers from 1, so a vault can have the id of a line that is far away.
    """
    if layer.shapes is None or table.shapes is None or not (layer.crs and table.crs and table.find("cust_cut")):
        return
    rows = np.flatnonzero(position >= 0)
    ours = reproject(layer.shapes[rows], layer.crs, WGS84)
    theirs = reproject(table.shapes[position[rows]], table.crs, WGS84)
    gaps = shapely.shortest_line(ours, theirs)
    has_gap = shapely.is_geometry(gaps)
    rows, gaps = rows[has_gap], gaps[has_gap]
    far = rows[lengths_m(gaps) > _FAR_M] if len(rows) else rows
    if len(far):
        feedback.warn(
            tr_count(
                "{table}: {count:,} id matched a row of {file} that lies over {far_m} m away, as {row} does. They may "
                "be other assets with the same id, and the customers wrong. "
                "If your assets were the loads of cascade-risk, join its layer loads, as FILE::loads.",
                "{table}: {count:,} ids matched a row of {file} that lies over {far_m} m away, as {row} does. They may "
                "be other assets with the same id, and the customers wrong. "
                "If your assets were the loads of cascade-risk, join its layer loads, as FILE::loads.",
                len(far),
                table=table.label,
                file=layer.label,
                far_m=_FAR_M,
                row=problems.row_label(int(far[0])),
            )
        )


def _examples(ids: Array, most: int = 3) -> str:
    return listing((tr("(no id)") if key is None else key for key in pd.unique(ids)), most)
