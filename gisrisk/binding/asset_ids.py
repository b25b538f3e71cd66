"""Which column names a layer's rows, and how another table's ids are matched to those."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from gisrisk.binding.column_matching import feeds_for
from gisrisk.catalog import Field, column_names
from gisrisk.catalog.array_types import Array
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr, tr_count, translatable
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing import ids
from gisrisk.parsing.columns import as_strings, as_text, each, sample_of
from gisrisk.reading.dataset import Cells, Dataset

_MADE_BY_FORMATS = ("objectid", "fid", "gml_id", "placemark_id")
_NOT_IDS = ("name", "nome")
_ID_WORDS = {"id", "no", "num", "numero", "number", "code", "cod", "tag", "ref"}
_AS_TEXT = translatable(
    "Export it again from its source, and in the spreadsheet import that column as Text before you save."
)


def keys(cells: Cells) -> Array:
    """Ids as text, so that 12 in a number column is the "12" of a text column."""
    if cells.values.dtype.kind in "iu" or isinstance(cells.values.dtype, pd.StringDtype):
        words = as_strings(cells.values).str.strip()
        return words.mask(words == "").to_numpy(dtype=object, na_value=None)
    if pd.api.types.infer_dtype(cells.values, skipna=False) == "string" and cells.values.notna().all():
        return np.array([cell.strip() or None for cell in cells.values.tolist()], dtype=object)
    return each(cells.values, lambda cell: as_text(cell).strip() or None)


def is_made(cells: Cells) -> bool:
    """By the format, as a row counter is. Two files that each have one would match, and match wrongly."""
    return column_names.plain(cells.name) in _MADE_BY_FORMATS


def _is_mostly_empty(cells: Cells) -> bool:
    some = cells.values.iloc[:: len(cells.values) // 2000 + 1]
    return sum(bool(as_text(cell).strip()) for cell in some.dropna()) < len(some) / 2


def id_candidates(dataset: Dataset, spec: Field, feedback: Feedback) -> list[Cells]:
    """The columns that bear an id's name, the best first: the asset's own before the format's."""
    columns = {cells.header: cells for cells in reversed(dataset.all_cells())}
    named = [columns[match.column] for match in column_names.matches(spec, reversed(columns))]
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
    has_made = any(map(is_made, filled))

    def place(cells: Cells) -> int:
        is_label = has_made and column_names.plain(cells.header) in _NOT_IDS and not cells.values.dropna().is_unique
        return 2 if is_label else int(is_made(cells))

    return sorted(filled, key=place)


def id_column(dataset: Dataset, spec: Field, mapping: Mapping[str, str], feedback: Feedback) -> Cells | None:
    if spec.name in mapping:
        found = next((feed.cells for feed in feeds_for(dataset, spec, mapping, feedback)), None)
    else:
        found = next(iter(id_candidates(dataset, spec, feedback)), None)
        if found and is_made(found):
            _point_out_own_id(dataset, found, feedback)
    rounded = (
        [cell for cell in sample_of(found.values) if isinstance(cell, str) and ids.is_rounded(cell)] if found else []
    )
    if found and rounded:
        feedback.warn(
            tr(
                '{file}: in "{column}", a spreadsheet has rounded long ids, as in "{example}". {cure}',
                file=dataset.label,
                column=found.name,
                example=rounded[0],
                cure=tr(_AS_TEXT),
            )
        )
    return found


def _point_out_own_id(dataset: Dataset, made: Cells, feedback: Feedback) -> None:
    for cells in dataset.all_cells():
        is_named_so = _ID_WORDS & set(column_names.plain(cells.header).split("_"))
        if is_named_so and not is_made(cells) and cells.values.notna().all() and as_strings(cells.values).is_unique:
            feedback.remark(
                tr(
                    '{file}: rows are named by "{column}", which the format made. '
                    'If "{other_column}" is their own id, use --map "id={other_column}".',
                    file=dataset.label,
                    column=made.name,
                    other_column=cells.name,
                )
            )
            return


def respelled(theirs: Array, ours: Array, named: str, feedback: Feedback) -> Array:
    """Another table's ids, as the assets print them. ``named`` is that table's column, for messages."""
    given, known = set(theirs) - {None}, set(ours) - {None}
    changes = ids.respellings(given, known)
    damage = ids.damage(sorted(given - known - set(changes)), known) if given - known else None
    if damage:
        raise InputError(
            tr(
                "{named} cannot be matched: a spreadsheet has {damage}. {cure}",
                named=named,
                damage=damage,
                cure=tr(_AS_TEXT),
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
            named=named,
            example=example,
            match=changes[example],
        )
    )
    return np.array([changes.get(key, key) for key in theirs], dtype=object)
