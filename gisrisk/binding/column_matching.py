"""Which of a table's columns hold a field, and in what unit."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from gisrisk.catalog import Field, column_names, units
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.reading.dataset import Cells, Dataset


def match_columns(
    dataset: Dataset, field: Field, mapping: Mapping[str, str], feedback: Feedback, reserved: Collection[str] = ()
) -> list[Cells]:
    """The columns that hold a field, the best first, each with the unit that is stated for it.

    With a mapping, those are the mapped column and then any of the field's own name; an empty mapping means none.
    Without one, they are the columns of its name or an alias. The layer and a joined table are searched separately.
    A ``reserved`` column belongs to some field already, and so cannot be an alias of another.
    """
    if mapping.get(field.name) == "" or (field.dormant and field.name not in mapping):
        return []
    own = [
        dataset.cells(name) for name in dataset.table.columns if column_names.matches(field, [dataset.header_of(name)])
    ]
    joined = list(dataset.joined.values())
    by_name = _match_names(field, own, reserved, feedback) + _match_names(field, joined, reserved, feedback)
    takes_one_column = field.kind in ("text", "time")

    if field.name in mapping:
        mapped = _mapped_column(dataset, field, mapping[field.name])
        fallbacks = [cells for cells, is_exact in by_name if is_exact and cells.name != mapped.name]
        return [mapped] if takes_one_column else [mapped, *fallbacks]

    columns = [cells for cells, _ in by_name]
    earlier = _earlier_result(dataset, field) if field.prefers_results or not columns else None
    if earlier and field.prefers_results:
        # In the result itself, a column with the field's name holds something else.
        others = [cells for cells in columns if cells.source is not earlier.source]
        if others:
            feedback.remark(
                tr(
                    "{column} gives {field}. {other_column} is used only where that is empty.",
                    column=earlier.label,
                    field=field.name,
                    other_column=others[0].label,
                )
            )
        return [replace(earlier, is_mapped=True), *others]
    if earlier:
        return [earlier]
    return columns[:1] if takes_one_column else columns


def _earlier_result(dataset: Dataset, field: Field) -> Cells | None:
    """The column of another tool's result that gives this field. A second column beside it shows which tool it was."""
    for name, companion in field.results:
        cells = dataset.find(name)
        if cells and dataset.find(companion):
            return cells
    return None


def _match_names(
    field: Field, columns: list[Cells], reserved: Collection[str], feedback: Feedback
) -> list[tuple[Cells, bool]]:
    """The columns that bear the field's name or an alias, each with whether it is the name itself."""
    ranked = [
        (match.priority, _with_unit(cells, match.unit))
        for cells in columns
        for match in column_names.matches(field, [cells.header])
        if match.priority == 0 or cells.name not in reserved
    ]
    ranked.sort(key=lambda entry: entry[0])
    exact = [cells for priority, cells in ranked if priority == 0 and cells.values.notna().any()]
    if not exact:
        ranked.sort(key=lambda entry: bool(entry[1].values.isna().all()))  # Empty columns go last.
        return [(cells, priority == 0) for priority, cells in ranked]
    for priority, cells in ranked:
        if priority and field.kind not in ("text", "time"):
            feedback.remark(
                tr(
                    '{file}: "{column}" is used, and "{other_column}" is not.',
                    file=cells.source.label,
                    column=exact[0].name,
                    other_column=cells.name,
                )
            )
    return [(cells, True) for cells in exact]


def _with_unit(cells: Cells, unit: str | None, *, is_mapped: bool = False) -> Cells:
    # Under a header that says %, a workbook's percentage cells are fractions already.
    is_fraction = unit == "%" and cells.header in cells.source.percentages
    return replace(cells, unit=None if is_fraction else unit, is_mapped=is_mapped)


def _mapped_column(dataset: Dataset, field: Field, text: str) -> Cells:
    """The column that "COLUMN" or "COLUMN UNIT" names. A column's own name may have spaces too."""
    asked_by = f'--map "{field.name}={text}"'
    name, _, word = text.strip().rpartition(" ")
    is_whole_name = text in (*dataset.table.columns, *dataset.joined)
    without_word = dataset.find(name) if name and not is_whole_name else None
    unit = units.spelled(word) or word
    if without_word and (field.factor(unit) or word.lower() == units.CYCLES):
        return _with_unit(without_word, unit, is_mapped=True)
    if without_word and not dataset.find(text):
        valid = ", ".join(units.choices(field.unit, field.per))
        cure = tr("Use one of: {valid}.", valid=valid) if valid else tr("It has none.")
        raise InputError(
            tr(
                '{asked_by}: "{word}" is not a unit of {field}. {cure}',
                asked_by=asked_by,
                word=word,
                field=field.name,
                cure=cure,
            )
        )
    cells = dataset.require(text, asked_by)
    return _with_unit(cells, column_names.header_unit(cells.header, field), is_mapped=True)
