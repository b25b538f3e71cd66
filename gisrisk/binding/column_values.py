"""Read one column as the checked values of a field."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from gisrisk.binding import cell_values, unit_checks
from gisrisk.binding.codes import decode, key_of
from gisrisk.binding.row_problems import Problems, shortened
from gisrisk.binding.year_columns import with_years
from gisrisk.catalog import Field
from gisrisk.catalog.array_types import Array, Mask
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr, tr_count
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.rows import blank
from gisrisk.parsing import lists, number_columns, numbers
from gisrisk.parsing.columns import as_text, distinct
from gisrisk.reading.dataset import Cells

_MANY_ZEROS = 0.1  # Of the cells that have a value.


class _Parsed(NamedTuple):
    values: Array
    """In the field's own unit, and not yet checked for range."""
    valid: Mask
    has_unit: Mask
    placeholders: Mask
    """Cells that stand for unknown without being empty."""


def read_column(
    field: Field,
    cells: Cells,
    key: str,
    problems: Problems,
    feedback: Feedback,
    *,
    is_context: bool = False,
    needed: Mask | bool = True,
    is_first: bool = True,
) -> Array:
    """Parse a column, convert it to the field's unit and check its range. Unusable cells come back as unknown.

    Each unusable cell in a ``needed`` row becomes a problem of that row. In a context layer, such as streets, they get
    one warning instead. ``key`` is the field as --map names it. Codes that the settings give for the field apply only
    to its first column.
    """
    factor = unit_checks.factor_of(field, cells, key)
    stated = _without_unknown(cells, problems.dataset.unknown.get(field.name, ()), feedback)
    decoded = decode(field, stated, key if is_first else "", problems.dataset, feedback)
    meanings = decoded.cells if decoded else stated
    values, valid, has_unit, placeholders = _parse(field, meanings, factor, problems, feedback, is_context)
    if placeholders.any():
        example = as_text(meanings.values.iloc[placeholders.argmax()])
        feedback.remark(
            tr_count(
                '{file}: in "{column}", {count:,} cell such as "{example}" count as unknown.',
                '{file}: in "{column}", {count:,} cells such as "{example}" count as unknown.',
                int(placeholders.sum()),
                file=cells.source.label,
                column=cells.name,
                example=example,
            )
        )
    unit_checks.require_unit(field, cells, key, values, has_unit, problems)
    out_of_range = np.zeros(len(values), dtype=bool)
    if field.kind in ("number", "integer"):
        out_of_range = ~np.isnan(values) & ~cell_values.in_range(field, values, has_unit)
    advice, is_wrong_unit = unit_checks.advice_on(field, cells, key, values, out_of_range)

    def message(index: int) -> str:
        written = shortened(as_text(cells.values.iloc[index]))
        cell = tr(
            '{file}: "{column}" is {value} in {row}',
            file=cells.source.label,
            column=cells.name,
            value=written if out_of_range[index] else f'"{written}"',
            row=problems.row_label(index, cells),
        )
        if decoded:
            return decoded.explanation(field, index, cell)
        if out_of_range[index]:
            return _why_out_of_range(field, cells, key, values[index], cell, advice)
        return f"{cell}; {_why_invalid(field, cells, index, key)}"

    if is_wrong_unit and not is_context:
        raise InputError(message(int((out_of_range & (values != 0)).argmax())))
    unit_checks.check_median(field, cells, key, values, has_unit, feedback)
    unusable = ~valid | out_of_range
    if decoded:
        unusable |= decoded.unlisted
    reported = unusable & needed
    if not is_context:
        _check_zeros(field, cells, key, values, feedback)
        problems.add(reported, message)
    elif reported.any():
        total = tr_count(
            "{count:,} such cell counted as unknown.", "{count:,} such cells counted as unknown.", int(reported.sum())
        )
        feedback.warn(f"{message(int(reported.argmax()))} {total}")
    return np.where(unusable, blank(field, 1), values)


def _why_out_of_range(field: Field, cells: Cells, key: str, value: float, cell: str, advice: str) -> str:
    """``cell`` is the start of the sentence, which names the cell."""
    if cell_values.in_range(field, value, has_unit=True):
        doubt = tr("{cell}; that is unusual in {unit_name}.", cell=cell, unit_name=tr(field.unit))
        cure = tr('If it is right, use --map "{key}={column} {unit}".', key=key, column=cells.name, unit=field.unit)
        return " ".join(filter(None, (doubt, advice, cure)))
    if abs(value) >= cell_values.LARGEST:
        return tr("{cell}; no real value is that large. Leave the cell empty if it is unknown.", cell=cell)
    fault = tr("{cell}; expected {expected}.", cell=cell, expected=field.expected)
    cure = advice if value else tr("If 0 means unknown, give --unknown {key}=0.", key=key)
    return f"{fault} {cure}" if cure else fault


def _why_invalid(field: Field, cells: Cells, index: int, key: str) -> str:
    cell = cells.values.iloc[index]
    if len(lists.split(cell)) > 1:
        return tr("expected one value, and these differ. Keep the one that counts, or split the row.")
    if field.kind in ("choice", "flag"):
        return tr(
            'expected {expected}. Your own words can be translated under [codes."{column}"] in the settings.',
            expected=field.expected,
            column=cells.name,
        )
    if field.factor("s") and re.search("(?i)cycles|ciclos", as_text(cell)):
        return unit_checks.ask_for_frequency(key, cells)
    return tr("expected {expected}.", expected=field.expected)


def _without_unknown(cells: Cells, words: Sequence[str], feedback: Feedback) -> Cells:
    """Empty the cells that hold one of the user's own words for unknown."""
    if not words:
        return cells
    codes, distinct_cells = distinct(cells.values)
    keys = set(map(key_of, words))
    is_unknown = np.array([*(key_of(value) in keys for value in distinct_cells), False])[codes]
    either = f" {tr('or')} ".join(words)
    feedback.remark(
        tr_count(
            '{file}: in "{column}", {count:,} cell of {either} count as unknown.',
            '{file}: in "{column}", {count:,} cells of {either} count as unknown.',
            int(is_unknown.sum()),
            file=cells.source.label,
            column=cells.name,
            either=either,
        )
    )
    return replace(cells, values=cells.values.mask(is_unknown))


def _check_zeros(field: Field, cells: Cells, key: str, values: Array, feedback: Feedback) -> None:
    """Warn of many zeros. Many programs write 0 for an empty cell of a shapefile, and that can look safe."""
    is_amount = (
        field.kind == "number" and field.low == 0 and field.unit not in ("fraction", "%") and bool(field.default)
    )
    if not (field.rarely_zero or is_amount):
        return
    zeros = int((values == 0).sum())
    known = int((~np.isnan(values)).sum())
    if zeros >= max(2, _MANY_ZEROS * known):
        feedback.warn(
            tr_count(
                '{file}: "{column}" is exactly 0 in {zeros:,} of {count:,} row, which can make them look safe. '
                "If 0 means unknown there, give --unknown {key}=0.",
                '{file}: "{column}" is exactly 0 in {zeros:,} of {count:,} rows, which can make them look safe. '
                "If 0 means unknown there, give --unknown {key}=0.",
                known,
                file=cells.source.label,
                column=cells.name,
                zeros=zeros,
                key=key,
            )
        )


def _parse(
    field: Field, cells: Cells, factor: float, problems: Problems, feedback: Feedback, is_context: bool
) -> _Parsed:
    if field.dated:
        cells = with_years(cells, problems, feedback)
    plain_numbers = cells.plain_numbers() if field.kind in ("number", "integer") else None
    if plain_numbers is None:
        return _parse_each_cell(field, cells, factor, problems, feedback, is_context)
    amounts, evidence = plain_numbers
    _remark_on_decimal_mark(cells, evidence, ",", feedback)
    placeholders = np.isin(amounts, numbers.UNKNOWN_NUMBERS)
    values = np.where(placeholders, np.nan, number_columns.converted(amounts, factor))
    return _Parsed(values, np.ones(len(values), dtype=bool), np.full(len(values), bool(cells.unit)), placeholders)


def _parse_each_cell(
    field: Field, cells: Cells, factor: float, problems: Problems, feedback: Feedback, is_context: bool
) -> _Parsed:
    codes, distinct_cells = distinct(cells.values)
    texts = [cell for cell in distinct_cells if isinstance(cell, str)] if field.kind in ("number", "integer") else []
    mark = cells.source.mark_for(texts)
    parse = cell_values.parse_tag if is_context else cell_values.parse_cell
    try:
        parsed = [parse(field, cell, factor, mark) for cell in distinct_cells]
    except cell_values.Ambiguous as error:
        index = int((codes == distinct_cells.index(str(error))).argmax())
        raise InputError(
            tr(
                '{file}: "{column}" is {error} in {row}, where the mark may be for decimals or for thousands, and the '
                "other numbers do not tell. Give --decimal point or --decimal comma.",
                file=cells.source.label,
                column=cells.name,
                error=error,
                row=problems.row_label(index, cells),
            )
        ) from None
    _remark_on_decimal_mark(cells, texts, mark, feedback)

    parsed.append(cell_values.UNKNOWN)  # For the empty cells, whose code is -1.
    values = np.array([cell.value for cell in parsed], dtype=blank(field, 0).dtype)
    valid = np.array([cell.valid for cell in parsed])
    has_unit = np.array([cell.has_unit for cell in parsed]) | bool(cells.unit)
    is_written = np.array([*(bool(as_text(cell).strip()) for cell in distinct_cells), False])
    placeholders = is_written & valid & pd.isna(values)
    return _Parsed(values[codes], valid[codes], has_unit[codes], placeholders[codes])


def _remark_on_decimal_mark(cells: Cells, texts: list[str], mark: str | None, feedback: Feedback) -> None:
    """Say how the first ambiguous number was read, unless that was just 1.234 with a decimal point."""
    if mark is None or cells.source.decimal != "auto":
        return
    for text in texts:
        reading = numbers.read(text)
        if reading and numbers.is_ambiguous(text) and (mark == "," or "," in text):
            feedback.remark(
                tr(
                    '{file}: in "{column}", {settled} was read as {number:g}, as the file\'s other numbers suggest. '
                    "--decimal changes that.",
                    file=cells.source.label,
                    column=cells.name,
                    settled=text,
                    number=reading.values[mark],
                )
            )
            return
