"""The section [layers] of the settings: which rows of which layers of one file make each of a tool's inputs."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from gisrisk.catalog.errors import InputError, unknown
from gisrisk.catalog.language import tr

_SCALAR = (str, int, float, bool)
_EXAMPLES = {
    "layer": 'layer = "LINES"',
    "where": 'where = { STATUS = ["A", "B"] }',
    "rename": 'rename = { OLD = "NEW" }',
    "fill": 'fill = { COLUMN = "VALUE" }',
    "join": 'join = [{ layer = "METERS", on = "ID=LINE_ID", count = "customers" }]',
    "optional": "optional = true",
    "on": 'on = "COLUMN=ITS_COLUMN"',
    "count": 'count = "NEW_COLUMN"',
    "sum": 'sum = ["COLUMN"]',
    "take": 'take = ["COLUMN"]',
}

Filter = Mapping[str, list[Any]]
"""The values that each column must have one of."""


@dataclass(frozen=True)
class Join:
    """Columns that are counted, summed or taken from the matching rows of another layer."""

    layer: str
    on: tuple[str, str]
    """The part's column, and this layer's."""
    where: Filter
    count: str
    """The new column that counts each row's matches."""
    sum: list[str]
    take: list[str]


@dataclass(frozen=True)
class Part:
    """Some rows of one layer of the file. One or more parts make up a tool's input."""

    layer: str
    where: Filter
    joins: list[Join]
    rename: Mapping[str, str]
    fill: Mapping[str, Any]
    """Columns to add, with one value."""
    optional: bool
    """The file need not have the layer."""


def parts_from(entry: Any, place: str) -> list[Part]:
    """Check one entry of [layers], which ``place`` names, and return its parts. A bare name is a whole layer."""
    entries = entry if isinstance(entry, list) and entry else [entry]
    return [_part({"layer": item} if isinstance(item, str) else item, place) for item in entries]


def _part(entry: Any, place: str) -> Part:
    _check(entry, ("layer", "where", "join", "rename", "fill", "optional"), ("layer",), place)
    return Part(
        layer=entry["layer"],
        where=_filter(entry),
        joins=[_join(item, place) for item in _as_list(entry.get("join", []))],
        rename=entry.get("rename", {}),
        fill=entry.get("fill", {}),
        optional=entry.get("optional", False),
    )


def _join(entry: Any, place: str) -> Join:
    _check(entry, ("layer", "on", "where", "count", "sum", "take"), ("layer", "on"), place)
    if not {"count", "sum", "take"} & set(entry):
        raise InputError(
            tr(
                "{place}: the join of {layer} adds nothing. Give it count, sum or take.",
                place=place,
                layer=entry["layer"],
            )
        )
    ours, _, theirs = entry["on"].partition("=")
    return Join(
        layer=entry["layer"],
        on=(ours.strip(), (theirs or ours).strip()),
        where=_filter(entry),
        count=entry.get("count", ""),
        sum=_as_list(entry.get("sum", [])),
        take=_as_list(entry.get("take", [])),
    )


def _filter(entry: Mapping[str, Any]) -> Filter:
    return {column: _as_list(values) for column, values in entry.get("where", {}).items()}


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _check(entry: Any, keys: tuple[str, ...], needed: tuple[str, ...], place: str) -> None:
    if not isinstance(entry, dict):
        raise InputError(tr("{place} must name a layer, as in {example}.", place=place, example=_EXAMPLES["layer"]))
    for key in entry:
        if key not in keys:
            raise InputError(f"{place}: {unknown(tr('entry'), key, keys)}")
    for key in dict.fromkeys((*needed, *entry)):
        if not _is_valid(key, entry.get(key)):
            raise InputError(
                tr("{place}: {key} must be written as in {example}.", place=place, key=key, example=_EXAMPLES[key])
            )


def _is_valid(key: str, value: Any) -> bool:
    if key in ("where", "rename", "fill") and not isinstance(value, dict):
        return False
    if key == "where":
        return all(isinstance(item, _SCALAR) for values in value.values() for item in _as_list(values))
    if key in ("rename", "fill"):
        return all(isinstance(item, str if key == "rename" else _SCALAR) for item in value.values())
    if key in ("sum", "take"):
        return all(isinstance(item, str) for item in _as_list(value))
    return isinstance(value, {"join": (list, dict), "optional": (bool,)}.get(key, (str,)))
