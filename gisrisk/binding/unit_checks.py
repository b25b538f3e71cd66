"""Whether a column's unit is known, and which it may be in when its values do not fit."""

import numpy as np
import pandas as pd

from gisrisk.binding.cell_values import in_range
from gisrisk.binding.row_problems import Problems
from gisrisk.catalog import Field, column_names, units
from gisrisk.catalog.array_types import Array, Floats, Mask
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.reading.dataset import Cells

_NEVER_GUESSED = ("yd", "mi", "weeks", "mbar", "atm", "tonnes", "‰", "rad", "cycles@50Hz", "cycles@60Hz", "kgf/cm2")
_NEARLY_AS_LIKELY = np.log(3)  # A unit that misses the usual value by up to three times as much as the best.


def ask_for_frequency(key: str, cells: Cells) -> str:
    return tr(
        'the length of a cycle depends on the frequency. Use --map "{key}={column} cycles@60Hz", or cycles@50Hz.',
        key=key,
        column=cells.name,
    )


def factor_of(field: Field, cells: Cells, key: str) -> float:
    """The factor from a column's unit to the field's. A stated unit is converted or refused, and never ignored."""
    factor = field.factor(cells.unit) if cells.unit else 1.0
    if factor:
        return factor
    if cells.unit == units.CYCLES and field.factor("s"):
        raise InputError(
            tr(
                '{file}: "{column}" is in {unit}, and {cure}',
                file=cells.source.label,
                column=cells.name,
                unit=cells.unit,
                cure=ask_for_frequency(key, cells),
            )
        )
    raise InputError(
        tr(
            '{file}: "{column}" is in {unit}, which gisrisk does not know as a unit of {field}. '
            'Use --map "{key}={column} UNIT", with one of {valid}; or leave the column out with --map {key}=.',
            file=cells.source.label,
            column=cells.name,
            unit=cells.unit,
            field=field.name,
            key=key,
            valid=", ".join(units.choices(field.unit, field.per)),
        )
    )


def require_unit(field: Field, cells: Cells, key: str, values: Array, has_unit: Mask, problems: Problems) -> None:
    """Refuse bare numbers under an alias of a field whose unit is not safe to assume."""
    if not field.needs_unit or cells.is_mapped:
        return
    if any(match.priority == 0 for match in column_names.matches(field, [cells.header])):
        return  # The field's own name states its unit.
    bare = pd.notna(values) & ~has_unit
    if not bare.any():
        return
    sentences = [
        tr(
            '{file}: "{column}" is {value:g} in {row}, in no stated unit.',
            file=cells.source.label,
            column=cells.name,
            value=values[bare][0],
            row=problems.row_label(int(bare.argmax()), cells),
        )
    ]
    likely = _likely_units(field, values[bare], with_own=True)
    if likely:
        sentences.append(tr("It looks like {unit_name}.", unit_name=units.worded(likely[0])))
    sentences.append(
        tr(
            'Use --map "{key}={column} UNIT", with one of {valid}.',
            key=key,
            column=cells.name,
            valid=", ".join(units.factors(field.unit)),
        )
    )
    raise InputError(" ".join(sentences))


def advice_on(field: Field, cells: Cells, key: str, values: Array, out_of_range: Mask) -> tuple[str, bool]:
    """Suggest a unit for the values that are out of range, and tell whether the whole column must be in that unit.

    It must if most of it is out of range. The few values that happen to fit are then wrong too.
    """
    if cells.unit or not out_of_range.any():
        return "", False
    # A 0 is the same in any unit, so it is no evidence.
    strays = values[out_of_range & (values != 0)]
    known = values[~np.isnan(values) & (values != 0)]
    likely = _likely_units(field, strays)
    if not likely:
        return "", False
    suit_the_column = [unit for unit in likely if _share_in_range(field, known, unit) >= 0.9]
    if not suit_the_column:
        return tr("Is that value in {unit_name}?", unit_name=units.worded(likely[0])), False
    best, *others = suit_the_column
    advice = tr(
        'Is the column in {unit_name}? Then use --map "{key}={column} {best}".',
        unit_name=units.worded(best),
        key=key,
        column=cells.name,
        best=best,
    )
    if others:
        advice += " " + tr("It could also be in {unit_name}.", unit_name=units.worded(others[0]))
    return advice, len(strays) > max(1, len(known) / 2)


def check_median(field: Field, cells: Cells, key: str, values: Array, has_unit: Mask, feedback: Feedback) -> None:
    """Refuse a column that is in range but far too small, such as axes in km. If its header states our unit, warn."""
    if not field.doubt_median or has_unit.all():
        return
    if np.count_nonzero(values >= field.doubt_median) > len(values) / 2:  # This is quicker than a median.
        return
    positive = values[values > 0]
    if not len(positive) or np.median(positive) >= field.doubt_median:
        return
    larger = [unit for unit in _likely_units(field, positive) if (field.factor(unit) or 0) > 1] or ["UNIT"]
    doubt = tr(
        '{file}: "{column}" is mostly under {doubt_median:g}, which is very small in {unit_name}.',
        file=cells.source.label,
        column=cells.name,
        doubt_median=field.doubt_median,
        unit_name=tr(field.unit),
    )
    cure = tr('State its unit, as in --map "{key}={column} {larger}".', key=key, column=cells.name, larger=larger[0])
    if not column_names.plain(cells.header).endswith(f"_{column_names.plain(field.unit)}"):
        raise InputError(f"{doubt} {cure}")
    feedback.warn(tr("{doubt} If that is wrong: {cure}", doubt=doubt, cure=cure))


def _share_in_range(field: Field, amounts: Floats, unit: str) -> float:
    return float(np.mean(in_range(field, np.clip(amounts, -1e100, 1e100) * units.factors(field.unit)[unit], True)))


def _likely_units(field: Field, amounts: Floats, *, with_own: bool = False) -> list[str]:
    """The units that bring the amounts nearest to a usual value of the field: the best, and any nearly as good."""
    if not len(amounts):
        return []
    median = np.clip(np.median(np.abs(amounts)), 1e-100, 1e100)
    misfits = {}
    for unit, factor in units.factors(field.unit).items():
        if (with_own or factor != 1) and unit not in _NEVER_GUESSED and _share_in_range(field, amounts, unit) >= 0.8:
            penalty = 0 if unit in field.often_in else _NEARLY_AS_LIKELY
            misfits[unit] = abs(np.log(median * factor / _usual_value(field))) + penalty
    ranked = sorted(misfits, key=lambda unit: misfits[unit])
    return [unit for unit in ranked if misfits[unit] <= misfits[ranked[0]] + _NEARLY_AS_LIKELY]


def _usual_value(field: Field) -> float:
    """The field's default, or else the geometric middle of its range."""
    if isinstance(field.default, int | float) and field.default:
        return field.default
    return np.sqrt(max(field.low, field.high / 1000) * field.high) if np.isfinite(field.high) else 1
