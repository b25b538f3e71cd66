"""A call to a tool, and the same call once its settings are merged in and checked."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pyproj import CRS

from gisrisk.binding.cell_values import constant
from gisrisk.binding.coordinates import parse_crs
from gisrisk.binding.settings import Settings, read_settings, with_preset
from gisrisk.catalog import Layer, Option, Tool
from gisrisk.catalog.column_names import plain
from gisrisk.catalog.errors import InputError, unknown
from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import DECIMAL, IN_EXTRACT, OSM, POSITION, PRESET, UNKNOWN
from gisrisk.inputs.feedback import Feedback
from gisrisk.reading.dataset import Dataset
from gisrisk.runner.panel_state import PanelState
from gisrisk.tools.scores.declaration import EXAMPLE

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
    language: str | None = None
    """None leaves it as it is."""
    recipe: Mapping[str, Any] | None = None
    """From QGIS: how its dialog was filled in. Messages then name boxes, and the result's style keeps it."""
    shown: PanelState | None = None
    """From the QGIS panel, for an export or a report."""


@dataclass(frozen=True)
class RunConfig:
    """Everything about a run that does not depend on the content of its layers. Keys are layer names."""

    request: Request
    settings: Settings
    options: dict[str, Any]
    mapping: dict[str, dict[str, str]] = field(default_factory=dict)
    constants: dict[str, dict[str, Any]] = field(default_factory=dict)
    crs: dict[str, CRS] = field(default_factory=dict)
    codes: dict[str, dict[str, str]] = field(default_factory=dict)
    """What the settings say that codes mean, by column or by field."""
    unknown: dict[str, dict[str, list[str]]] = field(default_factory=dict)
    """By field: further values that stand for an empty cell."""
    stated: frozenset[str] = frozenset()
    """The options that the call or the settings give."""
    datasets: dict[str, Dataset] = field(default_factory=dict)
    """Layers that had to be read early. Each is taken out as it is loaded."""


def config_from(request: Request, feedback: Feedback) -> RunConfig:
    """With its options. Its fields come later, since they may depend on those."""
    tool = request.tool
    declared = {option.name: option for option in tool.options}
    given = {name: declared[name].check(value) for name, value in request.options.items() if value is not None}
    for name in (name for name in given if declared[name].kind == "number"):
        _doubt_thousands(request.options[name], declared[name].high, declared[name].flag, feedback)
    settings = read_settings(Path(given["settings"]), tool, feedback) if "settings" in given else Settings()
    if preset := (settings.options(tool) | given).get(PRESET.name):
        settings = with_preset(settings, preset, tool, feedback)
    stated = settings.options(tool) | given
    options = {name: option.default for name, option in declared.items()} | stated
    parts: tuple[Layer | Option, ...] = (*tool.layers, *tool.options)
    for needed in parts:
        if needed.required and {**request.layers, **options}.get(needed.name) is None:
            raise InputError(
                tr(
                    "{tool} needs {title}. Give {flag}.",
                    tool=tool.name,
                    title=needed.title.lower(),
                    flag=_flag(needed.name),
                )
            )
    if options.get("join_on") and options.get("join") is None:
        raise InputError(tr("--join-on names columns, but there is no table to join. Give one with --join."))
    return RunConfig(request, settings, options, stated=frozenset(stated))


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def shaped(plan: RunConfig, declared: Tool) -> RunConfig:
    """With the declaration that its options and settings call for, whose first layer may have another name."""
    if not declared.shaped:
        return plan
    request, tool = plan.request, declared.shaped(declared, plan.options, plan.settings.sections)
    old, new = declared.layers[0].name, tool.layers[0].name

    def renamed(entries: Mapping[str, Any]) -> dict[str, Any]:
        return {new + key[len(old) :] if key.partition(".")[0] == old else key: one for key, one in entries.items()}

    request = replace(request, tool=tool, layers=renamed(request.layers), crs=renamed(request.crs))
    request = replace(request, mapping=renamed(request.mapping), constants=renamed(request.constants))
    given = {*request.layers, *(name for name, value in request.options.items() if value is not None)}
    for name in sorted(given - {layer.name for layer in tool.layers} - {option.name for option in tool.options}):
        raise InputError(
            tr("{flag} is not for the model {model}. Leave it out.", flag=_flag(name), model=plan.options["model"])
        )
    return replace(plan, request=request)


def with_fields(plan: RunConfig, feedback: Feedback) -> RunConfig:
    request, settings, tool = plan.request, plan.settings, plan.request.tool
    if tool.shaped and not tool.dimensions:
        raise InputError(
            tr(
                "No column is picked to score. Give --criteria {example}, or settings with weights and curves.",
                example=EXAMPLE,
            )
        )
    if "prices" in settings.sections and not tool.takes_prices:
        feedback.warn(tr("{settings}: [prices] has no effect on this model.", settings=settings.label))
    for one in (one for one in tool.dimensions if not one.follows_prices):
        if not {"worst", "half"} & set(one.curve) and one.name not in map(plain, settings.sections.get("curves", {})):
            raise InputError(
                tr(
                    "{name} has no curve. Give its worst value, as in --criteria {example}.",
                    name=one.name,
                    example=EXAMPLE,
                )
            )
    decimal = plan.options.get(DECIMAL.name, "auto")
    mapping: dict[str, dict[str, str]] = {layer.name: {} for layer in tool.layers}
    constants: dict[str, dict[str, Any]] = {layer.name: {} for layer in tool.layers}
    for where, entries in ((f"{settings.label}: [map]", settings.by_field("map")), ("--map", request.mapping)):
        for key, column in entries.items():
            layer, name = _split(tool, key, where, positions=True)
            if not isinstance(column, str):
                raise InputError(
                    tr(
                        "{where} {key} is {column}; expected the name of a column. Use set for a value.",
                        where=where,
                        key=key,
                        column=repr(column),
                    )
                )
            mapping[layer.name][name] = column
    for where, entries in ((f"{settings.label}: [set]", settings.by_field("set")), ("--set", request.constants)):
        for key, value in entries.items():
            layer, name = _split(tool, key, where, positions=False)
            constants[layer.name][name] = constant(layer.field(name), value, f"{where} {key}", decimal)
            if decimal == "auto":
                _doubt_thousands(value, layer.field(name).high, f"{where} {key}", feedback)
    for key in (*request.mapping, *request.constants):
        layer = _split(tool, key, "", positions=True)[0]
        in_extract = layer.name in IN_EXTRACT and plan.options.get(OSM.name)
        if layer.name not in (*request.layers, *settings.sections.get("layers", ())) and not in_extract:
            feedback.warn(tr("{key} has no effect, since no {layer} layer is given.", key=key, layer=layer.name))

    crs = {}
    for where, entries in ((f"{settings.label}: [crs]", settings.sections.get("crs", {})), ("--crs", request.crs)):
        for name, value in entries.items():
            if name not in (ANY_LAYER, ANY_KEY, *mapping):
                raise InputError(f"{where}: {unknown(tr('layer'), name, [*mapping, ANY_KEY])}")
            crs[ANY_LAYER if name == ANY_KEY else name] = parse_crs(value, where)
    unknowns = _unknown_values(tool, plan.options.get(UNKNOWN.name) or "")
    return replace(plan, mapping=mapping, constants=constants, crs=crs, codes=settings.codes(), unknown=unknowns)


def _doubt_thousands(given: Any, most: float, where: str, feedback: Feedback) -> None:
    """In Brazil 500.000 is half a million."""
    if isinstance(given, str) and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", given) and 1000 * float(given) <= most:
        feedback.warn(
            tr(
                "{where} is {given}, and was read as {number:g}. For thousands, leave out the point.",
                where=where,
                given=given,
                number=float(given),
            )
        )


def _unknown_values(tool: Tool, text: str) -> dict[str, dict[str, list[str]]]:
    found: dict[str, dict[str, list[str]]] = {}
    for item in filter(str.strip, re.split(r";|\s+(?=[\w.]+=)", text)):
        key, _, value = item.partition("=")
        if not value.strip():
            raise InputError(
                tr('{flag} has "{item}"; expected FIELD=VALUE, as in p_event=0.', flag=UNKNOWN.flag, item=item.strip())
            )
        layer, name = _split(tool, key, UNKNOWN.flag, positions=False)
        found.setdefault(layer.name, {}).setdefault(name, []).append(value.strip())
    return found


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
        raise InputError(
            tr(
                "{where}: in the {layer} layer {hint}",
                where=where,
                layer=layer.name,
                hint=unknown(tr("field"), name, valid),
            )
        )
    return layer, name
