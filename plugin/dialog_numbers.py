"""The numbers in a filled-in dialog, made unmistakable before anything else reads them."""

from __future__ import annotations

import math
import re
from typing import Any

from qgis.core import QgsProcessingException
from qgis.PyQt.QtCore import QLocale

from . import parameters as boxes
from .bundled import catalog, numbers, tr, units
from .typed_numbers import Ambiguous, number_from, unmistakable

_LISTS = ("PRICES", "SET")
"""Boxes that hold NAME=NUMBER items."""


class AmbiguousBox(QgsProcessingException):
    def __init__(self, parameter: str, title: str, doubt: Ambiguous) -> None:
        self.parameter = parameter
        self.title = title
        self.text = doubt.text
        self.readings = doubt.readings
        small, large = doubt.readings
        message = tr(
            '"{title}" has {text}, which can be read two ways. Write {large} or {small}.',
            title=title, text=doubt.text, large=unmistakable(large), small=unmistakable(small),
        )  # fmt: skip
        super().__init__(message)


def decimal_mark() -> str:
    """By Settings > Options > General, or else by the system."""
    return "," if QLocale().decimalPoint() == "," else "."


def with_plain_numbers(tool: catalog.Tool, parameters: dict[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """And a line for the log about each number that might have been read otherwise."""
    plain = dict(parameters)
    lines = []

    def rewritten(parameter: str, title: str, text: str, field: catalog.Field | None) -> str:
        try:
            new = _plain(text, field)
        except Ambiguous as doubt:
            raise AmbiguousBox(parameter, title, doubt) from None
        if numbers.is_ambiguous(text):
            lines.append(tr('"{title}" has {text}, which was read as {number}.', title=title, text=text, number=new))
        return new

    for layer in tool.layers:
        for field in layer.fields:
            name = boxes.field_parameter(tool, layer, field)
            if field.kind in ("number", "integer") and not field.dated and isinstance(parameters.get(name), str):
                plain[name] = rewritten(name, boxes.field_title(tool, layer, field), parameters[name], field)
    for name in _LISTS:
        if not isinstance(parameters.get(name), str):
            continue
        parts = re.split(r"(?<==)([^;=]*?)(?=\s*(?:;|$|\s[\w.]+\s*=))", parameters[name])
        for index in range(1, len(parts), 2):
            parts[index] = rewritten(name, boxes.title_of(tool, name), parts[index], None)
        plain[name] = "".join(parts)
    return plain, lines


def _plain(text: str, field: catalog.Field | None) -> str:
    """What is not a number with a unit is left for others to judge."""
    reading = numbers.read(text)
    if reading is None or not re.search(r"[.,$€£]|\d[\s'’]\d", text):
        return text
    factor = field.factor(reading.unit) if field and reading.unit else 1.0
    if factor is None or (field is None and reading.unit and not units.spelled(reading.unit)):
        return text
    low, high = (field.low, field.high) if field else (-math.inf, math.inf)
    number = number_from(text, decimal_mark(), lambda value: low <= value * factor <= high)
    return f"{unmistakable(number or 0.0)} {reading.unit}".strip()
