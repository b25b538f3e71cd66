"""A dataset's columns, as the values of a layer's fields."""

import difflib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from gisrisk.catalog import names, units
from gisrisk.catalog.arrays import Array, Mask
from gisrisk.catalog.declarations import Field, Layer
from gisrisk.catalog.errors import InputError, counted, listing
from gisrisk.io import arrow_text, numbers
from gisrisk.io.bind import values
from gisrisk.io.bind.feeds import Feed, feeds_for
from gisrisk.io.bind.problems import Problems, shortened
from gisrisk.io.bind.years import with_years
from gisrisk.io.columns import as_text, distinct
from gisrisk.io.dataset import Cells, Dataset
from gisrisk.job.feedback import Feedback
from gisrisk.job.rows import blank


@dataclass
class Binding:
    values: dict[str, Array] = field(default_factory=dict)
    feeds: dict[str, list[Feed]] = field(default_factory=dict)


def bind_fields(
    dataset: Dataset,
    layer: Layer,
    mapping: Mapping[str, str],
    problems: Problems,
    feedback: Feedback,
    *,
    tags: bool,
    prefix: str = "",
) -> Binding:
    """With ``tags``, the layer is only context: a cell that cannot be used counts as unknown, with a warning."""
    binding = Binding()
    reserved = {feed.cells.name for name in mapping for spec in layer.fields if spec.name == name
                for feed in feeds_for(dataset, spec, mapping, feedback) if feed.mapped}  # fmt: skip
    # jet_ms is the field of that name, and so is not also jet_s in milliseconds.
    reserved |= {
        cells.name
        for cells in dataset.all_cells()
        for spec in layer.fields
        if any(match.priority == 0 for match in names.matches(spec, [cells.header]))
    }
    for spec in layer.fields:
        feeds = feeds_for(dataset, spec, mapping, feedback, reserved)
        if not feeds:
            continue
        merged, first_from = blank(spec, len(dataset.table)), np.zeros(len(dataset.table), dtype=int)
        for number, feed in enumerate(feeds):
            open_rows = pd.isna(merged) if feeds[0].mapped else np.ones(len(merged), dtype=bool)
            key = prefix + spec.name
            found = read_feed(spec, feed, key, problems, feedback, tags=tags, rows=open_rows)
            clash = pd.notna(merged) & pd.notna(found) & (merged != found) & open_rows
            if clash.any():
                index = int(clash.argmax())
                raise InputError(
                    f"{dataset.label}: {feeds[first_from[index]].named} and {feed.named} could both be {spec.name}, "
                    f'and they differ in {problems.row(index)}. Choose one with --map "{key}={feed.cells.name}".'
                )
            first_from[pd.isna(merged)] = number
            merged = np.where(pd.isna(merged), found, merged)
        binding.values[spec.name], binding.feeds[spec.name] = merged, feeds
    if not tags:
        _point_out_near_misses(dataset, layer, binding, mapping, prefix, feedback)
        _point_out_later_fields(dataset, layer, mapping, prefix, feedback)
    return binding


def read_feed(
    spec: Field, feed: Feed, key: str, problems: Problems, feedback: Feedback, *, tags: bool = False, rows: Any = True
) -> Array:
    """A column's values for a field. Cells that are not valid are reported, where ``rows`` says that they matter."""
    cells, label = feed.cells, feed.cells.source.label
    found, valid, has_unit, placeholders = _parsed(spec, feed, problems, feedback, tags)
    if placeholders.any():
        example = as_text(cells.values.iloc[placeholders.argmax()])
        feedback.remark(f'{label}: in "{cells.name}", {counted(int(placeholders.sum()), "cell")} such as '
                        f'"{example}" count as unknown.')  # fmt: skip
    is_guess = (
        spec.needs_unit and not feed.mapped and not any(m.priority == 0 for m in names.matches(spec, [cells.header]))
    )
    if is_guess and (bare := pd.notna(found) & ~has_unit).any():
        raise InputError(
            f'{label}: "{cells.name}" is {found[bare][0]:g} in {problems.row(int(bare.argmax()), cells)}, in no stated '
            f'unit. Use --map "{key}={cells.name} UNIT", with one of {", ".join(units.factors(spec.unit))}.'
        )
    outside, cure = np.zeros(len(found), dtype=bool), ""
    if spec.kind in ("number", "integer"):
        outside = ~np.isnan(found) & ~values.in_range(spec, found, has_unit)

    def message(index: int) -> str:
        cell = cells.values.iloc[index]
        shown = shortened(as_text(cell))
        text = f'{label}: "{cells.name}" is {shown if outside[index] else chr(34) + shown + chr(34)} in '
        text += f"{problems.row(index, cells)}; "
        if outside[index] and values.in_range(spec, found[index], True):
            return (
                text
                + f'that is unusual in {spec.unit}.{cure} If it is right, use --map "{key}={cells.name} {spec.unit}".'
            )
        if outside[index] and abs(found[index]) >= values.LARGEST:
            return text + "no real value is that large. Leave the cell empty if it is unknown."
        return text + f"expected {spec.expected}.{cure if outside[index] else ''}"

    if outside.any() and not feed.unit:
        unit, explains_column = _likely_unit(spec, found, outside)
        if unit and explains_column:
            cure = f' Is the column in {units.worded(unit)}? Then use --map "{key}={cells.name} {unit}".'
            if not tags and outside.sum() > max(1, np.count_nonzero(found[~np.isnan(found)]) / 2):
                # The few values that fit are in the wrong unit too, and would give wrong numbers that look right.
                raise InputError(message(int(outside.argmax())))
        elif unit:
            cure = f" Is that value in {units.worded(unit)}?"
    if (
        spec.doubt_median
        and not has_unit.all()
        and (found > 0).any()
        and np.median(found[found > 0]) < spec.doubt_median
    ):
        doubt = f'{label}: "{cells.name}" is mostly under {spec.doubt_median:g}, which is very small in {spec.unit}. '
        larger = min(units.factors(spec.unit).items(), key=lambda other: abs(other[1] - 1000))[0]
        cure = f'State its unit, as in --map "{key}={cells.name} {larger}".'
        if not names.plain(cells.header).endswith(f"_{names.plain(spec.unit)}"):
            raise InputError(doubt + cure)
        feedback.warn(f"{doubt}If that is wrong: {cure}")
    bad = (~valid | outside) & rows
    if not tags:
        problems.add(bad, message)
    elif bad.any():
        feedback.warn(f"{message(int(bad.argmax()))} {counted(int(bad.sum()), 'such cell')} counted as unknown.")
    return np.where(~valid | outside, blank(spec, 1), found)


def _parsed(
    spec: Field, feed: Feed, problems: Problems, feedback: Feedback, tags: bool
) -> tuple[Array, Mask, Mask, Mask]:
    """The values; and which cells are valid, state their unit, and stand for unknown without being empty."""
    cells = with_years(feed.cells, problems) if spec.dated else feed.cells
    factor = units.factors(spec.unit)[feed.unit] if feed.unit else 1.0
    if spec.kind in ("number", "integer") and (amounts := _plain_numbers(cells)) is not None:
        placeholders = np.isin(amounts, numbers.UNKNOWN_NUMBERS)
        if factor != 1:
            codes, different = pd.factorize(amounts)
            amounts = np.array([*(units.convert(amount, factor) for amount in different), np.nan])[codes]
        everywhere = np.ones(len(amounts), dtype=bool)
        return np.where(placeholders, np.nan, amounts), everywhere, everywhere & bool(feed.unit), placeholders

    codes, cell_values = distinct(cells.values)
    words = [cell for cell in cell_values if isinstance(cell, str)] if spec.kind in ("number", "integer") else []
    mark = cells.source.mark_for(words)
    parse = values.parse_tag if tags else values.parse
    try:
        parsed = [*(parse(spec, cell, factor, mark) for cell in cell_values), values.UNKNOWN]
    except values.Ambiguous as error:
        index = int((codes == cell_values.index(str(error))).argmax())
        raise InputError(
            f'{cells.source.label}: "{cells.name}" is {error} in {problems.row(index, cells)}, where the mark may be '
            "for decimals or for thousands, and the other numbers do not tell. Give --decimal point or --decimal comma."
        ) from None
    settled = next((word for word in words if numbers.is_ambiguous(word) and (mark == "," or "," in word)), None)
    if settled and mark and cells.source.decimal == "auto" and (reading := numbers.read(settled)):
        feedback.remark(
            f'{cells.source.label}: in "{cells.name}", {settled} was read as {reading.values[mark]:g}, as the '
            "file's other numbers suggest. --decimal changes that."
        )
    found = np.array([value.value for value in parsed], dtype=blank(spec, 0).dtype)
    valid = np.array([value.valid for value in parsed])
    has_unit = np.array([value.has_unit for value in parsed]) | bool(feed.unit)
    written = np.array([*(bool(as_text(cell).strip()) for cell in cell_values), False])
    return found[codes], valid[codes], has_unit[codes], (written & valid & pd.isna(found))[codes]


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


def _likely_unit(spec: Field, found: Array, outside: Mask) -> tuple[str | None, bool]:
    """The unit that would bring the stray values into range, and whether it suits the column's other values too."""
    found = np.clip(found, -1e100, 1e100)
    stray, known = found[outside], found[~np.isnan(found)]
    usual = spec.default if isinstance(spec.default, int | float) and spec.default else max(spec.low, 1)
    fitting = {
        unit: factor
        for unit, factor in units.factors(spec.unit).items()
        if np.mean(values.in_range(spec, stray * factor, True) & (stray != 0)) >= 0.8 and factor != 1
    }
    if not fitting:
        return None, False
    unit = min(fitting, key=lambda name: abs(np.log(np.median(np.abs(stray)) * fitting[name] / usual)))
    return unit, bool(np.mean(values.in_range(spec, known * fitting[unit], True)) >= 0.9)


def _point_out_near_misses(
    dataset: Dataset, layer: Layer, binding: Binding, mapping: Mapping[str, str], prefix: str, feedback: Feedback
) -> None:
    used = {feed.cells.name for feeds in binding.feeds.values() for feed in feeds}
    spare = {names.plain(cells.header): cells.name for cells in dataset.all_cells() if cells.name not in used}
    for spec in layer.fields:
        if spec.name not in binding.values and spec.name not in mapping and spec.kind != "text" and not spec.dormant:
            for word in (spec.name, *spec.aliases):
                cut = [name for name in spare if len(name) == 10 and word.startswith(name)]
                if close := cut or difflib.get_close_matches(word, spare, n=1, cutoff=0.88):
                    feedback.warn(
                        f'{dataset.label}: the column "{spare[close[0]]}" was not used. If it is {spec.name} '
                        f'({spec.title.lower()}), use --map "{prefix}{spec.name}={spare[close[0]]}".'
                    )
                    break


def _point_out_later_fields(
    dataset: Dataset, layer: Layer, mapping: Mapping[str, str], prefix: str, feedback: Feedback
) -> None:
    headers = [cells.header for cells in dataset.all_cells()]
    unread = {
        match.column: spec.name
        for spec in layer.fields
        if spec.dormant and spec.name not in mapping
        for match in names.matches(spec, headers)
    }
    if unread:
        column, name = next(iter(unread.items()))
        feedback.warn(
            f"{dataset.label}: this edition does not read {listing(unread)}. Use the newest, or name a column, as in "
            f'--map "{prefix}{name}={column}".'
        )


def check_order(layer: Layer, binding: Binding, constants: Mapping[str, Any], problems: Problems) -> None:
    """Report rows where a field is below the one that it must follow."""

    def stated(name: str) -> Array:
        column = binding.values.get(name, np.full(len(problems.dataset.table), np.nan))
        return np.where(np.isnan(column), constants.get(name, np.nan), column)

    def check(spec: Field) -> None:
        later, earlier = stated(spec.name), stated(spec.not_below)
        problems.add(
            later < earlier,
            lambda index: (
                f"{problems.dataset.label}: {spec.name} is {later[index]:g} in {problems.row(index)}; "
                f"expected at least {spec.not_below}, which is {earlier[index]:g}. Are they swapped?"
            ),
        )

    for spec in layer.fields:
        if spec.not_below:
            check(spec)
