"""A call to a tool, and the same call once its settings are merged in and checked."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pyproj import CRS

from gisrisk.binding.settings import Settings, read_settings, with_preset
from gisrisk.catalog import Layer, Option, Tool
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import PRESET
from gisrisk.inputs.feedback import Feedback
from gisrisk.reading.dataset import Dataset
from gisrisk.runner.panel_state import PanelState

ANY_LAYER = ""
ANY_KEY = "undeclared"
"""What stands for ``ANY_LAYER`` in files."""


@dataclass(frozen=True)
class Request:
    """What the user asked for, as a front end got it. Nothing in it is checked yet."""

    tool: Tool
    layers: Mapping[str, Any]
    """A path, a source or a frame for each layer that is given."""
    options: Mapping[str, Any] = field(default_factory=dict)
    mapping: Mapping[str, Any] = field(default_factory=dict)
    """From --map: the column for each field."""
    constants: Mapping[str, Any] = field(default_factory=dict)
    """From --set: the value of each field, for rows that have none."""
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

    @property
    def tool(self) -> Tool:
        return self.request.tool

    def with_request(self, **changes: Any) -> "RunConfig":
        return replace(self, request=replace(self.request, **changes))


def config_from(request: Request, feedback: Feedback) -> RunConfig:
    """Check the options, and add those of the settings. The fields come later, since they may depend on these."""
    tool = request.tool
    declared = {option.name: option for option in tool.options}
    given = {name: declared[name].check(value) for name, value in request.options.items() if value is not None}
    for name in given:
        if declared[name].kind == "number":
            warn_of_thousands_point(request.options[name], declared[name].high, declared[name].flag, feedback)

    settings = read_settings(Path(given["settings"]), tool, feedback) if "settings" in given else Settings()
    preset = (settings.options(tool) | given).get(PRESET.name)
    if preset:
        settings = with_preset(settings, preset, tool, feedback)
    stated = settings.options(tool) | given
    options = {option.name: option.default for option in tool.options} | stated

    _check_required(tool, {**request.layers, **options})
    if options.get("join_on") and options.get("join") is None:
        raise InputError(tr("--join-on names columns, but there is no table to join. Give one with --join."))
    return RunConfig(request, settings, options, stated=frozenset(stated))


def _check_required(tool: Tool, given: Mapping[str, Any]) -> None:
    arguments: tuple[Layer | Option, ...] = (*tool.layers, *tool.options)
    for argument in arguments:
        if argument.required and given.get(argument.name) is None:
            title = argument.title.lower()
            raise InputError(
                tr("{tool} needs {title}. Give {flag}.", tool=tool.name, title=title, flag=_flag(argument.name))
            )


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def with_shaped_tool(config: RunConfig, declared: Tool) -> RunConfig:
    """For a tool whose fields depend on its options and settings: put in the declaration for this run."""
    if not declared.shaped:
        return config
    request = config.request
    tool = declared.shaped(declared, config.options, config.settings.sections)
    old_name = declared.layers[0].name
    new_name = tool.layers[0].name

    def renamed(entries: Mapping[str, Any]) -> dict[str, Any]:
        """The first layer may have another name in it. Keys are LAYER, FIELD or LAYER.FIELD."""
        result = {}
        for key, value in entries.items():
            layer, dot, field_name = key.partition(".")
            result[new_name + dot + field_name if layer == old_name else key] = value
        return result

    layers = renamed(request.layers)
    given = {*layers, *(name for name, value in request.options.items() if value is not None)}
    unused = given - {layer.name for layer in tool.layers} - {option.name for option in tool.options}
    if unused:
        model = config.options["model"]
        raise InputError(tr("{flag} is not for the model {model}. Leave it out.", flag=_flag(min(unused)), model=model))
    return config.with_request(
        tool=tool,
        layers=layers,
        crs=renamed(request.crs),
        mapping=renamed(request.mapping),
        constants=renamed(request.constants),
    )


def warn_of_thousands_point(given: Any, most: float, where: str, feedback: Feedback) -> None:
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
