"""One cell, as the value of a field."""

import re
from typing import Any, NamedTuple

import numpy as np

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


UNKNOWN, INVALID = Value(None), Value(None, valid=False)


def parse(spec: Field, cell: Any, factor: float = 1.0, mark: str | None = None) -> Value:
    """The value in the field's own unit, not yet checked for range. ``factor`` is for a cell that states no unit."""
    if spec.kind == "text":
        return Value(as_text(cell).strip() or None)
    if isinstance(cell, str) and cell.strip().lower() in spec.choices:  # "none" can be an answer.
        return Value(cell.strip().lower())
    if isinstance(cell, str) and cell.strip().lower() in numbers.UNKNOWN_WORDS:
        return UNKNOWN
    if isinstance(cell, int | float) and (cell in numbers.UNKNOWN_NUMBERS or cell != cell):
        return UNKNOWN
    if spec.kind == "flag":
        answer = yes_no.read(as_text(cell), spec.yes_no)
        return INVALID if answer is None else Value(float(answer))
    if spec.kind == "choice":
        word = plain(as_text(cell)).replace("_", "")
        for choice, others in spec.choices.items():
            if word in (plain(name).replace("_", "") for name in (choice, *others)):
                return Value(choice)
        found = next((choice for choice, pattern in spec.patterns if re.search(pattern, plain(as_text(cell)))), "")
        return Value(found) if found else INVALID
    if isinstance(cell, bool | np.bool_) or (isinstance(cell, int) and abs(cell) >= LARGEST):
        return INVALID
    if isinstance(cell, int | float | np.number):
        return Value(units.convert(float(cell), factor))
    return _number(spec, as_text(cell), factor, mark)


def _number(spec: Field, text: str, factor: float, mark: str | None) -> Value:
    if both := _FEET_INCHES.fullmatch(text.strip()):
        text, mark = f"{int(both[1]) * 12 + float(both[2])} in", "."  # not translated
    reading = numbers.read(text)
    if spec.hemispheres and (reading is None or reading.unit):
        angle = degrees.read(text, spec.hemispheres)
        return INVALID if angle is None else Value(angle, has_unit=True)
    if reading is None:
        return INVALID
    if reading.unit:
        stated = _cell_factor(spec, reading.unit, factor)
        if stated is None:
            return INVALID
        factor = stated
    amount = numbers.value(reading, mark)
    if amount is None:
        raise Ambiguous(text)
    return (
        UNKNOWN if amount in numbers.UNKNOWN_NUMBERS else Value(units.convert(amount, factor), True, bool(reading.unit))
    )


def _cell_factor(spec: Field, unit: str, column_factor: float) -> float | None:
    """A cell's cycles have the frequency that is stated for its column."""
    if unit.lower() in (units.CYCLES, "ciclos"):
        return column_factor if column_factor in map(spec.factor, ("cycles@50Hz", "cycles@60Hz")) else None
    return spec.factor(unit) if spec.unit or spec.per else None


def parse_cell(spec: Field, cell: Any, factor: float = 1.0, mark: str | None = None) -> Value:
    """As ``parse``. A list counts if all its values are the same, since an asset has but one.

    >>> parse_cell(Field("volt", ""), "220;220").value, parse_cell(Field("volt", ""), "220;380").valid
    (220.0, False)
    """
    whole = parse(spec, cell, factor, mark)
    if whole.valid or not isinstance(cell, str | list | tuple | np.ndarray):
        return whole
    try:
        found = {parse(spec, part, factor, mark) for part in lists.split(cell)} - {UNKNOWN}
    except Ambiguous:
        return INVALID
    return INVALID if len(found) > 1 else next(iter(found), UNKNOWN)


def parse_tag(spec: Field, cell: Any, factor: float = 1.0, mark: str | None = None) -> Value:
    """As ``parse``, for OpenStreetMap: any word but no is yes (``bridge=viaduct``), and of ``2;3`` the larger counts.

    >>> parse_tag(Field("lanes", ""), "2;3").value, parse_tag(Field("bridge", "", "flag"), "viaduct").value
    (3.0, 1.0)
    """
    is_name = spec.kind == "text" and isinstance(cell, str) and not cell.startswith("[")
    parts = [cell] if is_name else lists.split(cell)
    if spec.kind == "text":
        return Value(";".join(as_text(part).strip() for part in parts) or None)
    try:
        found = [parse(spec, part, factor, mark) for part in parts]
    except Ambiguous:
        return INVALID
    if spec.kind == "flag":
        found = [value if value.valid else Value(1.0) for value in found]
    known = [value for value in found if value.value is not None]
    return max(known) if known else Value(None, all(value.valid for value in found))


def in_range(spec: Field, amount: Any, has_unit: Any) -> Any:
    """For one number or an array of them."""
    fits = (
        (np.abs(amount) < LARGEST) & (amount >= spec.low) & (amount <= np.where(has_unit, spec.high, doubt_limit(spec)))
    )
    return fits & (amount == np.round(amount)) if spec.kind == "integer" else fits


def doubt_limit(spec: Field) -> float:
    return min(spec.high, spec.doubt_above)


def constant(spec: Field, given: Any, where: str, decimal: str = "auto") -> Any:
    """A value for every row, from --set or the settings."""
    try:
        found = parse(spec, given, mark=numbers.MARKS.get(decimal, None if "," in str(given) else "."))
    except Ambiguous:
        raise InputError(
            tr(
                "{where} is {given}, which can be read two ways. "
                "Write it with no thousands mark, and a point for decimals.",
                where=where,
                given=str(given),
            )
        ) from None
    numeric = spec.kind in ("number", "integer")
    if found.value is not None and (not numeric or in_range(spec, found.value, found.has_unit)):
        return found.value
    if numeric and found.value is not None and in_range(spec, found.value, True):
        raise InputError(
            tr(
                '{where} is {given}, which is unusual in {unit_name}. State the unit, as in "{given} {unit}".',
                where=where,
                given=str(given),
                unit_name=tr(spec.unit),
                unit=spec.unit,
            )
        )
    raise InputError(
        tr('{where} is "{given}"; expected {expected}.', where=where, given=str(given), expected=spec.expected)
    )
