"""Which columns feed a field, and in what unit."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from gisrisk.catalog import Field, column_names, units
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.reading.dataset import Cells, Dataset


class ColumnMatch(NamedTuple):
    cells: Cells
    unit: str | None
    """The unit that the mapping or the header states."""
    mapped: bool = False

    @property
    def named(self) -> str:
        return tr('"{column}" of {file}', column=self.cells.name, file=self.cells.source.label)

    @property
    def mapping(self) -> str:
        """As --map would state it."""
        return self.cells.name + (f" {self.unit}" if self.unit else "")


def feeds_for(
    dataset: Dataset, spec: Field, mapping: Mapping[str, str], feedback: Feedback, reserved: Collection[str] = ()
) -> list[ColumnMatch]:
    """The mapped column, then columns of the field's own name; or, with no mapping, of its name or an alias.

    The layer and a joined table each have their say. An empty mapping means no column at all. A ``reserved`` column
    is mapped to some field or bears its name, and so is no alias of another.
    """
    if mapping.get(spec.name) == "" or (spec.dormant and spec.name not in mapping):
        return []
    own = [
        dataset.cells(name) for name in dataset.table.columns if column_names.matches(spec, [dataset.header_of(name)])
    ]
    found = [_named(spec, columns, reserved, feedback) for columns in (own, list(dataset.joined.values()))]
    if spec.name not in mapping and spec.prefers_results and (earlier := _earlier_result(dataset, spec)):
        # The result's own column of that name holds something else.
        rest = [feed for group in found for feed, _ in group if feed.cells.source is not earlier[0].cells.source]
        if rest:
            feedback.remark(
                tr(
                    "{column} gives {field}. {other_column} is used only where that is empty.",
                    column=earlier[0].named,
                    field=spec.name,
                    other_column=rest[0].named,
                )
            )
        return [earlier[0]._replace(mapped=True), *rest]
    if spec.name not in mapping:
        feeds = [feed for group in found for feed, _ in group] or _earlier_result(dataset, spec)
        return feeds[:1] if spec.kind in ("text", "time") else feeds
    first = _mapped(dataset, spec, mapping[spec.name])
    fallbacks = [feed for group in found for feed, exact in group if exact and feed.cells.name != first.cells.name]
    return [first] if spec.kind in ("text", "time") else [first, *fallbacks]


def _earlier_result(dataset: Dataset, spec: Field) -> list[ColumnMatch]:
    found = ((dataset.find(name), dataset.find(beside)) for name, beside in spec.results)
    return [ColumnMatch(cells, None) for cells, beside in found if cells and beside][:1]


def _named(
    spec: Field, columns: list[Cells], reserved: Collection[str], feedback: Feedback
) -> list[tuple[ColumnMatch, bool]]:
    ranked = sorted(
        (
            (match.priority, position, ColumnMatch(cells, _header_unit(cells, match.unit)))
            for position, cells in enumerate(columns)
            for match in column_names.matches(spec, [cells.header])
            if match.priority == 0 or cells.name not in reserved
        ),
    )
    exact = [feed for priority, _, feed in ranked if priority == 0 and feed.cells.values.notna().any()]
    if not exact:
        ranked.sort(key=lambda entry: not entry[2].cells.values.notna().any())
        return [(feed, priority == 0) for priority, _, feed in ranked]
    for priority, _, feed in ranked:
        if priority and spec.kind not in ("text", "time"):
            feedback.remark(
                tr(
                    '{file}: "{column}" is used, and "{other_column}" is not.',
                    file=feed.cells.source.label,
                    column=exact[0].cells.name,
                    other_column=feed.cells.name,
                )
            )
    return [(feed, True) for feed in exact]


def _header_unit(cells: Cells, unit: str | None) -> str | None:
    """Under a header that says %, a workbook's percentage cells are fractions already."""
    return None if unit == "%" and cells.header in cells.source.percentages else unit


def _mapped(dataset: Dataset, spec: Field, text: str) -> ColumnMatch:
    asked_by = f'--map "{spec.name}={text}"'
    column, _, word = text.strip().rpartition(" ")
    exact = [cells for cells in dataset.all_cells() if cells.name == text]
    stem = dataset.find(column) if column and not exact else None
    unit = units.spelled(word) or word
    if stem and (spec.factor(unit) or word.lower() == units.CYCLES):
        return ColumnMatch(stem, _header_unit(stem, unit), mapped=True)
    if stem and not dataset.find(text):
        valid = ", ".join(units.choices(spec.unit, spec.per))
        cure = tr("Use one of: {valid}.", valid=valid) if valid else tr("It has none.")
        raise InputError(
            tr(
                '{asked_by}: "{word}" is not a unit of {field}. {cure}',
                asked_by=asked_by,
                word=word,
                field=spec.name,
                cure=cure,
            )
        )
    cells = dataset.require(text, asked_by)
    return ColumnMatch(cells, _header_unit(cells, column_names.header_unit(cells.header, spec)), mapped=True)
