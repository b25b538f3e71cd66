"""Point out columns that were matched to no field, but may be meant for one."""

import difflib
from collections.abc import Collection, Mapping, Sequence

from gisrisk.catalog import Field, Layer, column_names
from gisrisk.catalog.errors import listing
from gisrisk.catalog.header_units import read_header
from gisrisk.catalog.language import tr, tr_count
from gisrisk.catalog.shared import ID, POSITION
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing import numbers
from gisrisk.parsing.columns import as_text, sample_of
from gisrisk.reading.dataset import Cells, Dataset

_TOO_GENERAL = (
    "time", "tempo", "type", "tipo", "date", "data", "year", "rate", "nominal", "event", "evento", "short", "circuit",
    "circuito", "semi", "axis", "eixo", "cable", "cabo", "fault", "falha", "failure", "cover", "trip", "fail",
    "unidades", "qtde", "coord", "point", "ellipse", "people", "population",
)  # fmt: skip
_TELLING_UNITS = ("kV", "kA", "kPa")
"""A column in any unit of one of these quantities can hardly be anything else."""


def _is_important(field: Field) -> bool:
    return field.kind not in ("text", "time") and bool(field.main or field.required or field.hints or field.rarely_zero)


def point_out_columns(
    dataset: Dataset,
    layer: Layer,
    sources: Mapping[str, Sequence[Cells]],
    mapping: Mapping[str, str],
    prefix: str,
    feedback: Feedback,
    *,
    is_context: bool,
    result_columns: Collection[str],
) -> None:
    """Suggest unused columns for the fields that have none. ``sources`` has the columns of the other fields."""
    used = {cells.name for columns in sources.values() for cells in columns} | set(mapping.values())
    taken = (ID, *POSITION, *(field for field in layer.fields if field.name in sources))
    unused = [cells for cells in dataset.all_cells() if cells.name not in used]
    named = {
        match.column for field in taken for match in column_names.matches(field, [cells.header for cells in unused])
    }
    unused = [cells for cells in unused if cells.header not in named]
    if dataset.find("assumed") and dataset.find("problem"):  # An earlier result.
        unused = [cells for cells in unused if cells.name not in result_columns]
    missing_fields = [
        field
        for field in layer.fields
        if field.name not in (*sources, *mapping) and field.kind not in ("text", "time") and not field.dormant
    ]
    unexplained = []
    for field in missing_fields:
        candidates = [] if is_context else _near_misses(field, unused)
        if not candidates and _is_important(field):
            candidates = [cells for cells in unused if could_be(field, cells)]
        if candidates:
            quoted = listing((f'"{cells.name}"' for cells in candidates), 3)
            feedback.warn(
                tr_count(
                    "{file}: the column {columns} was not used. If it is {field} ({title}), use --map "
                    '"{key}={column}".',
                    '{file}: {columns} were not used. If one is {field} ({title}), use --map "{key}={column}".',
                    len(candidates),
                    file=dataset.label,
                    columns=quoted,
                    field=field.name,
                    title=field.title.lower(),
                    key=prefix + field.name,
                    column=candidates[0].name,
                )
            )
        elif _is_important(field) and field.default is not None and field.kind != "flag":
            unexplained.append(field.name)
    amounts = [cells.name for cells in unused if _holds_amounts(cells)] if unexplained and not is_context else []
    if amounts:
        feedback.remark(
            tr(
                "{file} has no column for {unexplained}, and these numbers were not used: {amounts}. "
                "To use one, give --map {key}=COLUMN.",
                file=dataset.label,
                unexplained=listing(unexplained),
                amounts=listing(amounts, 12),
                key=prefix + unexplained[0],
            )
        )


def _near_misses(field: Field, unused: list[Cells]) -> list[Cells]:
    """A column whose name is the field's or an alias with a typing error, or as a shapefile cuts it."""
    by_name = {column_names.plain(cells.header): cells for cells in unused}
    for word in (field.name, *field.aliases):
        cut = [name for name in by_name if len(name) == 10 and word.startswith(name)]
        alike = [name for name in by_name if name[:1] == word[:1] and abs(len(name) - len(word)) < 4]
        close = cut or difflib.get_close_matches(word, alike, n=1, cutoff=0.88)
        if close:
            return [by_name[close[0]]]
    return []


def could_be(field: Field, cells: Cells) -> bool:
    """Whether a word or the unit in a column's header suggests the field, and its cells are of the right kind."""
    words = {word for name in (field.name, *field.aliases) for word in column_names.plain(name).split("_")}
    field_words = {word for word in words if len(word) > 3 and word not in _TOO_GENERAL} | set(field.hints)
    header_words = column_names.plain(cells.header).split("_")
    shares_a_word = any(_share_a_root(ours, theirs) for ours in field_words for theirs in header_words)
    unit = read_header(cells.header, field.unit, field.per).unit if field.unit in _TELLING_UNITS else None
    # A single letter, such as A or V, is a unit only in brackets.
    has_its_unit = unit and (len(unit) > 1 or "(" in cells.header) and field.factor(unit)
    if not (shares_a_word or has_its_unit):
        return False
    sample = [as_text(cell) for cell in sample_of(cells.values)]
    if field.kind in ("number", "integer"):
        return sum(text[:1] in "+-.0123456789NSEW" for text in sample) > len(sample) / 2
    return bool(sample)


def _share_a_root(ours: str, theirs: str) -> bool:
    """
    >>> _share_a_root("voltage", "opvolt"), _share_a_root("voltage", "volts"), _share_a_root("major", "semimajoraxis")
    (False, True, True)
    """
    if len(ours) < 5:
        return theirs.startswith(ours) if len(ours) > 3 else theirs == ours
    return ours in theirs or (len(theirs) > 3 and ours.startswith(theirs.removesuffix("s")[:6]))


def _holds_amounts(cells: Cells) -> bool:
    if column_names.plain(cells.header).split("_")[-1] in ("id", "fid", "objectid"):
        return False
    sample = sample_of(cells.values)
    return bool(sample) and all(numbers.read(as_text(cell)) for cell in sample)


def point_out_later_fields(
    dataset: Dataset, layer: Layer, mapping: Mapping[str, str], prefix: str, feedback: Feedback
) -> None:
    """Warn of columns for fields that only a later edition reads."""
    headers = [cells.header for cells in dataset.all_cells()]
    unread = {
        match.column: field.name
        for field in layer.fields
        if field.dormant and field.name not in mapping
        for match in column_names.matches(field, headers)
    }
    if unread:
        column, name = next(iter(unread.items()))
        feedback.warn(
            tr(
                "{file}: this edition does not read {unread}. "
                'Use the newest, or name a column, as in --map "{key}={column}".',
                file=dataset.label,
                unread=listing(unread),
                key=prefix + name,
                column=column,
            )
        )
