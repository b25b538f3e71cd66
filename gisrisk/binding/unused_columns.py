"""Columns that feed no field, but may be meant to."""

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


def is_important(spec: Field) -> bool:
    return spec.kind not in ("text", "time") and bool(spec.main or spec.required or spec.hints or spec.rarely_zero)


def point_out_columns(
    dataset: Dataset,
    layer: Layer,
    fed: Mapping[str, Sequence[str]],
    mapping: Mapping[str, str],
    prefix: str,
    feedback: Feedback,
    *,
    is_context: bool,
    result_columns: Collection[str],
) -> None:
    """``fed`` has the columns that feed each field. Of a layer that is only context, just likenesses are told."""
    used = {name for columns in fed.values() for name in columns} | set(mapping.values())
    taken = (ID, *POSITION, *(spec for spec in layer.fields if spec.name in fed))
    spare = [cells for cells in dataset.all_cells() if cells.name not in used]
    named = {match.column for spec in taken for match in column_names.matches(spec, [cells.header for cells in spare])}
    spare = [cells for cells in spare if cells.header not in named]
    if dataset.find("assumed") and dataset.find("problem"):  # An earlier result.
        spare = [cells for cells in spare if cells.name not in result_columns]
    lacking = [
        spec
        for spec in layer.fields
        if spec.name not in (*fed, *mapping) and spec.kind not in ("text", "time") and not spec.dormant
    ]
    unexplained = []
    for spec in lacking:
        found = _near_misses(spec, spare) if not is_context else []
        found = found or ([cells for cells in spare if could_be(spec, cells)] if is_important(spec) else [])
        if found:
            quoted = listing((f'"{cells.name}"' for cells in found), 3)
            feedback.warn(
                tr_count(
                    "{file}: the column {columns} was not used. If it is {field} ({title}), use --map "
                    '"{key}={column}".',
                    '{file}: {columns} were not used. If one is {field} ({title}), use --map "{key}={column}".',
                    len(found),
                    file=dataset.label,
                    columns=quoted,
                    field=spec.name,
                    title=spec.title.lower(),
                    key=prefix + spec.name,
                    column=found[0].name,
                )
            )
        elif is_important(spec) and spec.default is not None and spec.kind != "flag":
            unexplained.append(spec.name)
    amounts = [cells.name for cells in spare if _holds_amounts(cells)] if unexplained and not is_context else []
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


def _near_misses(spec: Field, spare: list[Cells]) -> list[Cells]:
    by_name = {column_names.plain(cells.header): cells for cells in spare}
    for word in (spec.name, *spec.aliases):
        cut = [name for name in by_name if len(name) == 10 and word.startswith(name)]
        alike = [name for name in by_name if name[:1] == word[:1] and abs(len(name) - len(word)) < 4]
        close = cut or difflib.get_close_matches(word, alike, n=1, cutoff=0.88)
        if close:
            return [by_name[close[0]]]
    return []


def could_be(spec: Field, cells: Cells) -> bool:
    """By a word or the unit in its header, if its cells are of the right kind."""
    own = {word for name in (spec.name, *spec.aliases) for word in column_names.plain(name).split("_") if len(word) > 3}
    own = (own - set(_TOO_GENERAL)) | set(spec.hints)
    theirs = column_names.plain(cells.header).split("_")
    unit = read_header(cells.header, spec.unit, spec.per).unit if spec.unit in _TELLING_UNITS else None
    is_alike = any(_share_a_root(one, other) for one in own for other in theirs) or bool(
        unit and (len(unit) > 1 or "(" in cells.header) and spec.factor(unit)
    )
    if not is_alike:
        return False
    needs_digits = spec.kind in ("number", "integer")
    sample = [as_text(cell) for cell in sample_of(cells.values)]
    return bool(sample) and (
        not needs_digits or sum(text[:1] in "+-.0123456789NSEW" for text in sample) > len(sample) / 2
    )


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
    headers = [cells.header for cells in dataset.all_cells()]
    unread = {
        match.column: spec.name
        for spec in layer.fields
        if spec.dormant and spec.name not in mapping
        for match in column_names.matches(spec, headers)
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
