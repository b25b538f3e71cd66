"""Editions: a tool's declaration with the defaults that it once had."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

from .declarations import Column, Edition, Field, Layer, Option
from .tool import Tool

NEWEST = 2
EDITION = Option(
    "edition",
    "Edition of the defaults",
    "number",
    f"1 gives the numbers of the first release. Without it: that of an earlier result that is given, or else {NEWEST}.",
    low=1,
    high=NEWEST,
    whole=True,
)
EDITION_COLUMN = Column(
    "gr_edition", "Edition of the defaults", help="A tool that is given this layer uses it too.", optional=True
)


def kept_edition(tool: Tool, given: Collection[str]) -> Edition | None:
    """The edition whose defaults hold with these layers, whichever edition the run has."""
    return next((edition for edition in tool.editions if edition.kept_with in given), None)


def in_edition(tool: Tool, number: int, given: Collection[str] = ()) -> Tool:
    """``given`` names the layers of the run."""
    edition = next((edition for edition in tool.editions if edition.number == number), None)
    edition = edition or kept_edition(tool, given)
    if edition is None:
        return tool
    lookups = {lookup.name: lookup for lookup in edition.lookups}
    return replace(
        tool,
        layers=tuple(_layer(layer, edition, is_earlier=edition.number == number) for layer in tool.layers),
        options=tuple(replace(part, default=edition.options.get(part.name, part.default)) for part in tool.options),
        dimensions=tuple(replace(part, curve=edition.curves.get(part.name, part.curve)) for part in tool.dimensions),
        lookups=tuple(lookups.get(part.name, part) for part in tool.lookups),
    )


def _layer(layer: Layer, edition: Edition, *, is_earlier: bool) -> Layer:
    def as_it_was(field: Field) -> Field:
        key = f"{layer.name}.{field.name}"
        is_later = is_earlier and (field.neutral or key in edition.later_fields)
        return replace(field, default=edition.defaults.get(key, field.default), dormant=is_later)

    return replace(layer, fields=tuple(map(as_it_was, layer.fields)))
