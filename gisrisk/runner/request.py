"""A call to a tool, and the same call once its settings are merged in and checked."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pyproj import CRS

from gisrisk.catalog.declarations import Layer, Option, Tool
from gisrisk.catalog.errors import InputError, unknown
from gisrisk.catalog.shared import POSITION
from gisrisk.io.bind.positions import parse_crs
from gisrisk.io.bind.values import constant
from gisrisk.io.settings import Settings, read_settings
from gisrisk.job.feedback import Feedback

ANY_LAYER = ""
ANY_KEY = "undeclared"
"""What stands for ``ANY_LAYER`` in files."""


@dataclass(frozen=True)
class Request:
    tool: Tool
    layers: Mapping[str, Any]
    """A path, a source or a frame for each layer that is given."""
    options: Mapping[str, Any] = field(default_factory=dict)
    mapping: Mapping[str, Any] = field(default_factory=dict)
    constants: Mapping[str, Any] = field(default_factory=dict)
    crs: Mapping[str, Any] = field(default_factory=dict)
    """By layer; under ``ANY_LAYER`` for those that declare none."""
    output: Path | Mapping[str, Path] | None = None
    """One path for all the layers, or a path for each that is wanted."""
    overwrite: bool = False
    scratch: Mapping[str, str] = field(default_factory=dict)
    """Columns that a front end added to carry values, with what to call them. They are not written back."""
    trial: bool = False
    """Report on the input even if no row of it can be scored."""
    protected: tuple[Path, ...] = ()
    """The files of which the layers are copies. They are inputs too, and so are never overwritten."""


@dataclass(frozen=True)
class Plan:
    """Everything about a run that does not depend on the content of its layers. Keys are layer names."""

    request: Request
    settings: Settings
    options: dict[str, Any]
    mapping: dict[str, dict[str, str]]
    constants: dict[str, dict[str, Any]]
    crs: dict[str, CRS]


def plan_from(request: Request, feedback: Feedback) -> Plan:
    tool = request.tool
    declared = {option.name: option for option in tool.options}
    given = {name: declared[name].check(value) for name, value in request.options.items() if value is not None}
    settings = read_settings(Path(given["settings"]), tool, feedback) if "settings" in given else Settings()
    options = {name: option.default for name, option in declared.items()} | settings.options(tool) | given
    parts: tuple[Layer | Option, ...] = (*tool.layers, *tool.options)
    for needed in parts:
        if needed.required and {**request.layers, **options}.get(needed.name) is None:
            raise InputError(f"{tool.name} needs {needed.title.lower()}. Give --{needed.name.replace('_', '-')}.")
    if options.get("join_on") and options.get("join") is None:
        raise InputError("--join-on names columns, but there is no table to join. Give one with --join.")

    mapping: dict[str, dict[str, str]] = {layer.name: {} for layer in tool.layers}
    constants: dict[str, dict[str, Any]] = {layer.name: {} for layer in tool.layers}
    for where, entries in ((f"{settings.label}: [map]", settings.by_field("map")), ("--map", request.mapping)):
        for key, column in entries.items():
            layer, name = _split(tool, key, where, positions=True)
            if not isinstance(column, str):
                raise InputError(f"{where} {key} is {column!r}; expected the name of a column. Use set for a value.")
            mapping[layer.name][name] = column
    for where, entries in ((f"{settings.label}: [set]", settings.by_field("set")), ("--set", request.constants)):
        for key, value in entries.items():
            layer, name = _split(tool, key, where, positions=False)
            constants[layer.name][name] = constant(layer.field(name), value, f"{where} {key}")
    for key in (*request.mapping, *request.constants):
        if (layer := _split(tool, key, "", positions=True)[0]).name not in request.layers:
            feedback.warn(f"{key} has no effect, since no {layer.name} layer is given.")

    crs = {}
    for where, entries in ((f"{settings.label}: [crs]", settings.sections.get("crs", {})), ("--crs", request.crs)):
        for name, value in entries.items():
            if name not in (ANY_LAYER, ANY_KEY, *mapping):
                raise InputError(f"{where}: {unknown('layer', name, [*mapping, ANY_KEY])}")
            crs[ANY_LAYER if name == ANY_KEY else name] = parse_crs(value, where)
    return Plan(request, settings, options, mapping, constants, crs)


def _split(tool: Tool, key: str, where: str, *, positions: bool) -> tuple[Layer, str]:
    """FIELD or LAYER.FIELD."""
    prefix, _, name = key.strip().lower().rpartition(".")
    layer = tool.layer(prefix) if prefix else tool.layers[0]
    valid = [
        spec.name
        for spec in (*layer.fields, *(POSITION if positions else ()))
        if positions or (spec.name != "id" and spec.kind != "time")
    ]
    if name not in valid:
        raise InputError(f"{where}: in the {layer.name} layer {unknown('field', name, valid)}")
    return layer, name
