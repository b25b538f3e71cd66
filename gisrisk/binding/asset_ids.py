"""Which column names a layer's rows, and how another table's ids are matched to those."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from gisrisk.binding.column_matching import match_columns
from gisrisk.catalog import Field, column_names
from gisrisk.catalog.array_types import Array
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr, tr_count, translatable
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing import ids
from gisrisk.parsing.columns import as_strings, as_text, map_cells, sample_of
from gisrisk.reading.dataset import Cells, Dataset

_ROW_COUNTERS = ("objectid", "fid", "gml_id", "placemark_id")
_NOT_IDS = ("name", "nome")
_ID_WORDS = {"id", "no", "num", "numero", "number", "code", "cod", "tag", "ref"}
_IMPORT_AS_TEXT = translatable(
    "Export it again from its source, and in the spreadsheet import that column as Text before you save."
)


def id_keys(cells: Cells) -> Array:
    """Ids as text, so that 12 in a number column is the "12" of a text column."""
    if cells.values.dtype.kind in "iu" or isinstance(cells.values.dtype, pd.StringDtype):
        words = as_strings(cells.values).str.strip()
        return words.mask(words == "").to_numpy(dtype=object, na_value=None)
    if pd.api.types.infer_dtype(cells.values, skipna=False) == "string" and cells.values.notna().all():
        return np.array([cell.strip() or None for cell in cells.values.tolist()], dtype=object)
    return map_cells(cells.values, lambda cell: as_text(cell).strip() or None)


def is_row_counter(cells: Cells) -> bool:
    """Whether the format made the column, as it does OBJECTID. Two files' counters would match, and wrongly."""
    return column_names.plain(cells.name) in _ROW_COUNTERS


def _is_mostly_empty(cells: Cells) -> bool:
    sample = cells.values.iloc[:: len(cells.values) // 2000 + 1]
    filled = sample.dropna()
    if filled.dtype.kind in "iuf":
        return len(filled) < len(sample) / 2
    return int(np.count_nonzero(id_keys(replace(cells, values=filled)))) < len(sample) / 2


def id_candidates(dataset: Dataset, field: Field, feedback: Feedback) -> list[Cells]:
    """The columns that bear an id's name, the best first: the asset's own before the format's."""
    columns = {cells.header: cells for cells in reversed(dataset.all_cells())}
    named = [columns[match.column] for match in column_names.matches(field, reversed(columns))]
    named += [cells for name, cells in columns.items() if name == "gml_id"]
    filled = [cells for cells in named if not _is_mostly_empty(cells)]
    if named and named[0].values.notna().any() and not (filled and filled[0] is named[0]):
        feedback.remark(
            tr(
                '{file}: "{column}" is mostly empty, so it is not the id. --map id= overrules.',
                file=dataset.label,
                column=named[0].name,
            )
        )
    has_counter = any(map(is_row_counter, filled))

    def rank(cells: Cells) -> int:
        is_label = has_counter and column_names.plain(cells.header) in _NOT_IDS and not cells.values.dropna().is_unique
        if is_label:  # A name that repeats is a worse id than the counter.
            return 2
        return 1 if is_row_counter(cells) else 0

    return sorted(filled, key=rank)


def id_column(dataset: Dataset, field: Field, mapping: Mapping[str, str], feedback: Feedback) -> Cells | None:
    """The column that names the rows, if there is one."""
    is_mapped = field.name in mapping
    candidates = (
        match_columns(dataset, field, mapping, feedback) if is_mapped else id_candidates(dataset, field, feedback)
    )
    if not candidates:
        return None
    cells = candidates[0]
    if not is_mapped and is_row_counter(cells):
        _point_out_own_id(dataset, cells, feedback)
    rounded = [cell for cell in sample_of(cells.values) if isinstance(cell, str) and ids.is_rounded(cell)]
    if rounded:
        feedback.warn(
            tr(
                '{file}: in "{column}", a spreadsheet has rounded long ids, as in "{example}". {cure}',
                file=dataset.label,
                column=cells.name,
                example=rounded[0],
                cure=tr(_IMPORT_AS_TEXT),
            )
        )
    return cells


def _point_out_own_id(dataset: Dataset, counter: Cells, feedback: Feedback) -> None:
    for cells in dataset.all_cells():
        is_named_as_id = _ID_WORDS & set(column_names.plain(cells.header).split("_"))
        if (
            is_named_as_id
            and not is_row_counter(cells)
            and cells.values.notna().all()
            and as_strings(cells.values).is_unique
        ):
            feedback.remark(
                tr(
                    '{file}: rows are named by "{column}", which the format made. '
                    'If "{other_column}" is their own id, use --map "id={other_column}".',
                    file=dataset.label,
                    column=counter.name,
                    other_column=cells.name,
                )
            )
            return


def match_spelling(theirs: Array, ours: Array, column_label: str, feedback: Feedback) -> Array:
    """Another table's ids, spelled as the assets spell them. ``column_label`` names that table's column in messages."""
    their_ids = set(theirs) - {None}
    our_ids = set(ours) - {None}
    changes = ids.respellings(their_ids, our_ids)
    damage = ids.damage(sorted(their_ids - our_ids - set(changes)), our_ids) if their_ids - our_ids else None
    if damage:
        raise InputError(
            tr(
                "{named} cannot be matched: a spreadsheet has {damage}. {cure}",
                named=column_label,
                damage=damage,
                cure=tr(_IMPORT_AS_TEXT),
            )
        )
    if not changes:
        return theirs
    example = min(changes)
    feedback.warn(
        tr_count(
            "{named}: {count:,} id matched in spite of case, leading zeros or the form of a number, such as "
            '"{example}" to "{match}".',
            "{named}: {count:,} ids matched in spite of case, leading zeros or the form of a number, such as "
            '"{example}" to "{match}".',
            len(changes),
            named=column_label,
            example=example,
            match=changes[example],
        )
    )
    return np.array([changes.get(key, key) for key in theirs], dtype=object)
