"""Values as a reader sees them. Rounding never makes a small number 0, or a large chance certain."""

import math
from typing import Any

import pandas as pd

from gisrisk.catalog import Column
from gisrisk.catalog.language import current, local, tr, translatable

NOTHING = "–"
_NAME_COLUMNS = ("id", "name", "label", "line", "sector", "circuit", "year")
_UNWRITTEN_UNITS = ("", "count", "fraction", "money")
_ROUGH_UNITS = {translatable("about failures a year"): translatable("failures a year")}


def number(value: Any, digits: int = 3) -> str:
    """A number to so many significant digits, but with every digit before the point.

    >>> [number(value) for value in (0.00031249, 0.5, 1230942.47, 12, 3e-12, None)]
    ['0.000312', '0.500', '1,230,942', '12', '3.00e-12', '–']
    """
    if pd.isna(value):
        return NOTHING
    value = float(value) + 0.0  # This turns -0.0 into 0.0.
    if value and not 1e-8 <= abs(value) < 1e15:
        return local(f"{value:.{digits - 1}e}")
    decimals = 0 if value.is_integer() else max(digits - 1 - math.floor(math.log10(abs(value))), 0)
    return local(f"{value:,.{decimals}f}")


def trimmed(value: Any, digits: int = 7) -> str:
    """A number without zeros at the end of its decimals.

    >>> trimmed(0.1 + 0.2), trimmed(206000.0)
    ('0.3', '206,000')
    """
    text = number(value, digits)
    point = local(".")
    return text.rstrip("0").rstrip(point) if point in text and "e" not in text else text


def told_apart(first: float, second: float) -> tuple[str, str]:
    """Two numbers, with digits enough to differ.

    >>> told_apart(0.12341, 0.12339)
    ('0.12341', '0.12339')
    """
    digits = next((digits for digits in range(3, 12) if trimmed(first, digits) != trimmed(second, digits)), 12)
    return number(first, digits), number(second, digits)


def percent(fraction: Any) -> str:
    """
    >>> [percent(fraction) for fraction in (0, 0.00002, 0.1234, 0.99996, 1)]
    ['0%', '0.002%', '12.3%', '>99.9%', '100%']
    """
    if pd.isna(fraction):
        return NOTHING
    if 0.999 < fraction < 1 - 1e-12:
        return local(">99.9%")
    if abs(fraction) < 0.01:
        return f"{trimmed(100 * fraction, 2)}%"
    decimals = 0 if round(100 * fraction, 9) % 1 == 0 else 1
    return local(f"{100 * fraction:,.{decimals}f}%")


def as_text(value: Any) -> str:
    """A name or a setting, as it was given.

    >>> as_text(1200.0), as_text("007"), as_text(True)
    ('1200', '007', 'yes')
    """
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return NOTHING
    if pd.api.types.is_bool(value):
        return tr("yes") if value else tr("no")
    if isinstance(value, pd.Timestamp):
        return value.strftime(f"{current().date_format} %H:%M:%S")
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def is_amount(value: Any, column: Column) -> bool:
    """Whether it is a quantity, and not a name that happens to be a number."""
    is_name = column.shown_as == "name" or column.name in _NAME_COLUMNS or column.name.endswith("_id")
    return pd.api.types.is_number(value) and not pd.api.types.is_bool(value) and not is_name


def is_share(column: Column) -> bool:
    return column.unit == "fraction" or column.shown_as == "percent"


def value_text(value: Any, column: Column) -> str:
    if not is_amount(value, column):
        return as_text(value)
    return percent(value) if is_share(column) else number(value)


def value_with_unit(value: Any, column: Column) -> str:
    return with_unit(value_text(value, column), column)


def unit_of(column: Column) -> str:
    """The unit for a heading."""
    return "" if column.unit in ("count", "fraction") else tr(column.unit)


def with_unit(amount: str, column: Column) -> str:
    if column.unit in _UNWRITTEN_UNITS or amount == NOTHING:
        return amount
    if column.unit in _ROUGH_UNITS:
        return tr("about {amount} {unit}", amount=amount, unit=tr(_ROUGH_UNITS[column.unit]))
    unit = tr(column.unit)
    return f"{amount} ({unit})" if column.unit[0].isdigit() else f"{amount} {unit}"


def heading(column: Column) -> str:
    return f"{column.title} ({unit_of(column)})" if unit_of(column) else column.title


def lowered(title: str) -> str:
    """A title as it stands inside a sentence."""
    return title[:1].lower() + title[1:]
