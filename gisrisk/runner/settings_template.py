"""A settings file to start from: what a run was told and found, and every default as a comment."""

import os
from collections.abc import Mapping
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
from gisrisk.runner.request import ANY_KEY
from gisrisk.runner.run import Outcome


def _section(name: str, comment: str, stated: Mapping[str, Any], defaults: Mapping[str, Any]) -> list[str]:
    """Defaults stay comments, so that they still count as assumed until the user decides on them."""
    lines = [f"{toml_key(key)} = {toml_value(value)}" for key, value in stated.items()]
    lines += [f"# {toml_key(key)} = {toml_value(value)}" for key, value in defaults.items() if key not in stated]
    return ["", f"[{name}]", f"# {comment}", *lines]


def settings_text(outcome: Outcome, folder: Path) -> str:
    plan, summary = outcome.plan, outcome.summary
    tool, sections = plan.request.tool, plan.settings.sections
    declared = [option for option in tool.options if option.name not in ("settings", CLUSTER.name)]
    options = {
        option.name: plan.options[option.name] for option in declared if plan.options[option.name] != option.default
    }
    options.pop(PRESET.name, None)  # All that it says is written out, to be edited.
    if "limits" in sections.get("classes", {}) and EDITION.name not in plan.stated:
        options.pop(EDITION.name, None)  # Naming it would vouch for the limits.
    for option in declared:
        if option.names_file(options.get(option.name)):
            options[option.name] = _relative(Path(options[option.name]), folder)
    constants = _flat(tool, plan.constants)
    specs = _flat(tool, {layer.name: {spec.name: spec for spec in layer.fields} for layer in tool.layers})
    for key, spec in specs.items():
        if spec.kind == "number" and constants.get(key, 0) > spec.doubt_above:
            constants[key] = f"{constants[key]!r} {spec.unit}"
    assumed = {
        key: spec.default
        for key, spec in specs.items()
        if spec.default is not None and summary["fields"].get(key, {}).get("assumed")
    }
    crs = {name or ANY_KEY: value.to_string() for name, value in plan.crs.items()}
    # A mapping would shut out the second of two columns that feed a field, so those stay as they are found.
    mapping = {name: columns[0] for name, columns in summary["columns"].items() if len(columns) == 1}
    parts = [
        _section(
            "options",
            tr("As on the command line."),
            options,
            {o.name: o.default for o in declared if o.default is not None},
        ),
        _section("map", tr('FIELD = "COLUMN", or "COLUMN UNIT".'), mapping | _flat(tool, plan.mapping), {}),
        _section("set", tr("For rows that have no value of their own."), constants, assumed),
        _section(
            "crs",
            tr('{any_key} = "CRS" for inputs that declare none; LAYER = "CRS" overrules.', any_key=ANY_KEY),
            crs,
            {},
        ),
    ]
    editable: dict[str, tuple[str, Mapping[str, Any]]] = {}
    if tool.dimensions:
        editable["weights"] = tr("They add up to 1."), {d.name: d.weight for d in tool.dimensions_for(plan.options)}
        prices = prices_from(sections.get("prices", {}), "", plan.options.get(PRICES_OPTION.name) or "")
        editable["curves"] = (
            tr("Utility of each consequence."),
            default_curves(tool.dimensions_for(plan.options), prices),
        )
    if tool.has_prices:
        usual = Prices().for_harms(tool.dimensions).amounts
        editable["prices"] = tr("They set the curves that you do not state."), {**usual, CURRENCY: DEFAULT_CURRENCY}
    elif tool.takes_prices:
        editable["prices"] = tr("In the money of your costs."), {"customer_h": Prices().amounts["customer_h"]}
    if any(CLASS in output.columns for output in tool.outputs):
        editable["classes"] = (
            tr("Percent in classes 1 to 5; or limits, where 2 to 5 begin."),
            {"shares": DEFAULT_SHARES},
        )
    editable |= {table.name: (tr("Change a row, or add one."), table.rows) for table in tool.lookups}
    parts += [_section(name, text, sections.get(name, {}), defaults) for name, (text, defaults) in editable.items()]
    if "layers" in sections:
        parts.append(_section("layers", tr("Which layers of the file make each input."), sections["layers"], {}))
    if plan.codes:
        parts.append(_section("codes", tr("What each column's codes mean."), plan.codes, {}))
    title = tr("Settings for gisrisk {tool}. Remove the # before a default to change it.", tool=tool.name)
    head = [f"# {title}", f"version = {VERSION}"]
    return "\n".join([*head, *(line for part in parts for line in part), ""])


def _flat(tool: Tool, by_layer: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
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
