"""Read one cell as the value of a field."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gisrisk.catalog import Field, units
from gisrisk.catalog.column_names import plain
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.parsing import degrees, lists, numbers, yes_no
from gisrisk.parsing.columns import as_text

LARGEST = 1e30  # Nothing real is larger. Some programs write 3.4e38 for no data, and products would overflow.
_FEET_INCHES = re.compile(r"""(\d+)'\s*(\d+(?:\.\d+)?)\"""")


class Ambiguous(ValueError):
    """A number that depends on the decimal mark."""


class Value(NamedTuple):
    value: Any
    """None for unknown."""
    valid: bool = True
    has_unit: bool = False


UNKNOWN = Value(None)
INVALID = Value(None, valid=False)


def parse(field: Field, cell: Any, factor: float = 1.0, mark: str | None = None) -> Value:
    """The value in the field's own unit, not yet checked for range. ``factor`` is for a cell that states no unit."""
    if field.kind == "text":
        return Value(as_text(cell).strip() or None)
    if isinstance(cell, str) and cell.strip().lower() in field.choices:  # "none" can be an answer.
        return Value(cell.strip().lower())
    if isinstance(cell, str) and cell.strip().lower() in numbers.UNKNOWN_WORDS:
        return UNKNOWN
    if isinstance(cell, int | float) and (cell in numbers.UNKNOWN_NUMBERS or pd.isna(cell)):
        return UNKNOWN
    if field.kind == "flag":
        answer = yes_no.read(as_text(cell), field.yes_no)
        return INVALID if answer is None else Value(float(answer))
    if field.kind == "choice":
        return _choice(field, as_text(cell))
    if isinstance(cell, bool | np.bool_) or (isinstance(cell, int) and abs(cell) >= LARGEST):
        return INVALID
    if isinstance(cell, int | float | np.number):
        return Value(units.convert(float(cell), factor))
    return _number(field, as_text(cell), factor, mark)


def _choice(field: Field, text: str) -> Value:
    word = plain(text).replace("_", "")
    for choice, synonyms in field.choices.items():
        if word in (plain(name).replace("_", "") for name in (choice, *synonyms)):
            return Value(choice)
    for choice, pattern in field.patterns:
        if re.search(pattern, plain(text)):
            return Value(choice) if choice else INVALID
    return INVALID


def _number(field: Field, text: str, factor: float, mark: str | None) -> Value:
    feet_inches = _FEET_INCHES.fullmatch(text.strip())
    if feet_inches:
        text = f"{int(feet_inches[1]) * 12 + float(feet_inches[2])} in"  # not translated
        mark = "."
    reading = numbers.read(text)
    if field.hemispheres and (reading is None or reading.unit):
        angle = degrees.read(text, field.hemispheres)
        return INVALID if angle is None else Value(angle, has_unit=True)
    if reading is None:
        return INVALID
    if reading.unit:
        stated = _cell_factor(field, reading.unit, factor)
        if stated is None:
            return INVALID
        factor = stated
    amount = numbers.value(reading, mark)
    if amount is None:
        raise Ambiguous(text)
    if amount in numbers.UNKNOWN_NUMBERS:
        return UNKNOWN
    return Value(units.convert(amount, factor), has_unit=bool(reading.unit))


def _cell_factor(field: Field, unit: str, column_factor: float) -> float | None:
    """The factor for a unit that is written in the cell. Cycles have the frequency that is stated for the column."""
    if unit.lower() in (units.CYCLES, "ciclos"):
        return column_factor if column_factor in map(field.factor, ("cycles@50Hz", "cycles@60Hz")) else None
    return field.factor(unit) if field.unit or field.per else None


def parse_cell(field: Field, cell: Any, factor: float = 1.0, mark: str | None = None) -> Value:
    """As ``parse``, but a list counts too if all its values are the same, since an asset has only one.

    >>> parse_cell(Field("volt", ""), "220;220").value, parse_cell(Field("volt", ""), "220;380").valid
    (220.0, False)
    """
    whole = parse(field, cell, factor, mark)
    if whole.valid or not isinstance(cell, str | list | tuple | np.ndarray):
        return whole
    try:
        values = {parse(field, part, factor, mark) for part in lists.split(cell)} - {UNKNOWN}
    except Ambiguous:
        return INVALID
    return INVALID if len(values) > 1 else next(iter(values), UNKNOWN)


def parse_tag(field: Field, cell: Any, factor: float = 1.0, mark: str | None = None) -> Value:
    """As ``parse``, for OpenStreetMap: any word but no is yes (``bridge=viaduct``), and of ``2;3`` the larger counts.

    >>> parse_tag(Field("lanes", ""), "2;3").value, parse_tag(Field("bridge", "", "flag"), "viaduct").value
    (3.0, 1.0)
    """
    is_name = field.kind == "text" and isinstance(cell, str) and not cell.startswith("[")
    parts = [cell] if is_name else lists.split(cell)
    if field.kind == "text":
        return Value(";".join(as_text(part).strip() for part in parts) or None)
    try:
        values = [parse(field, part, factor, mark) for part in parts]
    except Ambiguous:
        return INVALID
    if field.kind == "flag":
        values = [value if value.valid else Value(1.0) for value in values]
    known = [value for value in values if value.value is not None]
    return max(known) if known else Value(None, all(value.valid for value in values))


def in_range(field: Field, amount: Any, has_unit: Any) -> Any:
    """Whether a number, or each of an array, is valid. One that is unusually high is valid only with a stated unit."""
    fits = (np.abs(amount) < LARGEST) & (amount >= field.low) & (amount <= field.high)
    fits &= (amount <= field.doubt_above) | has_unit
    return fits & (amount == np.round(amount)) if field.kind == "integer" else fits


def parse_constant(field: Field, given: Any, where: str, decimal: str = "auto") -> Any:
    """Parse and check a value for every row, from --set or the settings. ``where`` names it in messages."""
    usual_mark = None if "," in str(given) else "."
    try:
        parsed = parse(field, given, mark=numbers.MARKS.get(decimal, usual_mark))
    except Ambiguous:
        raise InputError(
            tr(
                "{where} is {given}, which can be read two ways. "
                "Write it with no thousands mark, and a point for decimals.",
                where=where,
                given=str(given),
            )
        ) from None
    is_numeric = field.kind in ("number", "integer")
    if parsed.value is not None and (not is_numeric or in_range(field, parsed.value, parsed.has_unit)):
        return parsed.value
    if is_numeric and parsed.value is not None and in_range(field, parsed.value, has_unit=True):
        raise InputError(
            tr(
                '{where} is {given}, which is unusual in {unit_name}. State the unit, as in "{given} {unit}".',
                where=where,
                given=str(given),
                unit_name=tr(field.unit),
                unit=field.unit,
            )
        )
    raise InputError(
        tr('{where} is "{given}"; expected {expected}.', where=where, given=str(given), expected=field.expected)
    )
