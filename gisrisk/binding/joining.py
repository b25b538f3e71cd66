"""Add a spreadsheet's columns to a layer by id."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from gisrisk.binding.asset_ids import id_candidates, is_made, keys, respelled
from gisrisk.binding.column_matching import feeds_for
from gisrisk.binding.row_problems import Problems
from gisrisk.catalog import Field, column_names
from gisrisk.catalog.array_types import Array, Ints
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import tr, tr_count
from gisrisk.geometry.line_measures import lengths_m
from gisrisk.geometry.projections import WGS84, reproject
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing.columns import texts
from gisrisk.reading import limits
from gisrisk.reading.dataset import Cells, Dataset

_FAR_M = 200
_TOLD = 3


def join_columns(
    layer: Dataset, table: Dataset, spec: Field, on: str | None, mapping: Mapping[str, str], feedback: Feedback
) -> tuple[Cells, Cells]:
    if on:
        left, _, right = on.partition("=")
        return layer.require(left, "--join-on"), table.require(right or left, "--join-on")
    if mapping.get("id") and layer.find(mapping["id"]) is None:
        raise InputError(
            tr(
                '{file} has no column "{column}" to join on. Give --join-on COLUMN.',
                file=layer.label,
                column=mapping["id"],
            )
        )
    if "id" in mapping:
        own = [feed.cells for feed in feeds_for(layer, spec, mapping, feedback)]
    else:
        own = [cells for cells in id_candidates(layer, spec, feedback) if not is_made(cells)]
    for cells in own:
        if twin := table.find(cells.name):
            return cells, twin
    other = [cells for cells in id_candidates(table, spec, feedback) if not is_made(cells)]
    if own and other:
        return own[0], other[0]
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


def join(layer: Dataset, left: Cells, right: Cells, problems: Problems, feedback: Feedback) -> np.ndarray:
    """Add the table's columns to the layer, and tell which of the layer's rows found no match."""
    table = right.source
    limits.check(
        tr("{file}, with {table},", file=layer.label, table=table.label),
        len(layer.table.columns) + len(table.table.columns) - 1,
        "columns",
    )
    ours = keys(left)
    theirs = respelled(
        keys(right), ours, tr('"{table_column}" of {table}', table_column=right.name, table=table.label), feedback
    )

    content = pd.DataFrame({name: texts(column) for name, column in table.table.items()}).assign(**{right.name: theirs})
    repeated = pd.Series(theirs).duplicated().to_numpy() & pd.notna(theirs)
    conflicts = set(theirs[repeated & ~content.duplicated().to_numpy()])
    first = np.flatnonzero(~repeated & pd.notna(theirs))
    position = np.append(first, -1)[pd.Index(theirs[first], dtype=object).get_indexer(pd.Index(ours, dtype=object))]
    unmatched = position < 0
    if unmatched.all():
        raise InputError(
            tr(
                'No id in "{table_column}" of {table} ({table_ids}) matches one in "{column}" of {file} ({ids}). '
                "Name other columns with --join-on.",
                table_column=right.name,
                table=table.label,
                table_ids=_some(theirs),
                column=left.name,
                file=layer.label,
                ids=_some(ours),
            )
        )

    torn = pd.Series(ours).isin(conflicts).to_numpy()
    rows_of = pd.Series(table.rows).groupby(theirs).groups if conflicts else {}
    problems.add(
        torn,
        lambda index: tr(
            '{table}: the id "{id}" is duplicated in rows {rows}, which differ. Keep one of them.',
            table=table.label,
            id=ours[index],
            rows=listing(table.rows[rows_of[ours[index]]], 5),
        ),
    )
    position[torn] = -1
    _check_places(layer, table, position, problems, feedback)
    renamed = {}
    for name, column in table.table.items():
        if name != right.name:
            cells = table.cells(name)
            nullable = column.convert_dtypes() if column.dtype.kind in "iub" else column
            values = nullable.reindex(position).reset_index(drop=True)
            new = column_names.unused(name, [*layer.table.columns, *layer.joined])
            if new != name:
                renamed[name] = new
            layer.joined[new] = replace(cells, name=new, values=values, rows=table.rows[position])
    for name, new in list(renamed.items())[:_TOLD]:
        feedback.remark(
            tr(
                '{file} has a column "{name}" too, so that of {table} is "{new}".',
                file=layer.label,
                name=name,
                table=table.label,
                new=new,
            )
        )
    if len(renamed) > _TOLD:
        feedback.remark(
            tr(
                "Further columns of {table} are renamed alike: {renamed}.",
                table=table.label,
                renamed=listing(list(renamed)[_TOLD:]),
            )
        )

    spare = ~pd.Series(theirs).isin(set(ours) - {None}).to_numpy()
    twice = pd.Series(ours).duplicated().to_numpy() & ~unmatched
    feedback.remark(
        tr_count(
            'Joined {count:,} row of {table} by "{column}" = "{table_column}".',
            'Joined {count:,} rows of {table} by "{column}" = "{table_column}".',
            int((position >= 0).sum()),
            table=table.label,
            column=left.name,
            table_column=right.name,
        )
    )
    if unmatched.any():
        feedback.warn(
            tr_count(
                "{count:,} row of {file} unmatched in {table}: {ids}.",
                "{count:,} rows of {file} unmatched in {table}: {ids}.",
                int(unmatched.sum()),
                file=layer.label,
                table=table.label,
                ids=_some(ours[unmatched], 10),
            )
        )
    if spare.any():
        feedback.warn(
            tr_count(
                "{count:,} row of {table} unmatched in {file}, and not used: {ids}.",
                "{count:,} rows of {table} unmatched in {file}, and not used: {ids}.",
                int(spare.sum()),
                table=table.label,
                file=layer.label,
                ids=_some(theirs[spare], 10),
            )
        )
    if repeated.any():
        feedback.warn(
            tr_count(
                "{count:,} row of {table} with a duplicate id: {ids}.",
                "{count:,} rows of {table} with a duplicate id: {ids}.",
                int(repeated.sum()),
                table=table.label,
                ids=_some(theirs[repeated], 10),
            )
        )
    if twice.any():
        feedback.warn(
            tr_count(
                "{count:,} row of {file} with a duplicate id, which all got the same values: {ids}.",
                "{count:,} rows of {file} with a duplicate id, which all got the same values: {ids}.",
                int(twice.sum()),
                file=layer.label,
                ids=_some(ours[twice], 10),
            )
        )
    return unmatched


def _check_places(layer: Dataset, table: Dataset, position: Ints, problems: Problems, feedback: Feedback) -> None:
    """An asset system numbers each of its layers from 1, so a vault can have the id of a line that is far away."""
    if layer.shapes is None or table.shapes is None or not (layer.crs and table.crs and table.find("cust_cut")):
        return
    rows = np.flatnonzero(position >= 0)
    ours, theirs = reproject(layer.shapes[rows], layer.crs, WGS84), table.shapes[position[rows]]
    gaps = shapely.shortest_line(ours, reproject(theirs, table.crs, WGS84))
    rows, gaps = rows[shapely.is_geometry(gaps)], gaps[shapely.is_geometry(gaps)]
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
                row=problems.row(int(far[0])),
            )
        )


def _some(ids: Array, most: int = 3) -> str:
    return listing((tr("(no id)") if key is None else key for key in pd.unique(ids)), most)
