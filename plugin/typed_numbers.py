"""Numbers as the user types them, by her locale: 750.000 and 0,25 in Brazil, 500,000 in English. It needs no QGIS."""

from __future__ import annotations

import math
from collections.abc import Callable

from .bundled import numbers


class Ambiguous(ValueError):
    def __init__(self, text: str, readings: list[float]) -> None:
        self.text = text
        self.readings = sorted(readings)


def number_from(text: str, decimal_mark: str, fits: Callable[[float], bool] = math.isfinite) -> float | None:
    """None if it is no number. Only a text such as 2.500 has two readings, and then only those that fit count."""
    reading = numbers.read(text)
    if reading is None:
        return None
    values = set(reading.values.values())
    fitting = [value for value in values if fits(value)]
    if len(values) == 1 or len(fitting) == 1:
        return (fitting or [*values])[0]
    by_locale = reading.values[decimal_mark]
    is_round = min(values, key=abs).is_integer()  # Nobody writes 750 as 750.000.
    is_thousands = by_locale == max(values, key=abs)
    # The point is every expression's decimal mark in QGIS, so even in Brazil 2.500 may be two and a half.
    may_be_decimal = "." in text and not is_round
    if fitting and (may_be_decimal if is_thousands else is_round):
        raise Ambiguous(text, fitting)
    return by_locale


def unmistakable(number: float) -> str:
    """A text that reads as this number in any locale.

    >>> unmistakable(750000.0), unmistakable(0.25), unmistakable(2.125)
    ('750000', '0.25', '2.1250')
    """
    text = f"{number:.15g}"
    return f"{text}0" if numbers.is_ambiguous(text) else text
