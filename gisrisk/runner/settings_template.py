"""A settings file to start from: what a run was told and found, and every default as a comment."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from gisrisk.binding.settings import VERSION
from gisrisk.catalog import Tool
from gisrisk.catalog.editions import EDITION
from gisrisk.catalog.language import tr
from gisrisk.catalog.prices import CURRENCY, DEFAULT_CURRENCY, PRICES_OPTION
from gisrisk.catalog.shared import CLASS, CLUSTER, PRESET
from gisrisk.decision.preferences import DEFAULT_SHARES
from gisrisk.decision.prices import Prices, default_curves, prices_from
from gisrisk.reading.toml_files import toml_key, toml_value
from gisrisk.runner.outcome import Outcome
from gisrisk.runner.request import ANY_KEY, RunConfig


def _section(name: str, comment: str, stated: Mapping[str, Any], defaults: Mapping[str, Any]) -> list[str]:
    """Defaults stay comments, so that they still count as assumed until the user decides on them."""
    lines = [f"{toml_key(key)} = {toml_value(value)}" for key, value in stated.items()]
    lines += [f"# {toml_key(key)} = {toml_value(value)}" for key, value in defaults.items() if key not in stated]
    return ["", f"[{name}]", f"# {comment}", *lines]


def settings_text(outcome: Outcome, folder: Path) -> str:
    """For a file in ``folder``, to which its paths are relative."""
    config = outcome.config
    tool = config.tool
    sections = config.settings.sections
    crs = {name or ANY_KEY: value.to_string() for name, value in config.crs.items()}
    about_crs = tr('{any_key} = "CRS" for inputs that declare none; LAYER = "CRS" overrules.', any_key=ANY_KEY)
    title = tr("Settings for gisrisk {tool}. Remove the # before a default to change it.", tool=tool.name)

    lines = [f"# {title}", f"version = {VERSION}"]
    lines += _options_section(config, folder)
    lines += _map_section(config, outcome.summary)
    lines += _set_section(config, outcome.summary)
    lines += _section("crs", about_crs, crs, {})
    for name, comment, defaults in _tables_of_defaults(config):
        lines += _section(name, comment, sections.get(name, {}), defaults)
    if "layers" in sections:
        lines += _section("layers", tr("Which layers of the file make each input."), sections["layers"], {})
    if config.codes:
        lines += _section("codes", tr("What each column's codes mean."), config.codes, {})
    return "\n".join(lines) + "\n"


def _options_section(config: RunConfig, folder: Path) -> list[str]:
    left_out = {"settings", CLUSTER.name, PRESET.name}  # All that a preset says is written out, to be edited.
    if "limits" in config.settings.sections.get("classes", {}) and EDITION.name not in config.stated:
        left_out.add(EDITION.name)  # Naming it would vouch for the limits.
    stated = {}
    defaults = {}
    for option in config.tool.options:
        if option.name in left_out:
            continue
        value = config.options[option.name]
        if value != option.default:
            stated[option.name] = _relative(Path(value), folder) if option.names_file(value) else value
        if option.default is not None:
            defaults[option.name] = option.default
    return _section("options", tr("As on the command line."), stated, defaults)


def _map_section(config: RunConfig, summary: Mapping[str, Any]) -> list[str]:
    # A mapping would shut out the second of two columns that feed a field, so those stay as they are found.
    matched = {name: columns[0] for name, columns in summary["columns"].items() if len(columns) == 1}
    return _section("map", tr('FIELD = "COLUMN", or "COLUMN UNIT".'), matched | _flat(config.tool, config.mapping), {})


def _set_section(config: RunConfig, summary: Mapping[str, Any]) -> list[str]:
    tool = config.tool
    constants = _flat(tool, config.constants)
    fields = _flat(tool, {layer.name: {field.name: field for field in layer.fields} for layer in tool.layers})
    assumed = {}
    for key, field in fields.items():
        if field.kind == "number" and constants.get(key, 0) > field.doubt_above:
            constants[key] = f"{constants[key]!r} {field.unit}"
        if field.default is not None and summary["fields"].get(key, {}).get("assumed"):
            assumed[key] = field.default
    return _section("set", tr("For rows that have no value of their own."), constants, assumed)


def _tables_of_defaults(config: RunConfig) -> Iterator[tuple[str, str, Mapping[str, Any]]]:
    """The name, the comment and the defaults of each further section that the tool takes."""
    tool = config.tool
    if tool.dimensions:
        dimensions = tool.dimensions_for(config.options)
        stated_prices = config.options.get(PRICES_OPTION.name) or ""
        prices = prices_from(config.settings.sections.get("prices", {}), "", stated_prices)
        yield "weights", tr("They add up to 1."), {dimension.name: dimension.weight for dimension in dimensions}
        yield "curves", tr("Utility of each consequence."), default_curves(dimensions, prices)
    if tool.has_prices:
        usual = Prices().for_harms(tool.dimensions).amounts
        yield "prices", tr("They set the curves that you do not state."), {**usual, CURRENCY: DEFAULT_CURRENCY}
    elif tool.takes_prices:
        yield "prices", tr("In the money of your costs."), {"customer_h": Prices().amounts["customer_h"]}
    if any(CLASS in output.columns for output in tool.outputs):
        yield "classes", tr("Percent in classes 1 to 5; or limits, where 2 to 5 begin."), {"shares": DEFAULT_SHARES}
    for lookup in tool.lookups:
        yield lookup.name, tr("Change a row, or add one."), lookup.rows


def _flat(tool: Tool, by_layer: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
    """By FIELD for the first layer, and by LAYER.FIELD for the others."""
    first = tool.layers[0].name
    return {
        name if layer == first else f"{layer}.{name}": value
        for layer, entries in by_layer.items()
        for name, value in entries.items()
    }


def _relative(path: Path, folder: Path) -> str:
    try:
        return os.path.relpath(path, folder)
    except ValueError:  # On another drive.
        return str(path.absolute())
