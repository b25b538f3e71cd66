"""Editions: a tool's declaration with the defaults that it once had."""

from __future__ import annotations

from dataclasses import replace

from .declarations import Column, Edition, Field, Layer, Option, Tool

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


def in_edition(tool: Tool, number: int) -> Tool:
    edition = next((edition for edition in tool.editions if edition.number == number), None)
    if edition is None:
        return tool
    return replace(
        tool,
        layers=tuple(_layer(layer, edition) for layer in tool.layers),
        options=tuple(replace(one, default=edition.options.get(one.name, one.default)) for one in tool.options),
        dimensions=tuple(replace(one, curve=edition.curves.get(one.name, one.curve)) for one in tool.dimensions),
    )


def _layer(layer: Layer, edition: Edition) -> Layer:
    def as_it_was(spec: Field) -> Field:
        key = f"{layer.name}.{spec.name}"
        return replace(spec, default=edition.defaults.get(key, spec.default), dormant=key in edition.later_fields)

    return replace(layer, fields=tuple(map(as_it_was, layer.fields)))
