"""One column, as the checked values of a field."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gisrisk.binding import cell_values, unit_checks
from gisrisk.binding import codes as coded
from gisrisk.binding.column_matching import ColumnMatch
from gisrisk.binding.row_problems import Problems, shortened
from gisrisk.binding.year_columns import with_years
from gisrisk.catalog import Field, units
from gisrisk.catalog.array_types import Array, Mask
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr, tr_count
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.rows import blank
from gisrisk.parsing import arrow_text, lists, numbers
from gisrisk.parsing.columns import as_text, distinct
from gisrisk.reading.dataset import Cells

_MANY_ZEROS = 0.1  # Of the cells that have a value.


class _Parsed(NamedTuple):
    values: Array
    valid: Mask
    has_unit: Mask
    placeholders: Mask
    """Cells that stand for unknown without being empty."""


def read_feed(
    spec: Field,
    feed: ColumnMatch,
    key: str,
    problems: Problems,
    feedback: Feedback,
    *,
    tags: bool = False,
    rows: Any = True,
    is_first: bool = True,
) -> Array:
    """A column's values for a field. Cells that are not valid are reported, where ``rows`` says that they matter."""
    cells, label = feed.cells, feed.cells.source.label
    factor = unit_checks.factor_of(spec, feed, key)
    stated = _without_unknown(cells, problems.dataset.unknown.get(spec.name, ()), feedback)
    decoded = coded.decode(spec, stated, key if is_first else "", problems.dataset, feedback)
    found, valid, has_unit, placeholders = _parsed(
        spec, feed._replace(cells=decoded.cells), factor, problems, feedback, tags
    )
    if placeholders.any():
        example = as_text(decoded.cells.values.iloc[placeholders.argmax()])
        feedback.remark(
            tr_count(
                '{file}: in "{column}", {count:,} cell such as "{example}" count as unknown.',
                '{file}: in "{column}", {count:,} cells such as "{example}" count as unknown.',
                int(placeholders.sum()),
                file=label,
                column=cells.name,
                example=example,
            )
        )
    unit_checks.require_unit(spec, feed, key, found, has_unit, problems)
    outside = np.zeros(len(found), dtype=bool)
    if spec.kind in ("number", "integer"):
        outside = ~np.isnan(found) & ~cell_values.in_range(spec, found, has_unit)
    advice = unit_checks.advice_on(spec, feed, key, found, outside)

    def message(index: int) -> str:
        shown = shortened(as_text(cells.values.iloc[index]))
        value = shown if outside[index] else f'"{shown}"'
        cell = tr(
            '{file}: "{column}" is {value} in {row}',
            file=label,
            column=cells.name,
            value=value,
            row=problems.row(index, cells),
        )
        if decoded.is_coded:
            return decoded.explanation(spec, index, cell)
        if not outside[index]:
            return f"{cell}; {_why_invalid(spec, cells, index, key)}"
        if cell_values.in_range(spec, found[index], True):
            doubt = tr("{cell}; that is unusual in {unit_name}.", cell=cell, unit_name=tr(spec.unit))
            cure = tr('If it is right, use --map "{key}={column} {unit}".', key=key, column=cells.name, unit=spec.unit)
            return " ".join(filter(None, (doubt, advice.text, cure)))
        if abs(found[index]) >= cell_values.LARGEST:
            return tr("{cell}; no real value is that large. Leave the cell empty if it is unknown.", cell=cell)
        cure = advice.text if found[index] else tr("If 0 means unknown, give --unknown {key}=0.", key=key)
        return " ".join(filter(None, (tr("{cell}; expected {expected}.", cell=cell, expected=spec.expected), cure)))

    if advice.is_certain and not tags:
        raise InputError(message(int((outside & (found != 0)).argmax())))
    unit_checks.check_median(spec, feed, key, found, has_unit, feedback)
    if not tags:
        _check_zeros(spec, cells, key, found, feedback)
    unusable = ~valid | outside | decoded.strays
    bad = unusable & rows
    if not tags:
        problems.add(bad, message)
    elif bad.any():
        told = tr_count(
            "{count:,} such cell counted as unknown.", "{count:,} such cells counted as unknown.", int(bad.sum())
        )
        feedback.warn(f"{message(int(bad.argmax()))} {told}")
    return np.where(unusable, blank(spec, 1), found)


def _why_invalid(spec: Field, cells: Cells, index: int, key: str) -> str:
    cell = cells.values.iloc[index]
    if len(lists.split(cell)) > 1:
        return tr("expected one value, and these differ. Keep the one that counts, or split the row.")
    if spec.kind in ("choice", "flag"):
        return tr(
            'expected {expected}. Your own words can be translated under [codes."{column}"] in the settings.',
            expected=spec.expected,
            column=cells.name,
        )
    if spec.factor("s") and re.search("(?i)cycles|ciclos", as_text(cell)):
        return unit_checks.asking_frequency(key, cells)
    return tr("expected {expected}.", expected=spec.expected)


def _without_unknown(cells: Cells, words: Any, feedback: Feedback) -> Cells:
    if not words:
        return cells
    codes, different = distinct(cells.values)
    keys = set(map(coded.key_of, words))
    is_unknown = np.array([*(coded.key_of(value) in keys for value in different), False])[codes]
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


def _check_zeros(spec: Field, cells: Cells, key: str, found: Array, feedback: Feedback) -> None:
    """A shapefile has no null for many programs, which write 0."""
    is_amount = spec.kind == "number" and spec.low == 0 and spec.unit not in ("fraction", "%") and bool(spec.default)
    if not (spec.rarely_zero or is_amount):
        return
    zeros, known = int((found == 0).sum()), int((~np.isnan(found)).sum())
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


def _parsed(
    spec: Field, feed: ColumnMatch, factor: float, problems: Problems, feedback: Feedback, tags: bool
) -> _Parsed:
    cells = with_years(feed.cells, problems, feedback) if spec.dated else feed.cells
    is_numeric = spec.kind in ("number", "integer")
    amounts = _plain_numbers(cells) if is_numeric else None
    if amounts is not None:
        placeholders = np.isin(amounts, numbers.UNKNOWN_NUMBERS)
        if factor != 1:
            codes, different = pd.factorize(amounts)
            amounts = np.array([*(units.convert(amount, factor) for amount in different), np.nan])[codes]
        everywhere = np.ones(len(amounts), dtype=bool)
        return _Parsed(np.where(placeholders, np.nan, amounts), everywhere, everywhere & bool(feed.unit), placeholders)

    codes, distinct_cells = distinct(cells.values)
    words = [cell for cell in distinct_cells if isinstance(cell, str)] if is_numeric else []
    mark = cells.source.mark_for(words)
    parse = cell_values.parse_tag if tags else cell_values.parse_cell
    try:
        parsed = [*(parse(spec, cell, factor, mark) for cell in distinct_cells), cell_values.UNKNOWN]
    except cell_values.Ambiguous as error:
        index = int((codes == distinct_cells.index(str(error))).argmax())
        raise InputError(
            tr(
                '{file}: "{column}" is {error} in {row}, where the mark may be for decimals or for thousands, and the '
                "other numbers do not tell. Give --decimal point or --decimal comma.",
                file=cells.source.label,
                column=cells.name,
                error=error,
                row=problems.row(index, cells),
            )
        ) from None
    settled = next((word for word in words if numbers.is_ambiguous(word) and (mark == "," or "," in word)), None)
    if settled and mark and cells.source.decimal == "auto" and (reading := numbers.read(settled)):
        feedback.remark(
            tr(
                '{file}: in "{column}", {settled} was read as {number:g}, as the file\'s other numbers suggest. '
                "--decimal changes that.",
                file=cells.source.label,
                column=cells.name,
                settled=settled,
                number=reading.values[mark],
            )
        )
    found = np.array([value.value for value in parsed], dtype=blank(spec, 0).dtype)
    valid = np.array([value.valid for value in parsed])
    has_unit = np.array([value.has_unit for value in parsed]) | bool(feed.unit)
    written = np.array([*(bool(as_text(cell).strip()) for cell in distinct_cells), False])
    return _Parsed(found[codes], valid[codes], has_unit[codes], (written & valid & pd.isna(found))[codes])


def _plain_numbers(cells: Cells) -> Array | None:
    """The column at one go, if it holds nothing but numbers that can be read one way."""
    column, source = cells.values, cells.source
    if column.dtype.kind in "iuf":
        return column.to_numpy(dtype=float, na_value=np.nan)
    if pd.api.types.infer_dtype(column, skipna=True) != "string":
        return None
    known = column.notna().to_numpy()
    marks = (
        {numbers.MARKS[source.decimal]}
        if source.decimal != "auto"
        else source.marks or {"," if source.semicolons else "."}
    )
    amounts = arrow_text.cast(column, "float64") if marks == {"."} else None
    if amounts is not None and np.isfinite(amounts[known]).all():
        return amounts
    text = "\n".join(column[known].tolist())
    if marks == {","} and source.decimal == "comma":
        text = text.translate(str.maketrans(",.", ".?"))
    elif marks != {"."} and "." in text:
        return None
    if not re.fullmatch(r"[-+0-9.eE\n]*", text):
        return None
    amounts = np.full(len(column), np.nan)
    try:
        amounts[known] = np.array(text.split("\n"), dtype=object).astype(float)
    except ValueError:
        return None
    return amounts
