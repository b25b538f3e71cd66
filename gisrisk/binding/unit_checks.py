"""Whether a column's unit is known, and which it may be in when its values do not fit."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gisrisk.binding.cell_values import in_range
from gisrisk.binding.column_matching import ColumnMatch
from gisrisk.binding.row_problems import Problems
from gisrisk.catalog import Field, column_names, units
from gisrisk.catalog.array_types import Array, Floats, Mask
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.reading.dataset import Cells

_NEVER_GUESSED = ("yd", "mi", "weeks", "mbar", "atm", "tonnes", "‰", "rad", "cycles@50Hz", "cycles@60Hz", "kgf/cm2")
_NEARLY_AS_LIKELY = np.log(3)


class Advice(NamedTuple):
    text: str = ""
    is_certain: bool = False
    """Most of the column is out of range, so the few values that fit are in the wrong unit too."""


def asking_frequency(key: str, cells: Cells) -> str:
    return tr(
        'the length of a cycle depends on the frequency. Use --map "{key}={column} cycles@60Hz", or cycles@50Hz.',
        key=key,
        column=cells.name,
    )


def factor_of(spec: Field, feed: ColumnMatch, key: str) -> float:
    """A unit that is stated is converted or refused, never ignored."""
    factor = spec.factor(feed.unit) if feed.unit else 1.0
    if factor:
        return factor
    cells, valid = feed.cells, units.choices(spec.unit, spec.per)
    if feed.unit == units.CYCLES and spec.factor("s"):
        raise InputError(
            tr(
                '{file}: "{column}" is in {unit}, and {cure}',
                file=cells.source.label,
                column=cells.name,
                unit=feed.unit,
                cure=asking_frequency(key, cells),
            )
        )
    raise InputError(
        tr(
            '{file}: "{column}" is in {unit}, which gisrisk does not know as a unit of {field}. '
            'Use --map "{key}={column} UNIT", with one of {valid}; or leave the column out with --map {key}=.',
            file=cells.source.label,
            column=cells.name,
            unit=feed.unit,
            field=spec.name,
            key=key,
            valid=", ".join(valid),
        )
    )


def require_unit(spec: Field, feed: ColumnMatch, key: str, found: Array, has_unit: Mask, problems: Problems) -> None:
    cells = feed.cells
    if (
        not spec.needs_unit
        or feed.mapped
        or any(not one.priority for one in column_names.matches(spec, [cells.header]))
    ):
        return
    bare = pd.notna(found) & ~has_unit
    if bare.any():
        likely = _likely_units(spec, found[bare], with_own=True)[:1]
        row = problems.row(int(bare.argmax()), cells)
        told = tr(
            '{file}: "{column}" is {value:g} in {row}, in no stated unit.',
            file=cells.source.label,
            column=cells.name,
            value=found[bare][0],
            row=row,
        )
        guess = tr("It looks like {unit_name}.", unit_name=units.worded(likely[0])) if likely else ""
        cure = tr(
            'Use --map "{key}={column} UNIT", with one of {valid}.',
            key=key,
            column=cells.name,
            valid=", ".join(units.factors(spec.unit)),
        )
        raise InputError(" ".join(filter(None, (told, guess, cure))))


def advice_on(spec: Field, feed: ColumnMatch, key: str, found: Array, outside: Mask) -> Advice:
    """On the values that are out of range. A 0 is so in any unit."""
    if feed.unit or not outside.any():
        return Advice()
    stray, known = found[outside & (found != 0)], found[~np.isnan(found) & (found != 0)]
    likely = _likely_units(spec, stray)
    if not likely:
        return Advice()
    of_column = [unit for unit in likely if _share_in_range(spec, known, unit) >= 0.9]
    if not of_column:
        return Advice(tr("Is that value in {unit_name}?", unit_name=units.worded(likely[0])))
    best, *others = of_column
    text = tr(
        'Is the column in {unit_name}? Then use --map "{key}={column} {best}".',
        unit_name=units.worded(best),
        key=key,
        column=feed.cells.name,
        best=best,
    )
    if others:
        text += " " + tr("It could also be in {unit_name}.", unit_name=units.worded(others[0]))
    return Advice(text, len(stray) > max(1, len(known) / 2))


def check_median(spec: Field, feed: ColumnMatch, key: str, found: Array, has_unit: Mask, feedback: Feedback) -> None:
    if not spec.doubt_median or has_unit.all():
        return
    cells, positive = feed.cells, found[found > 0]
    if not len(positive) or np.median(positive) >= spec.doubt_median:
        return
    larger = [unit for unit in _likely_units(spec, positive) if (spec.factor(unit) or 0) > 1] or ["UNIT"]
    doubt = tr(
        '{file}: "{column}" is mostly under {doubt_median:g}, which is very small in {unit_name}.',
        file=cells.source.label,
        column=cells.name,
        doubt_median=spec.doubt_median,
        unit_name=tr(spec.unit),
    )
    cure = tr('State its unit, as in --map "{key}={column} {larger}".', key=key, column=cells.name, larger=larger[0])
    if not column_names.plain(cells.header).endswith(f"_{column_names.plain(spec.unit)}"):
        raise InputError(f"{doubt} {cure}")
    feedback.warn(tr("{doubt} If that is wrong: {cure}", doubt=doubt, cure=cure))


def _share_in_range(spec: Field, amounts: Floats, unit: str) -> float:
    return float(np.mean(in_range(spec, np.clip(amounts, -1e100, 1e100) * units.factors(spec.unit)[unit], True)))


def _likely_units(spec: Field, amounts: Floats, *, with_own: bool = False) -> list[str]:
    """The likeliest first, and those nearly as likely: by how near they bring the amounts to a usual value."""
    if not len(amounts):
        return []
    middle = np.clip(np.median(np.abs(amounts)), 1e-100, 1e100)
    usual = spec.default if isinstance(spec.default, int | float) else None
    usual = usual or (np.sqrt(max(spec.low, spec.high / 1000) * spec.high) if np.isfinite(spec.high) else 1)
    distances = {
        unit: abs(np.log(middle * factor / usual)) + _NEARLY_AS_LIKELY * (unit not in spec.often_in)
        for unit, factor in units.factors(spec.unit).items()
        if (with_own or factor != 1) and unit not in _NEVER_GUESSED and _share_in_range(spec, amounts, unit) >= 0.8
    }
    ordered = sorted(distances, key=distances.__getitem__)
    return [unit for unit in ordered if distances[unit] <= distances[ordered[0]] + _NEARLY_AS_LIKELY]
