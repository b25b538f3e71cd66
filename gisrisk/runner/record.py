"""How a result was made, stored with it."""

import datetime as dt
import hashlib
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd

from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import CLUSTER
from gisrisk.catalog.version import __version__
from gisrisk.decision.curves import SHAPES
from gisrisk.decision.preferences import Preferences
from gisrisk.decision.prices import unit_losses
from gisrisk.reading.paths import usable
from gisrisk.reading.sources import files_of, source_from, the_input
from gisrisk.runner.request import ANY_KEY, Request, RunConfig

FORMAT = 1
"""The version of result files: their layers, their columns and this record."""


def given_files(request: Request, options: dict[str, Any]) -> dict[str, Any]:
    """Each layer and file option that is given."""
    named = {o.name: options[o.name] for o in request.tool.options if o.names_file(options[o.name])}
    return {name: given for name, given in {**request.layers, **named}.items() if given is not None}


def input_paths(plan: RunConfig) -> list[Path]:
    for option in plan.request.tool.options:
        if option.choices and option.names_file(given := plan.options[option.name]) and not usable(given).is_file():
            raise InputError(
                tr(
                    '{flag} is "{given}"; expected {choices} or a file that exists.',
                    flag=option.flag,
                    given=given,
                    choices=", ".join(option.choices),
                )
            )
    sources = [
        source_from(given, the_input(name))
        for name, given in given_files(plan.request, plan.options).items()
        if not isinstance(given, pd.DataFrame)
    ]
    paths = [*(source.path for source in sources), *plan.request.protected]
    return [file for path in paths for file in {path, *files_of(path)}]


def record_of(plan: RunConfig, preferences: Preferences | None, summary: dict[str, Any]) -> dict[str, Any]:
    """It names files but not their folders, nor a cluster, since results are passed on."""
    tool, files = plan.request.tool, given_files(plan.request, plan.options)
    record = {
        "format": FORMAT,
        "gisrisk": __version__,
        "tool": tool.name,
        "time": dt.datetime.now(dt.UTC).isoformat(timespec="seconds"),
        "inputs": {name: _described(given, name) for name, given in files.items()},
        "options": {
            name: value
            for name, value in plan.options.items()
            if name not in {*files, CLUSTER.name} and value is not None
        },
        "map": {
            layer: {name: plan.request.scratch.get(column, column) for name, column in entries.items()}
            for layer, entries in plan.mapping.items()
            if entries
        },
        "set": {layer: entries for layer, entries in plan.constants.items() if entries},
        "crs": {layer or ANY_KEY: crs.to_string() for layer, crs in plan.crs.items()},
        **{
            lookup.name: {name: row.dropna().to_dict() for name, row in plan.settings.lookup(lookup).iterrows()}
            for lookup in tool.lookups
        },
        "summary": {key: value for key, value in summary.items() if key not in ("problems", "outputs")},
    }
    record |= {name: plan.settings.sections[name] for name in ("layers", "codes") if name in plan.settings.sections}
    if preferences:
        record["weights"] = preferences.weights
        record["curves"] = {
            name: {key: asdict(curve)[key] for key in ("shape", *SHAPES[curve.shape])}
            for name, curve in preferences.curves.items()
        }
        record["classes"] = {"limits": preferences.limits} if preferences.limits else {"shares": preferences.shares}
    if tool.editions:
        record["edition"] = plan.options["edition"]
    if preferences and tool.has_prices:
        currency = preferences.prices.currency
        record["prices"] = {**preferences.prices.amounts, "currency": currency}
        record["unit_losses"] = unit_losses(tool.dimensions, preferences.curves, currency)
    elif preferences and preferences.prices.stated_currency:
        record["prices"] = {"currency": preferences.prices.stated_currency}
    return record


def _described(given: Any, name: str) -> dict[str, Any]:
    if isinstance(given, pd.DataFrame):
        return {"name": tr("a frame in memory"), "rows": len(given)}
    source, checksums = source_from(given, name), {}
    for path in files_of(source.path):
        with path.open("rb") as file:
            checksums[path.name] = hashlib.file_digest(file, "sha256").hexdigest()
    return {"name": source.label, "sha256": checksums}
