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
    layer: str
    where: Filter
    joins: list[Join]
    rename: Mapping[str, str]
    fill: Mapping[str, Any]
    """Columns to add, with one value."""
    optional: bool
    """The file need not have the layer."""


def parts_from(entry: Any, place: str) -> list[Part]:
    """``place`` names the entry in messages. A bare name stands for that whole layer."""
    entries = entry if isinstance(entry, list) and entry else [entry]
    return [_part({"layer": one} if isinstance(one, str) else one, place) for one in entries]


def _part(entry: Any, place: str) -> Part:
    _check(entry, ("layer", "where", "join", "rename", "fill", "optional"), ("layer",), place)
    joins = entry.get("join", [])
    return Part(
        entry["layer"],
        _filter(entry),
        [_join(one, place) for one in (joins if isinstance(joins, list) else [joins])],
        entry.get("rename", {}),
        entry.get("fill", {}),
        entry.get("optional", False),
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
    on = ours.strip(), (theirs or ours).strip()
    sums, taken = _listed(entry.get("sum", [])), _listed(entry.get("take", []))
    return Join(entry["layer"], on, _filter(entry), entry.get("count", ""), sums, taken)


def _filter(entry: Mapping[str, Any]) -> Filter:
    return {column: _listed(values) for column, values in entry.get("where", {}).items()}


def _listed(value: Any) -> list[Any]:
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
        return all(isinstance(one, _SCALAR) for values in value.values() for one in _listed(values))
    if key in ("rename", "fill"):
        return all(isinstance(one, str if key == "rename" else _SCALAR) for one in value.values())
    if key in ("sum", "take"):
        return all(isinstance(one, str) for one in _listed(value))
    return isinstance(value, {"join": (list, dict), "optional": (bool,)}.get(key, (str,)))
