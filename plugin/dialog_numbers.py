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
        self.parameter, self.title, self.text, self.readings = parameter, title, doubt.text, doubt.readings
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
    plain, lines = dict(parameters), []

    def rewritten(parameter: str, title: str, text: str, spec: catalog.Field | None) -> str:
        try:
            new = _plain(text, spec)
        except Ambiguous as doubt:
            raise AmbiguousBox(parameter, title, doubt) from None
        if numbers.is_ambiguous(text):
            lines.append(tr('"{title}" has {text}, which was read as {number}.', title=title, text=text, number=new))
        return new

    for layer in tool.layers:
        for spec in layer.fields:
            name = boxes.field_parameter(tool, layer, spec)
            if spec.kind in ("number", "integer") and not spec.dated and isinstance(parameters.get(name), str):
                plain[name] = rewritten(name, boxes.field_title(tool, layer, spec), parameters[name], spec)
    for name in (name for name in _LISTS if isinstance(parameters.get(name), str)):
        parts = re.split(r"(?<==)([^;=]*?)(?=\s*(?:;|$|\s[\w.]+\s*=))", parameters[name])
        for at in range(1, len(parts), 2):
            parts[at] = rewritten(name, boxes.title_of(tool, name), parts[at], None)
        plain[name] = "".join(parts)
    return plain, lines


def _plain(text: str, spec: catalog.Field | None) -> str:
    """What is not a number with a unit is left for others to judge."""
    reading = numbers.read(text)
    if reading is None or not re.search(r"[.,$€£]|\d[\s'’]\d", text):
        return text
    factor = spec.factor(reading.unit) if spec and reading.unit else 1.0
    if factor is None or (spec is None and reading.unit and not units.spelled(reading.unit)):
        return text
    low, high = (spec.low, spec.high) if spec else (-math.inf, math.inf)
    number = number_from(text, decimal_mark(), lambda value: low <= value * factor <= high)
    return f"{unmistakable(number or 0.0)} {reading.unit}".strip()
