"""Add a spreadsheet's columns to a layer by id."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from gisrisk.catalog import names
from gisrisk.catalog.arrays import Array
from gisrisk.catalog.declarations import Field
from gisrisk.catalog.errors import InputError, counted, listing
from gisrisk.io.bind.feeds import feeds_for
from gisrisk.io.bind.problems import Problems
from gisrisk.io.columns import as_strings, as_text, each, texts
from gisrisk.io.dataset import Cells, Dataset
from gisrisk.job.feedback import Feedback


def keys(cells: Cells) -> Array:
    """Ids as text, so that 12 in a number column is the "12" of a text column."""
    if cells.values.dtype.kind in "iu" or isinstance(cells.values.dtype, pd.StringDtype):
        words = as_strings(cells.values).str.strip()
        return words.mask(words == "").to_numpy(dtype=object, na_value=None)
    if pd.api.types.infer_dtype(cells.values, skipna=False) == "string" and cells.values.notna().all():
        return np.array([cell.strip() or None for cell in cells.values.tolist()], dtype=object)
    return each(cells.values, lambda cell: as_text(cell).strip() or None)


def join_columns(
    layer: Dataset, table: Dataset, spec: Field, on: str | None, mapping: Mapping[str, str], feedback: Feedback
) -> tuple[Cells, Cells]:
    if on:
        left, _, right = on.partition("=")
        return layer.require(left, "--join-on"), table.require(right or left, "--join-on")
    if mapping.get("id") and layer.find(mapping["id"]) is None:
        raise InputError(f'{layer.label} has no column "{mapping["id"]}" to join on. Give --join-on COLUMN.')
    own = [feed.cells for feed in feeds_for(layer, spec, mapping, feedback)]
    if own and not mapping.get("id"):
        own += [layer.cells(match.column) for match in names.matches(spec, layer.table.columns)]
    # A row counter is an id by name only: two files that each have one would match, and match wrongly.
    own = [cells for cells in own if mapping.get("id") or names.plain(cells.name) not in ("fid", "objectid")]
    for cells in own:
        if twin := table.find(cells.name):
            return cells, twin
    other = [match.column for match in names.matches(spec, table.table.columns)]
    if own and other and names.plain(other[0]) not in ("fid", "objectid"):
        return own[0], table.cells(other[0])
    raise InputError(
        f"No id column joins {table.label} ({listing(table.table.columns, 8)}) to {layer.label} "
        f"({listing(layer.table.columns, 8)}). Name them with --join-on LAYER_COLUMN=TABLE_COLUMN."
    )


def join(layer: Dataset, left: Cells, right: Cells, problems: Problems, feedback: Feedback) -> np.ndarray:
    """Add the table's columns to the layer, and tell which of the layer's rows found no match."""
    table = right.source
    ours, theirs = keys(left), keys(right)
    if (left.values.dtype.kind in "iuf") != (right.values.dtype.kind in "iuf"):
        ours, theirs = _without_zeros(ours, theirs, table.label, feedback)

    content = pd.DataFrame({name: texts(column) for name, column in table.table.items()}).assign(**{right.name: theirs})
    repeated = pd.Series(theirs).duplicated().to_numpy() & pd.notna(theirs)
    conflicts = set(theirs[repeated & ~content.duplicated().to_numpy()])
    first = np.flatnonzero(~repeated & pd.notna(theirs))
    position = np.append(first, -1)[pd.Index(theirs[first], dtype=object).get_indexer(pd.Index(ours, dtype=object))]
    unmatched = position < 0
    if unmatched.all():
        raise InputError(
            f'No id in "{right.name}" of {table.label} ({_some(theirs)}) matches one in "{left.name}" of '
            f"{layer.label} ({_some(ours)}). Check case and leading zeros, or name other columns with --join-on."
        )

    torn = pd.Series(ours).isin(conflicts).to_numpy()
    rows_of = pd.Series(table.rows).groupby(theirs).groups if conflicts else {}
    problems.add(
        torn,
        lambda index: (
            f'{table.label}: the id "{ours[index]}" is duplicated in rows '
            f"{listing(table.rows[rows_of[ours[index]]], 5)}, which differ. Keep one of them."
        ),
    )
    position[torn] = -1
    for name, column in table.table.items():
        if name != right.name:
            cells = table.cells(name)
            nullable = column.convert_dtypes() if column.dtype.kind in "iub" else column
            values = nullable.reindex(position).reset_index(drop=True)
            new = names.unused(name, [*layer.table.columns, *layer.joined])
            if new != name:
                feedback.remark(f'{layer.label} has a column "{name}" too, so that of {table.label} is "{new}".')
            layer.joined[new] = replace(cells, name=new, values=values, rows=table.rows[position])

    spare = ~pd.Series(theirs).isin(set(ours) - {None}).to_numpy()
    twice = pd.Series(ours).duplicated().to_numpy() & ~unmatched
    feedback.remark(
        f'Joined {counted(int((position >= 0).sum()), "row")} of {table.label} by "{left.name}" = "{right.name}".'
    )
    for ids, text in (
        (ours[unmatched], f"of {layer.label} unmatched in {table.label}"),
        (theirs[spare], f"of {table.label} unmatched in {layer.label}, and not used"),
        (theirs[repeated], f"of {table.label} with a duplicate id"),
        (ours[twice], f"of {layer.label} with a duplicate id, which all got the same values"),
    ):
        if len(ids):
            feedback.warn(f"{counted(len(ids), 'row')} {text}: {_some(ids, 10)}.")
    return unmatched


def _without_zeros(ours: Array, theirs: Array, label: str, feedback: Feedback) -> tuple[Array, Array]:
    """A number column cannot hold 007, so against one, 007 is 7; unless that would make two ids the same."""
    sides = [
        each(pd.Series(side, dtype=object), lambda key: key.lstrip("0") or "0" if key.isdigit() else key)
        for side in (ours, theirs)
    ]
    changed = [set(new) != set(old) for new, old in zip(sides, (ours, theirs), strict=True)]
    if not any(changed) or any(len(set(new)) < len(set(old)) for new, old in zip(sides, (ours, theirs), strict=True)):
        return ours, theirs
    feedback.warn(f"In the join with {label}, one side's ids are numbers, so leading zeros were ignored.")
    return sides[0], sides[1]


def _some(ids: Array, most: int = 3) -> str:
    return listing(("(no id)" if key is None else key for key in pd.unique(ids)), most)
